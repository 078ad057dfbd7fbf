"""Sends real packets between all pairs of an emulated network, and counts them at monitors."""

import contextlib
import json
import os
import random
import socket
import struct
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from babel_lab import preflight, testbed, trials
from babel_lab.netlink import SO_RCVBUFFORCE
from babel_lab.options import Options
from babel_lab.testbed import Testbed
from babel_lab.topology import make_plan
from babel_lab.traffic import ETH_P_ALL, ETH_P_IPV6, UDP
from campaigns.programs import output_of, program

MONITORS = 5
PORT = 9
#: A packet's source, target and number.
LABEL = struct.Struct("!III")
Label = tuple[int, ...]
Matrix = dict[tuple[int, int], int]


@dataclass(frozen=True)
class Scenario:
    #: Each pair gets from 1 to this many packets.
    most_packets: int = 1
    endpoints: bool = True
    rate: float = 1

    def options(self) -> list[str]:
        return ["--rate", str(self.rate), *([] if self.endpoints else ["--no-endpoints"])]

    def matrix(self, nodes: range, draw: random.Random) -> Matrix:
        """Some routers are much busier than others, so that the matrix moves the monitors."""
        busy = [draw.random() ** 2 for _ in nodes]
        return {(source, target): 1 + round((self.most_packets - 1) * busy[source] * busy[target])
                for source in nodes for target in nodes if source != target}


SCENARIOS = {
    "One packet for each pair": Scenario(),
    "The same, without end points": Scenario(endpoints=False),
    "A skewed matrix, 1 to 20 packets for each pair": Scenario(most_packets=20),
    "The same, each monitor sampling half": Scenario(most_packets=20, rate=0.5),
}


def _waiting(inlet: socket.socket) -> Iterator[tuple[bytes, Any]]:
    with contextlib.suppress(BlockingIOError):
        while True:
            yield inlet.recvfrom(2048)


def _open(bed: Testbed, node: int, stack: contextlib.ExitStack, family: int,
          protocol: int = 0) -> socket.socket:
    with bed.fabric.routers[node].entered():
        opened = stack.enter_context(socket.socket(family, socket.SOCK_DGRAM, protocol))
    opened.setblocking(False)
    opened.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)
    return opened


def _captured(tap: socket.socket) -> set[Label]:
    return {LABEL.unpack_from(packet, UDP + 8) for packet, origin in _waiting(tap)
            if origin[1] == ETH_P_IPV6 and packet[6] == socket.IPPROTO_UDP
            and packet[UDP + 2:UDP + 4] == PORT.to_bytes(2, "big")}


def exchange(bed: Testbed, matrix: Matrix, monitors: list[int]) -> tuple[int, list[set[Label]]]:
    """The number of packets that arrived, and those that crossed each monitor's interfaces."""
    nodes = bed.network.nodes
    addresses = [(bed.fabric.address(node), PORT) for node in nodes]
    seen: list[set[Label]] = [set() for _ in monitors]
    arrived = 0
    with contextlib.ExitStack() as stack:
        ends = [_open(bed, node, stack, socket.AF_INET6) for node in nodes]
        for end, address in zip(ends, addresses):
            end.bind(address)
        taps = [_open(bed, node, stack, socket.AF_PACKET, socket.htons(ETH_P_ALL))
                for node in monitors]
        for source in nodes:
            for target in nodes:
                for number in range(matrix.get((source, target), 0)):
                    ends[source].sendto(LABEL.pack(source, target, number), addresses[target])
            # Packets may be waiting for neighbour discovery.
            bed.pause(1.5 if source == nodes[-1] else 0.01)
            arrived += sum(1 for end in ends for _ in _waiting(end))
            for labels, tap in zip(seen, taps):
                labels |= _captured(tap)
    return arrived, seen


def _compare(bed: Testbed, topology: str, scenario: Scenario, folder: Path) -> dict[str, Any]:
    names = bed.network.names
    draw = random.Random(1)
    matrix = scenario.matrix(bed.network.nodes, draw)
    (folder / "traffic.csv").write_text("source,target,volume\n" + "".join(
        f"{names[source]},{names[target]},{count}\n" for (source, target), count in matrix.items()))
    options = [*scenario.options(), "--traffic", str(folder / "traffic.csv"), "--format", "json"]
    if problem := bed.dump(folder / "dump"):
        raise RuntimeError(problem)
    picks = json.loads(output_of("centrality", "monitors", folder / "dump", "--count", MONITORS,
                                 *options))["picks"]
    monitors = [names.index(pick["monitor"]) for pick in picks]
    prefixes = [word for count in range(1, len(picks) + 1)
                for word in ("--set", ",".join(pick["monitor"] for pick in picks[:count]))]
    guessed = json.loads(output_of("centrality", "rbc", topology, *prefixes, *options))

    arrived, seen = exchange(bed, matrix, monitors)
    sent = sum(matrix.values())
    sampled: set[Label] = set()
    counted = []
    for monitor, labels in zip(monitors, seen):
        sampled |= {label for label in sorted(labels) if draw.random() < scenario.rate
                    and (scenario.endpoints or monitor not in label[:2])}
        counted.append(len(sampled) / sent)
    return {"sent": sent, "arrived": arrived, "counted": counted,
            "predicted": [pick["coverage"] for pick in picks],
            "from_topology": [row["coverage"] for row in guessed]}


def measure(topology: str, variant: str, hello: float = 1) -> dict[str, Any]:
    """For each scenario, the coverage of the first monitor, of the first two, and so on."""
    os.environ["BABEL_BIN_DIR"] = os.path.dirname(program("centrality"))
    options = Options(hello=hello, hurry=True, timeout=120)
    plan = make_plan(topology, options, "nodes", "all", [])
    with (tempfile.TemporaryDirectory() as folder,
          preflight.machine(plan.network, [variant], 1, False) as ledger,
          testbed.boot(plan, variant, options, ledger) as bed):
        trials.converge(bed)
        return {name: _compare(bed, topology, scenario, Path(folder))
                for name, scenario in SCENARIOS.items()}
