find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

add_executable(centrality
  command.cpp
  converge_betweenness.cpp
  converge_command.cpp
  diameter_command.cpp
  experiment_commands.cpp
  flow_commands.cpp
  generate_command.cpp
  impact_command.cpp
  info_command.cpp
  input.cpp
  layout_command.cpp
  main.cpp
  monitors_command.cpp
  plan_command.cpp
  plot.cpp
  progress.cpp
  rbc_command.cpp
  routing_options.cpp
  sampling_options.cpp
  timers_command.cpp
  values.cpp
)
target_include_directories(centrality PRIVATE ${PROJECT_SOURCE_DIR}/tools)
target_compile_definitions(centrality PRIVATE PROJECT_VERSION="${PROJECT_VERSION}")
target_link_libraries(centrality PRIVATE bc_sim tool_ranks CLI11::CLI11 fmt::fmt)
# Optimising the argument parser only slows the build.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
