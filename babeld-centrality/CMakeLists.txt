find_package(nlohmann_json REQUIRED)
find_library(EV_LIBRARY ev REQUIRED)
find_library(MNL_LIBRARY mnl REQUIRED)

add_executable(babeld-centrality
  babel_socket.cpp console.cpp conversation.cpp daemon.cpp dump.cpp event_loop.cpp
  forwarding_table.cpp interfaces.cpp json_writer.cpp kernel_route.cpp kernel_watch.cpp links.cpp
  listing.cpp local_server.cpp log.cpp main.cpp monitor.cpp neighbour_cache.cpp netlink.cpp
  options.cpp pid_file.cpp placement.cpp redistribution.cpp refusal_log.cpp restart_file.cpp
  route_scan.cpp state_file.cpp status_json.cpp sysctls.cpp traffic_meter.cpp)
target_compile_definitions(babeld-centrality PRIVATE PROJECT_VERSION="${PROJECT_VERSION}")
target_link_libraries(babeld-centrality PRIVATE bc_config ${EV_LIBRARY} ${MNL_LIBRARY})

add_executable(babelctl
  babelctl/client.cpp babelctl/drain.cpp babelctl/main.cpp babelctl/metrics.cpp
  babelctl/monitor.cpp babelctl/tables.cpp)
target_include_directories(babelctl PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(babelctl PRIVATE PROJECT_VERSION="${PROJECT_VERSION}" JSON_NO_IO)
target_link_libraries(babelctl PRIVATE nlohmann_json::nlohmann_json)
