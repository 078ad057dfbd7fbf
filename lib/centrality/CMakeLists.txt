add_project_library(centrality directory.cpp load_table.cpp)
