"""`centrality diameter` and `generate`, against networkx and igraph."""

import igraph
import networkx as nx
import pytest
from centrality_program import centrality_fixture  # noqa: F401


def generate(centrality, *arguments):
    text = centrality.run("generate", *arguments).stdout
    return text, nx.parse_edgelist(text.splitlines(), data=[("weight", float)])


@pytest.mark.parametrize("weight", [None, "weight"])
@pytest.mark.parametrize("model", [
    "mesh", "ring", "grid", "random", "barabasi-albert", "erdos-renyi", "waxman", "geometric",
    "caveman", "newman-watts-strogatz"])
def test_the_diameter_equals_igraphs(centrality, model, weight):
    text, graph = generate(centrality, model, "--nodes", 500)
    truth = igraph.Graph.from_networkx(graph).diameter(weights=weight)
    options = ["--weight"] if weight else []
    exact = centrality.json("diameter", "-", "--exact", *options, input=text)
    assert (exact["diameter"], exact["kind"]) == (pytest.approx(truth, rel=1e-9), "exact")
    bound = centrality.json("diameter", "-", *options, input=text)
    assert bound["diameter"] - 1e-9 <= truth <= bound["at_most"] + 1e-9
    assert bound["diameter"] == pytest.approx(
        nx.shortest_path_length(graph, bound["from"], bound["to"], weight=weight))


@pytest.mark.parametrize("name, diameter", [("ninux", 13), ("tatanld", 28), ("hamburg", 16)])
def test_real_networks_have_their_known_diameter(centrality, data_dir, name, diameter):
    assert centrality.json("diameter", name, "--exact")["diameter"] == diameter


def test_a_bound_says_that_it_is_one(centrality):
    text = centrality.run("generate", "ring").stdout
    done = centrality.run("diameter", "-", input=text)
    assert "kind,lower bound\n" in done.stdout and "method,phase 1\n" in done.stdout
    assert "--exact" in done.stderr


def test_info_bounds_the_diameter_of_a_large_graph_unless_told_to_find_it(centrality):
    text = centrality.run("generate", "erdos-renyi", "--nodes", 3000, "--links", 260000).stdout
    assert centrality.json("info", "-", input=text)["diameter_at_most"] == 4
    exact = centrality.json("info", "-", "--exact", input=text)
    assert "diameter_at_most" not in exact
    links = [tuple(map(int, line.split()[:2])) for line in text.splitlines()[1:]]
    assert exact["diameter"] == igraph.Graph(links).diameter()


def test_lattices_are_those_of_networkx(centrality):
    _, grid = generate(centrality, "grid", "--nodes", 12, "--columns", 4)
    assert nx.is_isomorphic(grid, nx.grid_2d_graph(3, 4))
    _, world = generate(centrality, "newman-watts-strogatz", "--nodes", 50, "--neighbours", 6,
                        "--links", 170)
    assert all(world.has_edge(str(a), str(b)) for a, b in nx.watts_strogatz_graph(50, 6, 0).edges)
    assert world.number_of_edges() == 170


@pytest.mark.parametrize("nodes, links", [(3000, 15000), (200, 19500), (20, 190)])
def test_a_geometric_network_has_its_size_and_the_clustering_of_discs(centrality, nodes, links):
    _, graph = generate(centrality, "geometric", "--nodes", nodes, "--links", links)
    assert graph.number_of_edges() == pytest.approx(links, rel=0.03)
    # In the open plane it is 1 - 3 sqrt(3) / (4 pi); the square's edges add to it.
    assert igraph.Graph.from_networkx(graph).transitivity_undirected() > 0.57


def test_a_bare_list_has_the_same_links(centrality):
    text, _ = generate(centrality, "waxman")
    bare = centrality.run("generate", "waxman", "--bare").stdout
    assert bare.splitlines() == [line.rsplit(" ", 1)[0] for line in text.splitlines()[1:]]
