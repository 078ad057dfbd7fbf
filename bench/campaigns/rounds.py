"""The studies of convergence and partial coverage of Maccari et al., with `centrality converge`."""

import itertools
import json
import math
import statistics
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from scipy.stats import t as student

from . import kept
from .catalogue import NETWORKS
from .programs import output_of

Record = dict[str, Any]
#: The name of each part of a study, and how to measure it.
Parts = Iterator[tuple[str, Callable[[], Record]]]

NODES = 1000
#: By diameter, the number of links at which a model often has it.
LINKS = {
    "barabasi-albert": {3: 25000, 4: 9000, 5: 5000, 6: 3000, 7: 2100},
    "erdos-renyi": {3: 20000, 4: 9000, 5: 5800, 6: 4300, 7: 3400},
    "waxman": {5: 7500},
    "caveman": {5: 11000},
}
TIMED_MODELS = ("barabasi-albert", "erdos-renyi")
TIMED_GRAPHS = 40
RANKED_GRAPHS = 5
SAVING_REPETITIONS = 40
PERCENTS = range(10, 101, 10)
TIMES = ("routes_at", "own_at", "all_at")


def mean_and_margin(values: list[float], confidence: float) -> tuple[float, float]:
    """The mean, and half the width of its Student interval."""
    error = statistics.stdev(values) / math.sqrt(len(values))
    return statistics.fmean(values), error * student.ppf((1 + confidence) / 2, len(values) - 1)


def graphs(model: str, diameter: int, count: int) -> Iterator[tuple[int, str]]:
    """The seeds and edge lists of the first connected graphs with that diameter."""
    def generate() -> Iterator[tuple[int, str]]:
        for seed in range(1, 100 * count):
            edges = output_of("centrality", "generate", model, "--nodes", NODES,
                              "--links", LINKS[model][diameter], "--seed", seed)
            info = json.loads(output_of("centrality", "info", "-", "--format", "json", text=edges))
            if (info["nodes"], info["components"], info["diameter"]) == (NODES, 1, diameter):
                yield seed, edges
        raise ValueError(f"too few {model} graphs have diameter {diameter}; adjust their links")
    return itertools.islice(generate(), count)


def _converge(topology: str, seed: int, *options: object, text: str = "") -> Record:
    result: Record = json.loads(output_of(
        "centrality", "converge", topology, "--seed", seed, *options, "--format", "json",
        text=text))
    return result


def _times(model: str, diameter: int) -> Record:
    """Figs. 2 and 3: each graph's slowest node, and how many nodes finish in each round."""
    slowest: dict[str, list[float]] = {name: [] for name in TIMES}
    finishing: dict[str, Counter[int]] = {name: Counter() for name in TIMES}
    for seed, edges in graphs(model, diameter, TIMED_GRAPHS):
        result = _converge("-", seed, text=edges)
        for name in TIMES:
            slowest[name].append(round(result[name], 3))
            finishing[name].update(int(node[name]) for node in result["values"])
    return {"model": model, "diameter": diameter, **slowest,
            "finishing": {name: sorted(counts.items()) for name, counts in finishing.items()}}


def _ranks(model: str) -> Record:
    """Fig. 5. Each list has an entry for each of `PERCENTS`, with a value for each graph."""
    chosen = list(graphs(model, 5, RANKED_GRAPHS))
    runs = [[_converge("-", seed, "--algorithm", "relay", "--coverage", f"{percent}%", "--summary",
                       text=edges) for seed, edges in chosen] for percent in PERCENTS]
    return {"model": model, **{name: [[round(run[name], 4) for run in row] for row in runs]
                               for name in ("spearman", "error", "normalized_error")}}


def _savings(network: str) -> Record:
    """Fig. 9."""
    return {"network": network, "saved": [
        [round(_converge(network, seed, "--algorithm", "relay", "--coverage", f"{percent}%",
                         "--summary", "--threads", 1)["saved"], 4)
         for seed in range(1, SAVING_REPETITIONS + 1)] for percent in PERCENTS]}


def _parts(study: str) -> Parts:
    if study == "rounds":
        return ((f"{model} {diameter}", partial(_times, model, diameter))
                for model in TIMED_MODELS for diameter in LINKS[model])
    if study == "ranks":
        return ((model, partial(_ranks, model)) for model in LINKS)
    return ((network, partial(_savings, network)) for network in NETWORKS)


def results(raw: Path) -> list[Record]:
    return [part for name, part in kept.load(raw).items() if name not in kept.FORMAT]


def measure(study: str, raw: Path) -> list[Record]:
    """Measures the parts that `raw` lacks, keeps each as it comes, and returns all."""
    for name, run in _parts(study):
        if name not in (document := kept.load(raw)):
            print(f"{study}: {name}", file=sys.stderr)
            kept.store(raw, {**document, name: run()})
    return results(raw)
