"""Carries out one run and keeps its results."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from . import kept, plots, rounds
from .catalogue import Run
from .programs import ROOT, output_of, program

RAW = ROOT / "bench" / "raw"
#: Relative to the root, since commands are recorded.
WORK = Path("results", "bench")


def _topology(run: Run) -> str:
    if " " not in run.topology:
        return run.topology
    path = WORK / f"{run.name}.edges"
    (ROOT / path).write_text(output_of("centrality", "generate", *run.topology.split()))
    return str(path)


@contextlib.contextmanager
def _busy_loops(count: int) -> Iterator[None]:
    # Each ends by itself when we are gone.
    spin = f"import os\nwhile os.getppid() == {os.getpid()}: sum(range(10**6))"
    loops = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(count)]
    try:
        yield
    finally:
        for loop in loops:
            loop.kill()
            loop.wait()


def _experiment(run: Run, jobs: int, stock_only: bool) -> bool:
    folder, raw = ROOT / WORK / run.name, RAW / f"{run.name}.json"
    topology = _topology(run)
    if not folder.exists() and "run.json" in (document := kept.load(raw)):
        network = json.loads(output_of("centrality", "plan", topology))["network"]
        kept.restore(document, folder, network, stock_only)
    command = [program(f"babel-{run.tool}"), "run", topology, *run.options.split(),
               "--out", str(WORK / run.name), "--resume"]
    if run.tool == "lab":
        command += ["--jobs", str(jobs)]
    if run.advised:
        advice = WORK / "advised.csv"
        (ROOT / advice).write_text(
            output_of("centrality", "timers", topology, "--upgrade", str(run.advised)))
        command += ["--mix", str(advice)]
    with _busy_loops(run.busy_loops), subprocess.Popen(command, cwd=ROOT) as process:
        try:
            return process.wait() == 0
        finally:
            process.wait()
            if files := kept.gather(folder, with_results=run.tool == "lab"):
                kept.store(raw, files)


def _measured(command: list[str]) -> dict[str, Any]:
    """A command's output, status and peak memory."""
    with subprocess.Popen(command, cwd=ROOT, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    print(output, end="", file=sys.stderr)
    return {"output": output, "passed": status == 0, "peak_kib": usage.ru_maxrss}


def _simulator_check(run: Run) -> bool:
    raw, folder = RAW / f"{run.name}.json", WORK / run.name
    if kept.load(raw).get("passed"):
        return True
    if run.tool == "stress":
        result = _measured([program("babel-sim"), "stress", *run.options.split()])
        result["output"] = result["output"].splitlines()[-1]
    else:
        shutil.rmtree(ROOT / folder, ignore_errors=True)
        result = _measured([program("babel-sim"), "run", run.topology, "--variants", "link",
                            "--failures", "top:1", "--threads", "1", "--keep", "results",
                            "--out", str(folder)])
        speed = re.search(r"runs at ([\d.]+)x real time", result.pop("output"))
        result["speed"] = speed and float(speed[1])
    kept.store(raw, result)
    return bool(result["passed"])


def discard(run: Run) -> None:
    """Forgets what `perform` would otherwise resume. Kept lab results stay until overwritten."""
    shutil.rmtree(ROOT / WORK / run.name, ignore_errors=True)
    if run.tool != "lab":
        (RAW / f"{run.name}.json").unlink(missing_ok=True)


def perform(run: Run, jobs: int, stock_only: bool) -> bool:
    """Measures what is missing. With `stock_only`, kept results of our daemon do not count."""
    (ROOT / WORK).mkdir(parents=True, exist_ok=True)
    if run.tool in ("lab", "sim"):
        return _experiment(run, jobs, stock_only)
    if run.tool == "rounds":
        rows = rounds.measure(run.name, RAW / f"{run.name}.json")
        plots.draw(run.name, rows, ROOT / "docs" / "results" / "figures" / f"{run.name}.svg")
        return True
    return _simulator_check(run)
