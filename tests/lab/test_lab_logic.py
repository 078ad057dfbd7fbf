"""The lab's judgements that need no network."""

import random
from collections import deque

import networkx as nx
import pytest

from babel_lab import strain
from babel_lab.configurations import babeld_configuration
from babel_lab.fabric import host_names
from babel_lab.impairments import burst_schedule, choose_links
from babel_lab.options import Options
from babel_lab.paths import Paths, Verdict
from babel_lab.routes import UNREACHABLE, Change, Hop
from babel_lab.scheduler import Queue, choose_queue
from babel_lab.tasks import Task
from babel_lab.topology import Failure, Network
from babel_lab.traffic import count_hellos
from babel_lab.watching import count_route_changes


def network_of(graph):
    for index, (_, _, link) in enumerate(graph.edges(data=True)):
        link["index"] = index
    return Network({
        "name": "test", "nodes": [str(node) for node in graph],
        "links": [{"nodes": [u, v], "cost": cost} for u, v, cost in graph.edges.data("cost", 96)],
        "prefixes": [{"prefix": f"fd00::{node + 1}/128", "origins": [node]} for node in graph]})


def tables_of(graph, size, weight="cost"):
    tables = [{} for _ in range(size)]
    for origin in graph:
        for node, path in nx.shortest_path(graph, target=origin, weight=weight).items():
            if node != origin:
                tables[node][origin] = Hop(path[1], graph.edges[node, path[1]]["index"])
    return tables


@pytest.mark.parametrize("seed", range(5))
def test_convergence_is_what_networkx_finds(seed):
    graph, chance = nx.connected_watts_strogatz_graph(14, 4, 0.4, seed=seed), random.Random(seed)
    for _, _, link in graph.edges(data=True):
        link["cost"] = chance.randrange(96, 960)
    network = network_of(graph)
    before = tables_of(graph, 14)
    assert Paths(network).judge(before) == Verdict.SHORTEST
    assert Paths(network).judge(tables_of(graph, 14, weight=None)) == Verdict.DETOURS

    hub = max(nx.betweenness_centrality(graph, weight="cost").items(), key=lambda item: item[1])[0]
    graph.remove_node(hub)
    after = Paths(network, [Failure("node", hub)])
    assert after.judge(before) == Verdict.BROKEN
    assert after.judge(tables_of(graph, 14)) == Verdict.SHORTEST


def test_a_loop_is_broken_and_a_route_to_a_lost_prefix_is_not_settled():
    line = nx.path_graph(3)
    network, tables = network_of(line), tables_of(line, 3)
    cut = Paths(network, [Failure("link", 1)])
    assert cut.judge(tables) == Verdict.STALE
    assert cut.judge([{1: Hop(1, 0), 2: UNREACHABLE}, {0: Hop(0, 0)}, {}]) == Verdict.SHORTEST
    tables[1][2] = Hop(0, 0)
    assert Paths(network).judge(tables) == Verdict.BROKEN


def test_only_hello_tlvs_in_the_body_are_counted():
    hello, update = bytes([4, 6, 0, 0, 0, 1, 0, 100]), bytes([8, 10] + [4] * 10)
    body = b"\0" + hello + update + hello
    headers = bytes(6) + bytes([17]) + bytes(33) + bytes.fromhex("1a281a2800000000")
    packet = headers + bytes([42, 2, 0, len(body)]) + body + hello
    assert count_hellos(packet) == 2
    assert count_hellos(packet.replace(b"\x1a\x28", b"\x00\x35")) == 0


def test_a_route_that_is_deleted_and_added_changes_once():
    old, new = Hop(1, 0), Hop(2, 1)

    def count(*steps):
        return count_route_changes([{5: old}], [Change(t, 0, 5, hop) for t, hop in steps])

    assert count((1, new)) == count((1, None), (1.001, new)) == 1
    assert count((1, None), (1.001, old)) == 0
    assert count((1, None), (1.001, UNREACHABLE), (3, None), (3.001, old)) == 2
    assert count((1, None), (2, old)) == 2


def queue_of(variant, failures):
    tasks = (Task("failure", Failure("node", node)) for node in range(failures))
    return Queue(variant, Options(), deque(tasks))


def test_networks_go_where_most_work_is_left():
    queues, served = [queue_of("link", 10), queue_of("fast", 16), queue_of("bird", 0)], []
    for _ in range(3):
        served.append(choose_queue(queues, served).variant)
    assert sorted(served) == ["fast", "fast", "link"]


def test_no_network_boots_for_work_that_would_be_gone():
    assert choose_queue([queue_of("link", 1)], ["link"]) is None
    assert choose_queue([queue_of("link", 1)], []).variant == "link"


def test_impairments_follow_the_seed():
    assert choose_links(50, 20, 1) == choose_links(50, 20, 1) != choose_links(50, 20, 2)
    assert len(choose_links(50, 20, 1)) == 10
    schedule = burst_schedule([3], 0.2, 4000, 1)
    assert schedule == burst_schedule([3], 0.2, 4000, 1)
    dark = sum(fade.end - fade.start for fade in schedule)
    assert dark / 4000 == pytest.approx(0.05, rel=0.15)


def test_a_busy_machine_is_reported():
    assert strain.overload_warnings(0.4, 0.002) == []
    assert "97% busy" in strain.overload_warnings(0.97, 0.002)[0]
    assert "80 ms late" in strain.overload_warnings(0.4, 0.08)[0]


def test_node_names_reach_no_shell():
    def names(*ids):
        return host_names(Network({"name": "", "nodes": ids, "links": [], "prefixes": []}))

    assert names("43", "rome") == ["r43", "rrome"]
    assert names("43", "$(date)") == ["r0", "r1"]


@pytest.mark.parametrize("cost", [24, 96, 150, 960, 16000])
def test_wireless_link_costs_are_in_proportion_to_the_weights(cost):
    network = Network({"name": "pair", "nodes": ["a", "b"], "prefixes": [],
                       "links": [{"nodes": [0, 1], "cost": cost}]})
    lines = babeld_configuration(network, 0, "babeld", Options(weight="", wireless=True))
    rxcost = txcost = int(lines.partition("rxcost")[2])
    # RFC 8966, appendix A.2.2.
    assert max(txcost, 256) * rxcost / 256 == pytest.approx(cost * 256 / 96, rel=0.005)
