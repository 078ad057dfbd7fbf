target_sources(bc_offline PRIVATE
  adjacency.cpp blocks.cpp brandes.cpp chains.cpp checkpoint.cpp fold.cpp hops.cpp lanes.cpp levels.cpp
  network.cpp runner.cpp sample.cpp search.cpp skeleton.cpp solve.cpp twins.cpp)
