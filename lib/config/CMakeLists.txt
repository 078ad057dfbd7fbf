add_project_library(config filter.cpp interface.cpp parser.cpp words.cpp)
target_link_libraries(bc_config PUBLIC bc_babel)
