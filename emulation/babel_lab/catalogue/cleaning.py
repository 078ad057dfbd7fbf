"""Turns a published network into the edge list that the experiments use."""

import io

from .entries import Recipe


def clean(published: bytes, recipe: Recipe) -> list[tuple[int, int, float]]:
    """The sorted links (u < v) of the largest component, without self-loops or parallel links.

    An edge list keeps its integer ids. GraphML nodes that remain are numbered in file order.
    """
    # Imported here because it takes longer to load than most commands take to run.
    import networkx

    if recipe.format == "edges":
        source = networkx.read_weighted_edgelist(io.BytesIO(published), nodetype=int)
    else:
        source = networkx.read_graphml(io.BytesIO(published))

    graph = networkx.Graph(source)
    graph.remove_edges_from(list(networkx.selfloop_edges(graph)))
    graph = graph.subgraph(max(networkx.connected_components(graph), key=len))
    if recipe.two_core:
        graph = networkx.k_core(graph, 2)

    kept = [node for node in source if node in graph]
    ids = {node: node if recipe.format == "edges" else index for index, node in enumerate(kept)}
    return sorted((min(ids[u], ids[v]), max(ids[u], ids[v]),
                   float(attributes[recipe.weight]) if recipe.weight else 1.0)
                  for u, v, attributes in graph.edges(data=True))
