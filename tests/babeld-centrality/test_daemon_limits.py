"""Past each limit the daemon refuses, counts, says so once, and keeps routing."""

import contextlib

import pytest

import tlv
from local_socket import Client
from speaker import ORIGIN, Speaker
from testbed import stays, wait_for

PREFIXES = [f"fd09:{i:x}::/64" for i in range(1, 101)]


def refused(node, name):
    return node.ask("status")["limits"][name]["refused"]


def assert_only_refusal(node, name, statement):
    keyword, limit = statement.split()
    limits = node.ask("status")["limits"]
    assert [each for each in limits if limits[each]["refused"]] == [name]
    assert limits[name]["limit"] == int(limit) and node.log().count(keyword) == 1


def learned(node):
    return set(node.exits()) & set(PREFIXES)


@pytest.fixture
def limited(net):
    """Makes a router with the limit, between two scripted neighbours and beside a real one."""
    def start(*statements):
        west, ours, east = net.line(3)
        real = net.node()
        net.link(ours, real)
        ours.start(*statements)
        real.start()
        speakers = Speaker(west), Speaker(east)
        wait_for(lambda: ours.pings(real))
        return ours, real, *(speaker.meet(ours) for speaker in speakers)

    return start


def test_the_default_limits_are_the_stated_ones(pair):
    assert {name: each["limit"] for name, each in pair[0].ask("status")["limits"].items()} == {
        "neighbours": 1024, "routes": 2_000_000, "sources": 2_000_000, "requests": 16384,
        "replies": 100_000, "clients": 16, "line_length": 1024}


def test_neighbours(net):
    ours, first, second, late = net.segment(4)
    for node in (ours, first, second):
        node.start(*["max-neighbours 2"] * (node is ours))
    wait_for(lambda: ours.pings(first) and ours.pings(second))
    late.start()
    wait_for(lambda: refused(ours, "neighbours") > 5 and first.routes_to(late))
    assert sorted(ours.neighbours("address", "last_down")) == [("fe80::2", None), ("fe80::3", None)]
    assert ours.pings(first) and ours.pings(second) and not ours.routes_to(late)
    assert_only_refusal(ours, "neighbours", "max-neighbours 2")

    second.stop()
    wait_for(lambda: ours.pings(late))


def test_routes(limited):
    ours, real, speaker, _ = limited("max-routes 32")
    speaker.announce(*PREFIXES)
    speaker.settle()
    assert learned(ours) == set(PREFIXES[:30]) and refused(ours, "routes") == 70
    assert_only_refusal(ours, "routes", "max-routes 32")

    # What it has can still change, and its own prefixes need no room.
    speaker.send(tlv.router_id(ORIGIN), tlv.next_hop("fe80::77"), tlv.update(PREFIXES[0]))
    ours.ip("address add fd00::99/128 dev lo")
    wait_for(lambda: ours.gateway("fd09:1::1") == "fe80::77" and "fd00::99" in real.exits())
    assert ours.pings(real)

    speaker.send(tlv.retract_all())
    wait_for(lambda: speaker.announce(*PREFIXES[30:60]) or learned(real) == set(PREFIXES[30:60]))


def test_sources(limited):
    """A route that is announced without a feasibility distance could loop."""
    ours, real, speaker, listener = limited("max-sources 32")
    wait_for(lambda: listener.metric_of(f"{real.ipv6}/128") == 96)
    speaker.announce(*PREFIXES)
    wait_for(lambda: refused(ours, "sources") and len(learned(real)) == 30)
    stays(lambda: len(learned(real)) == 30, 2)
    assert {update.prefix for update in list(listener.updates)
            if update.prefix in PREFIXES and update.metric < tlv.INFINITY} == learned(real)
    assert_only_refusal(ours, "sources", "max-sources 32")

    kept = min(learned(real))
    speaker.announce(kept, seqno=2, metric=500)
    wait_for(lambda: listener.latest(kept) == (kept, 2, 596))
    assert ours.pings(real)


def test_pending_requests(limited):
    ours, real, origin, asker = limited("max-requests 10", "default hello-interval 1")
    origin.announce(*PREFIXES)
    wait_for(lambda: asker.metric_of(PREFIXES[-1]) == 96)
    asker.send(*(tlv.seqno_request(prefix, 2, ORIGIN) for prefix in PREFIXES[:40]))
    asker.settle()
    origin.settle()
    assert {request.prefix for request in origin.seqno_requests} == set(PREFIXES[:10])
    assert refused(ours, "requests") == 30
    assert_only_refusal(ours, "requests", "max-requests 10")

    origin.announce(*PREFIXES[:10], seqno=2)
    wait_for(lambda: asker.latest(PREFIXES[9]).seqno == 2)
    wait_for(lambda: asker.send(tlv.seqno_request(PREFIXES[50], 2, ORIGIN))
             or (PREFIXES[50], 2, ORIGIN) in origin.seqno_requests)
    assert ours.pings(real) and learned(real) == set(PREFIXES)


@pytest.mark.parametrize("request_for", [
    lambda number: tlv.route_request(f"fd08:{number:x}::/64"), tlv.ack_request,
], ids=["routes", "acknowledgments"])
def test_reply_rate(limited, request_for):
    ours, real, greedy, modest = limited("max-reply-rate 100")

    def replies(speaker):
        return (len({update.prefix for update in list(speaker.updates) if "fd08" in update.prefix})
                + len([opaque for opaque in list(speaker.acks) if opaque >= 1000]))

    with ours.frozen():
        for start in range(1000, 2000, 50):
            greedy.send(*map(request_for, range(start, start + 50)))
        modest.send(*map(request_for, range(1000, 1020)))
    wait_for(lambda: replies(greedy) + refused(ours, "replies") >= 1000 and replies(modest) == 20)
    assert 50 <= replies(greedy) <= 300
    assert_only_refusal(ours, "replies", "max-reply-rate 100")

    greedy.announce(PREFIXES[0])
    greedy.settle()
    wait_for(lambda: learned(real) and ours.pings(real))


def test_clients(net):
    ours, other = net.line(2)
    ours.start("max-clients 3")
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(Client(ours)) for _ in range(5)]
        assert [client.greeting[-1] for client in clients] == (
            ["ok"] * 3 + ["no too many clients"] * 2)
        result = ours.ctl("status")
        assert result.returncode == 1 and "too many clients" in result.stderr
        other.start()
        wait_for(lambda: ours.pings(other))
        assert clients[0].ask("") == ["ok"]
    wait_for(lambda: ours.ctl("status").returncode == 0)
    assert refused(ours, "clients") >= 3
    assert_only_refusal(ours, "clients", "max-clients 3")


@pytest.mark.parametrize("limit", [200, 5000])
def test_line_length(net, limit):
    ours, other = net.line(2)
    ours.start(f"max-line-length {limit}")
    other.start()
    with Client(ours) as client:
        assert client.ask("dump".ljust(limit))[-1] == "ok"
        assert client.ask("dump".ljust(limit + 1)) == ["bad line too long"]
    with Client(ours) as client:
        client.socket.sendall(b"x" * (limit + 1))
        assert client.reply() == ["bad line too long"]
    assert refused(ours, "line_length") == 2
    assert_only_refusal(ours, "line_length", f"max-line-length {limit}")
    wait_for(lambda: ours.pings(other))
