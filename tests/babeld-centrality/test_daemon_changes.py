"""Changing a daemon while it runs: reloads, patterns, and requests on the socket."""

import json
import signal
import time

import pytest

from local_socket import Client, dump, entries
from testbed import wait_for

SECRET = "a1b2c3d4e5f60718"


class Reloadable:
    """A daemon with a file, and a neighbour."""

    def __init__(self, node, other, text):
        self.node = node
        self.file = node.folder / "babeld.conf"
        self.file.write_text(text)
        node.daemon = node.spawn("babeld-centrality", *node.flags(), "-c", self.file,
                                 "-G", node.socket)
        wait_for(lambda: node.routes_to(other) and other.routes_to(node))

    def reload(self, text, outcome="the configuration is reloaded"):
        before = self.node.log().count(outcome)
        self.file.write_text(text)
        self.node.daemon.send_signal(signal.SIGHUP)
        wait_for(lambda: self.node.log().count(outcome) > before)


@pytest.fixture
def writable(net):
    one, other = net.line(2)
    one.start(f"local-path-readwrite {one.socket}")
    other.start()
    wait_for(lambda: one.routes_to(other) and other.routes_to(one))
    return one, other


def names(node):
    return [interface["name"] for interface in node.ask("status")["interfaces"]]


def metrics_at(node, prefix):
    return [route["metric"] for route in node.ask("routes")["routes"]
            if route["prefix"] == prefix and route["selected"]]


def test_a_reload_applies_filters_and_tables_and_keeps_the_neighbour(net):
    node, other = net.line(2)
    other.start()
    daemon = Reloadable(node, other, "interface to2\n")
    daemon.reload(f"interface to2 rxcost 200\nin ip {other.ipv4}/32 deny\n"
                  "export-table 300\nprotocol-port 7000\n")
    wait_for(lambda: metrics_at(other, f"{node.ipv6}/128") == [200])
    wait_for(lambda: [route["dst"] for route in node.routes("table", "all", "proto", "babel")
                      if "gateway" in route and route.get("table") == "300"] == [other.ipv6])
    assert node.exits() == {} and "protocol-port stays as it is until a restart" in node.log()

    daemon.reload("interface to2\ninterface to3 rxcost cheap\n", "keeping the old configuration")
    assert f'{daemon.file}:2: rxcost "cheap"' in node.log()
    assert names(node) == ["to2"] and node.exits() == {}
    daemon.reload("interface to2\n")
    wait_for(lambda: node.routes_to(other))
    for end, name in ((node, "to2"), (other, "to1")):
        assert " is down: " not in end.log().split(f"on {name} is up", 1)[1]


def test_a_key_is_changed_without_dropping_the_link(net):
    nodes = net.line(2)
    keys = (f"key id a type hmac-sha256 value {SECRET}\n"
            "key id b type blake2s128 value 0f\n")
    nodes[1].start(*keys.splitlines(), "default key a key b")
    daemon = Reloadable(*nodes, keys + "interface to2 key a\n")
    for used in ("key a key b", "key b"):
        daemon.reload(f"{keys}interface to2 {used}\n")
        heard = nodes[0].ask("status")["counters"]["packets_received"]
        wait_for(lambda: nodes[0].ask("status")["counters"]["packets_received"] > heard + 5)
    for node in nodes:
        status = node.ask("status")
        assert status["counters"]["unauthenticated_packets"] == 0
        assert [(each["up"], each["last_down"]) for each in status["neighbours"]] == [(True, None)]

    daemon.reload(f"key id a type hmac-sha256 {SECRET}\n", "keeping the old configuration")
    nodes[0].daemon.send_signal(signal.SIGUSR1)
    wait_for(lambda: '"routes":[' in nodes[0].log())
    outputs = [nodes[0].ctl(command, "--json").stdout for command in ("status", "metrics")]
    assert SECRET not in "".join([*outputs, *dump(nodes[0]), nodes[0].log()])


def test_an_interface_added_through_the_socket_outlives_a_reload(net):
    west, node, east = net.line(3)
    west.start()
    east.start()
    daemon = Reloadable(node, west, "interface to1\n")
    with Client(node) as client:
        assert client.ask("interface to3 type wired") == ["ok"]
        wait_for(lambda: west.routes_to(east))
        daemon.reload("")
        assert names(node) == ["to3"]
        wait_for(lambda: not west.routes_to(east))
        assert node.routes_to(east) and client.ask("flush interface to3") == ["ok"]
    wait_for(lambda: node.exits() == {} and east.exits() == {})


def test_a_pattern_takes_devices_as_they_come_and_lets_them_go(net):
    hub, spoke = net.node(), net.node()
    hub.start("interface to* rxcost 150")
    for _ in range(2):
        assert names(hub) == []
        net.link(hub, spoke)
        if not spoke.daemon:
            spoke.start()
        wait_for(lambda: metrics_at(spoke, f"{hub.ipv6}/128") == [150] and hub.pings(spoke))
        hub.ip("link del to2")
        wait_for(lambda: names(hub) == [] and entries(hub, "neighbour") == [])


def test_a_script_pulls_and_restores_a_default_route(net):
    gateway, other = net.line(2)
    gateway.ip("route add default dev to2 proto 4")
    gateway.start(f"local-path-readwrite {gateway.socket}", "redistribute proto 4 metric 10")
    other.start()
    for command, metrics in (([], [106]), (["withdraw"], []), (["announce"], [106]),
                             (["announce", "metric", 500], [596]), (["announce"], [106])):
        if command:
            assert gateway.ctl(command[0], "0.0.0.0/0", *command[1:]).returncode == 0
        wait_for(lambda: metrics_at(other, "0.0.0.0/0") == metrics)
        assert ("default" in other.exits()) == bool(metrics)


def test_refusals_say_why(writable):
    node, read_only = writable
    for target, arguments, message in [
            (node, ["withdraw", "10.9.0.0/16"], "does not announce 10.9.0.0/16"),
            (node, ["announce", "10.9.0.0/40"], '"10.9.0.0/40" is not a prefix'),
            (node, ["announce", "ff02::/16"], "never routed"),
            (node, ["cost", "fe80::9", 5], "no such neighbour"),
            (read_only, ["announce", "10.9.0.0/16"], "read-only"),
            (read_only, ["cost", node.link_local, 5], "read-only")]:
        result = target.ctl(*arguments)
        assert result.returncode == 1 and message in result.stderr
    assert node.ctl("announce", "10.9.0.0/16\nflush interface to2").returncode == 2
    assert "10.9.0.0/16" not in {**node.announced(), **read_only.announced()}


def test_two_neighbours_with_one_address_stay_two(net):
    west, node, east = net.line(3)
    east.ip(f"address del {east.link_local}/64 dev to2", "address add fe80::1/64 dev to2 nodad")
    west.start()
    east.start()
    node.start(f"local-path-readwrite {node.socket}")
    wait_for(lambda: west.pings(east))
    assert "ADDRESS%INTERFACE" in node.ctl("cost", "fe80::1", 700).stderr
    assert node.ctl("cost", "fe80::1%to3", 700).returncode == 0

    lines = entries(node, "neighbour")
    assert [(line["if"], line["cost"]) for line in lines] == [("to1", "96"), ("to3", "700")]
    assert lines[0]["neighbour"] != lines[1]["neighbour"]
    text = node.ctl("metrics").stdout
    for interface, cost in (("to1", 96), ("to3", 700)):
        assert f'babel_neighbour_cost{{interface="{interface}",address="fe80::1"}} {cost}\n' in text
    node.ctl("cost", "fe80::1%to3", "auto")
    assert metrics_at(node, f"{east.ipv6}/128") == [96]


def test_a_monitor_follows_a_route_until_told_to_stop(writable):
    node, other = writable
    output = other.folder / "events"
    other.spawn("babelctl", "--socket", other.socket, "monitor", "--json", log=output)
    wait_for(output.read_text)
    with Client(other) as client:
        assert client.ask("monitor")[0].startswith("add interface to1 up true ipv6 fe80::2")
        node.ctl("announce", "10.9.0.0/16")
        handle = client.await_line("add route", "prefix 10.9.0.0/16", "metric 96").split()[2]
        node.ctl("announce", "10.9.0.0/16", "metric", 4)
        client.await_line(f"change route {handle} ", "installed yes", "metric 100 refmetric 4")
        node.ctl("withdraw", "10.9.0.0/16")
        client.await_line(f"flush route {handle} ")
        client.ask("unmonitor")
        node.ctl("announce", "10.8.0.0/16")
        wait_for(lambda: "10.8.0.0/16" in output.read_text())
        assert client.ask("") == ["ok"]
    events = map(json.loads, output.read_text().split("\n")[:-1])
    assert ("change", 100) in [(event["event"], event["metric"]) for event in events
                               if event["handle"] == handle]


def test_routes_to_an_address_say_why_each_is_or_is_not_chosen(net):
    west, node, east = net.line(3)
    for gateway, metric in ((west, 1), (east, 50)):
        gateway.ip("route add 10.9.0.0/16 dev to2 proto 4")
        gateway.start(f"redistribute proto 4 metric {metric}")
    node.start()

    def reasons():
        routes = json.loads(node.ctl("routes", "10.9.8.7", "--json").stdout)["routes"]
        return {route["interface"]: route["reason"] for route in routes}

    wait_for(lambda: reasons() == {"to1": "best", "to3": "higher-metric"})
    assert "a higher metric than the route in use" in node.ctl("routes", "10.9.0.0/16").stdout
    assert "No route leads there" in node.ctl("routes", "192.0.2.1").stdout


def test_routes_stay_through_the_shutdown_delay(net):
    node, other = net.line(2)
    node.start("shutdown-delay-ms 3000")
    other.start()
    wait_for(lambda: node.routes_to(other) and other.routes_to(node))
    start = time.monotonic()
    node.daemon.terminate()
    wait_for(lambda: not other.routes_to(node))
    assert node.routes_to(other) or time.monotonic() - start > 3
    assert node.stop() == 0 and time.monotonic() - start >= 3 and node.exits() == {}


def test_check_reports_every_fault_and_touches_nothing(net):
    node = net.node()
    config = node.folder / "babeld.conf"
    config.write_bytes(b"\xef\xbb\xbfinterface eth0 channel 6\r\n\r\ndiversity true\r\n")
    result = node.run("babeld-centrality", *node.flags(), "--check", "-c", config)
    assert f"{config}:1: channel has no effect" in result.stderr
    assert f"{config}:3: diversity has no effect" in result.stderr
    config.write_text("in ip nowhere\ninterface eth0\nout metric 0\n")
    result = node.run("babeld-centrality", *node.flags(), "--check", "-c", config, check=False)
    assert result.returncode == 1
    assert f'{config}:1: ip "nowhere"' in result.stderr and f"{config}:3: metric" in result.stderr
    assert list(node.folder.iterdir()) == [config]
