"""Follows some routers' main tables through the lab's collector of kernel events."""

import os
import signal
import time
from collections.abc import Collection
from pathlib import Path

from babel_lab import netlink, traffic
from babel_lab.errors import LabError
from babel_lab.routes import RouteLog, start_collector

from . import bpf, static_routes
from .rig import Rig

TABLE_OFFSET = netlink.HEADER.size + 4
#: Seconds for which events may go unread while they keep coming.
LONGEST_DELAY = 3.0


class RouteWatch:
    """Knows only of the routes that change from now on."""

    def __init__(self, rig: Rig, nodes: Collection[int], redistributed: int) -> None:
        listeners = []
        for node, namespace in enumerate(rig.fabric.routers):
            with namespace.entered():
                # The collector goes by position, so the others get a socket that hears nothing.
                listeners.append(
                    netlink.route_listener() if node in nodes else netlink.open_socket())
            traffic.attach_filter(listeners[-1], [
                *bpf.demand(bpf.LOAD_BYTE, TABLE_OFFSET, netlink.RT_TABLE_MAIN), bpf.ACCEPT])
        self._memory = os.memfd_create("route-events")
        rig.stack.callback(os.close, self._memory)
        path = Path(f"/proc/self/fd/{self._memory}")
        self.collector = collector = start_collector(listeners, path)
        rig.fabric.ledger.add_process(collector)
        rig.stack.callback(os.waitpid, collector, 0)
        rig.stack.callback(os.kill, collector, signal.SIGKILL)
        self.log = RouteLog(rig.layout.network(static_routes.prefixes(redistributed)),
                            rig.stack.enter_context(path.open("rb")))
        self._size, self._read_at = 0, time.monotonic()

    def read(self) -> None:
        self.log.read()
        self._read_at = time.monotonic()
        if self.log.overruns:
            raise LabError("some route events were missed; is the machine overloaded?")

    def read_in_a_lull(self) -> bool:
        """Reads if nothing came since the last call: parsing beside a burst would slow it down."""
        before, self._size = self._size, os.fstat(self._memory).st_size
        if before != self._size and time.monotonic() - self._read_at < LONGEST_DELAY:
            return False
        self.read()
        return True
