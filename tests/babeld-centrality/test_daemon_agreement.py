"""What a router announces, what it has selected and what its kernel holds must agree."""

import ipaddress
import time

import pytest

import tlv
from speaker import Speaker
from testbed import stays, wait_for
from traffic import Traffic

WORST_PRIORITY = 2**32 - 1


def diamond(net, source):
    """From west to east, the way through `middle` is cheap and the way through `detour` dear."""
    west, middle, east, detour = net.ring(4)
    middle.start(f"install ip {east.ipv6}/128 pref-src {source}")
    detour.start("default rxcost 500")
    west.start()
    east.start()
    return west, middle, east, detour


def exit_of(node, address):
    return node.exits().get(address)


def test_traffic_avoids_a_router_whose_kernel_refuses_the_route_until_it_takes_it(net):
    west, middle, east, detour = diamond(net, "fd00::99")
    wait_for(lambda: exit_of(west, east.ipv4) == f"to{middle.number}" and west.pings(east))
    journal = west.watch_routes()
    stays(lambda: exit_of(west, east.ipv6) == f"to{detour.number}", 5)
    assert east.ipv6 + " " not in journal.read_text()
    assert "refused" in [route["reason"] for route in middle.ask("routes")["routes"]]

    middle.ip("address add fd00::99/128 dev lo")
    wait_for(lambda: exit_of(west, east.ipv6) == f"to{middle.number}")
    assert west.pings(east)


@pytest.mark.parametrize("prefix, source", [("10.9.0.0/16", "10.7.0.1"), ("fd09::/64", "fd07::1")])
def test_a_route_is_retracted_when_its_preferred_source_vanishes(net, prefix, source):
    left, ours, right = net.line(3)
    ours.ip(f"address add {source} dev lo")
    ours.start(f"install ip {prefix} pref-src {source}")
    listener = Speaker(right).meet(ours)
    Speaker(left).meet(ours).announce(prefix)
    wait_for(lambda: listener.metric_of(prefix) == 96)

    ours.ip(f"address del {ipaddress.ip_network(source)} dev lo")
    wait_for(lambda: listener.metric_of(prefix) == tlv.INFINITY, timeout=5)
    assert prefix not in ours.exits()
    listener.updates.clear()
    stays(lambda: listener.metric_of(prefix) in (None, tlv.INFINITY), 2)
    assert all(each.metric == tlv.INFINITY for each in listener.updates if each.prefix == prefix)

    ours.ip(f"address add {source} dev lo")
    wait_for(lambda: listener.metric_of(prefix) == 96 and prefix in ours.exits())


@pytest.mark.parametrize("prefix, address", [
    ("0.0.0.0/0", "203.0.113.1"), ("::/0", "2001:db8::1"),
    ("203.0.113.0/24", "203.0.113.1"), ("2001:db8::/32", "2001:db8::1")])
def test_a_lost_route_does_not_hide_the_routers_own_backup(net, prefix, address):
    ours, other = net.line(2)
    spare = "192.168.8.1" if "." in address else "fd08::1"
    ours.ip("link add spare type veth peer name modem", "link set spare up", "link set modem up",
            "address add 192.168.8.2/24 dev spare", "address add fd08::2/64 dev spare nodad",
            f"route add {prefix} via {spare} metric 2000")
    ours.start()
    speaker = Speaker(other).meet(ours)
    speaker.announce(prefix)
    wait_for(lambda: ours.gateway(address) not in (None, spare))

    journal = ours.watch_routes()
    speaker.retract(prefix)
    wait_for(lambda: "Deleted" in "".join(
        line for line in journal.read_text().splitlines() if "proto babel" in line))
    assert ours.gateway(address) == spare
    held = [line for line in journal.read_text().splitlines() if line.startswith("unreachable")]
    assert len(held) == (0 if prefix.endswith("/0") else 1)
    assert all(f"metric {WORST_PRIORITY}" in line for line in held)


@pytest.mark.parametrize("kind", ["ours", "babeld"])
def test_draining_a_dear_radio_link_leaves_it_up(net, kind):
    radio = "default type wireless rxcost 2000"
    west, ours, east = net.line(3)
    ours.start(radio, f"local-path-readwrite {ours.socket}")
    for node in (west, east):
        node.start_as(kind, radio)
    wait_for(lambda: west.pings(east) and ours.neighbours("cost") == [(15625,)] * 2)
    time.sleep(3)
    traffic = Traffic(west, east)
    assert ours.ctl("drain").returncode == 0
    if kind == "ours":
        wait_for(lambda: 15625 + 8000 < west.neighbours("cost")[0][0] < 40000)
    stays(lambda: west.routes_to(east) and east.routes_to(west), 3)
    assert traffic.lost() == 0
