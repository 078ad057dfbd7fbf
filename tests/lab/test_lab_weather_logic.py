"""What a weather consists of, and when it is scheduled. No network is booted."""

import statistics
from collections import deque

import pytest

from babel_lab import cli, strain
from babel_lab.scenario import Burst, Fade, Stall, Upload
from babel_lab.scheduler import Queue, choose_queue
from babel_lab.tasks import tasks_of
from babel_lab.topology import Failure, Network
from babel_lab.weather import WEATHERS, sparing, weather_events

RING = Network({"name": "ring", "nodes": list("abcde"), "prefixes": [],
                "links": [{"nodes": [node, (node + 1) % 5], "cost": 96} for node in range(5)]})


def options_of(line):
    return cli._options(cli.make_parser().parse_args(["run", *line.split()]))


@pytest.mark.parametrize("name, kind, spacing, shortest, longest", [
    ("stalls", Stall, 2, 0.15, 1.5), ("uploads", Upload, 3, 3, 10), ("bursts", Burst, 3, 1, 2),
    ("fades", Fade, 2, 0.1, 0.8)])
def test_a_weather_has_its_rate_and_lengths(name, kind, spacing, shortest, longest):
    events = weather_events(name, RING, 3000, 1)
    assert {type(event) for event in events} == {kind}
    assert len(events) == pytest.approx(3000 / spacing, rel=0.05)
    assert all(0 < event.start < event.end <= 3000 for event in events)
    lengths = [event.end - event.start for event in events if event.end < 3000]
    assert (min(lengths), max(lengths)) == pytest.approx((shortest, longest), abs=longest / 100)
    assert statistics.fmean(lengths) == pytest.approx((shortest + longest) / 2, rel=0.05)


def test_a_weather_reaches_every_router_link_and_pair():
    assert {event.node for event in weather_events("stalls", RING, 300, 1)} == set(range(5))
    assert {event.link for event in weather_events("fades", RING, 300, 1)} == set(range(5))
    for name in ("uploads", "bursts"):
        pairs = {(event.source, event.destination) for event in weather_events(name, RING, 900, 1)}
        assert pairs == {(a, b) for a in range(5) for b in range(5) if a != b}


@pytest.mark.parametrize("name", WEATHERS)
def test_a_weather_follows_the_seed(name):
    first, again, other = (weather_events(name, RING, 150, seed) for seed in (1, 1, 2))
    assert first == again != other


def test_what_fails_neither_stalls_nor_fades():
    events = [Stall(1, 2, 3), Stall(1, 2, 4), Fade(1, 2, 3), Upload(1, 2, 3, 4)]
    assert sparing(events, Failure("node", 3)) == events[1:]
    assert sparing(events, Failure("link", 3)) == [*events[:2], events[3]]


@pytest.mark.parametrize("line, seconds, queue, gap, kinds", [
    ("", 0, None, 0, ["traffic", "failure"]),
    ("--weather stalls", 150, None, 20, ["traffic", "weather", "failure"]),
    ("--weather bursts --gap 0", 150, "router", 0, ["traffic", "weather", "failure"]),
    ("--weather uploads --fail during --queue modem", 60, "modem", 0, ["traffic", "failure"]),
    ("--first-cut 12", 0, None, 90, ["traffic", "failure"])])
def test_defaults_and_tasks_depend_on_the_kind_of_run(line, seconds, queue, gap, kinds):
    options = options_of(line)
    assert (options.weather_seconds, options.queue, options.gap) == (seconds, queue, gap)
    assert [task.kind for task in tasks_of(options, [Failure("node", 0)])] == kinds


@pytest.mark.parametrize("fail, shared", [("after", False), ("during", True)])
def test_the_failures_after_a_weather_stay_on_its_network(fail, shared):
    options = options_of(f"--weather stalls --fail {fail}")
    tasks = tasks_of(options, [Failure("node", node) for node in range(4)])
    queue = Queue("link", options, deque(tasks))
    assert choose_queue([queue], []) is queue
    assert (choose_queue([queue], ["link"]) is queue) == shared


def test_late_events_are_reported():
    assert strain.overload_warnings(0.4, 0.002, 0.01) == []
    assert "events came up to 200 ms late" in strain.overload_warnings(0.4, 0.002, 0.2)[0]
