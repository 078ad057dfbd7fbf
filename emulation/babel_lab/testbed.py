"""One running network: its links, daemons and instruments."""

import contextlib
import os
import shutil
import signal
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from . import netlink, records
from .daemons import Daemons
from .delay import delay_links
from .errors import LabError
from .fabric import Fabric
from .faults import Faults
from .interruption import uninterrupted
from .ledger import Ledger
from .options import Options
from .paths import Paths
from .queues import add_queues
from .routes import Hop, RouteLog, dump_routes, start_collector
from .topology import Failure, Plan, Port
from .traffic import Meter


class Testbed:
    """Made by `boot`. `stack` takes it down."""

    def __init__(self, plan: Plan, variant: str, options: Options, ledger: Ledger,
                 stack: contextlib.ExitStack) -> None:
        self.plan = plan
        self.network = plan.network
        self.variant = variant
        self.options = options
        #: What is down now, and the shortest paths that this leaves.
        self.failed: list[Failure] = []
        self.paths = self._intact_paths = Paths(self.network)
        #: When the last weather or first cut ended. None if this network has met neither.
        self.calm_since: float | None = None
        self._meter: Meter | None = None
        self.scratch = Path(tempfile.mkdtemp(dir=ledger.folder))
        stack.callback(shutil.rmtree, self.scratch, ignore_errors=True)
        self.fabric = stack.enter_context(contextlib.closing(Fabric(self.network, ledger)))
        self.fabric.build()
        self._watch_routes(stack)
        self.faults = stack.enter_context(contextlib.closing(Faults(self.fabric.wire)))
        if options.loss:
            self.faults.lose(self.network.ports, options.loss)
        if options.delay or options.jitter:
            links = list(range(len(self.network.link_ports)))
            delay_links(self.fabric, links, options.delay, options.jitter, self.scratch)
        if options.queue:
            add_queues(self.fabric, options.queue)
        self.daemons = Daemons(self.fabric, plan.daemons_of(variant), options, self.scratch)
        for node in self.network.nodes:
            self.daemons.start(node)

    def _watch_routes(self, stack: contextlib.ExitStack) -> None:
        listeners = []
        self._dumpers = []
        for namespace in self.fabric.routers:
            with namespace.entered():
                listeners.append(netlink.route_listener())
                self._dumpers.append(stack.enter_context(netlink.open_socket()))
        # In memory, because a write to a busy disk would hold the collector up.
        memory = os.memfd_create("route-events")
        stack.callback(os.close, memory)
        path = Path(f"/proc/self/fd/{memory}")
        self._collector = start_collector(listeners, path)
        stack.callback(os.waitpid, self._collector, 0)
        stack.callback(os.kill, self._collector, signal.SIGKILL)
        self.fabric.ledger.add_process(self._collector)
        self.routes = RouteLog(self.network, stack.enter_context(path.open("rb")))

    def refresh(self) -> None:
        """Catches up with the instruments, and raises if a process has died."""
        self.daemons.check()
        if os.waitid(os.P_PID, self._collector, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            raise LabError("the route collector died; run again with --resume")
        self.routes.read()
        if self._meter:
            self._meter.read()

    def pause(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while True:
            time.sleep(max(0.0, min(1.0, end - time.monotonic())))
            self.refresh()
            if time.monotonic() >= end:
                return

    @contextlib.contextmanager
    def metering(self) -> Iterator[Meter]:
        meter = Meter(self.network, self.fabric.wire, without_data=bool(self.options.queue))
        with contextlib.closing(meter) as self._meter:
            try:
                yield self._meter
            finally:
                self._meter = None

    def start_trace(self) -> records.Trace:
        self.refresh()
        self.routes.forget()
        return records.Trace(self.network, self.variant, self.routes.tables, time.monotonic())

    def fail(self, failure: Failure) -> tuple[float, float]:
        """Returns the instant of the failure, and how far off it may be."""
        self.failed = [failure]
        self.paths = Paths(self.network, self.failed)
        ports = self.network.ports_of(failure)
        instant = self.faults.mark("dead", ports)
        if failure.kind == "node":
            self.daemons.freeze(failure.index)
        if self.options.mode == "carrier":
            self.faults.set_carrier(self._unplugged(failure), up=False)
        return instant

    def restore(self, failure: Failure) -> float:
        """Returns the instant at which packets pass again."""
        if failure.kind == "node":
            self.daemons.stop(failure.index)
        if self.options.mode == "carrier":
            self.faults.set_carrier(self._unplugged(failure), up=True)
        # The collector must have stamped the emptied table before the router counts as back.
        self.pause(0.05)
        instant, _ = self.faults.mark("dead", self.network.ports_of(failure), marked=False)
        if failure.kind == "node":
            self.daemons.start(failure.index)
        self.failed, self.paths = [], self._intact_paths
        return instant

    def _unplugged(self, failure: Failure) -> list[Port]:
        """The ports that lose carrier, survivors first. A segment outlives one of its routers."""
        own = self.network.ports_of(failure)
        far = [other for port in own for other in self.network.link_ports[port.link]
               if other not in own and len(self.network.link_ports[port.link]) == 2]
        return far + own

    def statuses(self) -> dict[int, Any]:
        return {node: self.daemons.status(node) for node in self.paths.living}

    def kernel_routes(self, node: int) -> list[tuple[int, Hop]]:
        """Every route to another router's prefix, including those that a better one hides."""
        return dump_routes(self._dumpers[node], self.routes.decoder, node)

    def dump(self, folder: Path) -> str | None:
        """Dumps the kernels' tables. Returns the disagreement, if the events led to others."""
        tables = {}
        differing = self.paths.living
        # A route may change between a dump and the reading of its event.
        for _ in range(5):
            for node in differing:
                tables[node] = dict(self.kernel_routes(node))
            self.pause(0.02)
            differing = [node for node in differing if tables[node] != self.routes.tables[node]]
            if not differing:
                break
        records.write_dump(folder, self.network, self.failed, tables, self.statuses())
        if differing:
            return (f"the table of router {self.network.names[differing[0]]!r} "
                    "disagrees with its route events")
        return None


@contextlib.contextmanager
def boot(plan: Plan, variant: str, options: Options, ledger: Ledger) -> Iterator[Testbed]:
    """A network whose daemons have just started. Nothing of it outlives the block."""
    stack = contextlib.ExitStack()
    try:
        yield Testbed(plan, variant, options, ledger, stack)
    finally:
        with uninterrupted():
            stack.close()
