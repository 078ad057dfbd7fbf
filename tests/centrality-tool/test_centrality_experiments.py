"""`centrality loss`, `compare` and `summary`, on files written by docs/reference/formats.md."""

import csv
import json

import pytest
from centrality_program import centrality_fixture  # noqa: F401

# A square, whose link i joins node i and the next.
NETWORK = {"name": "square", "nodes": ["a", "b", "c", "=d"],
           "links": [{"nodes": [i, (i + 1) % 4], "cost": 96} for i in range(4)],
           "prefixes": [{"prefix": f"fd00::{i + 1}/128", "origins": [i]} for i in range(4)]}
# By node and destination. Two of the four ties go through b.
VIA = {(node, (node + step) % 4): (node + step) % 4 for node in range(4) for step in (1, 3)} | {
    (0, 2): 1, (2, 0): 1, (1, 3): 2, (3, 1): 0}
LOADS = {"id0": 1, "id1": 2, "id2": 1, "id3": 0}


def write(path, kind, **fields):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"format": f"babel-{kind}", "version": 1, **fields}) + "\n")
    return path


def write_dump(folder, via=VIA, loads=LOADS, views=None, failed=()):
    write(folder / "network.json", "network", network=NETWORK, failed_nodes=failed, failed_links=[])
    for node in set(range(4)) - set(failed):
        status = loads and {"router_id": f"id{node}", "load": loads[f"id{node}"],
                            "loads": (views or {}).get(node, loads), "interfaces": []}
        routes = [{"prefix": to, "via": hop} for (at, to), hop in via.items() if at == node]
        write(folder / f"router-{node}.json", "dump", node=node, routes=routes, status=status)
    return folder


def write_trace(path, seconds):
    """b fails, and a and c go round it after `seconds` and after twice that."""
    events = [{"t": 0, "event": "route", "node": at, "prefix": to, "via": hop}
              for (at, to), hop in VIA.items()]
    events += [{"t": 1, "event": "fail", "node": 1, "mode": "silent"},
               {"t": 1 + seconds, "event": "route", "node": 0, "prefix": 2, "via": 3},
               {"t": 1 + 2 * seconds, "event": "route", "node": 2, "prefix": 0, "via": 3},
               {"t": 99, "event": "end"}]
    with write(path, "trace", network=NETWORK).open("a") as file:
        file.writelines(json.dumps(event) + "\n" for event in events)
    return path


def test_loss_of_the_network_and_of_single_pairs(centrality, tmp_path):
    trace = write_trace(tmp_path / "trace.jsonl", 2)
    loss = centrality.json("loss", "--pair", "c", "a", "--pair", "a", "=d", trace)
    assert (loss["broken_pairs"], loss["loss"], loss["outage"]) == (2, 6, 3)
    assert [pair["loss"] for pair in loss["pairs"]] == [4, 0]
    assert loss["timeline"] == [[0, 2], [2, 1], [4, 0]]
    assert loss["sources"] == [[0, 0, 1], [0, 2, 1], [2, 0, 0], [4, 2, 0]]
    assert '"x"' in centrality.run("loss", trace, "--pair", "a", "x", status=1).stderr


def test_online_load_must_equal_the_tables_but_not_the_topology(centrality, tmp_path):
    result = centrality.json("compare", write_dump(tmp_path, loads=LOADS | {"id1": 2.00001}))
    assert result["ok"]
    assert [(row["tables"], row["topology"]) for row in result["routers"]] == [
        (1, 1), (2, 1), (1, 1), (0, 1)]
    assert result["topology_error"] == pytest.approx(1.00001)


def test_stock_routers_are_checked_for_their_routes_only(centrality, tmp_path):
    result = centrality.json("compare", write_dump(tmp_path, loads=None))
    assert result["ok"] and {row["online"] for row in result["routers"]} == {None}


def test_a_dead_router_carries_and_draws_no_load(centrality, tmp_path):
    write_dump(tmp_path, VIA | {(0, 2): 3, (2, 0): 3}, {"id0": 0, "id2": 0, "id3": 2}, failed=[1])
    assert centrality.json("compare", tmp_path)["spearman"] == pytest.approx(1)


@pytest.mark.parametrize("fault, message", [
    ({"loads": LOADS | {"id1": 2.0001}}, "router b reports a load of 2.0001"),
    ({"views": {0: LOADS | {"id1": 3}}}, "router a holds 3 as the load of b, and should hold 2"),
    ({"views": {0: {"id0": 1, "id1": 2, "id2": 1}}}, "router a holds none as the load of =d"),
    ({"views": {0: LOADS | {"gone": 5}}}, "router a holds 5 as the load of gone"),
    ({"loads": None, "via": VIA | {(1, 2): 0}}, "loop: fd00::3/128 goes round a -> b -> a"),
    ({"loads": None, "via": VIA | {(1, 2): "unreachable"}}, "router b drops fd00::3/128"),
    ({"loads": None, "failed": [1]}, "router a drops fd00::3/128 (dead_hop)")])
def test_compare_names_each_fault(centrality, tmp_path, fault, message):
    assert message in centrality.run("compare", write_dump(tmp_path, **fault), status=1).stderr


def test_a_partial_run_is_summed_on_the_failures_that_variants_share(centrality, tmp_path):
    write(tmp_path / "run.json", "run", backend="sim", command="test", seed=1, hello=1, options={},
          variants=["babeld", "link", "later"], network=NETWORK,
          failures=[{"id": f"node-{i}", "node": i} for i in range(4)])
    # A repetition of s seconds loses 3s pair-seconds.
    for variant, node, phases, void in [
            ("babeld", 0, [10], None), ("babeld", 1, [20], None), ("babeld", 2, [40], None),
            ("babeld", 3, [5], None), ("link", 0, [1, 3], None), ("link", 1, [1], None),
            ("link", 3, [30], "the collector lagged")]:
        losses = [centrality.json("loss", write_trace(tmp_path / "trace", s)) for s in phases]
        write(tmp_path / variant / f"node-{node}" / "result.json", "result", id=f"node-{node}",
              void=void, warnings=[], repair_traffic=None, phases=losses)
    write(tmp_path / "babeld/traffic.json", "traffic", seconds=10, hellos=80, packets=100, bytes=50)
    write(tmp_path / "link/traffic.json", "traffic", seconds=20, hellos=160, packets=100, bytes=110)

    summary = centrality.json("summary", tmp_path)
    assert summary == json.loads((tmp_path / "summary.json").read_text())
    babeld, link, later = summary["variants"]
    assert (babeld["loss"], babeld["median_loss"], babeld["saved"]) == (225, 45, None)
    assert (link["failures"], link["void"], link["loss"], link["outage"]) == (2, 1, 9, 2.25)
    assert link["traffic_ratio"] == pytest.approx({"hellos": 1, "packets": 0.5, "bytes": 1.1})
    # With two failures, a quarter of the resamples draw either one twice.
    assert [link["saved"][key] for key in ("failures", "saved", "low", "high")] == pytest.approx(
        [2, 0.9, 0.8, 0.95])
    assert (later["failures"], later["saved"], later["traffic"]) == (0, None, None)
    assert [(row["variant"], row["saved"]) for row in summary["savings"]] == [
        ("babeld", -9), ("link", 0.9)]
    with (tmp_path / "results.csv").open() as file:
        last = list(csv.DictReader(file))[-1]
    assert (last["name"], last["load"], last["void"]) == ("'=d", "1", "the collector lagged")
    assert "90.0% (80.0 to 95.0)" in centrality.run("summary", tmp_path, "--format", "table").stdout


@pytest.mark.parametrize("command, lacking", [("compare", "network.json"), ("summary", "run.json")])
def test_a_wrong_folder_is_refused(centrality, tmp_path, command, lacking):
    assert lacking in centrality.run(command, tmp_path, status=1).stderr
