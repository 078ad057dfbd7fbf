"""Packets lost through a transit router that is drained or restarted."""

import signal
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from babel_lab import programs

from .layout import OURS, WIRED_COST, Layout
from .rig import Rig, boot
from .stream import RATE, Stream

#: Seconds for which the transit router has no daemon.
ABSENCE = 2
#: Seconds. Longer than a graceful restart may take, and than a route lives without an update.
AFTERMATH = 20
TIME_LIMIT = 60


class Case(NamedTuple):
    #: `drain`, `graceful` or `plain`.
    action: str
    transit: str
    neighbours: str


class _CaseNetwork:
    """Source, transit router and sink in a line. Only a drain gets a costlier way round, so that
    nothing hides a restart."""

    def __init__(self, layout: Layout, case: Case) -> None:
        self.case = case
        self.ends = layout.add_router(case.neighbours), layout.add_router(case.neighbours)
        self.transit = layout.add_router(case.transit)
        self.detour = layout.add_router(case.neighbours) if case.action == "drain" else None
        for end in self.ends:
            layout.add_link(end, self.transit)
            if self.detour is not None:
                layout.add_link(end, self.detour, cost=4 * WIRED_COST)

    def _knows_sink(self, rig: Rig, node: int) -> bool:
        with rig.fabric.routers[node].entered():
            return " via " in programs.run("ip", "-6", "route", "show",
                                           rig.fabric.address(self.ends[1]))

    def _carries(self, rig: Rig) -> bool:
        before = rig.counter(self.transit, "Ip6OutForwDatagrams")
        time.sleep(0.1)
        return rig.counter(self.transit, "Ip6OutForwDatagrams") - before > RATE / 100

    def _converge(self, rig: Rig, aftermath: float) -> None:
        if self.case.action == "graceful":
            rig.routers.roles[self.transit].statements.append("graceful-restart true")
        for node in (*self.ends, self.transit):
            rig.routers.start(node)
        rig.require("a route to the sink", lambda: self._knows_sink(rig, self.ends[0]))
        if self.detour is not None:
            detour = self.detour
            # Later, or stock babeld might settle on it for half a minute.
            time.sleep(aftermath)
            rig.routers.start(detour)
            rig.require("the way round", lambda: self._knows_sink(rig, detour))
        time.sleep(aftermath / 2)

    def _drain(self, rig: Rig) -> list[float]:
        """Returns how long the traffic took to follow each request."""
        delays = []
        for request in ("drain", "undrain", "drain"):
            start = time.monotonic()
            rig.routers.tell(self.transit, request)
            rig.require(f"traffic to follow `{request}` beside {self.case.neighbours}",
                        lambda: self._carries(rig) == (request == "undrain"), TIME_LIMIT)
            delays.append(round(time.monotonic() - start, 1))
            time.sleep(ABSENCE)
        rig.routers.halt(self.transit, signal.SIGTERM)
        return delays

    def measure(self, rig: Rig, aftermath: float) -> dict[str, Any]:
        self._converge(rig, aftermath)
        record: dict[str, Any] = self.case._asdict()
        with Stream(rig, *self.ends) as stream:
            rig.require("traffic through the transit router", lambda: self._carries(rig))
            if self.case.action == "drain":
                record["delays"] = self._drain(rig)
                time.sleep(aftermath / 4)
            else:
                rig.routers.halt(self.transit, signal.SIGTERM)
                time.sleep(ABSENCE)
                rig.routers.start(self.transit)
                time.sleep(aftermath)
                rig.wait(stream.flows, TIME_LIMIT - aftermath)
        return {**record, **stream.to_json()}


def cases(kinds: Sequence[str]) -> list[Case]:
    return [*(Case(action, OURS, kind) for action in ("drain", "graceful") for kind in kinds),
            *(Case("plain", kind, kind) for kind in kinds)]


def measure(chosen: Sequence[Case], aftermath: float = AFTERMATH) -> list[dict[str, Any]]:
    """All side by side."""
    layout = Layout()
    parts = [_CaseNetwork(layout, case) for case in chosen]
    with boot(layout) as rig, ThreadPoolExecutor(len(parts)) as pool:
        runs = [pool.submit(part.measure, rig, aftermath) for part in parts]
        return [run.result() for run in runs]
