"""`centrality-measure betweenness` with real daemons."""

import networkx
import pytest

from testbed import wait_for

MEASURE = "centrality-measure betweenness"


def test_every_router_holds_twice_networkx_betweenness_before_and_after_a_failure(net):
    # Between its corners, paths split unevenly, so no load has these values.
    graph = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(2, 3))
    nodes = [net.node() for _ in graph]
    for a, b in graph.edges:
        net.link(nodes[a], nodes[b])
    for node in nodes:
        node.start(MEASURE)

    def all_hold_it():
        values = networkx.betweenness_centrality(graph, normalized=False)
        expected = {nodes[at].router_id: 2 * value for at, value in values.items()}
        return all(nodes[at].ask("load")["loads"] == pytest.approx(expected, rel=1e-4)
                   for at in graph)

    wait_for(all_hold_it)
    assert nodes[1].ask("status")["measure"] == "betweenness"
    assert "Betweenness" in nodes[1].ctl("status").stdout
    assert "BETWEENNESS" in nodes[1].ctl("load").stdout
    assert 'measure="betweenness"' in nodes[1].ctl("metrics").stdout

    nodes[5].drop()
    graph.remove_node(5)
    wait_for(all_hold_it)


def test_it_routes_beside_the_default_measure_and_stock_babeld(net):
    default, first, second, stock = net.line(4)
    default.start()
    first.start(MEASURE)
    second.start(MEASURE)
    stock.start_babeld()
    wait_for(lambda: default.routes_to(stock) and stock.routes_to(default))
    wait_for(lambda: first.ask("load")["loads"] == {first.router_id: 4, second.router_id: 4})
    assert first.ask("load")["exact_load"] == 1
    reply = default.ask("load")
    assert (reply["measure"], reply["loads"]) == ("load", {default.router_id: 0})
