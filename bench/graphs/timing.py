"""Runs `centrality` and the peers, each in a process of its own."""

import json
import os
import random
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from campaigns.programs import program

from .inputs import FOLDER, Network

#: A peer that would need more seconds than this is timed on a sample of sources.
TIME_LIMIT = float(os.environ.get("BENCH_PATIENCE", 300))
#: About how many arcs the searches of a first sample visit.
SAMPLE_ARCS = 10_000_000
#: A run is repeated, up to five times, while all took less than this together.
REPEAT_SECONDS = 2


@dataclass(frozen=True)
class Run:
    seconds: float
    mib: float
    output: str
    notes: str

    def figure(self, name: str) -> float:
        """From the report of `--stats`."""
        return float(re.findall(rf"\b{name} ([\d.]+)", self.notes)[0])

    def values(self, network: Network) -> list[float]:
        by_id = dict(line.split(",") for line in self.output.splitlines()[1:])
        return [float(by_id[str(node)]) for node in network.ids]


def ours(*arguments: object, launcher: Sequence[str] = ()) -> Run:
    """The whole process, with reading and printing. The time is the median of the repeats."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    output, peak = FOLDER / "output", FOLDER / "peak"
    command = ["/usr/bin/time", "-f", "%M", "-o", str(peak), *launcher, program("centrality"),
               *map(str, arguments)]
    times: list[float] = []
    while len(times) < 5 and sum(times) < REPEAT_SECONDS:
        with open(output, "wb") as file:
            begun = time.perf_counter()
            done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=file,
                                  stderr=subprocess.PIPE, text=True)
            times.append(time.perf_counter() - begun)
        if done.returncode != 0:
            raise ValueError(done.stderr)
    return Run(statistics.median(times), int(peak.read_text()) / 1024, output.read_text(),
               done.stderr)


def peer(call: str, edges: Path, weights: str = "",
         sources: list[int] | None = None) -> dict[str, Any]:
    python = os.environ.get("NETWORKIT_PYTHON") if call == "NetworKit" else sys.executable
    if not python:
        raise ValueError("set NETWORKIT_PYTHON to an interpreter that has NetworKit")
    request = {"call": call, "edges": str(edges), "weights": weights, "sources": sources}
    done = subprocess.run([python, "-I", "-W", "ignore", Path(__file__).with_name("peer.py")],
                          input=json.dumps(request), stdout=subprocess.PIPE, text=True, check=True,
                          env={**os.environ, "OMP_NUM_THREADS": "1"})
    answer: dict[str, Any] = json.loads(done.stdout)
    return answer


def draw_sources(network: Network, times: int = 1) -> list[int]:
    nodes = len(network.ids)
    count = min(nodes, times * max(16, SAMPLE_ARCS // (nodes + 2 * network.links)))
    return random.Random(1).sample(range(nodes), count)


def sampled(call: str, network: Network, times: int = 1) -> dict[str, Any]:
    """The peer's time, scaled up from a sample."""
    sources = draw_sources(network, times)
    answer = peer(call, network.edges, network.weights, sources)
    return {**answer, "seconds": answer["seconds"] * len(network.ids) / len(sources),
            "sources": len(sources)}


def whole_or_sampled(call: str, network: Network, estimate: float) -> dict[str, Any]:
    """The whole run if it fits in the time limit, and otherwise a larger sample."""
    if estimate > TIME_LIMIT:
        return sampled(call, network, times=4)
    answers = [peer(call, network.edges, network.weights)
               for _ in range(3 if estimate < REPEAT_SECONDS else 1)]
    return sorted(answers, key=lambda answer: float(answer["seconds"]))[len(answers) // 2]
