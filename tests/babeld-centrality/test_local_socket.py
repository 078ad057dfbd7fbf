"""The local socket under load and at its limits, and what babelctl makes of the status."""

import contextlib
import ipaddress
import json
import signal
import socket
import threading
from pathlib import Path

from local_socket import Client, dump
from testbed import wait_for

#: Enough for several slices of every kind.
MANY = 10_000


def start_writable(node, *statements):
    node.start(f"local-path-readwrite {node.socket}", *statements)


def tell(node, requests):
    with Client(node) as client:
        for first in range(0, len(requests), 100):
            batch = requests[first:first + 100]
            client.socket.sendall("".join(f"{each}\n" for each in batch).encode())
            assert [client.reply() for _ in batch] == [["ok"]] * len(batch)


def scattered_prefixes():
    numbers = [index * 7919 % 65536 for index in range(MANY)]
    return [f"10.{number >> 8}.{number & 255}.128/25" for number in numbers]


def lone_router(net, *statements):
    node = net.node()
    start_writable(node, "interface absent", "redistribute local deny", *statements)
    return node


def test_a_large_table_is_listed_whole_and_in_order(net):
    node = lone_router(net)
    prefixes = scattered_prefixes()
    tell(node, [f"announce {prefix}" for prefix in [*prefixes, "10.0.0.0/8"]])
    ordered = sorted([*prefixes, "10.0.0.0/8"], key=ipaddress.ip_network)

    assert [route["prefix"] for route in node.ask("routes")["routes"]] == ordered
    assert [line.split()[4] for line in dump(node) if " xroute " in line] == ordered
    assert node.ask("status")["route_counts"] == {"local": MANY + 1, "selected": 0, "unselected": 0}
    assert f'babel_routes{{state="local"}} {MANY + 1}\n' in node.ctl("metrics").stdout
    for wanted, found in ((prefixes[9].split("/")[0], prefixes[9]), ("10.0.0.1", "10.0.0.0/8")):
        reply = json.loads(node.ctl("routes", wanted, "--json").stdout)
        assert [route["prefix"] for route in reply["routes"]] == [found]

    node.daemon.send_signal(signal.SIGUSR1)
    wait_for(lambda: ordered[-1] in node.log() and node.log().endswith("\n"))
    documents = [json.loads(line.split(" ", 1)[1]) for line in node.log().splitlines()
                 if '"routes":[' in line]
    assert len(documents) > 1
    assert [route["prefix"] for each in documents for route in each["routes"]] == ordered


def test_a_monitor_that_pauses_gets_the_net_changes(net):
    node = lone_router(net)
    prefixes = scattered_prefixes()
    tell(node, [f"announce {prefix}" for prefix in prefixes])
    with Client(node) as client:
        # Its first reply is more than the socket holds, so the changes fall in the midst of it.
        client.socket.sendall(b"monitor\n")
        lines = [client.lines.readline()]
        tell(node, [f"withdraw {prefix}" for prefix in prefixes[::2]])
        for metric in (1, 2, 3):
            tell(node, [f"announce {prefix} metric {metric}" for prefix in prefixes[::-3]])
        truth = {line.split()[2]: line.split()[3:] for line in dump(node)}

        known = {}
        for line in (*lines, *client.reply()[:-1]):
            known[line.split()[2]] = line.split()[3:]
        while known != truth:
            verb, _, handle, *fields = client.lines.readline().split()
            assert (handle in known) == (verb != "add")
            assert verb == "flush" or fields[-1] == "3"
            known[handle] = fields
            if verb == "flush":
                del known[handle]


def test_clients_and_lines_past_their_limits_are_refused_and_counted(net):
    node = lone_router(net, "max-clients 2", "max-line-length 5000")
    with Client(node) as first, Client(node) as second:
        for _ in range(2):
            with Client(node) as third:
                assert third.greeting == ["no too many clients"]
        assert second.ask("#" * 5000) == ["ok"]
        assert second.ask("#" * 5001) == ["bad line too long"]
        limits = json.loads(first.ask("status")[0])["limits"]
    assert limits["clients"] == {"limit": 2, "refused": 2}
    assert limits["line_length"] == {"limit": 5000, "refused": 1}
    wait_for(lambda: "max-clients" in node.log() and "max-line-length" in node.log())
    assert (node.log().count("max-clients"), node.log().count("max-line-length")) == (1, 1)
    assert 'babel_limit_refusals_total{limit="line_length"} 1\n' in node.ctl("metrics").stdout
    assert ["max-line-length", "5000", "1"] in map(str.split,
                                                   node.ctl("status").stdout.splitlines())


def test_any_name_and_number_survive_as_json(net):
    names = ['a"b\\c\x7f'.encode(), "é€😀".encode(), b"\xc0\xaf", b"\xe2\x82x", b"\xed\xa0\x80",
             b"\xf4\x90\x80\x80", b"\xe0\x9f\xbf", b"x\xf0\x9f\x98", b"\xff\x80"]
    node, other = net.line(2)
    start_writable(node, "load-weight 0.30000000000000004")
    other.start()
    wait_for(lambda: node.ask("load")["weight"] == 0.1 + 0.2)
    with Client(node) as client:
        for name in names:
            client.socket.sendall(b"interface " + name + b"\n")
            assert client.reply() == ["ok"]
        text = client.ask("status")[0]
    status = json.loads(text)
    assert [each["name"] for each in status["interfaces"][1:]] == [
        name.decode(errors="replace") for name in names]
    assert '"load":0.0,' in text


def test_drain_waits_and_says_whether_load_remains(net):
    west, middle, east, detour = nodes = net.ring(4)
    for node in (west, east):
        node.start()
    start_writable(middle)
    wait_for(lambda: middle.ask("load")["load"] == 2)
    assert "read-only" in west.ctl("drain").stderr

    only_way = json.loads(middle.ctl("drain", "--json").stdout)
    assert (only_way["outcome"], only_way["load"]) == ("stopped-falling", 2)
    assert middle.ctl("undrain").returncode == 0 and not middle.ask("status")["drained"]

    detour.start("default rxcost 500")
    wait_for(lambda: all(len(node.ask("load")["loads"]) == 4 for node in nodes))
    wait_for(lambda: west.routes_to(east, through=middle) and middle.ask("load")["load"] >= 2)
    assert "load is 0" in middle.ctl("drain").stdout
    assert west.routes_to(east, through=detour) and east.routes_to(west, through=detour)
    assert "babel_drained 1\n" in middle.ctl("metrics").stdout

    middle.ctl("undrain")
    result = middle.ctl("drain", "--no-wait")
    assert (result.returncode, result.stdout, middle.ask("status")["drained"]) == (0, "", True)
    assert middle.ctl("status", "--no-wait").returncode == 2


def test_babelctl_reads_a_daemon_that_lacks_the_later_fields(pair, net):
    status, routes = pair[0].ask("status"), pair[0].ask("routes")
    for field in ("drained", "route_counts", "limits", "faults"):
        del status[field]
    del status["neighbours"][0]["paused"], status["interfaces"][0]["counters"]["send_failures"]
    replies = {"status": status, "neighbours": status, "routes": routes}
    old = net.node()

    def serve(listener):
        for _ in range(5):
            with listener.accept()[0] as client, client.makefile() as lines:
                client.sendall(b"BABEL 1.0\nversion babeld-centrality-0.1.0\nok\n")
                reply = replies.get(lines.readline().strip())
                client.sendall(f"{json.dumps(reply)}\nok\n".encode() if reply else b"bad\n")

    with socket.create_server(str(old.socket), family=socket.AF_UNIX) as listener:
        threading.Thread(target=serve, args=[listener], daemon=True).start()
        assert pair[0].router_id in old.ctl("status").stdout
        assert "fe80::2" in old.ctl("neighbours").stdout
        metrics = old.ctl("metrics").stdout
        assert 'babel_routes{state="selected"} 2\n' in metrics and "babel_drained" not in metrics
        assert "older" in old.ctl("drain").stderr


def test_monitors_share_their_memory_and_give_it_back(net):
    node, _ = net.line(2)
    node.ip(*(f"route add blackhole fd09:{i:x}::/64 proto static" for i in range(1, 20_001)))
    start_writable(node, "redistribute proto 4")
    process = Path(f"/proc/{node.daemon.pid}")
    # ASan holds on to what is freed.
    measurable = "asan" not in (process / "maps").read_text()

    def kibibytes():
        return int((process / "status").read_text().partition("RssAnon:")[2].split()[0])

    before = kibibytes()
    with contextlib.ExitStack() as stack:
        monitors = [stack.enter_context(Client(node)) for _ in range(15)]
        for monitor in monitors:
            assert len(monitor.ask("monitor")) > 20_000
        # Each hears of a change to what they share, though another has heard of it first.
        node.ip("route del fd09:77::/64")
        for monitor in monitors:
            monitor.await_line("flush", "fd09:77::/64")
        # One monitor takes about 2 MiB.
        assert not measurable or kibibytes() - before < 6000
    wait_for(lambda: not measurable or kibibytes() - before < 700, timeout=10)
