"""Fills a kernel's table with synthetic routes, and churns one as another daemon would."""

import contextlib
import itertools
import os
import signal
import socket
import struct
import time
from collections.abc import Iterable, Iterator

from babel_lab import netlink
from babel_lab.fabric import run_ip

from .rig import Rig

RTPROT_STATIC, RTPROT_BGP = 4, 186
FOREIGN_TABLE = 100
LAN_INDEX = 500
BATCH = 100


def _address(number: int) -> bytes:
    return struct.pack("!II8x", 0x20010DB8, number)


def prefixes(count: int) -> Iterator[str]:
    return (f"{socket.inet_ntop(socket.AF_INET6, _address(number))}/64" for number in range(count))


def _requests(kind: int, numbers: Iterable[int], table: int) -> bytes:
    protocol = RTPROT_BGP if table == FOREIGN_TABLE else RTPROT_STATIC
    header = struct.pack("8B4x", socket.AF_INET6, 64, 0, 0, table, protocol, 0, netlink.RTN_UNICAST)
    start = netlink.message(
        kind, netlink.NLM_F_CREATE if kind == netlink.RTM_NEWROUTE else 0,
        header + netlink.attribute(netlink.RTA_OIF, netlink.U32.pack(LAN_INDEX))
        + netlink.attribute(netlink.RTA_DST, bytes(16)))[:-16]
    return b"".join(start + _address(number) for number in numbers)


def _send(channel: socket.socket, requests: bytes) -> None:
    """Only a failure is answered."""
    channel.send(requests)
    with contextlib.suppress(BlockingIOError):
        code = -struct.unpack_from("=i", channel.recv(4096, socket.MSG_DONTWAIT), 16)[0]
        raise OSError(code, f"cannot change a synthetic route: {os.strerror(code)}")


def fill(rig: Rig, node: int, numbers: range, table: int = netlink.RT_TABLE_MAIN) -> None:
    """Adds a /64 for each number, towards a new interface on which nobody speaks Babel."""
    namespace = rig.fabric.routers[node]
    run_ip(namespace, [f"link add lan index {LAN_INDEX} type veth peer name lan-end",
                       "link set lan-end up", "link set lan up"])
    with namespace.entered(), netlink.open_socket() as channel:
        for first in range(0, len(numbers), BATCH):
            _send(channel, _requests(netlink.RTM_NEWROUTE, numbers[first:first + BATCH], table))


def churn(rig: Rig, node: int, count: int, rate: int) -> int:
    """Deletes and adds the routes of the foreign table in turn, `rate` changes a second, until the
    rig ends. Returns the id of the process that does so."""
    with rig.fabric.routers[node].entered():
        channel = rig.stack.enter_context(netlink.open_socket())
    parent = os.getpid()
    if pid := os.fork():
        rig.fabric.ledger.add_process(pid)
        rig.stack.callback(os.waitpid, pid, 0)
        rig.stack.callback(os.kill, pid, signal.SIGKILL)
        return pid
    try:
        due = time.monotonic()
        for first in itertools.cycle(range(0, count, BATCH // 2)):
            if os.getppid() != parent:
                break
            numbers = range(first, min(count, first + BATCH // 2))
            _send(channel, _requests(netlink.RTM_DELROUTE, numbers, FOREIGN_TABLE)
                  + _requests(netlink.RTM_NEWROUTE, numbers, FOREIGN_TABLE))
            due += BATCH / rate
            time.sleep(max(0.0, due - time.monotonic()))
    finally:
        os._exit(1)
