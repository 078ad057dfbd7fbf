"""Awkward updates from a neighbour, judged by where the kernel then sends packets."""

import pytest

import tlv
from slow_link import SlowLink
from speaker import ORIGIN, Speaker
from testbed import stays, wait_for

#: Sub-TLVs that nobody knows, with padding of both kinds between them.
OPTIONAL = tlv.tlv(100, b"abc") + b"\0" + tlv.tlv(1, bytes(2)) + tlv.tlv(101)
MANDATORY = tlv.tlv(100, b"abc") + tlv.tlv(200, b"x") + tlv.tlv(101)
PREFIXES = ["10.9.1.0/24", "fd09:0:0:1::/64"]
ADDRESSES = ["10.9.1.1", "fd09:0:0:1::1"]
COVERS = ["10.9.0.0/16", "fd09::/32"]


@pytest.fixture
def link(net):
    ours, other = net.line(2)
    ours.start()
    return ours, Speaker(other).meet(ours)


def gateways(node):
    return [node.gateway(address) for address in ADDRESSES]


def origins(node):
    return {route["prefix"]: int(route["router_id"].replace(":", ""), 16)
            for route in node.ask("routes")["routes"] if not route["local"]}


@pytest.mark.parametrize("heading", [
    [], [tlv.router_id(ORIGIN + 1)], [tlv.next_hop("10.0.0.77"), tlv.next_hop("fe80::77")],
], ids=["nothing", "another router-id", "another next hop"])
def test_a_retraction_counts_whatever_stands_before_it(link, heading):
    ours, speaker = link
    speaker.announce(*PREFIXES, "10.8.0.0/16")
    wait_for(lambda: gateways(ours) == ["10.0.0.2", "fe80::2"])
    speaker.send(*heading, *(tlv.update(prefix, tlv.INFINITY, seqno=0) for prefix in PREFIXES))
    speaker.settle()
    assert gateways(ours) == [None, None] and set(ours.exits()) == {"10.8.0.0/16"}
    assert ours.ask("status")["counters"]["malformed_tlvs"] == 0


def test_several_optional_sub_tlvs_are_passed_over(link):
    ours, speaker = link
    speaker.send(tlv.router_id(ORIGIN, OPTIONAL), tlv.next_hop("10.0.0.77", OPTIONAL),
                 tlv.update(PREFIXES[0], extra=OPTIONAL),
                 tlv.update(PREFIXES[1], extra=OPTIONAL + tlv.tlv(128, b"\x10\xfd\x0a") + OPTIONAL))
    speaker.settle()
    assert [(route["dst"], route.get("from"), route["gateway"])
            for route in ours.routes("proto", "42")] == [
        (PREFIXES[0], None, "10.0.0.77"), (PREFIXES[1], "fd0a::/16", "fe80::2")]
    with speaker.turn:
        speaker.send(tlv.hello(next(speaker.hello_seqnos), 700, OPTIONAL), tlv.ihu(123, OPTIONAL))
        wait_for(lambda: ours.neighbours("hello_interval", "txcost") == [(7, 123)])


def test_an_unknown_mandatory_sub_tlv_voids_its_tlv_but_still_sets_the_parsers_state(link):
    """RFC 8966, section 4.4."""
    ours, speaker = link
    speaker.send(
        tlv.router_id(ORIGIN, MANDATORY), tlv.next_hop("10.0.0.77", MANDATORY),
        tlv.next_hop("fe80::77", MANDATORY),
        tlv.update("10.9.2.0/24", flags=tlv.SETS_PREFIX, extra=MANDATORY),
        tlv.update(PREFIXES[0], omitted=2),
        tlv.update("fd09::bb/128", flags=tlv.SETS_PREFIX | tlv.SETS_ROUTER_ID, extra=MANDATORY),
        tlv.update(PREFIXES[1], omitted=6),
        tlv.update(PREFIXES[0], tlv.INFINITY, extra=MANDATORY), tlv.ihu(tlv.INFINITY, MANDATORY))
    speaker.settle()
    assert gateways(ours) == ["10.0.0.77", "fe80::77"] and list(ours.exits()) == PREFIXES
    assert origins(ours) == dict(zip(PREFIXES, (ORIGIN, 0xBB)))
    assert ours.neighbours("up", "last_down") == [(True, None)]


def covered_prefixes(net, *statements):
    """Our router, and neighbours with the prefixes, with routes that cover them, and with none."""
    ours = net.node()
    others = [net.node() for _ in range(3)]
    for other in others:
        net.link(ours, other)
    ours.start(*statements)
    speakers = [Speaker(other) for other in others]
    for speaker in speakers:
        speaker.meet(ours)
    speakers[0].announce(*PREFIXES)
    speakers[1].announce(*COVERS)
    wait_for(lambda: len(ours.exits()) == 4 and speakers[2].metric_of(PREFIXES[1]) == 96)
    assert gateways(ours) == ["10.0.0.2", "fe80::2"]
    return ours, speakers


@pytest.mark.parametrize("fast_repair", ["true", "false"])
def test_a_retracted_prefix_is_held_until_every_neighbour_has_acknowledged(net, fast_repair):
    ours, (origin, cover, bystander) = covered_prefixes(
        net, "default update-interval 60", f"fast-repair {fast_repair}")
    cover.withhold_acks()
    bystander.withhold_acks()
    origin.retract(*PREFIXES)
    origin.settle()
    for speaker in (cover, bystander):
        stays(lambda: gateways(ours) == [None, None], 1.5)
        assert [speaker.metric_of(prefix) for prefix in PREFIXES] == [tlv.INFINITY] * 2
        speaker.release_acks()
    wait_for(lambda: gateways(ours) == ["10.0.0.3", "fe80::3"], timeout=10)
    assert [route["dst"] for route in ours.routes("proto", "42")] == COVERS


def test_without_acknowledgments_a_prefix_is_held_until_the_neighbours_routes_expire(net):
    ours, (origin, _, bystander) = covered_prefixes(net, "default update-interval 2")
    bystander.withhold_acks()
    origin.retract(*PREFIXES)
    origin.settle()
    stays(lambda: gateways(ours) == [None, None], 5)
    wait_for(lambda: gateways(ours) == ["10.0.0.3", "fe80::3"], timeout=10)


@pytest.mark.parametrize("kind", ["ours", "babeld", "bird"])
def test_real_neighbours_acknowledge_a_retraction(net, kind):
    other, ours, peer = net.line(3)
    ours.start("default update-interval 60 hello-interval 0.5")
    peer.start_as(kind, hello=0.5)
    speaker = Speaker(other).meet(ours)
    wait_for(lambda: ours.routes_to(peer))
    speaker.announce(*PREFIXES)
    wait_for(lambda: set(PREFIXES) <= set(peer.exits()))
    speaker.retract(*PREFIXES)
    wait_for(lambda: not [route for route in ours.routes() if route["dst"] in PREFIXES])
    assert not set(PREFIXES) & set(peer.exits())


@pytest.mark.parametrize("kind", ["ours", "babeld"])
def test_when_delay_triples_a_new_seqno_frees_the_better_route(net, kind):
    ours, detour, target = net.line(3)
    direct = SlowLink(ours, target, round_trip=0.1)
    timed = "enable-timestamps true rtt-min 200 rtt-max 280 max-rtt-penalty 1000 rtt-decay 128"
    ours.start_as("ours", "interface to2 rxcost 300", f"interface to3 {timed}", hello=0.5)
    detour.start_as(kind, hello=0.5)
    target.start_as(kind, "interface to2 rxcost 300", "interface to1 enable-timestamps true",
                    hello=0.5)

    def candidates():
        return {route["interface"]: route for route in ours.ask("routes")["routes"]
                if route["prefix"] == f"{target.ipv6}/128"}

    wait_for(lambda: ours.routes_to(target, through=target)
             and candidates().get("to2", {}).get("reason") == "unfeasible")
    seqno = candidates()["to3"]["seqno"]
    direct.round_trip *= 3
    wait_for(lambda: ours.routes_to(target, through=detour))
    assert 0 < (candidates()["to2"]["seqno"] - seqno) % 0x10000 < 10
    stays(lambda: ours.routes_to(target, through=detour), 2)
    assert ours.pings(target) and ours.neighbours("last_down") == [(None,), (None,)]
    direct.round_trip /= 3
    wait_for(lambda: ours.routes_to(target, through=target))
