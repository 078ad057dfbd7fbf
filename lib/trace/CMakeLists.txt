find_package(fmt REQUIRED)

add_project_library(trace
  compare.cpp dump.cpp encoding.cpp forwarding.cpp loss.cpp network.cpp plan.cpp run.cpp
  summary.cpp summary_output.cpp table.cpp trace.cpp)
target_link_libraries(bc_trace PUBLIC bc_offline PRIVATE fmt::fmt)
