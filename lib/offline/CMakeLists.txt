find_package(OpenMP REQUIRED COMPONENTS CXX)

add_project_library(offline diameter.cpp eccentricity.cpp failures.cpp load.cpp paths.cpp statistics.cpp structure.cpp)
target_link_libraries(bc_offline PUBLIC bc_graph PRIVATE OpenMP::OpenMP_CXX)
