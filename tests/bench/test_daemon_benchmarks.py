"""Runs each daemon benchmark at a tiny size. No test here looks at a time."""

import json
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from babel_lab.routes import UNREACHABLE, Change, Hop
from campaigns.programs import ROOT
from daemons import tables
from daemons.adjacencies import Adjacencies
from daemons.layout import KINDS, OURS, Layout
from daemons.pairs import Progress
from daemons.rig import boot

RUNS = {
    "large_tables": "large_tables.measure(KINDS, 50, together=True, hold=1)",
    "churn": "churn.measure(OURS, 1, routes=50, foreign=500, recovery=3)",
    "hub": "steady.hub(KINDS, spokes=3, each=2, warm_up=0, seconds=5)",
    "mesh": "steady.mesh(KINDS, TRIANGLE, warm_up=0, seconds=1)",
    "maintenance": "maintenance.measure(maintenance.cases([OURS]), aftermath=4)",
    "standing": "{case: standing.measure(case, 500, 5, 5) for case in (OURS, 'repeating')}",
    "channel": "channel.measure([OURS, 'babeld'], 3, 0.2)",
    "ring": "ring.measure(Path(program('babeld-centrality')), [OURS] * 4 + ['first'], 0, 1)",
    "soak": "soak.measure(Path(program('babeld-centrality')), TRIANGLE, seconds=1)",
}


@pytest.fixture(scope="module")
def machine(require_namespaces, require_program, bin_dir):
    for name in ("babeld", "bird", "mnexec", "nft"):
        require_program(name)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BABEL_BIN_DIR", str(bin_dir))
        patch.setenv("PYTHONPATH", f"{ROOT / 'bench'}:{ROOT / 'emulation'}")
        yield


@pytest.fixture(scope="module")
def results(machine, tmp_path_factory):
    """The runs mostly wait, so they share the time, in a process each."""
    triangle = tmp_path_factory.mktemp("bench") / "triangle.edges"
    triangle.write_text("1 2\n2 3\n3 1\n")

    def run(call):
        script = ("import json; from pathlib import Path; from campaigns.programs import program\n"
                  "from daemons import channel, churn, large_tables, maintenance, ring, soak\n"
                  "from daemons import standing, steady\n"
                  "from daemons.layout import KINDS, OURS\n"
                  f"TRIANGLE = {str(triangle)!r}; print(json.dumps({call}))")
        return json.loads(subprocess.run([sys.executable, "-B", "-c", script], check=True,
                                         stdout=subprocess.PIPE).stdout)
    with ThreadPoolExecutor(len(RUNS)) as pool:
        yield {name: pool.submit(run, call) for name, call in RUNS.items()}


def test_a_lost_adjacency_is_seen_on_the_wire(results):
    layout = Layout()
    pairs = [(layout.add_router(kind), layout.add_router(kind)) for kind in KINDS]
    for pair in pairs:
        layout.add_link(*pair)
    with boot(layout) as rig:
        adjacencies, nodes = Adjacencies(rig), rig.fabric.network.nodes
        for node in nodes:
            rig.routers.start(node)
        rig.require("routes", lambda: all(rig.routers.file(node, "sock").exists()
                                          and rig.routers.routes_held(node) for node in nodes))
        time.sleep(6)
        for _, far in pairs:
            rig.routers.halt(far, signal.SIGKILL)
        assert rig.wait(lambda: all(adjacencies.summary([near])["adjacencies_lost"]
                                    for near, _ in pairs), 30)


def test_every_daemon_learns_and_moves_a_table(results):
    runs = results["large_tables"].result()
    assert [(run["kind"], run["move"]["installed"]) for run in runs] == [(k, 50) for k in KINDS]
    assert all(50 <= run["memory"]["routes"] <= 52 for run in runs)
    assert [row[2] for row in tables.large_tables({"50": runs})[1:4]] == ["50"] * 3


def test_routes_move_beside_churn_and_without(results):
    runs = results["churn"].result()
    assert [repair["installed"] for run in runs.values()
            for repair in run["carrier"] + run["silent"]] == [50] * 4


@pytest.mark.parametrize("name, routers", [("hub", 4), ("mesh", 3)])
def test_every_table_of_a_network_at_rest_is_whole(results, name, routers):
    rows = getattr(tables, name)({"all": results[name].result()})
    assert [row[1] for row in rows[1:]] == [f"{routers} of {routers}"] * 3


def test_the_stream_notices_a_plain_restart(results):
    cases = {case["action"]: case for case in results["maintenance"].result()}
    assert all(case["recovered"] for case in cases.values())
    assert cases["plain"]["lost"] > 1000 > cases["graceful"]["lost"] + cases["drain"]["lost"]


def test_a_standing_table_is_said_once(results):
    runs = results["standing"].result()
    assert [run["installed"] for run in runs.values()] == [500, 500]
    assert 0 < 5 * runs[OURS]["bytes"] < runs["repeating"]["bytes"]
    assert len(tables.standing(runs)) == 3


def test_each_channel_is_counted_through_every_step(results):
    runs = results["channel"].result()
    assert all(step["packets"] > 0 for run in runs.values() for step in run.values())
    assert len(tables.channel({"all": runs})) == 6


def test_a_ring_comes_right_whole_and_cut(results):
    rounds = results["ring"].result()["rounds"]
    assert [(each["cut"] is None, each["settled"] is None) for each in rounds] == [
        (True, False), (False, False)]


def test_a_short_soak_heals(results):
    run = results["soak"].result()
    assert run["faults"] and run["healing"]


def test_a_move_lasts_from_the_first_change_until_all_prefixes_have_arrived():
    progress = Progress(routes=2, link=1, since=10, moving=True)
    for when, prefix, hop in [(11, 0, UNREACHABLE), (12, 0, Hop(0, 1)), (13, 0, None),
                              (14, 1, Hop(0, 1)), (15, 0, Hop(0, 1)), (16, 1, Hop(0, 1))]:
        progress.note(Change(when, 1, prefix, hop))
    assert progress.to_json() == {"work": 4, "total": 5, "installed": 2, "relapses": 1}


def test_a_peer_that_never_finishes_only_bounds_the_ratio():
    runs = [{"kind": kind, "learn": {"installed": 9, **dict.fromkeys(
        ("work", "total"), 1.2 if kind == OURS else None)}} for kind in KINDS]
    rows = tables.large_tables({"9": runs})
    assert [row[3] for row in rows[1:]] == ["1.200 s", "unfinished", "unfinished", "under 0.020x"]
    assert rows[4][5] == "-"
