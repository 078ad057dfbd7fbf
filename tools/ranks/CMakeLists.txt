option(BABEL_MPI "Let centrality and babel-sim run under mpirun, if MPI is installed" ON)

add_library(tool_ranks STATIC launcher.cpp ranks.cpp)
target_include_directories(tool_ranks PUBLIC ${PROJECT_SOURCE_DIR}/tools)
target_link_libraries(tool_ranks PRIVATE bc_graph)

if(BABEL_MPI)
  set(MPI_CXX_SKIP_MPICXX ON CACHE BOOL "Use only MPI's C interface")
  find_package(MPI COMPONENTS CXX)
endif()
if(BABEL_MPI AND MPI_CXX_FOUND)
  # Debian's wrapper names the library of the old C++ bindings too.
  target_link_options(tool_ranks INTERFACE LINKER:--as-needed)
  target_link_libraries(tool_ranks PRIVATE MPI::MPI_CXX)
  target_compile_definitions(tool_ranks PRIVATE BABEL_WITH_MPI)
endif()
