"""scripts/install-packages, against stand-ins for dpkg and apt in a scratch folder."""

import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "install-packages"

STAND_INS = {
    "id": 'cat "$DPKG_ROOT/uid"',
    "dpkg-query": 'grep -qxF "$3" "$DPKG_ROOT/absent" && exit 1; echo installed',
    "update-rc.d": 'echo "update-rc.d $*" >> "$DPKG_ROOT/log"',
    # Asks the policy about each service as Debian's maintainer scripts do.
    "apt-get": """
        echo "apt-get $*" >> "$DPKG_ROOT/log"
        case "$*" in *" install "*) ;; *) exit 0 ;; esac
        for service in "--quiet babeld" bird.service cron; do
            "$DPKG_ROOT/usr/sbin/policy-rc.d" $service start
            echo "policy $service $?" >> "$DPKG_ROOT/log"
        done
        if [ -e "$DPKG_ROOT/kill" ]; then rm "$DPKG_ROOT/kill"; kill -9 $PPID; exit; fi
        [ ! -e "$DPKG_ROOT/fail" ] || exit 100
        : > "$DPKG_ROOT/absent"
    """,
}


def write_program(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


class Machine:
    def __init__(self, root):
        self.root = root
        self.sbin = root / "usr" / "sbin"
        self.sbin.mkdir(parents=True)
        for name, body in STAND_INS.items():
            write_program(root / "bin" / name, body)

    def install(self, *groups, absent=(), uid=0):
        (self.root / "absent").write_text("".join(f"{name}\n" for name in absent))
        (self.root / "uid").write_text(f"{uid}\n")
        (self.root / "log").write_text("")
        result = subprocess.run(
            [SCRIPT, *groups], capture_output=True, text=True,
            env={"PATH": f"{self.root / 'bin'}:/usr/bin:/bin", "DPKG_ROOT": str(self.root)})
        self.log = (self.root / "log").read_text().splitlines()
        return result


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_a_complete_machine_needs_neither_apt_nor_root(machine):
    assert machine.install("build", "lab", "test", "lint", uid=1000).returncode == 0
    assert machine.log == []


def test_only_missing_packages_of_the_named_groups_are_installed(machine):
    assert machine.install("build", "lab", absent=["cmake", "mininet", "tshark"]).returncode == 0
    assert machine.log[1].endswith("--no-install-recommends --no-remove cmake mininet")


def test_routing_daemons_start_neither_now_nor_at_boot(machine):
    assert machine.install("lab", "test", absent=["babeld", "bird2"]).returncode == 0
    assert machine.log[2:] == [
        "policy --quiet babeld 101", "policy bird.service 101", "policy cron 0",
        "update-rc.d babeld disable", "update-rc.d bird disable"]
    assert list(machine.sbin.iterdir()) == []


def test_a_daemon_that_the_user_already_had_stays_enabled(machine):
    machine.install("lab", "test", absent=["bird2"])
    assert [line for line in machine.log if "disable" in line] == ["update-rc.d bird disable"]


@pytest.mark.parametrize("mishap, status", [("fail", 100), ("kill", 0)])
def test_the_machines_own_policy_is_obeyed_and_put_back(machine, mishap, status):
    policy = machine.sbin / "policy-rc.d"
    write_program(policy, "exit 104")
    before = policy.read_text()
    (machine.root / mishap).touch()
    machine.install("lab", absent=["babeld"])
    assert machine.install("lab", absent=["babeld"]).returncode == status
    assert "policy cron 104" in machine.log
    assert list(machine.sbin.iterdir()) == [policy]
    assert policy.read_text() == before


def test_without_root_it_names_the_packages_and_the_remedy(machine):
    result = machine.install("lab", absent=["mininet"], uid=1000)
    assert result.returncode == 1
    assert "missing: mininet" in result.stderr and "sudo" in result.stderr
    assert machine.log == []


def test_an_unknown_group_is_wrong_usage(machine):
    assert machine.install("everything").returncode == 2
