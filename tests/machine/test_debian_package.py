"""The package under systemd, on a router between two others. It starts as a babeld router."""

import json
import subprocess
import time
from pathlib import Path

import pytest

from machine.host import Host, Pings, shell, wait_for

CONFIG = Path("/etc/babeld.conf")
DEFAULTS = Path("/etc/default/babeld")
INSTALL = "dpkg --install /mnt/work/babeld-centrality_*.deb"
UNIT = "babeld-centrality"


def fails(script):
    return subprocess.run(script, shell=True, capture_output=True).returncode != 0


def pid():
    return int(shell(f"systemctl show --property MainPID --value {UNIT}"))


def routes():
    return shell("ip -6 route show proto babel")


def interfaces():
    return [each["name"] for each in json.loads(shell("babelctl status --json"))["interfaces"]]


def set_interfaces(names):
    DEFAULTS.write_text(f"""INTERFACES="{names}"
DAEMON_ARGS="-S /var/lib/babeld/state -C 'default type wired'"
""")


def loses_no_packet(ends, script):
    pings = Pings(*ends, 45)
    time.sleep(1)
    shell(script)
    time.sleep(5)
    return pings.is_running() and pings.lost() == 0


@pytest.fixture(scope="module")
def neighbours():
    hosts = Host(), Host()
    for side, host in zip(("left", "right"), hosts):
        shell(f"""ip link add {side} type veth peer name eth0 netns {host.name}
                  ip link set {side} up""")
        host.route_on("eth0")
    hosts[0].start("babeld")
    hosts[1].start("ours")
    yield hosts
    for host in hosts:
        host.close()


@pytest.fixture
def ends(neighbours):
    """The service runs, and routes between the two."""
    left, right = neighbours
    if not Path("/usr/sbin/babeld-centrality").exists():
        shell(INSTALL)
    CONFIG.write_text("")
    set_interfaces("left right")
    shell(f"systemctl reset-failed; systemctl enable {UNIT}; systemctl restart {UNIT}")
    wait_for(lambda: routes().count("via") == 2 and left.next_hop(right) and right.next_hop(left))
    yield neighbours
    print(shell(f"journalctl --unit {UNIT} --lines 30"))


def test_a_restart_loses_no_packet(ends):
    before = pid()
    assert loses_no_packet(ends, f"systemctl restart {UNIT}") and pid() != before


def test_an_upgrade_restarts_the_daemon_and_loses_no_packet(ends):
    assert loses_no_packet(ends, INSTALL)
    assert str(Path(f"/proc/{pid()}/exe").readlink()) == "/usr/sbin/babeld-centrality"


def test_an_upgrade_leaves_the_old_daemon_running_if_the_new_could_not_start(ends):
    before = pid()
    CONFIG.write_text("typo\n")
    assert "/etc/babeld.conf:1" in shell(f"{INSTALL} 2>&1") and pid() == before


def test_a_stop_retracts_and_comes_before_the_network_goes(ends):
    left, right = ends
    shell(f"systemctl stop {UNIT}")
    assert routes() == ""
    wait_for(lambda: not left.next_hop(right) and not right.next_hop(left), seconds=3)
    assert "network.target" in shell(f"systemctl show --property After --value {UNIT}").split()


def test_a_restart_with_a_typo_fails_and_leaves_no_frozen_route(ends):
    CONFIG.write_text("typo\n")
    assert fails(f"systemctl restart {UNIT}") and routes() == ""


def test_a_reload_follows_the_interfaces_and_fails_on_a_typo(ends):
    before = pid()
    set_interfaces("left")
    shell(f"systemctl reload {UNIT}")
    assert interfaces() == ["left"]
    CONFIG.write_text("typo\n")
    assert fails(f"systemctl reload {UNIT}") and pid() == before


def test_the_configuration_can_neither_detach_the_daemon_nor_take_its_socket(ends):
    CONFIG.write_text("daemonise true\nlocal-port 33123\n")
    shell(f"systemctl restart {UNIT}")
    assert pid() == int(Path("/run/babeld.pid").read_text())
    assert interfaces() == ["left", "right"] and "Router" in shell("babelctl -s 33123 status")


def test_root_may_drain_and_anyone_may_read_the_metrics(ends):
    as_nobody = "setpriv --reuid nobody --regid nogroup --clear-groups"
    assert fails(f"{as_nobody} babelctl drain --no-wait")
    shell("babelctl drain --no-wait")
    assert "babel_drained 1" in shell(f"{as_nobody} babelctl metrics")
    shell("babelctl undrain")


def test_logrotate_moves_the_log(ends):
    log = Path("/var/log/babeld.log")
    CONFIG.write_text(f"log-file {log}\n")
    shell(f"systemctl restart {UNIT}; logrotate --force /etc/logrotate.d/babeld; babelctl reload")
    wait_for(lambda: log.exists() and "reloaded" in log.read_text(), seconds=10)
    assert "starts as" not in log.read_text()


def test_purging_babeld_keeps_the_configuration_and_the_router_id(ends):
    CONFIG.write_text("# Changed since the last start\n")
    before = CONFIG.read_text(), DEFAULTS.read_text(), Path("/var/lib/babeld/state.id").read_text()
    shell("apt-get --yes purge babeld")
    assert not Path("/usr/sbin/babeld").exists()
    assert before == (CONFIG.read_text(), DEFAULTS.read_text(),
                      Path("/var/lib/babeld/state.id").read_text())
    assert loses_no_packet(ends, f"systemctl restart {UNIT}")


def test_removing_the_package_stops_the_daemon(ends):
    before = pid()
    shell(f"apt-get --yes remove {UNIT}")
    assert not Path(f"/proc/{before}").exists() and routes() == ""
    shell(f"dpkg --purge {UNIT}")
    assert shell(f"find /etc /var/lib -maxdepth 4 -name '{UNIT}*'") == ""
    assert CONFIG.exists()
