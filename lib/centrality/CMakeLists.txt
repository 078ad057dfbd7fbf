add_project_library(centrality
  betweenness_table.cpp directory.cpp load_table.cpp relay.cpp target_paths.cpp traffic_weight.cpp)
never_unwinds(directory.cpp load_table.cpp relay.cpp target_paths.cpp traffic_weight.cpp)

# The one library that is installed for other programs.
add_library(babeld-centrality::centrality ALIAS bc_centrality)
set_target_properties(bc_centrality PROPERTIES EXPORT_NAME centrality)
target_compile_features(bc_centrality PUBLIC cxx_std_20)
