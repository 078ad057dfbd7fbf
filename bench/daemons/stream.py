"""Numbered UDP packets from one router to another, at a steady rate."""

import contextlib
import socket
import threading
import time
from typing import Any

from babel_lab.collector import urgent
from babel_lab.netlink import SO_RCVBUFFORCE

from .rig import Rig

RATE = 1000
PORT = 7000
#: Seconds after which the packets stop whatever happens.
LONGEST = 300


class Stream:
    """Flows within a `with` block."""

    def __init__(self, rig: Rig, source: int, sink: int) -> None:
        self._address = rig.fabric.address(sink), PORT
        self._sender, self._receiver = (self._open(rig, node) for node in (source, sink))
        # Room for the longest stream, so that nothing has to read meanwhile.
        self._receiver.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 1024 * RATE * LONGEST)
        self._sent = 0
        self._arrived: set[int] = set()
        self._lateness = 0.0
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._send)

    @staticmethod
    def _open(rig: Rig, node: int) -> socket.socket:
        with rig.fabric.routers[node].entered():
            channel = rig.stack.enter_context(socket.socket(socket.AF_INET6, socket.SOCK_DGRAM))
        channel.bind((rig.fabric.address(node), PORT))
        channel.setblocking(False)
        return channel

    def __enter__(self) -> "Stream":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ending.set()
        self._thread.join()

    def _send(self) -> None:
        start = time.monotonic()
        with urgent():
            while self._sent < RATE * LONGEST and not self._ending.is_set():
                wait = start + self._sent / RATE - time.monotonic()
                self._lateness = max(self._lateness, -wait)
                time.sleep(max(0.0, wait))
                # A packet for which there is no route is lost like any other.
                with contextlib.suppress(OSError):
                    self._sender.sendto(self._sent.to_bytes(8, "big"), self._address)
                self._sent += 1

    def flows(self) -> bool:
        """Whether one of the last tenth of a second's packets has arrived."""
        recent = range(max(0, self._sent - RATE // 10), self._sent)
        with contextlib.suppress(BlockingIOError):
            while True:
                self._arrived.add(int.from_bytes(self._receiver.recv(8), "big"))
        return not self._arrived.isdisjoint(recent)

    def to_json(self) -> dict[str, Any]:
        """After the block."""
        time.sleep(0.2)
        recovered = self.flows()
        return {"sent": self._sent, "lost": self._sent - len(self._arrived),
                "recovered": recovered, "sender_lateness": round(self._lateness, 4)}
