add_doctest(centrality_library
  SOURCES
    betweenness_test.cpp directory_test.cpp load_table_test.cpp relay_test.cpp traffic_weight_test.cpp
  LIBRARIES bc_centrality)
