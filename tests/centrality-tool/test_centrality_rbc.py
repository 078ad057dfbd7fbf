"""`centrality rbc`, `monitors` and `impact`. tests/offline/rbc enumerates routes."""

import csv
import itertools
import json
import random

import networkx as nx
import pytest
from centrality_program import centrality_fixture  # noqa: F401
from test_centrality_live import RING, babeld_dump

LINE = "a b\nb c\nc d\nd e\n"
SQUARE = "a b\nb d\na c\nc d\n"


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="network.edges"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path
    return write_file


def values(centrality, *arguments, **options):
    rows = csv.reader(centrality.run(*arguments, **options).stdout.splitlines()[1:])
    return {">".join(names): float(value) for *names, value in rows}


def answers(centrality, *arguments):
    return [row["value"] for row in centrality.json("rbc", *arguments)]


def seeded_graph(seed, weighted):
    graph = nx.relabel_nodes(nx.gnm_random_graph(14, 24, seed), str)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    draw = random.Random(seed)
    for _, _, data in graph.edges(data=True):
        # No link ties with a longer path, where networkx's load goes its own way.
        data["weight"] = draw.choice([3, 4, 5]) if weighted else 1
    return graph, "".join(f"{u} {v} {weight}\n" for u, v, weight in graph.edges(data="weight"))


def doubled(centralities):
    return pytest.approx({node: 2 * value for node, value in centralities.items()})


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_special_cases_equal_networkx(centrality, write, seed, weighted):
    graph, text = seeded_graph(seed, weighted)
    rbc = ["rbc", write(text), "--weight"]
    plain = {"normalized": False, "weight": "weight"}
    assert values(centrality, *rbc) == doubled(
        nx.betweenness_centrality(graph, endpoints=True, **plain))
    assert values(centrality, *rbc, "--no-endpoints") == doubled(
        nx.betweenness_centrality(graph, **plain))
    assert values(centrality, *rbc, "--no-endpoints", "--routing", "next-hop") == pytest.approx(
        nx.load_centrality(graph, **plain))
    arcs = values(centrality, *rbc, "--links")
    assert {(u, v): arcs[f"{u}>{v}"] + arcs[f"{v}>{u}"] for u, v in graph.edges} == doubled(
        nx.edge_betweenness_centrality(graph, **plain))

    group = random.Random(seed).sample(sorted(graph), 3)
    shares = [[bool({*path} & {*group}) for path in nx.all_shortest_paths(graph, *pair, "weight")]
              for pair in itertools.permutations(graph, 2) if nx.has_path(graph, *pair)]
    for algorithm in ("source-oblivious", "source-dependent", "precomputed"):
        assert answers(centrality, *rbc[1:], "--set", ",".join(group), "--algorithm", algorithm
                       ) == [pytest.approx(sum(sum(hits) / len(hits) for hits in shares))]


@pytest.mark.parametrize("weighted", [False, True])
def test_the_flow_is_a_maximum_flow_that_uses_links_least(centrality, write, weighted):
    graph, text = seeded_graph(7, weighted)
    network = graph.to_directed()
    nx.set_edge_attributes(network, 1, "cost")
    expected = 0
    for source, target in itertools.permutations(graph, 2):
        flow = nx.max_flow_min_cost(network, source, target, capacity="weight", weight="cost")
        if value := sum(flow[source].values()):
            expected += nx.cost_of_flow(network, flow, weight="cost") / value
    arcs = values(centrality, "rbc", write(text), "--weight", "--routing", "max-flow", "--links")
    assert sum(arcs.values()) == pytest.approx(expected)


def test_sets_and_sequences_take_nodes_links_and_rates(centrality, write):
    one_way = [write(LINE), "--traffic", write("a,e,8\n", "traffic.csv"), "--rate", "50%"]
    queries = write("Set;c;b;d\r\n\r\nsequence;b;d-c;e\r\n", "queries.csv")
    rates = write("Monitor,Rate\nc-b,1/4\nd,1\n", "rates.csv")
    for algorithm in ("source-oblivious", "precomputed"):
        rbc = [*one_way, "--algorithm", algorithm]
        assert answers(centrality, *rbc, "--queries", queries) == [7, 1]
        assert answers(centrality, *rbc, "--set", "b>c", "--set", "c>b", "--set", "a, b-c",
                       "--sequence", "d,b") == [4, 0, 6, 0]
        assert answers(centrality, *rbc, "--rates", rates, "--rate", "a=0.25", "--set", "b>c",
                       "--set", "d", "--set", "a", "--set", "e") == [2, 8, 2, 4]
    assert values(centrality, "rbc", *one_way, "--no-endpoints") == dict(a=0, b=4, c=4, d=4, e=0)


def test_ids_may_hold_dashes_and_commas(centrality, write):
    network = write('source;target\ngw-1;"Rome, roof"\n"Rome, roof";gw-2\ngw-2;gw-3\n')
    assert answers(centrality, network, "--set", "gw-2-gw-3", "--set", "Rome, roof") == [6, 10]


TRAFFIC = {
    "list": "source,target,volume\na,c,1.5\nc,a,2\nb,e,4\n",
    "no header": "a c 1.5\nc a 2\nb e 4\n",
    "repeats": "a,c,1\nc,a,2\nb,e,4\na,c,0.5\n",
    "spreadsheet": "\ufeffMay;;\r\n\r\nBytes;To;From\r\n1,5;c;a\r\n;;\r\n2;a;c\r\n4;e;b\r\n",
    "more columns": "day,src,dst,packets,Volume\n1,a,c,9,1.5\n1,c,a,9,2\n2,b,e,9,4\n",
    "table": ",a,b,c,d,e\na,0,0,1.5,0,0\nb,0,0,0,0,4\nc,2,0,0,0,0\nd,0,0,0,0,0\ne,0,0,0,0,0\n",
    "sparse table": "Traffic\nfrom/to\te\tc\ta\nc\t\t-\t2\nb\t4\na\t\t1.5\n",
    "no corner": "a c d e\na 0 1.5 0 0\nb 0 0 0 4\nc 2 0 0 0\n",
    "no row names": "c,b,a,e\n0,0,2,0\n0,0,0,4\n1.5,0,0,0\n0,0,0,0\n",
    "no names": "0 0 1.5 0 0\n0 0 0 0 4\n2 0 0 0 0\n0 0 0 0 0\n0 0 0 0 0\n",
}


@pytest.mark.parametrize("layout", TRAFFIC)
def test_every_layout_of_a_traffic_matrix_reads_alike(centrality, write, layout):
    assert values(centrality, "rbc", write(LINE), "--links", "--traffic",
                  write(TRAFFIC[layout], "traffic.csv")) == {
        "a>b": 1.5, "b>c": 5.5, "c>d": 4, "d>e": 4, "b>a": 2, "c>b": 2, "d>c": 0, "e>d": 0}


@pytest.mark.parametrize("text, message", [
    ("source,target,volume\na,b,1\n\nz,b,1\n", ':4: the network has no node "z"'),
    ("z,y,1\na,b,1\n", ':1: the network has no node "z"'),
    ("a,b,1\nb,a,-2\n", ':2: the volume "-2" is negative'),
    ("a,b,1\nb,a,nan\n", ':2: the volume "nan" cannot be read'),
    ("a,b,1\nb,a\n", ':2: the volume "" cannot be read'),
    ("a,b,1\nb,a,1,200\n", ":2: the row has more cells"),
    ("a;b;7\nb;a;1,200\n", ":2: a comma in a volume may mark decimals or thousands"),
    ("from,to,bytes,packets\na,b,1,1\n", ":1: which column holds the traffic?"),
    (",a,b,z\na,0,1,1\n", ':1: the network has no node "z"'),
    (",A,B,C\na,0,1,1\n", ':1: the network has no node "A"'),
    (",a,b,c\na,0,1,1\nb,1,0,-1\n", ':3: the volume "-1" is negative'),
    (",a,b,c\na,0,1,1\na,0,1,1\n", ':3: node "a" has a row already'),
    ("source,target,volume\n", ": no traffic"),
])
def test_a_bad_traffic_matrix_is_refused_with_its_line(centrality, write, text, message):
    done = centrality.run("rbc", write(LINE), "--traffic", write(text, "t.csv"), status=1)
    assert f"t.csv{message}" in done.stderr and not done.stdout


def test_gravity_follows_degrees_or_given_masses(centrality, write):
    gravity = ["rbc", write("a b\nb c\n"), "--traffic", "gravity", "--no-endpoints"]
    assert values(centrality, *gravity)["b"] == 2 * 1 * 1 / 4
    assert values(centrality, *gravity, "--masses", write("a,2\nb,3\nc,5\n", "m.csv"))["b"] == 2


def test_traffic_without_a_route_is_left_out_and_named(centrality, write):
    done = centrality.run("rbc", write("a b\nc d\n"), "--set", "a", "--format", "json")
    assert json.loads(done.stdout)[0]["coverage"] == 0.5 and "8 of 12" in done.stderr


def test_explicit_routes_may_split_and_depend_on_the_source(centrality, write):
    def arcs(*routes):
        path = write(json.dumps({"format": "babel-routes", "version": 1, "routes": routes}), "r")
        found = values(centrality, "rbc", write(SQUARE), "--routing", path, "--links")
        return {arc: value for arc, value in found.items() if value}

    to_d = [{"target": "d", "at": "a", "via": {"b": 3, "c": 1}},
            {"target": "d", "at": "b", "via": "d"}, {"target": "d", "at": "c", "via": ["d"]}]
    assert arcs(*to_d) == {"a>b": 0.75, "a>c": 0.25, "b>d": 1.75, "c>d": 1.25}
    assert arcs(*to_d, {"source": "a", "target": "d", "at": "a", "via": "c"},
                {"path": ["b", "a", "c", "d"]}) == {"b>a": 1, "a>c": 2, "c>d": 3}
    assert arcs({"path": ["a", "b"]}, {"path": ["a", "c", "d", "b"], "share": 3}) == {
        "a>b": 0.25, "a>c": 0.75, "c>d": 0.75, "d>b": 0.75}


@pytest.mark.parametrize("routes, message", [
    ([{"target": "d", "at": "a", "via": ["c", "b"]}, {"target": "d", "at": "b", "via": "a"},
      {"target": "d", "at": "c", "via": "d"}], 'loop: packets for "d" go round "a" -> "b" -> "a"'),
    ([{"path": ["a", "b", "a", "c"]}], 'loop: packets from "a" for "c" go round'),
    ([{"target": "d", "at": "a", "via": "b"}], 'black hole: "a" sends packets for "d" to "b"'),
    ([{"target": "d", "at": "a", "via": "d"}], 'from "a" to "d", but no link joins them'),
    ([{"path": ["a", "z"]}], '"z", which is no node'),
    ([{"target": "b", "at": "a", "via": {"b": -1}}], "is not a share"),
    ([{"src": "c", "target": "b", "at": "a", "via": "b"}], 'unknown field "src"'),
    ([{"target": "b", "at": "a", "via": "b"}] * 2, "repeats a route"),
    ({"version": 2, "routes": []}, "later than this program reads"),
])
def test_bad_routes_are_refused(centrality, write, routes, message):
    assert message in centrality.run("rbc", write(SQUARE), "--routing",
                                     write(json.dumps(routes), "r.json"), status=1).stderr


@pytest.fixture
def dumps(tmp_path):
    """Writes a ring's tables, in which `changes` give routers another next hop to 2, or none."""
    def write_dumps(**changes):
        folder = tmp_path / "dumps"
        folder.mkdir()
        for node in RING:
            lines = babeld_dump(node).splitlines()
            if f"r{node}" in changes:
                [route] = [line for line in lines if "route 2 prefix fd00:2::" in line]
                lines.remove(route)
                if (hop := changes[f"r{node}"]) is not None:
                    lines.insert(-1, route.partition(" metric")[0] +
                                 f" metric 288 refmetric 192 via fe80::{hop} if wg{hop}")
            (folder / f"r{node}.txt").write_text("\n".join(lines) + "\n")
        return folder
    return write_dumps


def test_dumped_tables_give_the_routes_in_use(centrality, dumps, write):
    folder = dumps(r0=4)
    detour = dict(r0=2, r1=1, r2=2, r3=3, r4=3)
    assert values(centrality, "rbc", folder, "--no-endpoints") == detour
    assert values(centrality, "load", folder) == detour
    ring = write("".join(f"r{u} r{v}\n" for u, v in RING.edges))
    assert values(centrality, "rbc", ring, "--routing", folder, "--no-endpoints") == detour
    assert set(values(centrality, "rbc", folder, "--routing", "path").values()) == {10}
    assert answers(centrality, folder, "--sequence", "r0,r4-r3,r2") == [1]


@pytest.mark.parametrize("changes, fault, lost", [
    ({"r1": 0}, "loop: packets for r2 (fd00:2::/64) go round r0 -> r1 -> r0", 2),
    ({"r1": None}, "black hole: router r1 drops packets for r2 (fd00:2::/64): no_route", 2),
])
def test_faults_in_tables_are_named_and_fail_the_check(centrality, dumps, changes, fault, lost):
    folder = dumps(**changes)
    done = centrality.run("rbc", folder, status=1)
    assert fault in done.stderr and f"r2,{10 - lost}\n" in done.stdout
    assert centrality.json("monitors", folder, "--count", 1, status=1)["faults"] == [fault]
    impact = centrality.json("impact", folder, status=1)
    assert impact["traffic"] == 20 - lost
    assert {row["node"]: row["rerouted"] for row in impact["failures"]}["r1"] == 1


def test_precomputing_states_its_memory_and_refuses_early(centrality, write):
    ring = write("".join(f"{node} {(node + 1) % 512}\n" for node in range(512)))
    rbc = ["rbc", ring, "--algorithm", "precomputed", "--set"]
    assert "take 0.312 MiB" in centrality.run(*rbc, "0,1,2,3,4,5,6,7").stderr
    assert "512 of 512 nodes takes 1028 MiB, and 100 MiB may be used" in centrality.run(
        *rbc, ",".join(map(str, range(512))), "--memory", 100, status=1).stderr
    assert "depend on the source" in centrality.run(
        *rbc, "0", "--routing", "max-flow", status=1).stderr


def picks(centrality, *arguments, **options):
    return [(pick["monitor"], pick["added"])
            for pick in centrality.json("monitors", *arguments, **options)["picks"]]


def test_monitors_respect_what_exists_what_is_excluded_and_rates(centrality, write):
    line = write(LINE)
    assert picks(centrality, line, "--count", 2) == [("c", 16), ("a", 2)]
    assert picks(centrality, line, "--count", 2, "--exclude", "c") == [("b", 14), ("d", 6)]
    assert picks(centrality, line, "--count", 1, "--existing", "b") == [("d", 6)]
    assert picks(centrality, line, "--count", 2, "--rate", 0.5) == [("c", 8), ("b", 4)]
    assert picks(centrality, line, "--count", 1, "--rate", "c=1/100") == [("b", 14)]
    assert picks(centrality, line, "--count", 2, "--links") == [("b-c", 12), ("c-d", 4)]
    assert picks(centrality, line, "--count", 1, "--links", "--exclude", "b") == [("c-d", 12)]
    assert picks(centrality, line, "--count", 9, "--among", "a,d>c") == [("a", 8), ("d>c", 4)]


def test_monitors_stop_at_the_coverage_and_state_the_guarantee(centrality, write):
    line = write(LINE)
    answer = centrality.json("monitors", line, "--coverage", "95%")
    assert [pick["coverage"] for pick in answer["picks"]] == [0.8, 0.9, 1]
    assert (answer["fewest"], answer["guarantee"]) == (2, pytest.approx(19 / 27))
    text = centrality.run("monitors", line, "--count", 2, "--format", "table").stdout
    assert "at least 75.0% of what the best 2 would; these, at least 90.0%" in text
    assert "stops at 60.0%, short of 95%" in centrality.run(
        "monitors", line, "--coverage", 0.95, "--no-endpoints", status=1).stderr


def test_impact_ranks_by_what_is_cut_off_or_rerouted(centrality, write):
    kite = write(SQUARE + "d e\n")
    assert centrality.run("impact", kite, "--top", 2).stdout.splitlines() == [
        "node,cut_off,rerouted,own", "d,6,1,8", "b,0,2,8"]
    assert centrality.run("impact", kite, "--links", "--by", "rerouted", "--top", 1
                          ).stdout.splitlines() == ["from,to,cut_off,rerouted", "b,d,0,7"]


@pytest.mark.parametrize("arguments, status, message", [
    (["monitors"], 2, "give --count K"),
    (["monitors", "--coverage", "95"], 2, "such as 95% or 0.95"),
    (["monitors", "--count", 1, "--existing", "z"], 1, '--existing: the network has no node "z"'),
    (["rbc", "--set", "a-c"], 1, 'no link joins "a" and "c"'),
    (["rbc", "--rate", 100], 2, "is not a rate from 0 to 1"),
    (["rbc", "--routing", "ecmp"], 1, "give path, next-hop, max-flow"),
    (["rbc", "--routing", "tables"], 2, "needs a folder of dumps"),
    (["rbc", "--set", "a", "--links"], 2, "excludes"),
])
def test_wrong_arguments_are_explained(centrality, write, arguments, status, message):
    assert message in centrality.run(*arguments, write(LINE), status=status).stderr
