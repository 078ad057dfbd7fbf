# Builds within the project, and also by itself against an installed one:
#   cmake -S examples -B example-build && cmake --build example-build
cmake_minimum_required(VERSION 3.25)
project(centrality-example LANGUAGES CXX)

if(PROJECT_IS_TOP_LEVEL)
  find_package(babeld-centrality 0.1 REQUIRED)
endif()
add_executable(distance-vector distance_vector.cpp)
add_executable(betweenness betweenness.cpp)
target_link_libraries(distance-vector PRIVATE babeld-centrality::centrality)
target_link_libraries(betweenness PRIVATE babeld-centrality::centrality)
set_target_properties(distance-vector betweenness PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
