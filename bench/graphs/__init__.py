"""The speed and memory of `centrality` beside igraph, graph-tool, NetworKit and networkx."""
