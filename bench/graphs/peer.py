"""Times one call of a peer on one thread. It is a script, as NetworKit has its own interpreter.

Standard input has a JSON request: `call`, `edges`, `weights`, and `sources`, which is null for all.
The answer has `seconds`, which leave out reading the graph, and `values` over ordered pairs.
"""

import ctypes
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Sources = list[int] | None
#: Runs the timed call, and returns what turns its result into values.
Call = Callable[[], Callable[[], list[float]]]


def pairs_in(edges: str) -> list[tuple[int, int]]:
    with open(edges, encoding="ascii") as lines:
        return [(int(a), int(b)) for a, b in map(str.split, lines)]


def igraph_library(edges: str, weights: list[float], sources: Sources) -> Call:
    """Through igraph's C library, as the Python module of version 0.10.2 takes no sources."""
    library, libc = ctypes.CDLL("libigraph.so.3"), ctypes.CDLL(None)
    whole = ctypes.c_int64

    class Selector(ctypes.Structure):
        _fields_ = [("opaque", whole * 3)]

    def view(kind: Any, items: list[Any]) -> tuple[Any, Any]:
        """A vector is three pointers into an array, which must be kept."""
        array = (kind * len(items))(*items)
        end = ctypes.addressof(array) + ctypes.sizeof(array)
        return (ctypes.c_void_p * 3)(ctypes.addressof(array), end, end), array

    graph = ctypes.create_string_buffer(1024)
    libc.fopen.restype = ctypes.c_void_p
    file = ctypes.c_void_p(libc.fopen(edges.encode(), b"r"))
    library.igraph_read_graph_edgelist(graph, file, whole(0), False)
    lengths, chosen = view(ctypes.c_double, weights), view(whole, sources or [])
    every, some, result = Selector(), Selector(), (ctypes.POINTER(ctypes.c_double) * 3)()
    library.igraph_vs_all(ctypes.byref(every))
    library.igraph_vs_vector(ctypes.byref(some), chosen[0])
    library.igraph_vector_init(result, whole(0))

    def call() -> Callable[[], list[float]]:
        library.igraph_betweenness_subset(graph, result, every, False,
                                          some if chosen[1] else every, every,
                                          lengths[0] if weights else None)
        return lambda: [2 * value for value in result[0][:library.igraph_vector_size(result)]]
    return call


def igraph_betweenness(edges: str, weights: list[float], sources: Sources) -> Call:
    if sources:
        return igraph_library(edges, weights, sources)
    import igraph
    graph = igraph.Graph.Read_Edgelist(edges, directed=False)

    def call() -> Callable[[], list[float]]:
        values = graph.betweenness(weights=weights or None)
        return lambda: [2 * value for value in values]
    return call


def only_timed(work: Callable[[], Any]) -> Call:
    def call() -> Callable[[], list[float]]:
        work()
        return list
    return call


def graph_tool_betweenness(edges: str, weights: list[float], sources: Sources) -> Call:
    import graph_tool.centrality
    graph_tool.openmp_set_num_threads(1)
    graph = graph_tool.Graph(directed=False)
    graph.add_edge_list(pairs_in(edges))
    lengths = graph.new_edge_property("double", vals=weights) if weights else None
    return only_timed(lambda: graph_tool.centrality.betweenness(graph, sources, weight=lengths))


def networkit_betweenness(edges: str, weights: list[float], sources: Sources) -> Call:
    import networkit
    networkit.setNumberOfThreads(1)
    networkit.setSeed(1, False)
    pairs = pairs_in(edges)
    last = max(node for pair in pairs for node in pair)
    graph = networkit.Graph(last + 1, weighted=bool(weights))
    for at, (a, b) in enumerate(pairs):
        graph.addEdge(a, b, weights[at] if weights else 1)
    if sources:
        return only_timed(networkit.centrality.EstimateBetweenness(graph, len(sources)).run)
    return only_timed(networkit.centrality.Betweenness(graph).run)


def networkx_load(edges: str, _: list[float], sources: Sources) -> Call:
    import networkx
    graph = networkx.Graph(pairs_in(edges))

    def call() -> Callable[[], list[float]]:
        values = dict.fromkeys(graph, 0.0)
        if not sources:
            values = networkx.load_centrality(graph, normalized=False)
        # The loop of load_centrality, which takes no sources.
        for source in sources or []:
            for node, value in networkx.centrality.load._node_betweenness(
                    graph, source, None, False).items():
                values[node] += value
        return lambda: [values[node] for node in sorted(values)]
    return call


def igraph_diameter(edges: str, _: list[float], sources: Sources) -> Call:
    import igraph
    graph = igraph.Graph.Read_Edgelist(edges, directed=False)

    def call() -> Callable[[], list[float]]:
        longest = max(graph.eccentricity(sources)) if sources else graph.diameter()
        return lambda: [longest]
    return call


def igraph_read(edges: str, _: list[float], __: Sources) -> Call:
    import igraph

    def call() -> Callable[[], list[float]]:
        graph = igraph.Graph.Read_Edgelist(edges, directed=False)
        return lambda: [graph.ecount()]
    return call


CALLS = {"igraph": igraph_betweenness, "graph-tool": graph_tool_betweenness,
         "NetworKit": networkit_betweenness, "networkx": networkx_load,
         "igraph diameter": igraph_diameter, "igraph read": igraph_read}


def main() -> None:
    request = json.load(sys.stdin)
    weights = Path(request["weights"]).read_text().split() if request["weights"] else []
    call = CALLS[request["call"]](request["edges"], [*map(float, weights)], request["sources"])
    begun = time.perf_counter()
    values = call()
    seconds = time.perf_counter() - begun
    # Not getrusage, which counts the parent too; and before the answer takes memory.
    status = Path("/proc/self/status").read_text()
    peak = int(status.split("VmHWM:")[1].split()[0]) / 1024
    json.dump({"seconds": seconds, "mib": peak, "values": values()}, sys.stdout)


if __name__ == "__main__":
    main()
