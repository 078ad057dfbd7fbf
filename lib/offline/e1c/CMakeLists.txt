target_sources(bc_offline PRIVATE clusters.cpp e1c.cpp louvain.cpp)
