"""`betweenness` and `load` against igraph, networkx and exact fractions."""

import csv
import io
import math
import random
from fractions import Fraction

import igraph
import networkx as nx
import pytest
from centrality_program import centrality_fixture  # noqa: F401
from oracles import NETWORKS, exact_load

MODELS = ["barabasi-albert", "erdos-renyi", "waxman", "geometric", "caveman",
          "newman-watts-strogatz", "random", "grid", "ring", "mesh"]
WAYS = [["--method", "auto"], ["--method", "brandes"],
        ["--method", "brandes", "--lanes", "portable"], ["--method", "brandes", "--lanes", "off"]]


def values(centrality, *arguments):
    """By node, or by the two ends of a link."""
    rows = list(csv.reader(io.StringIO(centrality.run(*arguments).stdout)))[1:]
    return {row[0] if len(row) == 2 else (row[0], row[1]): float(row[-1]) for row in rows}


def assert_same(found, expected, factor=1):
    assert found.keys() == expected.keys()
    wrong = {key: (value, factor * float(expected[key])) for key, value in found.items()
             if not math.isclose(value, factor * expected[key], rel_tol=1e-9)}
    assert not wrong


def unordered(by_link):
    return {frozenset(ends): value for ends, value in by_link.items()}


def write(path, links):
    path.write_text("".join(" ".join(map(str, link)) + "\n" for link in links))
    return path


def links_of(text):
    return [line.split() for line in text.splitlines() if not line.startswith(("#", "%"))]


def check_against_igraph(centrality, path, links, weighted=False, directed=False):
    graph = igraph.Graph.TupleList([link[:2] for link in links], directed=directed)
    weights = [float(link[2]) for link in links] if weighted else None
    options = [path, *["--weight"] * weighted, *["--directed"] * directed]
    pairs = 1 if directed else 2
    nodes = dict(zip(graph.vs["name"], graph.betweenness(weights=weights)))
    for way in WAYS[:2] if weighted else WAYS if directed else [*WAYS, ["--method", "e1c"]]:
        assert_same(values(centrality, "betweenness", *options, *way), nodes, pairs)
    by_link = dict(zip((tuple(link[:2]) for link in links),
                       graph.edge_betweenness(weights=weights)))
    key = dict if directed else unordered
    for way in WAYS[:2]:
        found = values(centrality, "betweenness", *options, "--links", *way)
        assert_same(key(found), key(by_link), pairs)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("name", NETWORKS)
def test_real_networks_equal_igraph(centrality, data_dir, name, weighted):
    path = data_dir / "topologies" / f"{name}.edges"
    check_against_igraph(centrality, path, links_of(path.read_text()), weighted)


def test_a_road_map_equals_igraph(centrality, data_dir):
    """The benchmark checks the larger networks, on which igraph needs minutes."""
    path = data_dir / "large" / "road-minnesota.mtx"
    graph = igraph.Graph.TupleList(link[:2] for link in links_of(path.read_text())[1:])
    expected = dict(zip(graph.vs["name"], graph.betweenness()))
    for method in ["auto", "brandes", "e1c"]:
        assert_same(values(centrality, "betweenness", path, "--method", method), expected, 2)


@pytest.fixture(name="generated", params=MODELS)
def generated_fixture(centrality, request):
    """Links with small whole weights, so that many paths tie."""
    sparse = [] if request.param in ("grid", "ring", "mesh", "newman-watts-strogatz") else [
        "--links", 230]
    text = centrality.run("generate", request.param, "--nodes", 130, *sparse).stdout
    draw = random.Random(request.param)
    return [(*link[:2], draw.randint(1, 4)) for link in links_of(text) if len(link) > 1]


def one_way_in_part(links):
    return links + [(b, a, 5 - weight) for a, b, weight in links[::2]]


@pytest.mark.parametrize("directed", [False, True])
def test_generated_networks_equal_igraph(centrality, tmp_path, generated, directed):
    links = one_way_in_part(generated) if directed else generated
    path = write(tmp_path / "net.edges", links)
    for weighted in False, True:
        check_against_igraph(centrality, path, links, weighted, directed)


@pytest.mark.parametrize("weighted, directed", [(False, False), (True, False), (True, True)])
def test_load_of_generated_networks_equals_exact_fractions(centrality, tmp_path, generated,
                                                           weighted, directed):
    links = one_way_in_part(generated) if directed else generated
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_weighted_edges_from(links)
    nodes, arcs = exact_load(graph, "weight" if weighted else None)
    options = [write(tmp_path / "net.edges", links), *["--weight"] * weighted,
               *["--directed"] * directed]
    for way in WAYS[:2]:
        assert_same(values(centrality, "load", *options, *way), nodes)
        assert_same(values(centrality, "load", *options, "--links", *way), arcs)


@pytest.fixture(name="sample", params=[nx.Graph, nx.DiGraph])
def sample_fixture(request, tmp_path):
    """A disconnected graph, and the options that read it."""
    links = [(f"n{a}", f"n{b}") for a, b in nx.gnm_random_graph(40, 70, seed=3).edges]
    links += [("x", "y"), ("y", "z")]
    graph = request.param(links)
    return graph, [write(tmp_path / "net.edges", links), *["--directed"] * graph.is_directed()]


def test_normalized_values_equal_those_of_networkx(centrality, sample):
    graph, options = sample
    options = ["betweenness", *options, "--normalized"]
    assert_same(values(centrality, *options), nx.betweenness_centrality(graph))
    assert_same(values(centrality, *options, "--endpoints"),
                nx.betweenness_centrality(graph, endpoints=True))
    assert_same(unordered(values(centrality, *options, "--links")),
                unordered(nx.edge_betweenness_centrality(graph)))


def test_subsets_equal_those_of_networkx(centrality, sample):
    graph, options = sample
    many, few = [*sorted(graph)[:20], "x"], ["n35", "n12", "n7", "z"]
    for sources, targets in (many, few), (few, many):
        found = values(centrality, "betweenness", *options, "--sources", ",".join(sources),
                       "--targets", ",".join(targets))
        assert_same(found, nx.betweenness_centrality_subset(graph, sources, targets),
                    1 if graph.is_directed() else 2)


def test_a_cutoff_equals_those_of_igraph_and_networkx(centrality, sample):
    graph, options = sample
    peer = igraph.Graph.TupleList(graph.edges, directed=graph.is_directed())
    assert_same(values(centrality, "betweenness", *options, "--cutoff", 3),
                dict(zip(peer.vs["name"], peer.betweenness(cutoff=3))),
                1 if graph.is_directed() else 2)
    if not graph.is_directed():
        assert_same(values(centrality, "load", *options, "--cutoff", 3),
                    nx.load_centrality(graph, cutoff=3, normalized=False))


@pytest.mark.parametrize("direct, through", [("0.3", 1), ("0.3000000000001", 1),
                                             ("0.30000000001", 2), ("0.29999999999", 0)])
@pytest.mark.parametrize("method", ["auto", "brandes"])
def test_lengths_tie_within_the_tolerance(centrality, tmp_path, method, direct, through):
    path = write(tmp_path / "net.edges", [(0, 1, 0.1), (1, 2, 0.2), (0, 2, direct)])
    assert values(centrality, "betweenness", path, "--weight", "--method", method)["1"] == through


def test_a_grid_with_more_paths_than_a_double_holds(centrality, tmp_path):
    side = 530
    path = tmp_path / "grid.edges"
    path.write_text(centrality.run("generate", "grid", "--nodes", side * side, "--bare").stdout)
    found = values(centrality, "betweenness", path, "--sources", 0, "--targets", side * side - 1)
    paths = math.comb(2 * side - 2, side - 1)
    assert paths > 2**1024
    for row, column in (0, 1), (264, 265), (100, 130), (20, 400), (528, 528):
        share = Fraction(math.comb(row + column, row)
                         * math.comb(2 * side - 2 - row - column, side - 1 - row), paths)
        assert math.isclose(found[str(row * side + column)], share, rel_tol=1e-9)
