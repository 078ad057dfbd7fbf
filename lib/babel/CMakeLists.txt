add_project_library(babel
  address.cpp status.cpp types.cpp
  wire/extension.cpp wire/reader.cpp wire/writer.cpp)
target_link_libraries(bc_babel PUBLIC bc_timers)
