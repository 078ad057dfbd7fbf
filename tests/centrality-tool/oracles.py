"""Load by its definition (Maccari et al., Definition 1) in exact fractions, and real networks."""

from collections import Counter
from fractions import Fraction

import networkx as nx

NETWORKS = ["ninux", "ffgraz", "auerbach", "adorf", "interoute", "ion", "gtsce", "tatanld",
            "hamburg"]


def flows(graph, weight, destination, sources):
    """What crosses each directed link on its way to the destination."""
    back = graph.reverse(copy=False) if graph.is_directed() else graph
    next_hops, distance = nx.dijkstra_predecessor_and_distance(back, destination, weight=weight)
    held = Counter(dict.fromkeys(sources, 1))
    for node in sorted(distance, key=distance.get, reverse=True):
        for hop in next_hops[node]:
            share = Fraction(held[node], len(next_hops[node]))
            held[hop] += share
            yield node, hop, share


def exact_load(graph, weight):
    nodes, links = dict.fromkeys(graph, 0), dict.fromkeys(graph.to_directed().edges, 0)
    for destination in graph:
        for node, hop, share in flows(graph, weight, destination, graph):
            links[node, hop] += share
            nodes[hop] += share if hop != destination else 0
    return nodes, links
