"""What the daemon offers a service manager, and an operator who reaches it through one."""

import json
import os
import signal
import socket
import subprocess
from pathlib import Path

from local_socket import Client
from testbed import wait_for

SAVE_ARGUMENTS = Path(__file__).parents[2] / "packaging/helpers/save-arguments"
NOBODY = ["setpriv", "--reuid", 65534, "--regid", 65534, "--clear-groups"]


def start(node, *arguments):
    node.daemon = node.spawn("babeld-centrality", *node.flags(f"control-socket {node.socket}"),
                             *arguments)
    wait_for(lambda: node.ctl("status").returncode == 0)


def names(node):
    return [each["name"] for each in node.ask("status")["interfaces"]]


def test_a_supervised_daemon_says_when_it_is_ready_and_never_forks(net):
    node, _ = net.line(2)
    manager = node.open_socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    manager.bind("\0manager")
    manager.settimeout(30)
    node.daemon = node.spawn("env", "NOTIFY_SOCKET=@manager", net.program("babeld-centrality"),
                             *node.flags("daemonise true"), "to2")
    assert manager.recv(100) == b"READY=1"
    assert names(node) == ["to2"] and int(node.pid_file.read_text()) == node.daemon.pid


def test_on_the_control_socket_anyone_may_ask_and_only_root_may_change(net):
    node, _ = net.line(2)
    start(node, "-g", 33123, "to2")
    net.folder.chmod(0o755)
    # The build may lie where other users cannot look.
    with open(net.program("babelctl"), "rb") as program:
        def as_nobody(*arguments):
            return node.run(*NOBODY, f"/proc/self/fd/{program.fileno()}", "--socket", node.socket,
                            *arguments, check=False, pass_fds=[program.fileno()])

        assert "babel_load 0" in as_nobody("metrics").stdout
        for change in (["drain"], ["reload"], ["interface", "remove", "to2"]):
            refused = as_nobody(*change)
            assert refused.returncode == 1 and "run as root" in refused.stderr
    assert "read-only" in node.ctl("--socket", 33123, "drain").stderr
    assert not node.ask("status")["drained"]

    with node.namespace.entered():
        for _ in range(16):
            net.resources.enter_context(socket.create_connection(("::1", 33123))).recv(100)
    assert "too many clients" in node.ctl("--socket", 33123, "status").stderr
    assert node.ctl("drain", "--no-wait").returncode == 0 and node.ask("status")["drained"]


def test_a_local_path_may_name_the_control_socket_by_another_way(net):
    node, _ = net.line(2)
    os.symlink(node.folder, net.folder / "link")
    start(node, "-g", net.folder / "link/socket", "to2")
    assert node.ctl("undrain").returncode == 0


def test_a_reload_reads_the_arguments_again_and_reports_its_outcome(net):
    left, middle, right = net.line(3)
    file = middle.folder / "arguments"

    def save(*arguments):
        subprocess.run([SAVE_ARGUMENTS, file, *arguments], check=True)

    save("-C", 'in if "to1" metric 5 # a \\ comment', "to1")
    left.start()
    right.start()
    start(middle, "--arguments", file)
    wait_for(lambda: middle.routes_to(left))
    assert middle.ask("routes", left.ipv6)["routes"][0]["metric"] == 96 + 5

    save("-C", "typo", "-C", "default rxcost x", "to3")
    refused = middle.ctl("reload")
    assert refused.returncode == 1 and "typo" in refused.stderr and names(middle) == ["to1"]
    file.write_text("to1\n--typo\n")
    assert f"{file}: unknown option --typo" in middle.ctl("reload").stderr

    file.write_bytes(b"\xef\xbb\xbf# Two\r\n\r\n-p 7000 to1\r\nto3\r\n")
    assert middle.ctl("reload").stdout == "warning: protocol-port stays as it is until a restart\n"
    wait_for(lambda: left.routes_to(right))


def test_babelctl_adds_and_removes_an_interface(net):
    one, other = net.line(2)
    other.start()
    start(one)
    assert one.ctl("interface", "add", "to2", "rxcost", 200).returncode == 0
    wait_for(lambda: other.neighbours("txcost") == [(200,)] and one.routes_to(other))
    assert json.loads(one.ctl("reload", "--json").stdout)["warnings"] == []
    assert names(one) == ["to2"]
    for arguments, status, cause in [(["add", "to3", "rxcost", "much"], 1, "much"),
                                     (["remove", "to3"], 1, "no 'interface' line"),
                                     (["rename", "to2"], 2, "interface add")]:
        result = one.ctl("interface", *arguments)
        assert result.returncode == status and cause in result.stderr
    assert one.ctl("interface", "remove", "to2").returncode == 0
    assert names(one) == [] and not one.exits()


def test_a_reload_with_several_faults_has_one_verdict(net):
    node, _ = net.line(2)
    config = node.folder / "conf"
    config.write_text("")
    start(node, "-c", config, "to2")
    config.write_text("one\ntwo\n")
    with Client(node) as client:
        verdict, = client.ask("reload")
        assert f"{config}:1:" in verdict and f"{config}:2:" in verdict
        assert client.ask("") == ["ok"]


def test_an_interrupt_overrules_a_graceful_stop_that_comes_with_it(net):
    one, other = net.line(2)
    one.start("graceful-restart true")
    other.start()
    wait_for(lambda: one.routes_to(other) and other.routes_to(one))
    with one.frozen():
        one.daemon.send_signal(signal.SIGINT)
        one.daemon.send_signal(signal.SIGTERM)
    assert one.daemon.wait(30) == 0 and not one.exits()
    wait_for(lambda: not other.exits(), timeout=5)
