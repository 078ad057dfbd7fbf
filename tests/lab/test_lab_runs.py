"""Whole runs of real daemons on small networks."""

import csv
import json
import re
from pathlib import Path

from lab_driver import HELLO, KITE, TRIANGLE, events, read

QUICK = ("--traffic-seconds", 1)


def test_the_lab_runs_and_checks_betweenness(lab):
    lab.run("a b\nb c\nc d\nd a\n", "--variants", "node", "--measure", "betweenness",
            "--watch", 0.2)
    for node in range(4):
        status = read(lab.out / "node/watch/end" / f"router-{node}.json")["status"]
        assert (status["measure"], status["load"]) == ("betweenness", 1)


def test_a_run_is_measured_reported_and_extended(lab):
    socket_buffer = Path("/proc/sys/net/core/rmem_max").read_text()
    output = lab.run(KITE, "--variants", "fixed,link", "--failures", "top:1", "--jobs", 2,
                     "--ipv4", "--traffic-seconds", 4)
    assert "left" in output and (lab.out / "report.html").stat().st_size > 10_000
    assert lab.processes() == {} and not any(lab.runtime.iterdir())
    assert Path("/proc/sys/net/core/rmem_max").read_text() == socket_buffer
    run = read(lab.out / "run.json")
    hub = run["network"]["nodes"].index("hub")
    assert run["failures"] == [{"id": f"node-{hub}", "node": hub}]

    # Fourteen interfaces send a Hello in each interval.
    assert abs(read(lab.out / "fixed/traffic.json")["hellos"] / (14 * 4 / HELLO) - 1) < 0.15
    for variant in ("fixed", "link"):
        folder = lab.out / variant / f"node-{hub}"
        result = read(folder / "result.json")
        (loss,) = result["phases"]
        assert result["void"] is None and result["repair_traffic"]["packets"] > 0
        assert loss["broken_before"] == loss["never_healed"] == loss["never_restored"] == 0
        assert loss["broken_pairs"] >= 2 and loss["loss"] > 0
        failed, restored = result["settling"]["failed"], result["settling"]["restored"]
        assert max(failed["loads"], restored["loads"], restored["timers"]) <= failed["bound"]
        # Without the hub the rest is the line a-b-c-d.
        loads = [read(path)["status"]["load"] for path in (folder / "failed").glob("router-*")]
        assert sorted(loads) == [0, 0, 4, 4]
        assert len(read(folder / f"restored/router-{hub}.json")["routes"]) == 8

    kept = lab.out / f"link/node-{hub}/result.json"
    written = kept.stat().st_mtime_ns
    lab.run(KITE, "--variants", "link,node", "--failures", "top:2", "--jobs", 2, "--ipv4",
            "--traffic-seconds", 4, "--resume")
    assert kept.stat().st_mtime_ns == written
    assert read(lab.out / "run.json")["variants"] == ["fixed", "link", "node"]
    with (lab.out / "results.csv").open() as file:
        variants = sorted(row["variant"] for row in csv.DictReader(file))
    assert variants == ["fixed", "link", "link", "node", "node"]


def test_stock_daemons_route_round_a_weighted_link(lab, require_program):
    require_program("bird")
    lab.run("a b 1\nb c 1\nc a 3\n", "--variants", "babeld,bird", "--weight", "--set", "links",
            "--failures", "top:1", "--jobs", 2, *QUICK)
    run = read(lab.out / "run.json")
    a, b, c = map(run["network"]["nodes"].index, "abc")
    for variant in ("babeld", "bird"):
        start = read(lab.out / variant / f"start/router-{a}.json")
        assert start["status"] is None
        assert [route["via"] for route in start["routes"]] == [b, b]
        (loss,) = read(lab.out / variant / run["failures"][0]["id"] / "result.json")["phases"]
        # Both ends of the link lose each other, and so do a and c.
        assert loss["broken_pairs"] == 4 and loss["never_healed"] == 0
        # Two Hellos must go missing, and the first is due within an interval.
        assert loss["outage"] > HELLO


def test_carrier_loss_on_a_shared_segment(lab):
    lab.run(KITE, "--variants", "link", "--segments", 1, "--mode", "carrier", "--set", "nodes",
            "--failures", "top:1", *QUICK)
    run = read(lab.out / "run.json")
    assert max(len(link["nodes"]) for link in run["network"]["links"]) > 2
    folder = lab.out / "link" / run["failures"][0]["id"]
    faults = [event for event in events(folder / "trace.jsonl") if event["event"] != "route"]
    assert [event["event"] for event in faults] == ["fail", "restore", "end"]
    assert faults[0]["mode"] == "carrier"
    assert read(folder / "result.json")["phases"][0]["never_restored"] == 0


def test_up_opens_a_prompt_in_a_running_network(lab):
    process = lab.start("up", lab.topology(TRIANGLE + "c d\n"), "--hello", HELLO)
    output = lab.finish(process, text="\n".join([
        "ra ping -c 1 -W 5 rd", "rc babelctl --socket $SOCKET status --json | tr -d '\\n'; echo",
        "ra setsid sleep 600 &", "exit\n"]))
    assert "1 received" in output
    # a and b reach d through c, and d reaches them.
    assert json.loads(re.search(r'\{.*"router_id".*\}', output)[0])["load"] == 4
    assert lab.processes() == {}
