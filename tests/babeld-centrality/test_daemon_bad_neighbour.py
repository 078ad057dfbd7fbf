"""A buggy neighbour may harm only the routes that cross it."""

import itertools
import struct
import time

import tlv
from speaker import ORIGIN, Speaker
from testbed import stays, wait_for

EXTENSION, PAUSE, WAKE = 224, 117, 116


def container(*items):
    """Version 1, from a router that passes on Wakes."""
    return tlv.tlv(EXTENSION, struct.pack("!BBH", 1, 2, 0) + b"".join(items))


def number_of(node):
    return int(node.ask("status")["router_id"].replace(":", ""), 16)


def test_a_storm_of_seqno_requests_cuts_nobody_off(net):
    rogue, origin, middle, far = net.line(4)
    origin.state_file.write_text("100\n")
    for node in (origin, middle, far):
        node.start()
    speaker = Speaker(rogue).meet(origin)
    wait_for(lambda: far.routes_to(origin))
    journal = far.watch_routes()
    first, asked = origin.ask("status")["seqno"], number_of(origin)
    began = time.monotonic()
    speaker.send_many([tlv.seqno_request(f"{origin.ipv6}/128", (first + step) % 0x10000, asked)
                       for step in range(1, 40_001)])
    speaker.settle()
    assert 0 < origin.ask("status")["seqno"] - first <= 32 * (time.monotonic() - began + 1)
    stays(lambda: far.routes_to(origin), 4)
    assert "proto babel" not in journal.read_text()


def test_endless_pauses_do_not_keep_another_neighbours_prefix_unreachable(net):
    rogue, ours, healthy = net.line(3)
    ours.start()
    pauser, owner = Speaker(rogue).meet(ours), Speaker(healthy).meet(ours)
    owner.announce("fd09::/32", "fd09:0:1::/48")
    wait_for(lambda: "fd09:0:1::/48" in ours.exits())
    pauser.withhold_acks()
    net.repeat(lambda: pauser.send(container(tlv.tlv(PAUSE, b"\xff\xff"))) or time.sleep(0.02))
    wait_for(lambda: (rogue.link_local, True) in ours.neighbours("address", "paused"))
    time.sleep(1)
    owner.retract("fd09:0:1::/48")
    wait_for(lambda: "fd09:0:1::/48" not in [route["dst"] for route in ours.routes()], timeout=10)
    assert ours.gateway("fd09:0:1::1") == healthy.link_local


def test_a_router_that_restarts_beside_a_leak_is_reached_again_near_and_far(net):
    rogue, ours, middle, far = net.line(4)
    healthy = net.node()
    net.link(ours, healthy)
    for node in (ours, middle, far):
        node.start("max-routes 200")
    leaker = Speaker(rogue).meet(ours)
    leak = [f"fd09:{number:x}::/64" for number in range(1, 601)]
    net.repeat(lambda: leaker.announce(*leak) or time.sleep(0.3))
    wait_for(lambda: len(far.exits()) >= 190)
    healthy.start()
    wait_for(lambda: ours.pings(healthy) and far.pings(healthy))
    healthy.stop()
    wait_for(lambda: not far.routes_to(healthy))
    time.sleep(4)
    healthy.start()
    wait_for(lambda: ours.pings(healthy) and far.pings(healthy))
    assert len(ours.exits()) <= 200
    origin = ORIGIN.to_bytes(8, "big").hex(":")
    assert (f"{rogue.link_local} on to{rogue.number} offers more routes than there is room for, "
            f"such as from {origin}") in ours.log()


def test_made_up_wakes_do_not_suppress_real_ones(net):
    ours, middle, far, back = net.ring(4)
    rogue, witness = net.node(), net.node()
    net.link(ours, rogue)
    net.link(ours, witness)
    back.start()
    for node in (ours, middle, far):
        node.start()
    flooder, honest = Speaker(rogue).meet(ours), Speaker(witness).meet(ours)
    wait_for(lambda: ours.routes_to(far))
    suspects = itertools.count(1000)

    def wake(suspect):
        return tlv.tlv(WAKE, struct.pack("!QQB", suspect, ORIGIN, 64))

    net.repeat(lambda: flooder.send(container(*(wake(next(suspects)) for _ in range(12))))
               or time.sleep(0.02))
    time.sleep(1)
    before = middle.ask("status")["counters"]["wakes"]
    honest.send(container(wake(number_of(far))))
    wait_for(lambda: middle.ask("status")["counters"]["wakes"] > before, timeout=5)
