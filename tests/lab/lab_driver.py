"""Runs babel-lab on small networks, each test with a runtime folder of its own."""

import contextlib
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from babel_lab import preflight, testbed, trials
from babel_lab.options import Options
from babel_lab.topology import make_plan

HELLO = 0.2
TRIANGLE = "a b\nb c\nc a\n"
#: Every router is a neighbour of `hub`, which is the only short way across the rim.
KITE = "hub a\nhub b\nhub c\nhub d\na b\nb c\nc d\n"


def read(path):
    return json.loads(path.read_text())


def events(path):
    return [json.loads(line) for line in path.read_text().splitlines()[1:]]


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)


class Lab:
    def __init__(self, bin_dir, folder, runtime):
        self.program = bin_dir / "babel-lab"
        self.folder = folder
        self.runtime = runtime
        self.out = folder / "run"
        self.environment = {
            **os.environ, "BABEL_LAB_RUNTIME_DIR": str(runtime), "HOME": str(folder)}
        self.started = []

    def topology(self, links):
        path = self.folder / "network.edges"
        path.write_text(links)
        return str(path)

    def start(self, *arguments):
        self.started.append(subprocess.Popen(
            [self.program, *map(str, arguments)], env=self.environment, cwd=self.folder, text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            start_new_session=True))
        return self.started[-1]

    def call(self, *arguments, status=0):
        return self.finish(self.start(*arguments), status)

    def finish(self, process, status=0, text=None):
        output, errors = process.communicate(text, timeout=400)
        assert process.returncode == status, errors
        assert "Traceback" not in errors, errors
        return output + errors

    def arguments(self, links, *more):
        topology = self.topology(links)
        return ["run", topology, "--hello", HELLO, "--hurry", "--out", self.out, *more]

    def run(self, links, *more, status=0):
        return self.call(*self.arguments(links, *more), status=status)

    def processes(self):
        """The command line of each living process that this lab started, by its id."""
        mark = f"BABEL_LAB_RUNTIME_DIR={self.runtime}".encode()
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if mark in (folder / "environ").read_bytes().split(b"\0"):
                    found[int(folder.name)] = (folder / "cmdline").read_text().split("\0")
        return found

    def daemons(self):
        return [pid for pid, words in self.processes().items() if words[0].endswith("/babeld")]

    def mix(self, variants):
        path = self.folder / "routers.csv"
        path.write_text("".join(f"{name},{variant}\n" for name, variant in variants.items()))
        return str(path)

    @contextlib.contextmanager
    def network(self, links, variant, **choices):
        """A converged network in the test's own process. `variant` may map routers to theirs."""
        options = Options(**{"hello": HELLO, "hurry": True, **choices})
        mixes = [self.mix(variant)] if isinstance(variant, dict) else []
        plan = make_plan(self.topology(links), options, "nodes", "all", mixes)
        variant = next(iter(plan.mixes), variant)
        with preflight.machine(plan.network, plan.daemons_of(variant), 1, False) as ledger, \
                testbed.boot(plan, variant, options, ledger) as bed:
            assert not trials.converge(bed).problems
            yield bed


@contextlib.contextmanager
def open_lab(bin_dir, folder, monkeypatch):
    # Socket paths are limited to 107 bytes, and pytest's folders have long names.
    with tempfile.TemporaryDirectory() as runtime:
        monkeypatch.setenv("BABEL_BIN_DIR", str(bin_dir))
        monkeypatch.setenv("BABEL_LAB_RUNTIME_DIR", runtime)
        lab = Lab(bin_dir, folder, Path(runtime))
        try:
            yield lab
        finally:
            for process in lab.started:
                process.terminate()
                process.wait()
            if any(lab.runtime.iterdir()):
                lab.call("clean")
