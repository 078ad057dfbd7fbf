"""Times `centrality monitors` beside networkx, and precomputed queries beside fresh ones."""

import csv
import json
import multiprocessing
import random
import subprocess
import tempfile
import time
from importlib import metadata
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from campaigns.programs import output_of, program

MONITORS = 10
#: Seconds after which networkx is stopped.
TIME_LIMIT = 60
QUERY_SIZE = 5
RUNS = 3
#: The options of each way to answer queries, and how many it is timed on.
WAYS: dict[str, tuple[list[str], int]] = {
    "afresh": (["--memory", "0"], 1000),
    "kept routes": ([], 3000),
    "precomputed": (["--algorithm", "precomputed"], 50000),
}


def _seconds(*arguments: object) -> float:
    """A run of the whole program, on one thread."""
    start = time.perf_counter()
    subprocess.run([program("centrality"), *map(str, arguments), "--threads", "1"], check=True,
                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def _peak_bytes(*arguments: object) -> int:
    # A child of ours would start with our own peak.
    done = subprocess.run(["time", "--format", "%M", program("centrality"), *map(str, arguments)],
                          check=True, capture_output=True, text=True)
    return 1024 * int(done.stderr.split()[-1])


def _prominent_group(links: list[tuple[str, str]], parent: Connection) -> None:
    import networkx

    graph = networkx.Graph(links)
    parent.send(f"networkx {networkx.__version__}, pandas {metadata.version('pandas')}")
    start = time.perf_counter()
    _, group = networkx.prominent_group(graph, MONITORS, endpoints=True, greedy=True)
    parent.send((time.perf_counter() - start, group))


def _networkx(topology: str) -> dict[str, Any]:
    """Times the call alone. If it is stopped, `seconds` is a lower bound and there is no group."""
    arcs = csv.DictReader(output_of("centrality", "rbc", topology, "--links").splitlines())
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.Process(
        target=_prominent_group, args=([(arc["from"], arc["to"]) for arc in arcs], theirs))
    child.start()
    theirs.close()
    try:
        versions = ours.recv()
        seconds, group = ours.recv() if ours.poll(TIME_LIMIT) else (TIME_LIMIT, None)
    finally:
        child.kill()
        child.join()
    coverage = group and json.loads(output_of("centrality", "rbc", topology, "--set",
                                              ",".join(group), "--format", "json"))[0]["coverage"]
    return {"versions": versions, "seconds": seconds, "coverage": coverage}


def placement(topology: str) -> dict[str, Any]:
    command = ["monitors", topology, "--count", MONITORS, "--format", "json"]
    return {"seconds": min(_seconds(*command) for _ in range(RUNS)),
            "bytes": _peak_bytes(*command),
            "coverage": json.loads(output_of("centrality", *command))["coverage"],
            "networkx": _networkx(topology)}


def queries(topology: str, kind: str) -> dict[str, float]:
    """Seconds for each query of random nodes: a whole run's time, divided by its queries."""
    nodes = [row["node"] for row in
             csv.DictReader(output_of("centrality", "rbc", topology).splitlines())]
    seconds: dict[str, list[float]] = {way: [] for way in WAYS}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "queries.csv")
        # In turns, so that a slow spell of the machine does not fall on one way alone.
        for way, (options, count) in list(WAYS.items()) * RUNS:
            draw = random.Random(1)
            path.write_text("".join(f"{kind},{','.join(draw.sample(nodes, QUERY_SIZE))}\n"
                                    for _ in range(count)))
            seconds[way].append(_seconds("rbc", topology, "--queries", path, *options) / count)
    return {way: min(times) for way, times in seconds.items()}
