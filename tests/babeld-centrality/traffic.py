"""Numbered packets between two nodes, to tell whether the network loses any."""

import contextlib
import itertools
import socket
import threading
import time

from babel_lab.netlink import SO_RCVBUFFORCE
from testbed import wait_for

#: Packets a second, shared evenly among the two directions and the two families.
RATE = 1000
PORT = 9000


class Traffic:
    def __init__(self, one, other):
        self.flows = []
        for family, *addresses in zip((socket.AF_INET, socket.AF_INET6),
                                      one.addresses, other.addresses):
            for node, (source, target) in zip((one, other), itertools.permutations(addresses)):
                end = node.open_socket(family, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
                end.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 1 << 23)
                end.bind((source, PORT))
                self.flows.append((end, target, set()))
        self.rounds = 0
        self.sending = True
        self.turn = threading.Lock()
        self.start = time.monotonic()
        one.testbed.repeat(self.step)
        wait_for(lambda: self.rounds > 50)

    def step(self):
        with self.turn:
            due = int((time.monotonic() - self.start) * RATE / len(self.flows)) - self.rounds
            # Catching up all at once after a stall would overflow our own sockets.
            for _ in range(min(due, 50) if self.sending else 0):
                for end, target, _ in self.flows:
                    # A packet without a route is a lost packet.
                    with contextlib.suppress(OSError):
                        end.sendto(b"%d" % self.rounds, (target, PORT))
                self.rounds += 1
            for end, _, arrived in self.flows:
                with contextlib.suppress(BlockingIOError):
                    while True:
                        arrived.add(int(end.recv(16)))
        time.sleep(0.004)

    def lost(self):
        """Ends the traffic, and counts what has not arrived a second later."""
        with self.turn:
            self.sending = False
        deadline = time.monotonic() + 1
        while (missing := sum(self.rounds - len(arrived) for *_, arrived in self.flows)
               ) and time.monotonic() < deadline:
            time.sleep(0.05)
        return missing
