option(BABEL_FUZZ "Link the fuzz targets with libFuzzer; the fuzz preset sets it" OFF)
add_custom_target(fuzzers)

# Parsing these headers is half of the work of compiling under the sanitizers.
if(BABEL_FUZZ)
  file(CONFIGURE OUTPUT standard_headers.cpp CONTENT "")
  add_library(standard_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/standard_headers.cpp)
  target_precompile_headers(standard_headers PRIVATE <algorithm> <array> <chrono> <cmath> <deque>
    <functional> <map> <memory> <optional> <set> <span> <stdexcept> <string> <variant> <vector>)
  foreach(library centrality timers babel config)
    target_precompile_headers(bc_${library} REUSE_FROM standard_headers)
  endforeach()
endif()

# The program `fuzz_NAME` from NAME_fuzzer.cpp. CTest runs it RUNS times from a fixed seed, starting
# with the files in seeds/NAME. Other builds only list the source, so that clang-tidy finds it.
function(add_fuzzer name)
  cmake_parse_arguments(ARG "" "RUNS" "LIBRARIES" ${ARGN})
  set(target fuzz_${name})
  if(BABEL_FUZZ)
    add_executable(${target} ${name}_fuzzer.cpp)
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
    target_precompile_headers(${target} REUSE_FROM standard_headers)
    add_dependencies(fuzzers ${target})
    file(GLOB seeds CONFIGURE_DEPENDS seeds/${name}/*)
    list(JOIN seeds "," seeds)
    if(seeds)
      set(seeds -seed_inputs=${seeds})
    endif()
    # Compared values include addresses, which would make each run different.
    add_test(NAME ${target} COMMAND ${target} -seed=1 -runs=${ARG_RUNS} -use_cmp=0 -len_control=0
      -max_len=1500 -close_fd_mask=2 -print_funcs=0 ${seeds})
  else()
    add_library(${target} OBJECT EXCLUDE_FROM_ALL ${name}_fuzzer.cpp)
  endif()
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${target} PRIVATE ${ARG_LIBRARIES})
endfunction()

add_library(scene STATIC EXCLUDE_FROM_ALL scene.cpp)
target_include_directories(scene PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(scene PUBLIC DOCTEST_CONFIG_DISABLE)
target_link_libraries(scene PUBLIC bc_babel doctest::doctest)

# The daemon's parsers and what they need. Compiling the rest would only take time.
set(parts event_loop log
  control/console control/conversation control/dump control/json_writer control/listing
  control/history control/history_json control/local_server control/monitor control/status_json
  kernel/devices kernel/netlink kernel/redistribution
  state/id_file state/restart_file state/state_file)
list(TRANSFORM parts REPLACE ".+" "${PROJECT_SOURCE_DIR}/babeld-centrality/\\0.cpp")
add_library(daemon_parsers INTERFACE)
target_include_directories(daemon_parsers INTERFACE ${PROJECT_SOURCE_DIR}/babeld-centrality)
target_link_libraries(daemon_parsers INTERFACE bc_config)

# Other builds have these sources elsewhere, and clang-tidy would check them twice.
if(BABEL_FUZZ)
  target_sources(scene PRIVATE ../babel/bench.cpp)
  add_library(daemon_parts STATIC ${parts})
  target_compile_definitions(daemon_parts PRIVATE PROJECT_VERSION="${PROJECT_VERSION}")
  target_include_directories(daemon_parts PRIVATE ${PROJECT_SOURCE_DIR}/babeld-centrality)
  target_link_libraries(daemon_parts PRIVATE bc_config bc_primitives ${EV_LIBRARY} ${MNL_LIBRARY})
  target_link_libraries(daemon_parsers INTERFACE daemon_parts)
  foreach(library scene daemon_parts)
    target_precompile_headers(${library} REUSE_FROM standard_headers)
  endforeach()
endif()

add_fuzzer(config RUNS 2000 LIBRARIES bc_config)
add_fuzzer(packet RUNS 10000 LIBRARIES bc_babel)
add_fuzzer(router RUNS 500 LIBRARIES scene)
add_fuzzer(socket RUNS 500 LIBRARIES scene daemon_parsers)
add_fuzzer(state RUNS 1000 LIBRARIES scene daemon_parsers)
add_fuzzer(topology RUNS 20000 LIBRARIES bc_graph)
