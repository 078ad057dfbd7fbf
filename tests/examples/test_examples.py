"""The programs that show how to use lib/centrality."""

import subprocess

import networkx
import pytest


def test_the_betweenness_example_agrees_with_networkx(bin_dir):
    graph = networkx.gnm_random_graph(25, 60, seed=1)
    costs = {(a, b): 1 + (a + b) % 3 for a, b in graph.edges}
    networkx.set_edge_attributes(graph, costs, "cost")
    printed = subprocess.check_output(
        bin_dir.parent / "examples" / "betweenness", text=True,
        input="".join(f"{a} {b} {cost}\n" for (a, b), cost in costs.items()))
    values = {int(node): float(value) for node, value in map(str.split, printed.splitlines())}
    assert values == pytest.approx(networkx.betweenness_centrality(
        graph.to_directed(), normalized=False, weight="cost"), rel=1e-5)
