"""Babel's TLVs, written and read from RFC 8966 alone, so that they share no fault with ours."""

import ipaddress
import struct
from collections import namedtuple

ACK_REQUEST, ACK, HELLO, IHU, ROUTER_ID, NEXT_HOP = range(2, 8)
UPDATE, ROUTE_REQUEST, SEQNO_REQUEST = range(8, 11)
INFINITY = 0xFFFF
SETS_PREFIX, SETS_ROUTER_ID = 0x80, 0x40
#: In centiseconds: a route that was announced once outlasts any test.
LONG = 6000

Update = namedtuple("Update", "prefix seqno metric")
SeqnoRequest = namedtuple("SeqnoRequest", "prefix seqno origin")


def tlv(kind, body=b""):
    """Sub-TLVs have the same form."""
    return bytes([kind, len(body)]) + body


def packet(*tlvs):
    body = b"".join(tlvs)
    return struct.pack("!BBH", 42, 2, len(body)) + body


def prefix_fields(prefix):
    network = ipaddress.ip_network(prefix)
    return (1 if network.version == 4 else 2, network.prefixlen,
            network.network_address.packed[:(network.prefixlen + 7) // 8])


def ack_request(opaque):
    return tlv(ACK_REQUEST, struct.pack("!3H", 0, opaque, 1))


def ack(opaque):
    return tlv(ACK, struct.pack("!H", opaque))


def hello(seqno, interval, extra=b""):
    return tlv(HELLO, struct.pack("!3H", 0, seqno % 0x10000, interval) + extra)


def ihu(rxcost, extra=b""):
    return tlv(IHU, struct.pack("!BxHH", 0, rxcost, LONG) + extra)


def router_id(number, extra=b""):
    return tlv(ROUTER_ID, struct.pack("!2xQ", number) + extra)


def next_hop(text, extra=b""):
    address = ipaddress.ip_address(text)
    return tlv(NEXT_HOP, bytes([1 if address.version == 4 else 2, 0]) + address.packed + extra)


def update(prefix, metric=0, seqno=1, flags=0, omitted=0, extra=b""):
    encoding, length, octets = prefix_fields(prefix)
    return tlv(UPDATE, struct.pack("!4B3H", encoding, flags, length, omitted, LONG, seqno, metric)
               + octets[omitted:] + extra)


def retract_all():
    return tlv(UPDATE, struct.pack("!4x3H", LONG, 0, INFINITY))


def route_request(prefix=None):
    encoding, length, octets = prefix_fields(prefix) if prefix else (0, 0, b"")
    return tlv(ROUTE_REQUEST, bytes([encoding, length]) + octets)


def seqno_request(prefix, seqno, origin):
    encoding, length, octets = prefix_fields(prefix)
    return tlv(SEQNO_REQUEST, struct.pack("!BBHBxQ", encoding, length, seqno, 64, origin) + octets)


def split(payload):
    """The type and body of each TLV of a packet."""
    position, end = 4, 4 + int.from_bytes(payload[2:4], "big")
    while position < end:
        if payload[position] == 0:
            position += 1
            continue
        start = position + 2
        kind, position = payload[position], start + payload[position + 1]
        yield kind, payload[start:position]


def prefix_text(encoding, length, octets):
    address = octets[:(length + 7) // 8].ljust(16 if encoding == 2 else 4, b"\0")
    return f"{ipaddress.ip_address(address)}/{length}"


def read_updates(payload):
    """Wildcard retractions are left out."""
    defaults = {}
    for kind, body in split(payload):
        if kind == UPDATE and body[0] != 0:
            encoding, flags, length, omitted, _, seqno, metric = struct.unpack_from("!4B3H", body)
            octets = defaults.get(encoding, b"")[:omitted] + body[10:]
            if flags & SETS_PREFIX:
                defaults[encoding] = octets[:(length + 7) // 8].ljust(16, b"\0")
            yield Update(prefix_text(encoding, length, octets), seqno, metric)


def read_seqno_request(body):
    encoding, length, seqno, _, origin = struct.unpack_from("!BBHBxQ", body)
    return SeqnoRequest(prefix_text(encoding, length, body[14:]), seqno, origin)
