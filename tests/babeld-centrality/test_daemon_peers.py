"""Our daemon beside stock babeld, BIRD and itself, judged by kernel tables and real packets."""

import itertools

import pytest

from capture import Capture, numbers
from testbed import wait_for

EXPERIMENTAL_TLVS = range(224, 255)
EXPERIMENTAL_SUB_TLVS = range(112, 127)


def test_routes_pass_both_ways_with_babeld_and_move_round_a_failure(net):
    ours, near, stock, far = net.ring(4)
    capture = Capture(ours)
    ours.start("interface to4 rxcost 500")
    near.start()
    stock.start_babeld("interface to4 rxcost 500")
    far.start_babeld("default rxcost 500")
    wait_for(lambda: ours.routes_to(stock, through=near) and stock.routes_to(ours, through=near))
    wait_for(lambda: ours.pings(stock) and stock.pings(ours) and far.pings(ours))
    wait_for(lambda: near.ask("load")["load"] > 0)

    near.drop()
    wait_for(lambda: ours.routes_to(stock, through=far) and stock.routes_to(ours, through=far))
    wait_for(lambda: ours.pings(stock) and stock.pings(ours))

    packets = capture.packets("ipv6.src", "ipv6.hlim", "ipv6.tclass.dscp", "babel.message.type",
                              "babel.subtlv.type", "_ws.malformed")
    assert not [packet for packet in packets if packet["_ws.malformed"]]
    sent = [packet for packet in packets if packet["ipv6.src"] == ours.link_local]
    assert all(packet["babel.message.type"] for packet in sent)
    assert numbers(sent, "ipv6.hlim") == {1}
    assert numbers(sent, "ipv6.tclass.dscp") == {48}
    assert (numbers(sent, "babel.message.type").intersection(EXPERIMENTAL_TLVS)
            or numbers(sent, "babel.subtlv.type").intersection(EXPERIMENTAL_SUB_TLVS))
    for complaint in ("parse", "malformed", "truncated"):
        assert complaint not in (stock.log() + far.log()).lower()
    counters = ours.ask("status")["counters"]
    assert counters["malformed_packets"] == counters["malformed_tlvs"] == 0


def test_we_carry_routes_between_bird_and_babeld(net):
    bird, ours, stock = net.line(3)
    bird.start_bird()
    ours.start()
    stock.start_babeld()
    wait_for(lambda: bird.routes_to(stock) and stock.routes_to(bird) and bird.routes_to(ours))
    wait_for(lambda: bird.pings(stock))
    assert [each["upgraded"] for each in ours.ask("neighbours")["neighbours"]] == [False, False]
    assert "<RMT>" not in bird.log()

    ours.stop()
    wait_for(lambda: stock.ipv6 not in bird.exits())


def test_a_shared_segment_outlives_one_of_its_routers(net):
    first, second, victim, stock = nodes = net.segment(4)
    for node in (first, second, victim):
        node.start()
    stock.start_babeld()
    wait_for(lambda: all(a.routes_to(b) for a, b in itertools.permutations(nodes, 2)))
    assert len(first.ask("neighbours")["neighbours"]) == 3

    victim.drop()
    wait_for(lambda: victim.ipv6 not in first.exits())
    wait_for(lambda: first.pings(second) and first.pings(stock))


@pytest.mark.parametrize("fast_repair, reason", [("true", "probes-unanswered"),
                                                 ("false", "hellos-missed")])
def test_a_silent_failure_is_logged_with_its_reason(net, fast_repair, reason):
    one, other = net.line(2)
    # Time enough for probes to finish before a second Hello is missed.
    for node in (one, other):
        node.start(f"fast-repair {fast_repair}", "hello-policy fixed", "default hello-interval 0.5")
    wait_for(lambda: one.routes_to(other) and other.routes_to(one))
    other.drop()
    wait_for(lambda: f"link to fe80::2 on to2 is down: {reason}" in one.log())
    assert (one.ask("status")["counters"]["probes_sent"] > 0) == (fast_repair == "true")
    wait_for(lambda: "cannot send on to1" in other.log())
    assert other.log().count("cannot send") == 1


def test_dead_multicast_is_reported(pair):
    one, _ = pair
    one.drop("ip6 daddr ff02::1:6")
    wait_for(lambda: "its Hellos do not arrive: joined the group again" in one.log())


def test_malformed_packets_are_counted_and_routing_goes_on(net):
    ours, stranger = net.line(2)
    ours.start()
    wait_for(lambda: ours.ask("status")["interfaces"][0]["up"])
    stranger.python("""if True:
        import socket
        hello = bytes([42, 2, 0, 8, 4, 6, 0, 0, 0, 1, 0, 100])
        target = ("fe80::1", 6696, 0, socket.if_nametoindex("to1"))
        def send(source, port, *payloads):
            with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as sender:
                sender.bind((source, port))
                for payload in payloads:
                    sender.sendto(payload, target)
        send("::", 6696, b"", b"\\x2b" + hello[1:], b"\\x2a\\x03" + hello[2:], hello[:-1],
             bytes(60000))
        send("::", 6697, hello)
        send("fd00::2", 6696, hello)
    """)
    wait_for(lambda: ours.ask("status")["counters"]["malformed_packets"] == 7)
    assert ours.ask("neighbours")["neighbours"] == []
    stranger.start()
    wait_for(lambda: ours.pings(stranger))
