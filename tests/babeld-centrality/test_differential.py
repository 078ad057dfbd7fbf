"""Our daemon and stock babeld get one configuration, in twin networks, and must agree."""

import contextlib
import re
import time

import pytest

from configurations import REFUSED, WORKING
from local_socket import Client, dump, entries
from testbed import HELLO, Testbed, wait_for

#: Ids, Hello histories and round-trip times differ from run to run.
VOLATILE = re.compile(r"^add |(?<=route )[0-9a-f]+ |(?<=neighbour )[0-9a-f]+ |\b(u?reach|rtt) \S+ ")
NEIGHBOURS_ROUTES = {
    1: ["10.1.0.0/16", "10.1.2.0/24", "0.0.0.0/0", "2001:db8:1::/48",
        "2001:db8:ff::/48 from 2001:db8:a::/48"],
    3: ["10.3.0.0/16", "2001:db8:3::/48", "10.1.0.0/16"],
}
OWN_ROUTES = ["172.16.0.0/16 proto 4", "172.17.0.0/24", "2001:db8:2::/48 proto 4",
              "172.18.0.0/16 proto 4 table 100", "10.3.0.0/16 proto 4 table 101"]


@pytest.fixture
def twins(net):
    """Two lines of three, whose middle routers are compared."""
    (net.folder / "twin").mkdir()
    with contextlib.closing(Testbed(net.folder / "twin", net.bin_dir, net.require_program)) as twin:
        yield {"babeld": net.line(3), "babeld-centrality": twin.line(3)}


def add_lan(node, routes):
    node.ip("link add lan type veth peer name hosts", "link set hosts up", "link set lan up",
            f"address add 192.168.{node.number}.1/24 dev lan",
            *(f"route add {route} dev lan" for route in routes))


def launch(node, program, text, *flags):
    config = node.folder / "babeld.conf"
    config.write_text(f"router-id 02:00:00:00:00:00:00:0{node.number}\n{text}\n")
    return node.spawn(program, "-c", config, "-S", node.state_file, "-I", "", "-G", node.socket,
                      "-h", HELLO, "-H", HELLO, *flags, *node.interfaces)


def observe(nodes):
    """The middle router's dump and kernel tables, and what its neighbours have chosen."""
    west, middle, east = nodes
    # Whether a retracted or an unfeasible echo is still listed depends on the order of events.
    lines = [VOLATILE.sub("", line) for line in dump(middle)
             if " metric 65535 " not in line and not is_echo(line)]
    for route in middle.routes("table", "all", "proto", "babel"):
        if "gateway" in route:
            fields = [route["dst"], route["gateway"], route["dev"], route.get("table", "main"),
                      route.get("metric"), route.get("prefsrc"), route.get("from")]
            lines.append("kernel " + " ".join(str(field) for field in fields if field))
    for name, node in (("west", west), ("east", east)):
        lines += [f"{name} {route['prefix']} {route['from']} {route['metric']} {route['id']}"
                  for route in entries(node, "route")
                  if route["installed"] == "yes" and route["metric"] != "65535"]
    return sorted(lines)


def is_echo(line):
    """A route that a neighbour announces but does not originate, and so has from the middle."""
    found = re.search(r"installed no id \S+(\d) .* via fe80::(\d)", line)
    return found and found[1] != found[2]


@pytest.mark.parametrize("name", WORKING)
def test_tables_and_dumps_agree(twins, name):
    case = WORKING[name]
    for program, (west, middle, east) in twins.items():
        for node in (west, east):
            add_lan(node, [f"{route} proto 4" for route in NEIGHBOURS_ROUTES[node.number]])
            costly = "redistribute ip 10.1.0.0/16 metric 500" if node is east else ""
            launch(node, "babeld", f"default type wired\n{costly}\nredistribute proto 4\n"
                   + case.others, "-M", 0)
        add_lan(middle, OWN_ROUTES)
        launch(middle, program, case.text, "-M", 0, *case.flags.split())

    # They must agree on one state for longer than an update interval.
    deadline = time.monotonic() + 60
    agreed, since = None, None
    while True:
        stock, ours = map(observe, twins.values())
        shown = any(case.shows in line for line in stock)
        if not shown or ours != stock or stock != agreed:
            agreed, since = stock, time.monotonic()
        elif time.monotonic() - since > 6 * HELLO:
            return
        if time.monotonic() > deadline:
            assert shown, "\n".join(stock)
            assert ours == stock
            pytest.fail("the two agree, but never come to rest")
        time.sleep(HELLO)


def test_what_babeld_refuses_we_refuse_with_the_line(net):
    node, _ = net.line(2)
    config = node.folder / "babeld.conf"
    for line in REFUSED:
        config.write_text(f"# A comment\ndefault rxcost 100\n{line}\n")
        flags = ["-c", config, "-S", node.state_file, "-I", "", "to2"]
        stock = node.run("timeout", 2, net.program("babeld"), *flags, check=False)
        assert stock.returncode == 1 and "Couldn't parse" in stock.stderr, line
        for mode in ([], ["--check"]):
            ours = node.run("babeld-centrality", *mode, *flags, check=False)
            assert ours.returncode == 1 and f"{config}:3: " in ours.stderr, line


@pytest.mark.parametrize("flag", ["-g", "-G"])
def test_requests_get_the_same_verdicts(twins, flag):
    requests = ["", "# remark", "nonsense", "dump now", "monitor", "unmonitor", "unmonitor",
                "interface extra0", "interface extra0 rxcost 0", "interface to1 rxcost 100",
                "default rxcost 50", "flush interface extra0", "flush interface extra0",
                "flush nothing", "in deny", "redistribute local deny", "protocol-port 7000",
                "smoothing-half-life 2", "link-detect true", "reopen-logfile",
                "key id k type hmac-sha256 value 00", "dump", "quit"]
    answers = []
    for program, (_, node, _) in twins.items():
        launch(node, program, "", flag, node.socket)
        wait_for(lambda: dump(node))
        with Client(node) as client:
            greeting = [line for line in client.greeting if not line.startswith("version ")]
            answers.append([greeting, *((request, client.ask(request)[-1])
                                        for request in requests)])
    assert answers[1] == answers[0]
