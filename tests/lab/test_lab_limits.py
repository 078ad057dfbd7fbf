"""Kernel limits on a mock of /proc/sys, and the ledger that restores them."""

import subprocess
import sys

import pytest

from babel_lab import ledger, preflight
from babel_lab.errors import LabError
from babel_lab.topology import Network

LINUX_DEFAULTS = {
    "net.ipv6.neigh.default.gc_thresh2": 512,
    "net.ipv6.neigh.default.gc_thresh3": 1024,
    "net.core.netdev_max_backlog": 1000,
    "kernel.pty.max": 4096,
}


class Sysctls:
    def __init__(self, root):
        self.root = root
        for name, value in LINUX_DEFAULTS.items():
            self.path(name).parent.mkdir(parents=True, exist_ok=True)
            self.path(name).write_text(f"{value}\n")

    def path(self, name):
        return self.root / name.replace(".", "/")

    def values(self):
        return {name: int(self.path(name).read_text()) for name in LINUX_DEFAULTS}


@pytest.fixture
def sysctls(tmp_path, monkeypatch):
    monkeypatch.setenv("BABEL_LAB_RUNTIME_DIR", str(tmp_path / "runtime"))
    return Sysctls(tmp_path / "sys")


def ring_limits(size):
    links = [{"nodes": [node, (node + 1) % size], "cost": 96} for node in range(size)]
    names = [str(node) for node in range(size)]
    return preflight.needed_limits(
        Network({"name": "ring", "nodes": names, "links": links, "prefixes": []}), 1)


def test_a_small_network_fits_the_defaults(sysctls):
    preflight.meet_limits(ring_limits(20), ledger.Ledger.create(), True, sysctls.root)
    assert sysctls.values() == LINUX_DEFAULTS


def test_low_limits_are_named_and_not_touched(sysctls):
    with pytest.raises(LabError, match=r"--raise-limits.*sysctl -w net.ipv6.neigh.default.gc_th"):
        preflight.meet_limits(ring_limits(126), ledger.Ledger.create(), False, sysctls.root)
    assert sysctls.values() == LINUX_DEFAULTS


def test_raised_limits_are_restored(sysctls):
    run, needed = ledger.Ledger.create(), ring_limits(126)
    preflight.meet_limits(needed, run, True, sysctls.root)
    assert all(value >= needed[name] for name, value in sysctls.values().items())
    assert sysctls.values()["kernel.pty.max"] == LINUX_DEFAULTS["kernel.pty.max"]
    run.undo()
    assert sysctls.values() == LINUX_DEFAULTS


def test_a_limit_that_someone_changed_meanwhile_stays(sysctls):
    run = ledger.Ledger.create()
    preflight.meet_limits(ring_limits(126), run, True, sysctls.root)
    sysctls.path("net.core.netdev_max_backlog").write_text("77777\n")
    run.undo()
    assert sysctls.values() == {**LINUX_DEFAULTS, "net.core.netdev_max_backlog": 77777}


def test_clean_restores_the_limits_of_a_killed_run(sysctls, command):
    script = ("import os, pathlib, sys; from babel_lab import ledger; "
              "ledger.Ledger.create().change_setting(pathlib.Path(sys.argv[1]), 9999); "
              "os.kill(os.getpid(), 9)")
    subprocess.run([sys.executable, "-B", "-c", script, sysctls.path("kernel.pty.max")],
                   env=command.environment)
    assert sysctls.values()["kernel.pty.max"] == 9999
    command.call("clean")
    assert sysctls.values() == LINUX_DEFAULTS


def test_a_process_that_took_over_a_recorded_id_is_spared():
    with subprocess.Popen(["sleep", "60"]) as process:
        started = ledger.start_time(process.pid)
        assert not ledger.end_process(process.pid, started - 1)
        assert process.poll() is None
        assert ledger.end_process(process.pid, started)
