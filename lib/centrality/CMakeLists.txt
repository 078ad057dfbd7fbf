add_project_library(centrality directory.cpp load_table.cpp relay.cpp traffic_weight.cpp)
