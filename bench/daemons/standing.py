"""What a large table costs while nothing changes."""

import contextlib
import time
from typing import Any

from babel_lab.traffic import Meter

from .layout import OURS, PEERS, Layout
from .pairs import Pair, Pairs
from .rig import boot

#: Our daemon with periodic updates.
REPEATING = "repeating"
CASES = (OURS, REPEATING, *PEERS)
#: Seconds that a daemon gets for learning.
TIME_LIMIT = 60


def measure(case: str, routes: int = 100_000, warm_up: float = 20,
            seconds: float = 60) -> dict[str, Any]:
    """A peer that cannot hold the table is counted all the same, with as many routes as it has."""
    layout = Layout()
    pair = Pair(layout, OURS if case == REPEATING else case)
    with boot(layout) as rig:
        network, routers = rig.fabric.network, rig.routers
        routers.common = ["say-once false"] if case == REPEATING else []
        tables = Pairs(rig, [pair], routes)
        learning = tables.start_receiver(pair)
        tables.await_all([learning], TIME_LIMIT)
        time.sleep(warm_up)
        meter = rig.stack.enter_context(contextlib.closing(
            Meter(network, rig.fabric.wire, ports=network.link_ports[pair.links[0]])))
        start, before = time.monotonic(), sum(map(routers.processor_seconds, pair.nodes))
        rig.wait(meter.read, seconds, step=1)
        used = sum(map(routers.processor_seconds, pair.nodes)) - before
        traffic = meter.between(start, time.monotonic())
        tables.catch_up()
        return {**traffic, "processor": round(used / traffic["seconds"], 7),
                "installed": learning.most, "relapses": learning.relapses}
