find_package(nlohmann_json REQUIRED)
find_library(EV_LIBRARY ev REQUIRED)
find_library(MNL_LIBRARY mnl REQUIRED)

add_executable(babeld-centrality
  babel_socket.cpp console.cpp daemon.cpp dump.cpp event_loop.cpp forwarding_table.cpp
  interfaces.cpp kernel_route.cpp kernel_watch.cpp links.cpp local_server.cpp log.cpp main.cpp neighbour_cache.cpp
  netlink.cpp options.cpp pid_file.cpp placement.cpp redistribution.cpp
  restart_file.cpp route_scan.cpp refusal_log.cpp state_file.cpp
  status_json.cpp sysctls.cpp traffic_meter.cpp)
target_compile_definitions(babeld-centrality PRIVATE PROJECT_VERSION="${PROJECT_VERSION}" JSON_NO_IO)
target_link_libraries(babeld-centrality PRIVATE
  bc_config nlohmann_json::nlohmann_json ${EV_LIBRARY} ${MNL_LIBRARY})

add_executable(babelctl
  babelctl/client.cpp babelctl/main.cpp babelctl/metrics.cpp babelctl/monitor.cpp
  babelctl/tables.cpp)
target_include_directories(babelctl PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(babelctl PRIVATE PROJECT_VERSION="${PROJECT_VERSION}" JSON_NO_IO)
target_link_libraries(babelctl PRIVATE nlohmann_json::nlohmann_json)
