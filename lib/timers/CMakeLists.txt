add_project_library(timers budget.cpp claims.cpp phase.cpp policy.cpp)
target_link_libraries(bc_timers PUBLIC bc_centrality)
never_unwinds(budget.cpp claims.cpp phase.cpp policy.cpp)
