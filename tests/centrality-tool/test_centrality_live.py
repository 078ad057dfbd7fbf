"""Synthetic folders of dumps from a live network. The daemon's tests gather real ones."""

import json

import networkx as nx
import pytest
from centrality_program import centrality_fixture  # noqa: F401

RING = nx.cycle_graph(5)


def router_id(node):
    return f"02:00:00:00:00:00:00:{node:02x}"


def next_hops(node):
    paths = nx.single_source_shortest_path(RING, node)
    return [(target, path[1], 96 * (len(path) - 1)) for target, path in paths.items() if path[1:]]


def babeld_dump(node, address="fe80::{}", own_metric=0):
    lines = ["BABEL 1.0", "version babeld-1.12.1", "host OpenWrt", f"my-id {router_id(node)}", "ok"]
    for other in RING[node]:
        lines += [f"add interface wg{other} up true ipv6 {address.format(node)}",
                  f"add neighbour 1 address {address.format(other)} if wg{other} reach ffff "
                  "ureach 0000 rxcost 96 txcost 96 cost 96"]
    lines.append(f"add xroute x prefix fd00:{node}::/64 from ::/0 metric {own_metric}")
    lines += [f"add route 2 prefix fd00:{target}::/64 from ::/0 installed yes "
              f"id {router_id(target)} metric {metric + own_metric} "
              f"refmetric {metric + own_metric - 96} via {address.format(hop)} if wg{hop}"
              for target, hop, metric in next_hops(node)]
    return "\n".join([*lines, "ok\n"])


def our_routes(node):
    local = {"prefix": f"fd00:{node}::/64", "local": True}
    return json.dumps({"format": 1, "router_id": router_id(node), "routes": [local, *(
        {"prefix": f"fd00:{target}::/64", "local": False, "router_id": router_id(target),
         "metric": metric, "advertised": metric - 96, "interface": f"wg{hop}",
         "neighbour": f"fe80::{hop}", "selected": True}
        for target, hop, metric in next_hops(node))]})


@pytest.fixture
def folder(tmp_path):
    for node in RING:
        (tmp_path / f"r{node}.mesh.txt").write_text(babeld_dump(node))
    return tmp_path


def loads(centrality, folder, *options):
    return {row["node"]: row["value"] for row in centrality.json("load", folder, *options)}


EVEN = {f"r{node}.mesh": 2 for node in RING}


@pytest.mark.parametrize("choices", [{}, {"address": "fe80::1"}, {"own_metric": 128}])
def test_neighbours_are_told_apart_by_router_id_or_by_address(centrality, folder, choices):
    for node in RING:
        (folder / f"r{node}.mesh.txt").write_text(babeld_dump(node, **choices))
    assert loads(centrality, folder) == EVEN
    assert centrality.json("info", folder)["links"] == 5
    assert centrality.json("compare", folder)["ok"]


def test_files_may_be_of_either_daemon_and_saved_anyhow(centrality, folder):
    (folder / "r0.mesh.txt").write_text(our_routes(0), encoding="utf-8-sig")
    (folder / "r1.mesh.txt").write_text(
        "Connected.\n\n" + babeld_dump(1), encoding="utf-16", newline="\r\n")
    (folder / "README").write_text("Gathered on Friday\n")
    assert loads(centrality, folder) == EVEN
    assert "README: skipped" in centrality.run("load", folder).stderr
    assert loads(centrality, folder, "--load-weight", "addresses") == pytest.approx(
        dict.fromkeys(EVEN, 2 * 2.0**64))
    assert len(centrality.json("timers", folder, "--upgrade", 2)) == 2


def test_a_router_without_a_dump_is_named_and_is_no_black_hole(centrality, folder):
    (folder / "r0.mesh.txt").unlink()
    done = centrality.run("compare", folder)
    assert f'without a dump: 1, such as "{router_id(0)}"' in done.stderr
    assert loads(centrality, folder) == {
        router_id(0): 2, "r1.mesh": 1, "r2.mesh": 2, "r3.mesh": 2, "r4.mesh": 1}


@pytest.mark.parametrize("command, value", [("load", 2), ("betweenness", 2), ("rbc", 2 + 8)])
def test_a_map_has_the_links_costs_though_paths_count_hops(centrality, folder, command, value):
    for node in (0, 1):
        path = folder / f"r{node}.mesh.txt"
        path.write_text(path.read_text().replace(
            f"wg{1 - node} reach ffff ureach 0000 rxcost 96 txcost 96 cost 96",
            f"wg{1 - node} reach ffff ureach 0000 rxcost 96 txcost 96 cost 900"))
    network = json.loads(centrality.run(command, folder, "--format", "netjson").stdout)
    assert sorted(link["cost"] for link in network["links"]) == [96, 96, 96, 96, 900]
    assert {node["properties"][command] for node in network["nodes"]} == {value}


def test_a_loop_is_named(centrality, folder):
    path = folder / "r1.mesh.txt"
    path.write_text(path.read_text().replace(
        "metric 96 refmetric 0 via fe80::2 if wg2", "metric 96 refmetric 9 via fe80::0 if wg0"))
    assert "fd00:2::/64 goes round r0.mesh -> r1.mesh" in centrality.run(
        "compare", folder, status=1).stderr


@pytest.mark.parametrize("damage, message", [
    (lambda text: text[:-3], "cut off"),
    (lambda text: text[:-30], "r1.mesh.txt:14: the route has no"),
    (lambda text: text.partition("ok\n")[2], "no line my-id"),
    (lambda text: text.replace("cost 96\n", "cost high\n"), ':7: cost "high" is not'),
    (lambda text: text.replace("fd00:2::/64", "fd00:2::/640"), "is not a prefix"),
    (lambda _: babeld_dump(0), "has its routes in"),
    (lambda _: our_routes(1)[:-9], "r1.mesh.txt"),
    (lambda _: our_routes(1) + our_routes(2), "a file of its own"),
    (lambda _: json.dumps({"format": 1, "router_id": router_id(1)}), "babelctl routes --json")])
def test_a_damaged_dump_names_its_place(centrality, folder, damage, message):
    (folder / "r1.mesh.txt").write_text(damage(babeld_dump(1)))
    assert message in centrality.run("load", folder, status=1).stderr
