"""Routes that the kernel removes, or stops using, without a route event."""

import time

import pytest

import tlv
from speaker import Speaker
from testbed import stays, wait_for

IPV4, IPV6 = "10.9.0.0/16", "fd09::/64"
#: No periodic update comes to the help of a retraction.
DEFAULT_TIMERS = "default hello-interval 4"

PLAIN4 = [f"route add {IPV4} via 192.0.2.1 proto static"]
PLAIN6 = [f"route add {IPV6} via 2001:db8::1 proto static"]
OBJECT4 = ["nexthop add id 1 via 192.0.2.1 dev wan", f"route add {IPV4} nhid 1 proto static"]
OBJECT6 = ["nexthop add id 1 via 2001:db8::1 dev wan", f"route add {IPV6} nhid 1 proto static"]
GROUP4 = ["nexthop add id 1 via 192.0.2.1 dev wan", "nexthop add id 2 via 192.0.2.3 dev wan",
          "nexthop add id 3 group 1/2", f"route add {IPV4} nhid 3 proto static"]
MULTIPATH4 = [f"route add {IPV4} proto static nexthop via 192.0.2.1 nexthop via 192.0.2.3"]
TWO_DEVICES4 = [f"route add {IPV4} proto static nexthop dev lo nexthop via 192.0.2.1"]
SOURCE4 = ["address add 10.7.0.1/32 dev lo",
           f"route add {IPV4} via 192.0.2.1 src 10.7.0.1 proto static"]
NO_COMPAT = {"ipv4.nexthop_compat_mode": 0}
NO_NOTIFY = {"ipv6.route.skip_notify_on_dev_down": 1}
IGNORE4 = {"ipv4.conf.wan.ignore_routes_with_linkdown": 1}
IGNORE6 = {"ipv6.conf.wan.ignore_routes_with_linkdown": 1}

#: The prefix, and the steps that add it and that remove it. A step is a line of ip, or sysctls.
REMOVALS = {
    "nexthop object deleted": (IPV4, OBJECT4, ["nexthop del id 1"]),
    "IPv6 nexthop object deleted": (IPV6, [NO_COMPAT, *OBJECT6], ["nexthop del id 1"]),
    "nexthop group deleted": (IPV4, GROUP4, ["nexthop del id 3"]),
    "nexthop group emptied": (IPV4, GROUP4, ["nexthop del id 1", "nexthop del id 2"]),
    "nexthop object's device down": (IPV4, OBJECT4, ["link set wan down"]),
    "nexthop object's carrier lost": (IPV4, OBJECT4, ["link set modem down"]),
    "IPv6 nexthop object's carrier lost": (IPV6, [NO_COMPAT, *OBJECT6], ["link set modem down"]),
    "device down": (IPV4, PLAIN4, ["link set wan down"]),
    "device deleted": (IPV4, PLAIN4, ["link del wan"]),
    "one of two devices deleted": (IPV4, TWO_DEVICES4, ["link del wan"]),
    "device moved": (IPV4, PLAIN4, ["link set wan netns {elsewhere}"]),
    "last address removed": (IPV4, PLAIN4, ["address del 192.0.2.2/24 dev wan"]),
    "preferred source removed": (IPV4, SOURCE4, ["address del 10.7.0.1/32 dev lo"]),
    "IPv6 device down": (IPV6, [NO_NOTIFY, *PLAIN6], ["link set wan down"]),
    "IPv6 disabled": (IPV6, [NO_NOTIFY, *PLAIN6], [{"ipv6.conf.wan.disable_ipv6": 1}]),
    "MTU too small for IPv6": (IPV6, [NO_NOTIFY, *PLAIN6], ["link set wan mtu 1000"]),
    "ignored without carrier": (IPV4, [IGNORE4, *PLAIN4], ["link set modem down"]),
    "multipath ignored without carrier": (IPV4, [IGNORE4, *MULTIPATH4], ["link set modem down"]),
    "IPv6 ignored without carrier": (IPV6, [IGNORE6, *PLAIN6], ["link set modem down"]),
    "ignored from now on": (IPV4, [*PLAIN4, "link set modem down"], [IGNORE4]),
    "IPv6 ignored from now on": (IPV6, [*PLAIN6, "link set modem down"], [IGNORE6]),
}


class Gateway:
    """A router with an uplink that causes no event of its own accord, and a neighbour."""

    def __init__(self, net, *statements):
        self.node, self.other = net.line(2)
        self.node.ip("link add wan type veth peer name modem",
                     "link set wan addrgenmode none", "link set modem addrgenmode none",
                     "address add 192.0.2.2/24 dev wan", "address add 2001:db8::2/64 dev wan nodad",
                     "link set modem up", "link set wan up")
        wait_for(lambda: self.node.run("ip", "link").stdout.count("state UP") == 3)
        self.node.start(DEFAULT_TIMERS, "redistribute proto 4", *statements)
        self.neighbour = Speaker(self.other).meet(self.node)

    def take(self, *steps):
        for step in steps:
            if isinstance(step, dict):
                self.node.namespace.configure(step)
            else:
                self.node.ip(step.format(elsewhere=self.other.holder.pid))

    def keeps_announcing(self, prefix):
        """Outlasts the audits that the last change has caused, which could hide a missing one."""
        wait_for(lambda: self.neighbour.metric_of(prefix) == 0)
        stays(lambda: self.neighbour.metric_of(prefix) == 0, 1.2)

    def retracts(self, prefix, within=1):
        wait_for(lambda: self.neighbour.metric_of(prefix) == tlv.INFINITY, timeout=within)


@pytest.mark.parametrize("name", REMOVALS)
def test_a_route_is_retracted_within_a_second(net, name):
    prefix, adding, removing = REMOVALS[name]
    gateway = Gateway(net)
    gateway.take(*adding)
    gateway.keeps_announcing(prefix)
    gateway.take(*removing)
    # The kernel itself may take a second to act on a carrier.
    wait_for(lambda: not gateway.node.gateway(prefix.partition("/")[0] + "1" * (prefix == IPV6)))
    gateway.retracts(prefix)


def test_a_route_stays_while_one_next_hop_is_left(net):
    gateway = Gateway(net)
    gateway.take(*GROUP4, "nexthop del id 1")
    gateway.keeps_announcing(IPV4)
    gateway.take(f"route del {IPV4}", IGNORE4, "link set modem down",
                 "route add 10.8.0.0/16 proto static nexthop dev wan nexthop dev lo")
    gateway.keeps_announcing("10.8.0.0/16")


def test_an_ignored_route_returns_with_the_carrier(net):
    gateway = Gateway(net)
    gateway.take(IGNORE4, *PLAIN4)
    gateway.keeps_announcing(IPV4)
    gateway.take("link set modem down")
    gateway.retracts(IPV4, within=2)
    gateway.take("link set modem up")
    gateway.keeps_announcing(IPV4)


def test_a_route_is_retracted_as_it_expires_and_not_when_it_is_collected(net):
    gateway = Gateway(net)
    start = time.monotonic()
    gateway.take(f"{PLAIN6[0]} expires 3")
    gateway.keeps_announcing(IPV6)
    gateway.retracts(IPV6, within=start + 4 - time.monotonic())
    assert time.monotonic() - start > 2.9
    # Appending it again only renews its lifetime, and sends no event.
    gateway.node.run("ip", *PLAIN6[0].replace("add", "append").split(), "expires", 60, check=False)
    wait_for(lambda: gateway.neighbour.metric_of(IPV6) == 0, timeout=2)


def test_an_audit_waits_for_the_kernel_to_finish_removing(net):
    """The event comes first. Then the kernel deletes the routes one by one, the oldest last."""
    gateway = Gateway(net)
    gateway.take(NO_COMPAT, *OBJECT6)
    gateway.node.ip(*(f"route add fd0b:{i:x}::/64 nhid 1 table 7" for i in range(65_000)))
    gateway.keeps_announcing(IPV6)
    gateway.take("nexthop del id 1")
    gateway.retracts(IPV6)


def test_a_removal_among_lost_events_is_noticed(net):
    gateway = Gateway(net)
    gateway.take(*OBJECT4)
    gateway.keeps_announcing(IPV4)
    with gateway.node.frozen():
        gateway.node.ip(*["route add blackhole 10.8.8.8", "route del 10.8.8.8"] * 4000,
                        "nexthop del id 1")
    gateway.retracts(IPV4)
    assert gateway.node.ask("status")["faults"]["kernel_overruns"] > 0


def test_our_route_takes_the_place_of_one_that_went_with_its_nexthop_object(net):
    gateway = Gateway(net)
    gateway.take(OBJECT4[0], f"route add {IPV4} nhid 1 proto boot")
    gateway.neighbour.announce(IPV4)
    wait_for(lambda: "another protocol's route" in gateway.node.log())
    stays(lambda: gateway.node.exits()[IPV4] == "wan", 1.2)
    gateway.take("nexthop del id 1")
    wait_for(lambda: gateway.node.exits().get(IPV4) == "to2", timeout=5)


@pytest.mark.parametrize("prefix, source", [(IPV4, "10.7.0.1"), (IPV6, "fd07::1")])
def test_our_routes_follow_their_preferred_source(net, prefix, source):
    """With the address, the kernel removes an IPv4 route, and strips it from an IPv6 one."""
    gateway = Gateway(net, f"install ip {prefix} pref-src {source}")
    node = gateway.node

    def sources():
        return [route.get("prefsrc") for route in node.routes("proto", "42")
                if route["dst"] == prefix and "gateway" in route]

    gateway.take(f"address add {source} dev lo")
    gateway.neighbour.announce(prefix)
    wait_for(lambda: sources() == [source])
    stays(lambda: sources() == [source], 0.5)
    failures = node.ask("status")["faults"]["install_failures"]
    node.run("ip", "address", "flush", "dev", "lo", "to", source)
    wait_for(lambda: node.ask("status")["faults"]["install_failures"] > failures, timeout=1)
    assert sources() == []
    gateway.take(f"address add {source} dev lo")
    wait_for(lambda: sources() == [source], timeout=6)
