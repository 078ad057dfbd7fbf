"""Networks in which routers run different daemons."""

import itertools
import re

import pytest

from babel_lab import programs
from babel_lab.paths import Verdict
from babel_lab.topology import Failure
from lab_driver import KITE, read, wait_for

#: One of ours stands between any two peers, so whatever a peer cannot parse came from us.
RING = {"a": "link", "b": "babeld", "c": "link", "d": "bird", "e": "link", "f": "frr"}
PARSE_ERRORS = re.compile("pars|malformed|truncated|no router id|<RMT>", re.IGNORECASE)


def delivers(bed):
    bed.refresh()
    return bed.paths.judge(bed.routes.tables) > Verdict.BROKEN


def ping_all(bed):
    def answered(node, source, target):
        with bed.fabric.routers[node].entered():
            return programs.attempt("ping", "-c1", "-W1", "-I", source, target).returncode == 0

    for one, other in itertools.combinations(bed.paths.living, 2):
        addresses = [[prefix.partition("/")[0] for prefix in bed.network.prefixes_of(node)]
                     for node in (one, other)]
        assert len(addresses[0]) == 2
        for source, target in zip(*addresses):
            wait_for(lambda: answered(one, source, target))


def forwards_for_others(bed, node):
    bed.refresh()
    return any(hop.node == node and node not in bed.network.origins[prefix]
               for table in bed.routes.tables for prefix, hop in table.items())


def test_four_daemons_route_together_and_round_each_kind(lab, require_program):
    for name in ("bird", "vtysh", "ping"):
        require_program(name)
    links = "".join(f"{a} {b}\n" for a, b in zip("abcdef", "bcdefa"))
    # FRR does not keep its own links up at a shorter interval.
    with lab.network(links, RING, ipv4=True, hello=0.5) as bed:
        ping_all(bed)
        for name in "cbdf":
            failure = Failure("node", bed.network.names.index(name))
            wait_for(lambda: delivers(bed) and forwards_for_others(bed, failure.index))
            bed.fail(failure)
            wait_for(lambda: delivers(bed))
            ping_all(bed)
            bed.restore(failure)
        wait_for(lambda: delivers(bed))
        for node in bed.network.nodes:
            assert not PARSE_ERRORS.search(bed.daemons.file(node, "log").read_text())
            if status := bed.daemons.status(node):
                assert not any(neighbour["upgraded"] for neighbour in status["neighbours"])
                assert status["counters"]["malformed_packets"] == 0
        # Not beside FRR, whose first updates have a router-id of zero.
        assert bed.daemons.status(bed.network.names.index("c"))["counters"]["malformed_tlvs"] == 0


@pytest.mark.parametrize("stock, choices", [
    ("babeld", {}), ("babeld", {"no_split_horizon": True}), ("bird", {})])
def test_the_estimate_on_a_tree_is_the_true_load(lab, require_program, stock, choices):
    require_program(stock)
    variants = {**dict.fromkeys("abef", stock), "c": "link", "d": "link"}
    with lab.network("a b\nb c\nc d\nd e\nd f\n", variants, **choices) as bed:
        def loads():
            statuses = [bed.daemons.status(bed.network.names.index(name)) for name in "cd"]
            return [(status["load"], status["exact_load"]) for status in statuses]

        # c joins two routers to three, and d joins three, one and one. Only d's traffic for a and
        # b, and c's for e and f, has met no stock router on its way there.
        wait_for(lambda: loads() == [(12, 2), (14, 2)])


def test_a_mix_is_measured_against_its_baseline_and_resumed(lab):
    options = ("--failures", "top:1", "--traffic-seconds", 1, "--jobs", 2)
    mix = lab.mix(dict.fromkeys("abc", "link"))
    lab.run(KITE, "--mix", mix, *options)
    run, summary = read(lab.out / "run.json"), read(lab.out / "summary.json")
    assert run["variants"] == ["babeld", "mix-routers"]
    assert dict(zip(run["network"]["nodes"], run["mixes"]["mix-routers"])) == {
        "hub": "babeld", "a": "link", "b": "link", "c": "link", "d": "babeld"}
    assert [variant["failures"] for variant in summary["variants"]] == [1, 1]
    assert "spearman" in read(lab.out / "mix-routers/traffic.json")
    assert "mix-routers" in (lab.out / "report.html").read_text()

    lab.run(KITE, "--resume", *options)
    assert read(lab.out / "run.json")["mixes"] == run["mixes"]
    other = lab.mix({"hub": "link"})
    assert "other routers" in lab.run(KITE, "--mix", other, "--resume", *options, status=1)


def test_babeld_is_replaced_and_put_back_without_a_stale_route(lab):
    lab.run(KITE, "--variants", "babeld", "--swap", "link", "--ipv4")
    result = read(lab.out / "babeld/swap/result.json")
    assert [swap["variant"] for swap in result["swaps"]] == ["link", "babeld"]
    for swap in result["swaps"]:
        assert swap["stale_routes"] == 0 and swap["loss"] > 0 and swap["broken_pairs"] >= 4
    there, back = (read(lab.out / f"babeld/swap/{name}/router-{result['node']}.json")
                   for name in ("there", "back"))
    assert there["status"] and not back["status"]
    assert len(there["routes"]) == len(back["routes"]) == 8
