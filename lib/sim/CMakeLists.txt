add_project_library(sim
  addressing.cpp campaign.cpp channel.cpp checks.cpp coverage.cpp host.cpp inquiries.cpp rounds.cpp
  rounds_betweenness.cpp scenario.cpp settings.cpp simulation.cpp team.cpp timer_model.cpp trial.cpp)
target_link_libraries(bc_sim PUBLIC bc_babel bc_trace)
