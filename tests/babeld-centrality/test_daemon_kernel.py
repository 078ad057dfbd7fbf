"""What the daemon does to the kernel's routes, neighbours and settings, and learns from them."""

import json
import signal

from testbed import wait_for

SYSCTLS = ["ipv6/conf/all/forwarding", "ipv4/conf/all/forwarding", "ipv6/conf/all/accept_redirects",
           "ipv4/conf/all/rp_filter", "ipv4/conf/to2/rp_filter"]


def sysctls(node):
    return node.run("cat", *(f"/proc/sys/net/{name}" for name in SYSCTLS)).stdout.split()


def neighbour_entries(node):
    return json.loads(node.run("ip", "-json", "-6", "neighbour").stdout)


def routes_for(node, other):
    return [(route["dst"], route["protocol"]) for route in node.routes()
            if route["dst"] in other.addresses]


def test_a_route_is_replaced_in_one_step(net):
    ours, target, detour = nodes = net.ring(3)
    for node in nodes:
        node.start()
    wait_for(lambda: ours.routes_to(target, through=target) and detour.routes_to(target))
    events = ours.folder / "events"
    ours.spawn("ip", "monitor", "route", log=events)
    wait_for(lambda: ours.ip("route add blackhole 10.9.9.9", "route del 10.9.9.9")
             or events.read_text())

    target.drop("iifname to1")
    wait_for(lambda: ours.routes_to(target, through=detour))

    def lines(address):
        return [line for line in events.read_text().splitlines() if address in line.split()[:3]]

    for address in target.addresses:
        wait_for(lambda: any("dev to3" in line for line in lines(address)))
        assert not [line for line in lines(address) if line.startswith("Deleted")]
    target.drop()
    for address in target.addresses:
        wait_for(lambda: lines(address)[-1].startswith(("unreachable", "Deleted")))
        assert not [line for line in lines(address) if "Deleted" in line and "via" in line]


def test_sigterm_leaves_the_kernel_as_it_was(net):
    one, other = net.line(2)
    one.run("sh", "-c", "cd /proc/sys/net/ipv4/conf; echo 0 >all/forwarding; "
                        "echo 1 >all/rp_filter; echo 2 >to2/rp_filter")
    before = sysctls(one), one.routes()
    one.start()
    other.start()
    wait_for(lambda: one.routes_to(other) and other.routes_to(one))
    assert sysctls(one) == ["1", "1", "0", "0", "0"]
    assert int(one.pid_file.read_text()) == one.daemon.pid
    wait_for(lambda: any("extern_learn" in entry and "lladdr" in entry
                         for entry in neighbour_entries(one)))

    assert one.stop() == 0
    assert (sysctls(one), one.routes()) == before
    assert not any("extern_learn" in entry for entry in neighbour_entries(one))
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
    one.ip("neighbour add fe80::2 dev to2 lladdr 02:00:00:00:00:02 nud permanent")
    before = sysctls(one), neighbour_entries(one)
    one.start("skip-kernel-setup true")
    other.start()
    wait_for(lambda: one.routes_to(other))
    assert (sysctls(one), neighbour_entries(one)) == before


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


def test_flushed_routes_come_back(pair):
    one, other = pair
    one.ip(*(f"route del {address}" for address in other.addresses))
    wait_for(lambda: one.routes_to(other))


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
    one, other = net.line(2)
    one.start("redistribute ip 172.16.0.0/12")
    other.start()
    one.daemon.send_signal(signal.SIGSTOP)
    size = int(one.run("cat", "/proc/sys/net/core/rmem_default", check=False).stdout or 212992)
    noise = ["route add blackhole 10.9.9.9", "route del 10.9.9.9"] * (size // 200)
    prefixes = {f"172.16.{i // 256}.{i % 256}" for i in range(1000)}
    one.ip(*noise, *(f"route add blackhole {each} proto static" for each in prefixes),
           "address add fd00::99/128 dev lo")
    one.daemon.send_signal(signal.SIGCONT)
    wait_for(lambda: set(other.exits()) == {*prefixes, "fd00::99", *one.addresses})
    assert "missed events" in one.log()
    other.stop()
    assert not other.routes("proto", "42")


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
