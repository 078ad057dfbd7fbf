"""What the daemon does to the kernel's routes, neighbours and settings, and learns from them."""

import signal
import time

from speaker import Speaker
from testbed import wait_for

SYSCTLS = ["ipv6/conf/all/forwarding", "ipv4/conf/all/forwarding", "ipv6/conf/all/accept_redirects",
           "ipv4/conf/all/rp_filter", "ipv4/conf/to2/rp_filter"]


def routes_for(node, other):
    return [(route["dst"], route["protocol"]) for route in node.routes()
            if route["dst"] in other.addresses]


def test_a_route_is_replaced_in_one_step(net):
    ours, target, detour = nodes = net.ring(3)
    for node in nodes:
        node.start()
    wait_for(lambda: ours.routes_to(target, through=target) and detour.routes_to(target))
    events = ours.watch_routes()

    target.drop("iifname to1")
    wait_for(lambda: ours.routes_to(target, through=detour))

    def lines(address):
        return [line for line in events.read_text().splitlines() if address in line.split()[:3]]

    for address in target.addresses:
        wait_for(lambda: any("dev to3" in line for line in lines(address)))
        assert not [line for line in lines(address) if line.startswith("Deleted")]
    target.drop()
    for address in target.addresses:
        wait_for(lambda: lines(address)[-1].startswith("Deleted"))
        # The unreachable route has another priority, so it comes before the old one goes.
        kinds = [line.split()[0] for line in lines(address)]
        assert kinds.index("unreachable") < kinds.index("Deleted")


def test_sigterm_leaves_the_kernel_as_it_was(net):
    one, other = net.line(2)
    one.run("sh", "-c", "cd /proc/sys/net/ipv4/conf; echo 0 >all/forwarding; "
                        "echo 1 >all/rp_filter; echo 2 >to2/rp_filter")
    before = one.sysctls(*SYSCTLS), one.routes()
    one.start()
    other.start()
    wait_for(lambda: one.routes_to(other) and other.routes_to(one))
    assert one.sysctls(*SYSCTLS) == ["1", "1", "0", "0", "0"]
    assert int(one.pid_file.read_text()) == one.daemon.pid
    wait_for(lambda: any("extern_learn" in entry and "lladdr" in entry
                         for entry in one.neighbour_entries()))

    assert one.stop() == 0
    assert (one.sysctls(*SYSCTLS), one.routes()) == before
    assert not any("extern_learn" in entry for entry in one.neighbour_entries())
    assert not one.pid_file.exists() and not one.socket.exists()


def test_a_stopping_router_tells_its_neighbours(net):
    one, other = net.line(2)
    for node in (one, other):
        node.start("default hello-interval 1", "hello-policy fixed", "fast-repair false")
    wait_for(lambda: other.routes_to(one))
    one.stop()
    # The retraction is already queued, whereas missing two Hellos would take over a second.
    other.ask("status")
    assert not other.exits()


def test_skip_kernel_setup_and_a_permanent_neighbour_are_respected(net):
    one, other = net.line(2)
    one.ip("neighbour add fe80::2 dev to2 lladdr 00:00:00:00:00:02 nud permanent")
    before = one.sysctls(*SYSCTLS), one.neighbour_entries()
    one.start("skip-kernel-setup true")
    other.start()
    wait_for(lambda: one.routes_to(other))
    assert (one.sysctls(*SYSCTLS), one.neighbour_entries()) == before


def test_a_restart_after_a_kill_clears_stale_routes_and_moves_the_seqno_on(pair):
    one, other = pair
    seqno = one.ask("status")["seqno"]
    one.stop(signal.SIGKILL)
    one.ip("route add unreachable 10.9.0.0/16 proto 42", "route add fd09::/64 dev to2 proto 42",
           "route add unreachable 10.8.0.0/16 proto 42 table 7")
    one.start()
    assert 0 < (one.ask("status")["seqno"] - seqno) % 65536 < 100
    assert {route["dst"] for route in one.routes("proto", "42")} <= set(other.addresses)
    assert "10.8.0.0/16" in one.run("ip", "route", "show", "table", "7").stdout
    wait_for(lambda: one.pings(other))


def test_another_protocols_route_is_never_replaced_or_deleted(net):
    one, other = net.line(2)
    static = [f"route replace blackhole {address} proto static" for address in other.addresses]
    theirs = [(address, "static") for address in other.addresses]
    one.ip(*static)
    one.start()
    other.start()
    wait_for(lambda: "another protocol's route" in one.log())
    assert routes_for(one, other) == theirs

    one.ip(*(f"route del {address}" for address in other.addresses))
    wait_for(lambda: one.routes_to(other))

    one.ip(*static)
    other.stop()
    wait_for(lambda: not any(route["selected"] and not route["local"]
                             for route in one.ask("routes")["routes"]))
    one.stop()
    assert routes_for(one, other) == theirs


def test_flushed_or_altered_routes_come_back_without_an_update(net):
    one, other = net.line(2)
    one.start()
    speaker = Speaker(other).meet(one)
    prefixes = [f"{start}{i}{end}" for i in range(1, 250)
                for start, end in (("10.9.", ".0/24"), ("fd09:", "::/64"))]
    speaker.announce(*prefixes)
    wait_for(lambda: len(one.exits()) == len(prefixes))
    whole = one.routes("proto", "42")
    for family in ("-4", "-6"):
        # `ip` gives up if routes come back while it flushes.
        one.run("ip", family, "route", "flush", "proto", "42", check=False)
        wait_for(lambda: one.routes("proto", "42") == whole, timeout=5)
    one.ip("route replace 10.9.1.0/24 via 10.0.0.77 dev to2 onlink proto 42",
           "route replace unreachable fd09:1::/64 proto 42")
    wait_for(lambda: one.routes("proto", "42") == whole, timeout=5)


def test_a_refused_route_is_counted_and_installed_once_it_can_be(net):
    """The kernel refuses a preferred source that the router does not have."""
    one, other = net.line(2)
    one.start("install ip 10.9.0.0/16 pref-src 10.7.0.1")
    Speaker(other).meet(one).announce("10.9.0.0/16", "10.8.0.0/16")
    wait_for(lambda: one.ask("status")["faults"]["install_failures"] >= 3)
    assert set(one.exits()) == {"10.8.0.0/16"}
    assert one.log().count("cannot install the route to 10.9.0.0/16") == 1
    one.ip("address add 10.7.0.1/32 dev lo")
    wait_for(lambda: "10.9.0.0/16" in one.exits(), timeout=6)


def test_a_learned_route_takes_over_at_once_from_a_redistributed_one(net):
    """The neighbour speaks once, so only the route that was kept in reserve can serve."""
    other, one, listener = net.line(3)
    prefixes = ["10.9.0.0/16", "fd09::/64"]
    one.ip(*(f"route add {prefix} dev lo proto static" for prefix in prefixes))
    one.start("redistribute proto 4")
    speaker, listener = Speaker(other).meet(one), Speaker(listener).meet(one)
    speaker.announce(*prefixes, metric=10)
    speaker.settle()
    wait_for(lambda: [listener.metric_of(prefix) for prefix in prefixes] == [0, 0])
    assert one.routes("proto", "42") == []

    for _ in range(2):
        one.ip(*(f"route del {prefix} proto static" for prefix in prefixes))
        start = time.monotonic()
        wait_for(lambda: one.exits() == dict.fromkeys(prefixes, "to1"))
        assert time.monotonic() - start < 2
        wait_for(lambda: [listener.metric_of(prefix) for prefix in prefixes] == [106, 106])
        one.ip(*(f"route replace {prefix} dev lo proto static" for prefix in prefixes))
        wait_for(lambda: [listener.metric_of(prefix) for prefix in prefixes] == [0, 0])
    assert all(update.metric < 0xFFFF for update in listener.updates if update.prefix in prefixes)


def test_table_and_priority_can_be_chosen(net):
    one, other = net.line(2)
    one.start("export-table 1000", "kernel-priority 77")
    other.start()
    wait_for(lambda: [(route["dst"], route.get("metric")) for route in one.routes("table", "all")
                      if route.get("table") == "1000"] == [(other.ipv4, 77), (other.ipv6, 77)])
    assert not one.exits()


FILTERS = ["redistribute ip 192.0.2.0/24 ge 26 deny", "redistribute ip 192.0.2.0/24 metric 7",
           "redistribute le 48 metric 8", "redistribute proto 3 if to2 metric 9",
           "redistribute local ip 10.7.0.0/16 deny"]
CANDIDATES = ["route add unreachable 192.0.2.0/25 proto static",
              "route add unreachable 192.0.2.128/26 proto static",
              "route add blackhole 2001:db8::/48 proto static",
              "route add blackhole 2001:db8:1::/64 proto static",
              "route add blackhole 198.18.0.0/15 proto static",
              "route add 198.51.100.0/24 dev to2",
              "route add blackhole 203.0.113.0/24",
              "address add 10.7.0.1/32 dev lo", "address add 10.8.0.1 peer 10.8.0.2 dev lo"]
ALLOWED = {"192.0.2.0/25": 7, "2001:db8::/48": 8, "198.51.100.0/24": 9, "10.8.0.1/32": 0,
           "10.0.0.1/32": 0, "fd00::1/128": 0}


def test_redistribution_agrees_with_babeld_and_follows_the_kernel(net):
    one, other = net.line(2)
    other.start()

    def heard():
        return {route["prefix"]: route["advertised"] for route in other.ask("routes")["routes"]
                if not route["local"] and route["advertised"] < 0xFFFF}

    one.ip(*CANDIDATES)
    stock = one.spawn("babeld", *one.flags(*FILTERS), "to2")
    wait_for(lambda: heard() == ALLOWED)
    stock.terminate()
    stock.wait()
    wait_for(lambda: not heard())

    one.start(*FILTERS)
    wait_for(lambda: heard() == ALLOWED)
    one.ip("route del 192.0.2.0/25", "route replace blackhole 2001:db8::/48 proto boot",
           "address del fd00::1/128 dev lo", "route add blackhole 2001:db9::/32 proto static")
    wait_for(lambda: set(heard()) == {"198.51.100.0/24", "10.8.0.1/32", "10.0.0.1/32",
                                      "2001:db9::/32"})
    one.ip("link set to2 down")
    wait_for(lambda: "198.51.100.0/24" not in one.announced())


def test_lost_kernel_events_are_made_up_for(net):
    """Every kind of change happens after the socket has filled."""
    one, other = net.line(2)
    one.ip("route add blackhole 172.17.0.0/16 proto static")
    one.start("redistribute ip 172.16.0.0/12", "interface to3")
    other.start()
    wait_for(lambda: one.routes_to(other) and "172.17.0.0/16" in other.exits())
    late = net.node()
    prefixes = {f"172.16.{i // 256}.{i % 256}" for i in range(1000)}
    noise = ["route add blackhole 10.9.9.9", "route del 10.9.9.9"] * 4000
    with one.frozen():
        one.ip(*noise, *(f"route add blackhole {each} proto static" for each in prefixes),
               "address add fd00::99/128 dev lo", "route del 172.17.0.0/16",
               *(f"route del {address}" for address in other.addresses))
        net.link(one, late)
    late.start()
    wait_for(lambda: set(other.exits()) == {*prefixes, "fd00::99", *one.addresses, *late.addresses})
    wait_for(lambda: one.routes_to(other))
    assert "missed events" in one.log() and one.ask("status")["faults"]["kernel_overruns"] > 0
    other.stop()
    assert not other.routes("proto", "42")
