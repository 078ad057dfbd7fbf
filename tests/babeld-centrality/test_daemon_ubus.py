"""The object `babeld`, through a real ubusd and ubus."""

import itertools
import json
import shutil
import signal
import socket

import pytest

from testbed import stays, wait_for

pytestmark = pytest.mark.skipif(
    not (shutil.which("ubusd") and shutil.which("ubus")),
    reason="needs OpenWrt's ubusd and ubus on the PATH, and Debian has neither")


class Bus:
    """The daemon finds it at the usual path, in a /run of its own."""

    def __init__(self, node):
        self.node = node
        run = node.folder / "run"
        (run / "ubus").mkdir(parents=True)
        self.socket = run / "ubus/ubus.sock"
        self.under = ["unshare", "--mount", "sh", "-c", 'mount --bind "$0" /run && exec "$@"', run]

    def start(self):
        self.daemon = self.node.spawn("ubusd", "-s", self.socket)
        wait_for(lambda: self.run("list").returncode == 0)

    def run(self, *arguments):
        return self.node.run("ubus", "-s", self.socket, *arguments, check=False)

    def await_object(self):
        assert self.run("-t", 20, "wait_for", "babeld").returncode == 0, self.node.log()

    def call(self, method, **arguments):
        result = self.run("call", "babeld", method, json.dumps(arguments))
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout or "null")

    def subscribe(self):
        """A function that gives the notifications so far, each as its name and its entry."""
        file = self.node.folder / "news"
        self.node.spawn("ubus", "-s", self.socket, "subscribe", "babeld", log=file)

        def news():
            return [(name, *body.values()) for line in file.read_text().split("\n")[:-1]
                    for name, body in json.loads(line).items()]

        metrics = itertools.count(1)
        wait_for(lambda: self.node.ctl("announce", "fd00::99", "metric", next(metrics)) and news())
        return news


@pytest.fixture
def routers(net):
    """The first starts as LibreMesh starts it, with no interface."""
    one, other = net.line(2)
    one.interfaces.clear()
    bus = Bus(one)
    bus.start()
    one.start("ubus-bindings true", f"local-path-readwrite {one.socket}", under=bus.under)
    if "this build has no ubus" in one.log():
        pytest.skip("the daemon was built without libubus")
    other.start()
    bus.await_object()
    return one, other, bus


def test_a_link_that_is_added_meshes_and_shows_in_the_getters(routers):
    one, other, bus = routers
    assert bus.call("get_info") == {"babeld_version": "babeld-centrality-0.1.0",
                                    "my_id": one.router_id, "host": socket.gethostname()}
    assert bus.call("get_routes") == bus.call("get_neighbours") == {"IPv4": [], "IPv6": []}
    bus.call("add_interface", ifname="to2")
    wait_for(lambda: one.routes_to(other) and other.routes_to(one))

    assert bus.call("get_xroutes") == {
        "IPv4": [{"address": "10.0.0.1/32", "src_prefix": "0.0.0.0/0", "metric": 0}],
        "IPv6": [{"address": "fd00::1/128", "src_prefix": "::/0", "metric": 0}]}
    routes = bus.call("get_routes")
    (ipv4,), (ipv6,) = routes["IPv4"], routes["IPv6"]
    assert ipv6.pop("age") in range(3) and ipv6.pop("route_smoothed_metric") >= 96
    assert ipv6 == {"address": "fd00::2/128", "src_prefix": "::/0", "route_metric": 96,
                    "refmetric": 0, "id": other.router_id, "seqno": other.ask("status")["seqno"],
                    "via": "fe80::2", "installed": True, "feasible": True}
    assert (ipv4["address"], ipv4["nexthop"]) == ("10.0.0.2/32", "10.0.0.2")
    neighbour, = bus.call("get_neighbours")["IPv6"]
    assert neighbour.pop("hello_reach") >= 0x4000
    assert neighbour == {"address": "fe80::2", "dev": "to2", "uhello_reach": 0, "rxcost": 96,
                         "txcost": 96, "rtt": "0.000", "if_up": True}


def test_a_filter_adds_its_metric_to_ipv6_and_outlasts_a_reload(routers):
    one, other, bus = routers

    def metrics():
        return [route["route_metric"] for family in bus.call("get_routes").values()
                for route in family]

    bus.call("add_interface", ifname="to2")
    bus.call("add_filter", ifname="to2", type=0, metric=1000)
    bus.call("add_filter", ifname="to2", type=1, metric=65535)
    wait_for(lambda: metrics() == [96, 1096] and list(other.exits()) == [one.ipv4])
    assert one.ctl("reload").returncode == 0
    stays(lambda: metrics() == [96, 1096], 1)


@pytest.mark.parametrize("method, arguments", [
    ("add_interface", {}), ("add_interface", {"ifname": 7}), ("add_interface", {"ifname": ""}),
    ("add_filter", {"ifname": "to2"}), ("add_filter", {"ifname": "to2", "type": 4})])
def test_bad_arguments_are_refused(routers, method, arguments):
    one, _, bus = routers
    assert "Invalid argument" in bus.run("call", "babeld", method, json.dumps(arguments)).stderr
    assert one.ask("status")["interfaces"] == []


def test_subscribers_hear_of_each_kind_of_change(routers):
    one, other, bus = routers
    news = bus.subscribe()

    def heard(name, **fields):
        return wait_for(lambda: any(kind == name and fields.items() <= entry.items()
                                    for kind, entry in news()))

    bus.call("add_interface", ifname="to2")
    heard("neigh.add", address="fe80::2", dev="to2", if_up=True)
    heard("neigh.change", rxcost=96, txcost=96)
    heard("route.add", address="fd00::2/128", via="fe80::2", id=other.router_id)
    one.ctl("cost", "fe80::2", 300)
    heard("route.change", address="fd00::2/128", route_metric=300, installed=True)
    for command, name, metric in [("announce fd09::/64 metric 1", "xroute.add", 1),
                                  ("announce fd09::/64 metric 2", "xroute.change", 2),
                                  ("withdraw fd09::/64", "xroute.flush", 2)]:
        one.ctl(*command.split())
        heard(name, address="fd09::/64", metric=metric)
    one.ctl("interface", "remove", "to2")
    heard("route.flush", address="10.0.0.2/32", via="fe80::2", installed=False)
    heard("neigh.flush", address="fe80::2", dev="to2")
    assert not any(entry["address"] == "fd00::1/128" for _, entry in news())


def test_routing_goes_on_while_the_bus_hangs_and_the_object_returns_with_it(routers):
    one, other, bus = routers
    bus.call("add_interface", ifname="to2")
    bus.subscribe()
    bus.daemon.send_signal(signal.SIGSTOP)
    other.ip(*(f"address add fd01::{number:x} dev lo" for number in range(1, 6001)))
    wait_for(lambda: len(one.exits()) == 6002)
    bus.daemon.kill()
    bus.daemon.wait()
    bus.start()
    bus.await_object()
    assert "not supported" in bus.run("call", "babeld", "get_routes").stderr
    assert "do not fit" in one.log() and bus.call("get_info")["my_id"] == one.router_id
