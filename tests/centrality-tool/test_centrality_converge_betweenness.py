"""`centrality converge --algorithm betweenness`, against networkx."""

import csv

import networkx
import pytest

from centrality_program import centrality_fixture  # noqa: F401

BETWEENNESS = ("--algorithm", "betweenness")


def write(graph, folder):
    path = folder / "graph.edges"
    networkx.write_weighted_edgelist(graph, path)
    return path


def check_stage(result, stage, graph, weight=None):
    expected = networkx.betweenness_centrality(graph, normalized=False, weight=weight)
    values = {row["node"]: row["value"] for row in result["values"] if row["stage"] == stage}
    assert values == pytest.approx({str(node): 2 * value for node, value in expected.items()})


@pytest.fixture
def graph():
    graph = networkx.barabasi_albert_graph(40, 2, seed=1)
    for a, b in graph.edges:
        graph.edges[a, b]["weight"] = 1 + (a + b) % 3
    return graph


@pytest.mark.parametrize("weight", [None, "weight"])
def test_the_error_falls_to_nothing_within_the_bound(centrality, graph, tmp_path, weight):
    result = centrality.json("converge", write(graph, tmp_path), *BETWEENNESS,
                             *["--weight"] * bool(weight))
    check_stage(result, "start", graph, weight)
    most_hops = max(len(path) - 1 for a in graph for b in graph
                    for path in networkx.all_shortest_paths(graph, a, b, weight))
    stage, = result["stages"]
    assert (stage["diameter"], stage["bound"]) == (most_hops, 2 * most_hops + 1)
    errors = [row["error"] for row in result["rounds"]]
    assert errors[0] == 1 and errors.index(0) == stage["exact_at"] <= stage["bound"]


def test_it_converges_again_after_a_change_with_delayed_messages(centrality, graph, tmp_path):
    result = centrality.json("converge", write(graph, tmp_path), *BETWEENNESS, "--weight",
                             "--delay", 3, "--fail", 0, "--cut", *list(graph.edges)[-1],
                             "--join", 38, 39, "--cost", 2)
    check_stage(result, "start", graph, "weight")
    graph.remove_edges_from([list(graph.edges)[-1], *graph.edges(0)])
    graph.add_edge(38, 39, weight=2)
    check_stage(result, "change", graph, "weight")


def test_a_pipe_gets_a_row_for_each_round(centrality):
    done = centrality.run("converge", "-", *BETWEENNESS, input="a b\nb c\n")
    # In round 2 the ends learn of each other, and in round 3 they tell b.
    assert [(row["round"], row["error"], row["exact"])
            for row in csv.DictReader(done.stdout.splitlines())][:4] == [
        ("0", "1", "2"), ("1", "1", "2"), ("2", "1", "2"), ("3", "0", "3")]


@pytest.mark.parametrize("arguments, status, message", [
    (["--delay", 1], 2, "--delay needs --algorithm betweenness"),
    (["--fail", "a"], 2, "--fail needs --algorithm betweenness"),
    ([*BETWEENNESS, "--coverage", "50%"], 2, "only --algorithm relay"),
    ([*BETWEENNESS, "--load-weight", 2], 2, "--load-weight"),
    ([*BETWEENNESS, "--cost", 2], 2, "--join"),
    ([*BETWEENNESS, "--fail", "z"], 1, '--fail: the network has no node "z"'),
    ([*BETWEENNESS, "--cut", "a", "c"], 1, 'no link joins "a" and "c"'),
    ([*BETWEENNESS, "--join", "a", "a"], 1, "needs two nodes")])
def test_bad_options_are_named(centrality, arguments, status, message):
    assert message in centrality.run("converge", "-", *arguments, input="a b\nb c\n",
                                     status=status).stderr
