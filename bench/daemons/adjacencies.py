"""Follows Hellos and IHUs on the wire, which treats every daemon alike."""

import contextlib
import socket
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from babel_lab import traffic
from babel_lab.errors import LabError
from babel_lab.netlink import SO_RCVBUFFORCE

from . import bpf
from .rig import Rig

HELLO, IHU = 4, 5
UNICAST, INFINITY = 0x80, b"\xff\xff"
#: More Updates than fit in 1500 bytes.
TLVS_SEARCHED = 128


def _filter() -> list[bpf.Instruction]:
    """Passes Babel packets with a Hello or an IHU. A load beyond the end drops the packet."""
    step = [(bpf.LOAD_BYTE_AT_X, 0, 0, 0), (bpf.IF_EQUAL, 1, 0, HELLO), (bpf.IF_EQUAL, 0, 1, IHU),
            bpf.ACCEPT, (bpf.LOAD_BYTE_AT_X, 0, 0, 1), (bpf.ADD_X, 0, 0, 0), (bpf.ADD, 0, 0, 2),
            (bpf.COPY_TO_X, 0, 0, 0)]
    return [*bpf.demand(bpf.LOAD_BYTE, 6, socket.IPPROTO_UDP),
            *bpf.demand(bpf.LOAD_HALF, traffic.UDP + 2, int.from_bytes(traffic.BABEL_PORT, "big")),
            (bpf.SET_X, 0, 0, traffic.BODY), *step * TLVS_SEARCHED, bpf.ACCEPT]


def _tlvs(packet: bytes) -> Iterator[tuple[int, bytes]]:
    offset = traffic.BODY
    while offset + 1 < len(packet):
        kind, end = packet[offset], offset + 2 + packet[offset + 1]
        if kind in (HELLO, IHU):
            yield kind, packet[offset + 2:end]
        offset = offset + 1 if kind == traffic.PAD1 else end


class Adjacencies:
    """A router has lost an adjacency when its IHUs go from a finite cost to an infinite one.
    `read` at least once a minute, and before each deliberate failure."""

    def __init__(self, rig: Rig) -> None:
        self._ports = {port.wire_name: port for port in rig.fabric.network.ports}
        #: Links that were failed on purpose.
        self.excused: set[int] = set()
        self._hearing: dict[str, bool] = {}
        self._hellos: dict[str, tuple[float, float]] = {}
        self._lost: Counter[int] = Counter()
        self._gaps: defaultdict[int, float] = defaultdict(float)
        with rig.fabric.wire.entered():
            self._socket = rig.stack.enter_context(socket.socket(
                socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(traffic.ETH_P_ALL)))
        traffic.attach_filter(self._socket, _filter())
        self._socket.setblocking(False)
        self._socket.setsockopt(traffic.SOL_PACKET, traffic.PACKET_IGNORE_OUTGOING, 1)
        self._socket.setsockopt(socket.SOL_SOCKET, traffic.SO_TIMESTAMP, 1)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 256 << 20)
        # What came before the filter.
        self._drain(keep=False)
        self._missed()

    def read(self) -> None:
        self._drain(keep=True)
        if self._missed():
            raise LabError("some Hellos were not captured; is the machine overloaded?")

    def _missed(self) -> bool:
        """Since the last call."""
        return any(self._socket.getsockopt(traffic.SOL_PACKET, traffic.PACKET_STATISTICS, 8)[4:])

    def _drain(self, keep: bool) -> None:
        with contextlib.suppress(BlockingIOError):
            while True:
                packet, notes, _, (name, *_) = self._socket.recvmsg(2048, 64)
                if keep and name in self._ports and self._ports[name].link not in self.excused:
                    seconds, microseconds = traffic.TIMEVAL.unpack(notes[0][2])
                    self._note(name, seconds + microseconds / 1e6, packet)

    def _note(self, name: str, now: float, packet: bytes) -> None:
        node = self._ports[name].node
        for kind, body in _tlvs(packet):
            if kind == IHU:
                hearing = body[2:4] != INFINITY
                self._lost[node] += self._hearing.get(name, False) and not hearing
                self._hearing[name] = hearing
            elif not body[0] & UNICAST and (interval := int.from_bytes(body[4:6], "big") / 100):
                if name in self._hellos:
                    then, promised = self._hellos[name]
                    self._gaps[node] = max(self._gaps[node], (now - then) / promised)
                self._hellos[name] = now, interval

    def summary(self, nodes: Iterable[int]) -> dict[str, float]:
        """`hello_gap` is the longest wait for a Hello, in the intervals that were announced."""
        self.read()
        nodes = list(nodes)
        return {"adjacencies_lost": sum(self._lost[node] for node in nodes),
                "hello_gap": round(max(self._gaps[node] for node in nodes), 3)}
