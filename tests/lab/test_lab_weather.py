"""Weather really happens, and is measured. Nothing here judges how a daemon copes with it."""

import contextlib
import fcntl
import socket
import struct
import termios
from pathlib import Path

import pytest

from babel_lab import trials
from babel_lab.player import Player
from babel_lab.scenario import Burst, Fade, Stall, Upload
from babel_lab.settling import Settling
from babel_lab.tasks import Task
from babel_lab.topology import Failure
from lab_driver import TRIANGLE, events, read

#: Of a slow link.
BYTES_PER_SECOND = 2e6 / 8


def freeze_daemons(bed):
    """The routes then stay as they are, whatever happens to the links."""
    for node in bed.network.nodes:
        bed.daemons.freeze(node)


def bytes_in_own_queue(bed):
    """What SIOCOUTQ says of a datagram that router 0 has just sent to router 1."""
    with bed.fabric.routers[0].entered(), \
            socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as probe:
        probe.sendto(b"x", (bed.fabric.address(1), 9))
        return struct.unpack("i", fcntl.ioctl(probe, termios.TIOCOUTQ, bytes(4)))[0]


@pytest.mark.parametrize("queue", ["router", "modem"])
def test_data_fills_a_slow_link_and_only_its_own_queue_shows_to_a_router(lab, queue):
    with lab.network("a b\n", "fixed", queue=queue) as bed, bed.metering() as meter:
        freeze_daemons(bed)
        with contextlib.closing(Player(bed, [Burst(0, 1, 0, 1, 4_800_000)])) as bursts:
            bursts.play_until(1.1)
            queued = bytes_in_own_queue(bed)
            bursts.play_until(2.2)
        with contextlib.closing(Player(bed, [Upload(0, 1.5, 1, 0)])) as uploads:
            uploads.play_until(1.5)
        control = meter.between(bursts.started, uploads.started + 1.5)
    (burst,), (upload,) = bursts.to_json(), uploads.to_json()
    assert (queued > 0) == (queue == "router")
    # The link sends for the burst's second, and for the second that its queue then holds.
    assert burst["received"] == pytest.approx(2 * BYTES_PER_SECOND, rel=0.12)
    assert 0.95 < burst["longest_delay"] < 1.3
    assert upload["received"] == pytest.approx(1.5 * BYTES_PER_SECOND, rel=0.2)
    assert upload["longest_delay"] > 0.05
    assert control["packets"] < 20


def test_a_dark_link_passes_nothing_and_breaks_the_pairs_that_cross_it(lab):
    with lab.network("a b\nb c\n", "fixed") as bed:
        freeze_daemons(bed)
        trace = bed.start_trace()
        # The first two overlap, so the burst meets 0.6 s of darkness.
        scenario = [Fade(0.2, 0.6, 0), Fade(0.4, 0.8, 0), Fade(1.2, 1.5, 1),
                    Burst(0, 1, 0, 2, 4_800_000)]
        with contextlib.closing(Player(bed, scenario, trace)) as player:
            player.play_until(1.6)
        trace.write(lab.folder / "trace.jsonl", bed.routes.changes, player.started + 1.6)
    assert player.to_json()[3]["received"] == pytest.approx(0.4 * 600_000, rel=0.2)
    # Four ordered pairs cross each link of the line, though no other way joins them.
    assert trials.analyse(lab.folder / "trace.jsonl")["loss"] == pytest.approx(4 * 0.9, rel=0.1)


def test_a_fade_does_not_revive_a_failed_router_and_a_stall_stops_only_its_daemon(lab):
    def stopped(node):
        status = Path(f"/proc/{bed.daemons.processes[node].pid}/status").read_text()
        return "State:\tT" in status

    with lab.network("a b\n", "fixed") as bed:
        with contextlib.closing(Player(bed, [Stall(0, 0.3, 1)])) as player:
            player.play_until(0.2)
            assert stopped(1) and not stopped(0)
            player.play_until(0.4)
            assert not stopped(1)

        freeze_daemons(bed)
        bed.fail(Failure("node", 1))
        scenario = [Fade(0, 0.05, 0), Burst(0.1, 0.2, 0, 1, 4_800_000)]
        with contextlib.closing(Player(bed, scenario)) as player:
            player.play_until(0.3)
        assert player.to_json()[1]["received"] == 0


def test_a_mix_meets_the_same_fades_and_the_run_is_reported(lab):
    output = lab.run(TRIANGLE, "--variants", "fixed", "--mix", "fixed:60%", "--jobs", 2,
                     "--weather", "fades", "--weather-seconds", 5, "--gap", 0.2, "--fail", "never",
                     "--traffic-seconds", 0.1)
    variants = read(lab.out / "run.json")["variants"]
    plain, mixed = (read(lab.out / name / "weather/result.json") for name in variants)
    assert (plain["format"], plain["version"]) == ("babel-weather", 1)
    assert plain["events"] == mixed["events"] != []
    faults = [event for event in events(lab.out / "fixed/weather/trace.jsonl") if "mode" in event]
    assert [fault["t"] for fault in faults] == pytest.approx(
        [fade[edge] for fade in plain["events"] for edge in ("start", "end")], abs=0.1)
    assert plain["loss"]["loss"] > 0 and plain["summary"] in output
    assert Task("weather").saved(lab.out / "fixed").summary == plain["summary"]
    assert 'id="weather-sums"' in (lab.out / "report.html").read_text()


def fail_link(lab, bed):
    Task("failure", Failure("link", 0)).perform(bed, Settling(0), lab.out)
    return read(lab.out / "link-0/result.json")


def test_a_failure_on_a_new_network_meets_the_weather_first(lab):
    with lab.network(TRIANGLE, "fixed", hello=0.1, weather="stalls", weather_seconds=3,
                     fail="after", gap=0.3) as bed:
        result = fail_link(lab, bed)
        assert read(bed.scratch / "weather/result.json")["events"]
    assert result["calm_seconds"] >= 0.3 and result["events"] == []


def test_a_failure_comes_halfway_through_uploads(lab):
    with lab.network(TRIANGLE, "fixed", hello=0.1, weather="uploads", weather_seconds=5,
                     fail="during", queue="router", seed=3) as bed:
        result = fail_link(lab, bed)
    upload = result["events"][0]
    assert result["phases"][0]["failed_at"] == pytest.approx(2.5, abs=0.3)
    assert upload["start"] < 2.5 < upload["end"] and upload["received"] > 0


def test_a_first_cut_moves_routes_and_only_the_second_is_measured(lab):
    with lab.network(TRIANGLE, "fixed", hello=0.1, first_cut=1, gap=0.3) as bed:
        forget, before_trace = bed.routes.forget, []
        forget()
        bed.routes.forget = lambda: (before_trace.extend(bed.routes.changes), forget())
        result = fail_link(lab, bed)
    assert before_trace and result["calm_seconds"] >= 0.3
    assert [event["event"] for event in events(lab.out / "link-0/trace.jsonl")
            if event["event"] != "route"] == ["fail", "restore", "end"]
