# The archive gives two hash functions. The shared library would bring two more for big numbers.
find_library(TOMCRYPT_LIBRARY NAMES libtomcrypt.a tomcrypt REQUIRED)

add_project_library(babel
  address.cpp status.cpp types.cpp
  router.cpp router_holds.cpp router_identity.cpp router_load.cpp router_neighbours.cpp
  router_policy.cpp router_probes.cpp router_requests.cpp router_restart.cpp router_routes.cpp
  router_send.cpp router_start.cpp router_status.cpp router_updates.cpp
  auth/authenticator.cpp auth/mac.cpp
  link/delay_meter.cpp link/failure_detector.cpp link/hello_history.cpp link/link_estimate.cpp
  link/neighbour.cpp link/outbox.cpp link/pacer.cpp link/schedule.cpp
  load/branches.cpp load/estimate.cpp load/exchange.cpp load/island.cpp load/path_counter.cpp load/tuner.cpp
  restart/codec.cpp restart/snapshot.cpp
  routing/destination.cpp routing/filter.cpp routing/key_table.cpp routing/route_table.cpp
  routing/slot_set.cpp routing/survey.cpp
  wire/extension.cpp wire/profile.cpp wire/reader.cpp wire/writer.cpp)
target_link_libraries(bc_babel PUBLIC bc_timers PRIVATE ${TOMCRYPT_LIBRARY})
