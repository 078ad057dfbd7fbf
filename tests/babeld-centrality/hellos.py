"""The scheduled Hellos that reach a node, so that a test can act at a known point between two."""

import socket
import struct
import time

PORT, HELLO, UNICAST_FLAG = 6696, 4, 0x8000
HEADERS = 8 + 4


def hellos_in(datagram):
    """Whether it is unicast, and the interval in seconds, for each Hello that promises another."""
    rest = datagram[HEADERS:] if datagram[2:4] == PORT.to_bytes(2, "big") else b""
    while rest:
        if rest[0] == HELLO:
            flags, _, interval = struct.unpack_from("!3H", rest, 2)
            if interval:
                yield bool(flags & UNICAST_FLAG), interval / 100
        rest = rest[2 + rest[1] if rest[0] else 1:]


def arriving(node, sender):
    """From now on, for at most a minute."""
    deadline = time.monotonic() + 60
    with node.open_socket(socket.AF_INET6, socket.SOCK_RAW, socket.IPPROTO_UDP) as listener:
        listener.settimeout(30)
        while time.monotonic() < deadline:
            datagram, source = listener.recvfrom(0x10000)
            if source[0].split("%")[0] == sender.link_local:
                yield from hellos_in(datagram)
    raise TimeoutError("the Hellos that were awaited did not come")


def await_hello(node, sender):
    """Returns as one arrives, with the time until the next.

    A longer interval is announced a few Hellos before it is used, so those are let pass.
    """
    promised, since = None, 0
    for _, interval in arriving(node, sender):
        if interval == promised and time.monotonic() - since > 0.8 * interval:
            return interval
        promised, since = interval, time.monotonic()
