"""An origin of many routes and a receiver of the same kind, joined by two links."""

import os
import time
from collections.abc import Iterable
from typing import Any

from babel_lab.routes import UNREACHABLE, Change

from . import static_routes
from .layout import WIRED_COST, Layout
from .rig import Rig
from .route_watch import RouteWatch
from .routers import Role


class Progress:
    """When all of a receiver's redistributed prefixes first lead over one link."""

    def __init__(self, routes: int, link: int, since: float, moving: bool) -> None:
        self._link, self._routes, self._since = link, routes, since
        #: A move starts with the first change, even if that only makes a prefix unreachable.
        self._moving = moving
        self._arrived: set[int] = set()
        self._first: float | None = None
        self._last: float | None = None
        #: Times that a prefix which had arrived left the link again.
        self.relapses = 0
        #: The most that were there at once.
        self.most = 0

    @property
    def done(self) -> bool:
        return self._last is not None

    def note(self, change: Change) -> None:
        there = (change.hop or UNREACHABLE).link == self._link
        if self._first is None and (there or self._moving):
            self._first = change.time
        if there:
            self._arrived.add(change.prefix)
            self.most = max(self.most, len(self._arrived))
            if not self.done and self.most == self._routes:
                self._last = change.time
        elif change.prefix in self._arrived:
            self._arrived.remove(change.prefix)
            self.relapses += 1

    def to_json(self) -> dict[str, Any]:
        """`work` is from the first change to the last, `total` from the cause to the last."""
        work, total = (round(self._last - start, 4) if self._last and start else None
                       for start in (self._first, self._since))
        return {"work": work, "total": total, "installed": self.most, "relapses": self.relapses}


class Pair:
    def __init__(self, layout: Layout, kind: str, second_cost: int = WIRED_COST) -> None:
        self.kind = kind
        self.origin, self.receiver = self.nodes = layout.add_router(kind), layout.add_router(kind)
        self.links = layout.add_link(*self.nodes), layout.add_link(*self.nodes, cost=second_cost)


class Pairs:
    """Leaves the origins running, the receivers not yet, and each second link silent."""

    def __init__(self, rig: Rig, pairs: list[Pair], routes: int) -> None:
        self._rig, self._routes = rig, routes
        self._progress: dict[int, Progress] = {}
        routers = rig.routers
        # Real routers have a processor each. On a shared one, a burst overflows the receiver's
        # socket before the receiver gets to run.
        cores = sorted(os.sched_getaffinity(0))
        for pair in pairs:
            rig.silence(pair.links[1])
            static_routes.fill(rig, pair.origin, range(routes))
            routers.roles[pair.origin] = Role(redistributes=True, core=cores[0])
            routers.roles[pair.receiver] = Role(core=cores[-1])
            routers.start(pair.origin)
        self._watch = RouteWatch(rig, [pair.receiver for pair in pairs], routes)
        os.sched_setaffinity(self._watch.collector, cores[:-1] or cores)
        for pair in pairs:
            rig.await_rest(pair.origin)

    def expect(self, pair: Pair, link: int, since: float, moving: bool = True) -> Progress:
        """Call `catch_up` before the cause, so that earlier changes go to the earlier progress."""
        self._progress[pair.receiver] = Progress(self._routes, link, since, moving)
        return self._progress[pair.receiver]

    def start_receiver(self, pair: Pair) -> Progress:
        progress = self.expect(pair, pair.links[0], time.monotonic(), moving=False)
        self._rig.routers.start(pair.receiver)
        return progress

    def catch_up(self) -> None:
        self._watch.read()
        for change in self._watch.log.changes:
            if change.prefix >= len(self._rig.layout.kinds):
                self._progress[change.node].note(change)
        self._watch.log.changes.clear()

    def await_all(self, progresses: Iterable[Progress], seconds: float) -> None:
        def done() -> bool:
            if self._watch.read_in_a_lull():
                self.catch_up()
            return all(progress.done for progress in progresses)
        self._rig.wait(done, seconds)
        self.catch_up()
