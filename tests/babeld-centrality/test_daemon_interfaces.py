"""Interfaces that come late, change, vanish or cannot send."""

import pytest

from speaker import Speaker
from testbed import KINDS, stays, wait_for


def test_an_interface_may_be_absent_then_come_go_and_come_again(net):
    one, other = net.node(), net.node()
    one.start("interface to2")
    other.start("interface to1")
    assert "interface to2 is down: no such device" in one.log()
    for _ in range(2):
        net.link(one, other)
        wait_for(lambda: one.pings(other))
        one.ip("link del to2")


def test_loss_of_carrier_acts_without_waiting_for_hellos(pair):
    one, other = pair
    other.ip("link set to1 down")
    wait_for(lambda: "interface to2 is down: no carrier" in one.log())
    assert not one.ask("status")["interfaces"][0]["up"]
    assert not one.exits()

    # The address is tentative for a second, and cannot be sent from meanwhile.
    other.ip("link set to1 up", "address add fe80::22/64 dev to1")
    wait_for(lambda: one.pings(other))
    assert "Invalid argument" not in other.log()
    assert "interface to1 is up as fe80::22" in other.log()


@pytest.mark.parametrize("same_index", [False, True], ids=["new index", "same index"])
def test_an_interface_is_made_again_before_the_daemon_can_look(pair, same_index):
    """The kernel has by then dropped its routes, its group and its sysctls."""
    one, other = pair
    one.run("sh", "-c", "echo 1 >/proc/sys/net/ipv4/conf/default/rp_filter")
    for _ in range(3):
        index = f"index {one.index_of('to2')}" if same_index else ""
        with one.frozen():
            one.ip("link del to2",
                   f"link add to2 {index} type veth peer name to1 netns {other.holder.pid}")
            one.raise_interface("to2")
            other.raise_interface("to1")
        wait_for(lambda: one.pings(other))
        assert "ff02::1:6" in one.run("ip", "maddress", "show", "dev", "to2").stdout
        assert one.sysctls("ipv4/conf/to2/rp_filter") == ["0"]


def test_a_late_link_local_address_is_waited_for(net):
    one, other = net.line(2)
    one.ip("address del fe80::1/64 dev to2")
    one.start()
    other.start()
    wait_for(lambda: "interface to2 is down: no link-local IPv6 address" in one.log())
    one.ip("address add fe80::1/64 dev to2")
    wait_for(lambda: one.pings(other))
    assert "cannot send" not in one.log()


@pytest.mark.parametrize("kind", KINDS)
def test_next_hops_follow_a_change_of_address(net, kind):
    one, other = net.line(2)
    one.start()
    other.start_as(kind)

    def next_hops():
        return [other.gateway(address) for address in one.addresses]

    wait_for(lambda: next_hops() == [one.ipv4, one.link_local])
    one.ip("address add 10.0.0.11/32 dev to2", f"address del {one.ipv4}/32 dev to2")
    # babeld 1.12 keeps a route's first next hop for as long as it keeps the neighbour.
    if kind != "babeld":
        wait_for(lambda: next_hops() == ["10.0.0.11", one.link_local])
    one.ip("address add fe80::11/64 dev to2 nodad", "address del fe80::1/64 dev to2")
    wait_for(lambda: next_hops() == ["10.0.0.11", "fe80::11"] and one.pings(other))


def test_packets_follow_the_mtu(net):
    one, other = net.line(2)
    other.ip("link set to1 mtu 9000")
    one.ip(*(f"route add blackhole fd09:{i}::/64 proto static" for i in range(1, 500)))
    one.start("redistribute proto 4")
    speaker = Speaker(other).meet(one)
    for mtu in (1500, 1280, 4000):
        one.ip(f"link set to2 mtu {mtu}")

        def largest_packet():
            speaker.sizes.clear()
            speaker.updates.clear()
            wait_for(lambda: len(speaker.updates) > 1000)
            return max(speaker.sizes) + 48

        wait_for(lambda: mtu - 100 < largest_packet() <= mtu)
    assert one.neighbours("up", "last_down") == [(True, None)]


def test_an_mtu_too_small_for_ipv6_is_outlived(pair):
    one, other = pair
    one.ip("link set to2 mtu 1000")
    wait_for(lambda: not one.ask("status")["interfaces"][0]["up"] and not other.exits())
    one.ip("link set to2 mtu 1500")
    wait_for(lambda: one.pings(other))


@pytest.fixture
def busy_line(net):
    """The middle router sends several packets on each link with every full update."""
    west, node, east = net.line(3)
    node.ip(*(f"route add blackhole fd09:{i}::/64 proto static" for i in range(1, 1000)))
    node.start("redistribute proto 4", "socket-buffer 16384")
    for end in (west, east):
        end.start()
    wait_for(lambda: west.pings(east))
    return west, node, east


def send_failures(node):
    return [each["counters"]["send_failures"] for each in node.ask("status")["interfaces"]]


def assert_works_towards(east, node):
    node.ip("address add fd00::99/128 dev lo")
    wait_for(lambda: east.gateway("fd00::99"))
    stays(lambda: east.gateway(node.ipv6), 3)
    assert send_failures(node)[1] == 0 and east.neighbours("up", "last_down") == [(True, None)]


def test_an_interface_that_cannot_send_is_named_once_and_the_others_work_on(busy_line):
    west, node, east = busy_line
    node.run("nft", "table inet fault { chain output { type filter hook output priority 0; "
                    "oifname to1 drop; }; }")
    wait_for(lambda: send_failures(node)[0] > 30 and not west.gateway(node.ipv6))
    assert_works_towards(east, node)
    assert node.log().count("cannot send") == node.log().count("cannot send on to1: ") == 1
    node.stop_dropping()
    wait_for(lambda: west.pings(east))


def test_an_interface_whose_queue_hangs_does_not_silence_the_others(busy_line):
    """What waits in the queue counts against the socket that all interfaces share."""
    west, node, east = busy_line
    node.run("tc", *"qdisc add dev to1 root tbf rate 8bit burst 1600 limit 100000".split())
    wait_for(lambda: "link to fe80::1 on to1 is down" in node.log())
    assert_works_towards(east, node)
    node.run("tc", *"qdisc del dev to1 root".split())
    wait_for(lambda: west.pings(east))
