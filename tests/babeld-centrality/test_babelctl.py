"""babelctl and the local socket under it."""

import json

from local_socket import Client
from testbed import wait_for


def test_tables_and_json_show_a_line_of_three(net):
    left, middle, right = nodes = net.line(3)
    for node in nodes:
        node.start("hello-policy fixed")
    # The middle router carries left to right and right to left.
    loads = {left.router_id: 0, middle.router_id: 2, right.router_id: 0}
    wait_for(lambda: all(node.ask("load")["loads"] == loads for node in nodes))

    status = middle.ask("status")
    assert (status["router_id"], status["load"], status["loads"]) == (middle.router_id, 2, loads)
    assert [(each["name"], each["hello_interval"], each["reason"], each["load"])
            for each in status["interfaces"]] == [("to1", 0.2, "fixed", 2),
                                                  ("to3", 0.2, "fixed", 2)]
    assert [(each["address"], each["interface"], each["cost"], each["upgraded"])
            for each in left.ask("neighbours")["neighbours"]] == [("fe80::2", "to2", 96, True)]

    def rows(node, command):
        return [line.split() for line in node.ctl(command).stdout.splitlines()]

    assert ["to1", "up", "fixed", "0.20s", "0.20s", "fixed", "0.80s", "yes", "2"] in rows(
        middle, "status")
    assert rows(left, "neighbours")[1][:4] == ["fe80::2", "to2", "up", "yes"]
    assert rows(left, "load")[:2] == [["ROUTER", "LOAD"], [middle.router_id, "2"]]
    assert ["fd00::3/128", "selected", "192", "fe80::2", "to2", right.router_id] in [
        row[:6] for row in rows(left, "routes")]


def test_the_socket_may_be_a_port(net):
    node, _ = net.line(2)
    node.daemon = node.spawn("babeld-centrality", *node.flags(), "-G", "33123", "to2")
    wait_for(lambda: node.router_id in node.ctl("--socket", "33123", "status").stdout)


def test_errors_give_the_remedy(net):
    node, _ = net.line(2)
    absent = node.ctl("status")
    assert absent.returncode == 1 and f"-g {node.socket}" in absent.stderr
    for arguments, message in [([], "give one command"), (["stats"], '"stats"'),
                               (["status", "--xml"], "--xml"),
                               (["status", "--socket", "99999"], "99999")]:
        result = node.ctl(*arguments)
        assert (result.returncode, result.stdout) == (2, "") and message in result.stderr
    node.start_babeld()
    wait_for(lambda: "is not babeld-centrality" in node.ctl("status").stderr)


def test_the_framing_is_babelds(net):
    node, _ = net.line(2)
    node.start()
    client = Client(node)
    assert client.greeting[0] == "BABEL 1.0"
    assert client.greeting[-2:] == [f"my-id {node.router_id}", "ok"]
    client.socket.sendall(b"load\r\n\xff nonsense\ndump\nquit\n")
    answer, verdict = client.reply()
    assert (json.loads(answer)["load"], verdict) == (0, "ok")
    assert client.reply() == ["bad"]
    assert client.reply()[0].startswith("add interface to2 up ")
    assert client.reply() == [""]
    client.close()


def test_no_client_can_hold_the_daemon_up(net):
    node, _ = net.line(2)
    node.start()
    deaf, wordy = Client(node), Client(node)
    deaf.socket.sendall(b"status\n" * 5000)
    wordy.socket.sendall(b"x" * 2000)
    assert wordy.reply() == ["bad line too long"]
    assert node.ctl("status").returncode == 0

    crowd = [Client(node) for _ in range(20)]
    assert crowd[-1].greeting == ["no too many clients"]
    for client in [deaf, wordy, *crowd]:
        client.close()
    wait_for(lambda: node.ctl("status").returncode == 0)
