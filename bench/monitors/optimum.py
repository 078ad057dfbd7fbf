"""Sets greedy picks beside the best of all sets of as many routers."""

import csv
import itertools
import json
import tempfile
from pathlib import Path

from campaigns.programs import output_of

SYNTHETIC_NETWORKS = 100


def _column(text: str, name: str) -> list[str]:
    return [row[name] for row in csv.DictReader(text.splitlines())]


def compare(topology: str, count: int) -> dict[str, float]:
    """Coverages, without end points: greedy, the best, and the ceiling that `monitors` prints."""
    answer = json.loads(output_of("centrality", "monitors", topology, "--count", count,
                                  "--no-endpoints", "--format", "json"))
    nodes = _column(output_of("centrality", "rbc", topology), "node")
    queries = "".join(f"set,{','.join(chosen)}\n"
                      for chosen in itertools.combinations(nodes, count))
    every = output_of("centrality", "rbc", topology, "--no-endpoints", "--queries", "-",
                      "--algorithm", "precomputed", text=queries)
    return {"greedy": answer["coverage"], "best": max(map(float, _column(every, "coverage"))),
            "ceiling": answer["picks"][-1]["best_possible"]}


def synthetic(count: int) -> list[dict[str, float]]:
    """On random connected networks of 16 nodes and 24 links."""
    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "random.edges")
        for seed in range(1, SYNTHETIC_NETWORKS + 1):
            path.write_text(
                output_of("centrality", "generate", "random", "--nodes", 16, "--seed", seed))
            results.append(compare(str(path), count))
    return results
