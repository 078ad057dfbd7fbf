"""Each extension of Babel beside stock babeld, and beside BIRD where it has one."""

import signal

import pytest

from capture import Capture, numbers
from local_socket import entries
from testbed import HELLO, wait_for

SECRET = "6d657368" * 8
HELLO_TLV, UPDATE_TLV, CHALLENGE_TLVS = 4, 8, {17, 18, 19}


def keyed(kind="hmac-sha256", secret=SECRET):
    return [f"key id k type {kind} value {secret}", "default key k"]


def connected(one, other):
    return one.routes_to(other) and other.routes_to(one) and one.pings(other)


@pytest.mark.parametrize("statements", [
    keyed(), keyed("blake2s128"), ["default unicast true"],
    ["default type tunnel rtt-min 500 rtt-max 900"],
    [*keyed(), "default unicast true enable-timestamps true"],
], ids=["hmac", "blake2s", "unicast", "rtt", "together"])
def test_packets_load_and_probes_beside_babeld(net, statements):
    far, ours, stock = net.line(3)
    far.start(*statements)
    ours.start(*statements)
    babeld = stock.start_babeld(*statements)
    wait_for(lambda: connected(far, stock))
    wait_for(lambda: ours.ask("load")["exact_load"] == 1 and ours.ask("load")["load"] == 2)

    # Only a probe's answer keeps a link up through a lost Hello.
    def counters():
        return ours.ask("status")["interfaces"][1]["counters"]

    before = counters()["false_alarms"]
    ours.drop("iifname to3 ip6 daddr ff02::1:6")
    wait_for(lambda: counters()["false_alarms"] > before)
    ours.stop_dropping()
    wait_for(lambda: connected(far, stock))
    assert counters()["malformed_tlvs"] == counters()["unauthenticated_packets"] == 0
    babeld.send_signal(signal.SIGSTOP)
    wait_for(lambda: not far.routes_to(stock))


@pytest.mark.parametrize("kind, algorithm", [("hmac-sha256", "hmac sha256"),
                                             ("blake2s128", "blake2s128")])
@pytest.mark.parametrize("unicast", ["false", "true"])
def test_bird_takes_our_macs(net, kind, algorithm, unicast):
    bird, ours = net.line(2)
    bird.start_bird(f'authentication mac; password "{"mesh" * 8}" {{ algorithm {algorithm}; }};')
    ours.start(*keyed(kind), f"default unicast {unicast}")
    wait_for(lambda: connected(ours, bird))


@pytest.mark.parametrize("statements", [[], keyed(secret="00")], ids=["no key", "another key"])
def test_a_router_without_the_key_changes_nothing(net, statements):
    ours, stock = net.line(2)
    ours.start(*keyed())
    stock.start_babeld(*statements)
    wait_for(lambda: ours.ask("status")["counters"]["unauthenticated_packets"] > 10)
    assert ours.ask("neighbours")["neighbours"] == [] and ours.exits() == {}


def test_a_replayed_packet_changes_nothing(net):
    ours, stock = net.line(2)
    capture = Capture(ours)
    ours.start(*keyed())
    stock.ip("route add 10.9.0.0/16 dev to1 proto 4")
    stock.start_babeld(*keyed(), "redistribute proto 4")
    wait_for(lambda: "10.9.0.0/16" in ours.exits())
    sent = ours.ask("status")["counters"]["hellos_sent"]
    wait_for(lambda: ours.ask("status")["counters"]["hellos_sent"] > sent + 10)
    packets = [packet for packet in capture.packets("ipv6.src", "ipv6.dst", "udp.payload")
               if (packet["ipv6.src"], packet["ipv6.dst"]) == (stock.link_local, "ff02::1:6")]
    assert any("0a09" in packet["udp.payload"] for packet in packets)
    stock.ip("route del 10.9.0.0/16")
    wait_for(lambda: "10.9.0.0/16" not in ours.exits())

    # babeld holds the port, so the UDP header is made here.
    stale = ours.ask("status")["counters"]["stale_packets"]
    stock.python(f"""
import socket, struct
raw = socket.socket(socket.AF_INET6, socket.SOCK_RAW, socket.IPPROTO_UDP)
raw.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_CHECKSUM, 6)
raw.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_LOOP, 0)
for payload in map(bytes.fromhex, {[packet["udp.payload"] for packet in packets]}):
    raw.sendto(struct.pack("!4H", 6696, 6696, 8 + len(payload), 0) + payload,
               ("ff02::1:6", 0, 0, socket.if_nametoindex("to1")))""")
    wait_for(lambda: ours.ask("status")["counters"]["stale_packets"] >= stale + len(packets))
    assert "10.9.0.0/16" not in ours.exits() and ours.routes_to(stock)


def test_source_specific_routes_steer_packets_by_their_source(net):
    """Two gateways announce one destination, each for its own source."""
    stock, middle, far = net.line(3)
    for gateway, source in ((stock, "fd0a::"), (far, "fd0b::")):
        gateway.ip("address add fd09::1/128 dev lo", "route add fd09::/64 dev lo proto 4")
        middle.ip(f"address add {source}1/128 dev lo")
        start = gateway.start_babeld if gateway is stock else gateway.start
        start("redistribute local ip fd09::/64 deny",
              f"redistribute proto 4 src-prefix {source}/16")
    middle.start()

    def pings(node, source):
        return node.run("ping", "-c1", "-W1", "-I", source, "fd09::1", check=False).returncode == 0

    wait_for(lambda: pings(middle, "fd0a::1") and pings(middle, "fd0b::1"))
    assert not pings(middle, middle.ipv6)
    assert {route["from"]: route["dev"] for route in middle.routes() if "from" in route} == {
        "fd0a::/16": "to1", "fd0b::/16": "to3"}
    wait_for(lambda: any(route.get("from") == "fd0b::/16" for route in stock.routes()))
    wait_for(lambda: middle.ask("load")["load"] == 2)


def test_source_specific_routes_pass_to_and_from_bird(net):
    bird, ours = net.line(2)
    ours.ip("route add fd09::/64 dev lo proto 4")
    ours.start("redistribute proto 4 src-prefix fd0a::/16")
    config = bird.folder / "bird.conf"
    config.write_text(f"""
        router id {bird.ipv4};
        ipv6 sadr table both;
        protocol device {{ }}
        protocol static {{ ipv6 sadr; route fd08::/64 from fd0b::/16 unreachable; }}
        protocol kernel {{ ipv6 sadr {{ export where source = RTS_BABEL; }}; }}
        protocol babel {{
            ipv6 sadr {{ export all; }};
            interface "to*" {{ type wired; hello interval {HELLO * 1000:.0f} ms; }};
        }}""")
    bird.spawn("bird", "-f", "-c", config, "-s", bird.socket, "-P", bird.pid_file)
    for node, wanted in ((ours, ("fd08::/64", "fd0b::/16")), (bird, ("fd09::/64", "fd0a::/16"))):
        wait_for(lambda: wanted in [(route["dst"], route.get("from")) for route in node.routes()])


def test_ipv4_crosses_links_that_have_no_ipv4_address(net):
    far, ours, stock = nodes = net.line(3)
    for node in nodes:
        node.ip(*(f"address del {node.ipv4}/32 dev {name}" for name in node.interfaces))
    far.start()
    ours.start()
    stock.start_babeld("default v4-via-v6 true")
    wait_for(lambda: far.pings(stock) and stock.pings(far))
    assert [route["via"]["host"] for route in ours.routes() if route["dst"] == stock.ipv4] == [
        stock.link_local]
    wait_for(lambda: ours.ask("load")["load"] == 2)


def test_both_ends_charge_for_delay(net):
    """Any real round trip is longer than two microseconds."""
    ours, stock = net.line(2)
    settings = "default type tunnel rtt-min 0.001 rtt-max 0.002 max-rtt-penalty 200"
    ours.start(settings)
    stock.start_babeld(settings)
    for node in (ours, stock):
        wait_for(lambda: [(each.get("rttcost"), each["cost"])
                          for each in entries(node, "neighbour")] == [("200", "296")])
    wait_for(lambda: connected(ours, stock))


def test_in_unicast_mode_no_update_goes_to_the_group(net):
    ours, stock = net.line(2)
    capture = Capture(stock)
    ours.start("default unicast true", *keyed())
    stock.start_babeld(*keyed())
    wait_for(lambda: connected(ours, stock))
    wait_for(lambda: ours.ask("status")["counters"]["hellos_sent"] > 15)
    packets = capture.packets("ipv6.src", "ipv6.dst", "babel.message.type", "_ws.malformed")
    sent = [packet for packet in packets if packet["ipv6.src"] == ours.link_local]
    assert not any(packet["_ws.malformed"] for packet in sent)
    to_group, to_one = (
        numbers([packet for packet in sent if packet["ipv6.dst"] == address], "babel.message.type")
        for address in ("ff02::1:6", stock.link_local))
    assert HELLO_TLV in to_group and UPDATE_TLV not in to_group
    assert to_one >= {UPDATE_TLV, *CHALLENGE_TLVS}


def test_probe_mtu_keeps_a_link_down_that_loses_large_packets(net):
    ours, stock = net.line(2)
    stock.drop("meta length gt 1400")
    ours.start("default probe-mtu true")
    stock.start_babeld()
    wait_for(lambda: ours.ask("status")["counters"]["hellos_sent"] > 15)
    assert ours.exits() == {}
    stock.stop_dropping()
    wait_for(lambda: connected(ours, stock))


def test_probe_mtu_is_not_fooled_by_fragments(net):
    """The kernel would cut a padded Hello to fit IPv6's own MTU, and the neighbour rejoin it."""
    ours, stock = net.line(2)
    ours.namespace.configure({"ipv6.conf.to2.mtu": 1280})
    ours.start("default probe-mtu true")
    stock.start_babeld()
    wait_for(lambda: ours.ask("status")["counters"]["hellos_sent"] > 15)
    assert ours.exits() == {} and "cannot send on to2: Message too long" in ours.log()
    ours.namespace.configure({"ipv6.conf.to2.mtu": 1500})
    wait_for(lambda: connected(ours, stock))
