"""Makes a scenario's events happen on a running network."""

import math
import time
from collections import Counter, deque
from typing import Any

from .collector import urgent
from .flows import Flow, TcpFlow, UdpFlow
from .records import Trace
from .scenario import Event, Fade, Stall, Upload
from .testbed import Testbed

#: Seconds between two turns of the flows.
FLOW_STEP = 0.01
#: Seconds for which a flow still receives after its end, while the queues empty.
FLOW_DRAIN = 3.0
#: Reading the instruments takes time. It is due after the first of these many seconds, and until
#: the second it waits for a moment with `REFRESH_ROOM` seconds before the next start or end.
REFRESH_DUE, REFRESH_OVERDUE, REFRESH_ROOM = 1.0, 10.0, 0.25


class Player:
    """The scenario's time starts at construction, and events happen only inside `play_until`.
    Fades are recorded in `trace`, if there is one. `close` it."""

    def __init__(self, bed: Testbed, events: list[Event], trace: Trace | None = None) -> None:
        self._bed = bed
        self._events = events
        self._trace = trace
        #: The time, whether it is an end, and the event's position.
        self._edges = deque(sorted(
            (when, ends, index) for index, event in enumerate(events)
            for when, ends in ((event.start, False), (event.end, True))))
        #: The events in progress on each router and link. They may overlap.
        self._stalls: Counter[int] = Counter()
        self._fades: Counter[int] = Counter()
        #: By the event's position: every flow so far, and those whose sockets are open.
        self._flows: dict[int, Flow] = {}
        self._open_flows: dict[int, Flow] = {}
        #: The most seconds by which an event started or ended late.
        self.lag = 0.0
        self.started = time.monotonic()

    def _now(self) -> float:
        return time.monotonic() - self.started

    def play_until(self, end: float) -> None:
        refreshed = self._now()
        while True:
            with urgent():
                step = FLOW_STEP if self._open_flows else REFRESH_DUE
                time.sleep(max(0.0, min(step, min(self._next_edge(), end) - self._now())))
                now = self._now()
                while self._next_edge() <= min(now, end):
                    self._take_edge()
                self._advance_flows(now)
            if now >= end:
                return
            has_room = min(self._next_edge(), end) - now > REFRESH_ROOM
            if now - refreshed >= (REFRESH_DUE if has_room else REFRESH_OVERDUE):
                self._bed.refresh()
                refreshed = now

    def _next_edge(self) -> float:
        return self._edges[0][0] if self._edges else math.inf

    def _take_edge(self) -> None:
        when, ends, index = self._edges.popleft()
        self.lag = max(self.lag, self._now() - when)
        event, bed = self._events[index], self._bed
        if isinstance(event, Stall):
            if _changes_state(self._stalls, event.node, ends):
                (bed.daemons.thaw if ends else bed.daemons.freeze)(event.node)
        elif isinstance(event, Fade):
            if _changes_state(self._fades, event.link, ends):
                instant, _ = bed.faults.mark("dark", bed.network.link_ports[event.link], not ends)
                if self._trace:
                    self._trace.fade(instant, event.link, dark=not ends)
        elif not ends:
            self._flows[index] = self._open_flows[index] = (
                TcpFlow(bed.fabric, event) if isinstance(event, Upload)
                else UdpFlow(bed.fabric, event))

    def _advance_flows(self, now: float) -> None:
        for index, flow in list(self._open_flows.items()):
            flow.advance(now)
            if now > self._events[index].end + FLOW_DRAIN:
                self._open_flows.pop(index).close()

    def to_json(self) -> list[dict[str, Any]]:
        """The events, each upload and burst with what became of its data."""
        entries = [event.to_json() for event in self._events]
        for index, flow in self._flows.items():
            entries[index] |= {"received": flow.received,
                               "longest_delay": round(flow.longest_delay, 3)}
        return entries

    def close(self) -> None:
        while self._open_flows:
            self._open_flows.popitem()[1].close()


def _changes_state(in_progress: Counter[int], place: int, ends: bool) -> bool:
    """Counts a start or an end. True for the first start at a place, and for the last end."""
    in_progress[place] += -1 if ends else 1
    return in_progress[place] == (0 if ends else 1)
