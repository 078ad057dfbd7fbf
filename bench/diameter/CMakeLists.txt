find_package(fmt REQUIRED)

add_executable(diameter-errors errors.cpp)
target_link_libraries(diameter-errors PRIVATE bc_offline fmt::fmt)
set_target_properties(diameter-errors PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
