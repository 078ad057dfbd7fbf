find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_library(EV_LIBRARY ev REQUIRED)
find_library(MNL_LIBRARY mnl REQUIRED)

add_executable(babeld-centrality
  daemon.cpp event_loop.cpp log.cpp main.cpp options.cpp refusal_log.cpp
  control/console.cpp control/conversation.cpp control/dump.cpp control/json_writer.cpp
  control/listing.cpp control/local_server.cpp control/monitor.cpp control/status_json.cpp
  kernel/devices.cpp kernel/forwarding_table.cpp kernel/kernel_route.cpp kernel/kernel_watch.cpp
  kernel/neighbour_cache.cpp kernel/netlink.cpp kernel/placement.cpp kernel/redistribution.cpp
  kernel/route_scan.cpp kernel/sysctls.cpp kernel/traffic_meter.cpp
  network/babel_socket.cpp network/inquiries.cpp network/interfaces.cpp
  network/kernel_probe.cpp network/traffic_watch.cpp
  state/id_file.cpp state/pid_file.cpp state/restart_file.cpp state/state_file.cpp)
target_link_libraries(babeld-centrality
  PRIVATE bc_config bc_primitives ${EV_LIBRARY} ${MNL_LIBRARY} Threads::Threads)

add_executable(babelctl
  babelctl/client.cpp babelctl/drain.cpp babelctl/main.cpp babelctl/metrics.cpp
  babelctl/monitor.cpp babelctl/tables.cpp)
target_compile_definitions(babelctl PRIVATE JSON_NO_IO)
target_link_libraries(babelctl PRIVATE bc_primitives nlohmann_json::nlohmann_json)

foreach(program babeld-centrality babelctl)
  target_include_directories(${program} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${program} PRIVATE PROJECT_VERSION="${PROJECT_VERSION}")
endforeach()
