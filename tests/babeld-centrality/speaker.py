"""A Babel neighbour that keeps its link up, and otherwise says only what a test tells it to."""

import itertools
import select
import socket
import struct
import threading
import time

import tlv
from testbed import wait_for

GROUP, PORT = "ff02::1:6", 6696
ORIGIN = 0x0200_0000_0000_00AA
#: Hellos come far more often than they promise, so a busy machine makes none late.
HELLO_PERIOD, PROMISED_CENTISECONDS = 0.2, 400


class Speaker:
    def __init__(self, node):
        self.node = node
        self.index = node.index_of(node.interfaces[0])
        self.socket = node.open_socket(socket.AF_INET6, socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_LOOP, 0)
        self.socket.setsockopt(
            socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
            socket.inet_pton(socket.AF_INET6, GROUP) + struct.pack("I", self.index))
        self.socket.bind(("::", PORT))
        #: Whoever holds it keeps the speaker from reading and from sending Hellos.
        self.turn = threading.RLock()
        self.seconds_a_packet = 0
        self.withheld = None
        self.sizes, self.updates, self.seqno_requests, self.acks = [], [], [], set()
        self.hello_seqnos, self.opaques = itertools.count(), itertools.count()
        self.next_hello = 0
        # A new link cannot send to a group until the kernel has noticed its carrier.
        wait_for(lambda: "ff00::/8" in [route["dst"] for route in node.routes("table", "all")])
        node.testbed.repeat(self.step)

    def send(self, *tlvs, to=GROUP):
        self.socket.sendto(tlv.packet(*tlvs), (to, PORT, 0, self.index))

    def say_hello(self):
        with self.turn:
            self.send(tlv.hello(next(self.hello_seqnos), PROMISED_CENTISECONDS), tlv.ihu(96))
            self.next_hello = time.monotonic() + HELLO_PERIOD

    def step(self):
        readable = select.select([self.socket], [], [], 0.05)[0]
        with self.turn:
            if time.monotonic() >= self.next_hello:
                self.say_hello()
            if readable:
                payload, (sender, *_) = self.socket.recvfrom(0x10000)
                self.read(payload, sender)
        time.sleep(self.seconds_a_packet)

    def read(self, payload, sender):
        self.sizes.append(len(payload))
        self.updates.extend(tlv.read_updates(payload))
        for kind, body in tlv.split(payload):
            if kind == tlv.ACK_REQUEST:
                answer = tlv.ack(int.from_bytes(body[2:4], "big"))
                if self.withheld is None:
                    self.send(answer, to=sender)
                else:
                    self.withheld.append((answer, sender))
            elif kind == tlv.ACK:
                self.acks.add(int.from_bytes(body[:2], "big"))
            elif kind == tlv.SEQNO_REQUEST:
                self.seqno_requests.append(tlv.read_seqno_request(body))

    def withhold_acks(self):
        self.withheld = []

    def release_acks(self):
        with self.turn:
            for answer, sender in self.withheld:
                self.send(answer, to=sender)
            self.withheld = None

    def meet(self, node):
        """Waits until our daemon on that node uses the link, and has finished starting."""
        wait_for(lambda: (self.node.link_local, True) in node.neighbours("address", "up"))
        wait_for(lambda: (self.metric_of(f"{node.ipv6}/128") or 0) < tlv.INFINITY and self.updates)
        return self

    def settle(self):
        """Returns once the neighbour has acted on all that was sent so far."""
        def acknowledged():
            if opaque not in self.acks:
                self.send(tlv.ack_request(opaque))
                time.sleep(0.005)
            return opaque in self.acks

        opaque = next(self.opaques)
        wait_for(acknowledged)

    def send_many(self, tlvs, heading=()):
        for count, start in enumerate(range(0, len(tlvs), 40), 1):
            self.send(*heading, *tlvs[start:start + 40])
            if count % 32 == 0:
                self.settle()

    def announce(self, *prefixes, origin=ORIGIN, **fields):
        self.send_many([tlv.update(prefix, **fields) for prefix in prefixes],
                       [tlv.router_id(origin), tlv.next_hop(self.node.ipv4)])

    def retract(self, *prefixes):
        self.announce(*prefixes, metric=tlv.INFINITY)

    def latest(self, prefix):
        return next((each for each in reversed(self.updates) if each.prefix == prefix), None)

    def metric_of(self, prefix):
        latest = self.latest(prefix)
        return latest and latest.metric

    def overflows(self):
        return int(self.node.run("cat", "/proc/net/udp6").stdout.split()[-1])
