find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

add_executable(centrality
  converge_command.cpp experiment_commands.cpp graph_commands.cpp main.cpp subject.cpp
  timer_model.cpp upgrade_model.cpp)
target_include_directories(centrality PRIVATE ${PROJECT_SOURCE_DIR}/tools)
target_compile_definitions(centrality PRIVATE PROJECT_VERSION="${PROJECT_VERSION}")
target_link_libraries(centrality PRIVATE bc_sim CLI11::CLI11 fmt::fmt)
# Optimising the argument parser only slows the build.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
