"""What each row of the tables measures."""

import os
import random
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import inputs
from .inputs import FOLDER, Network, generated, real
from .timing import draw_sources, whole_or_sampled, ours, peer, sampled

Figures = dict[str, Any]

PEERS = ("igraph", "graph-tool", "NetworKit")
#: A peer this quick runs whole even if its sample was not the fastest.
QUICK_SECONDS = 5
ONE_THREAD = ("--threads", 1)
#: Two ranks that stay on this machine.
MPIRUN = ["mpirun", "-n", "2", *["--allow-run-as-root"] * (os.geteuid() == 0),
          "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]

NETWORKS: dict[str, Callable[[], Network]] = {
    "as20000102": lambda: inputs.network(real("as20000102")),
    "as-22july06": lambda: inputs.network(real("as-22july06")),
    "web-webbase-2001": lambda: inputs.network(real("web-webbase-2001")),
    "road-minnesota": lambda: inputs.network(real("road-minnesota")),
    "road-luxembourg-osm": lambda: inputs.network(real("road-luxembourg-osm")),
    "erdos-renyi": lambda: inputs.network(generated("erdos-renyi", 10_000, 50_000)),
    "weighted": lambda: inputs.network(real("as20000102"), weighted=True),
}


def tree(nodes: int) -> Path:
    return generated("barabasi-albert", nodes, nodes - 1)


def huge() -> Path:
    return generated("barabasi-albert", 2_700_000, 33_000_000)


def against(name: str, answer: Figures, seconds: float) -> Figures:
    return {"ours": seconds, "peer": name, "theirs": answer["seconds"],
            "sources": answer.get("sources")}


def betweenness(name: str) -> Figures:
    network = NETWORKS[name]()
    samples = {call: sampled(call, network) for call in PEERS}
    bar = max(QUICK_SECONDS, min(sample["seconds"] for sample in samples.values()))
    answers = {call: whole_or_sampled(call, network, sample["seconds"])
               for call, sample in samples.items() if sample["seconds"] <= bar}
    fastest, answer = min(answers.items(), key=lambda item: float(item[1]["seconds"]))
    run = ours("betweenness", *network.ours, *ONE_THREAD)
    return {**against(fastest, answer, run.seconds), "mib": run.mib,
            "igraph_mib": samples["igraph"]["mib"],
            "estimates": {call: sample["seconds"] for call, sample in samples.items()}}


def load() -> Figures:
    network = NETWORKS["as20000102"]()
    answer = whole_or_sampled("networkx", network, sampled("networkx", network)["seconds"])
    return against("networkx", answer, ours("load", *network.ours, *ONE_THREAD).seconds)


def exact_diameter(name: str) -> Figures:
    network = NETWORKS[name]()
    estimate = sampled("igraph diameter", network)["seconds"]
    answer = whole_or_sampled("igraph diameter", network, estimate)
    run = ours("diameter", *network.ours, "--exact")
    found = float(dict(line.split(",") for line in run.output.splitlines())["diameter"])
    if found < answer["values"][0] or (found > answer["values"][0] and "sources" not in answer):
        raise ValueError(f"{name}: the diameter {found} is not igraph's {answer['values'][0]}")
    return against("igraph", answer, run.seconds)


def huge_graph() -> Figures:
    answer, info = peer("igraph read", huge()), ours("info", huge())
    return {"igraph": answer["seconds"], "igraph_mib": answer["mib"], "info": info.seconds,
            "mib": info.mib, "diameter": ours("diameter", huge()).seconds}


def large_tree() -> Figures:
    return {"info": ours("info", tree(800_000)).seconds,
            "betweenness": ours("betweenness", tree(800_000), *ONE_THREAD).seconds}


def e1c(path: Path, nodes: int) -> Figures:
    """Plain Brandes is scaled up from a sample. With lanes it runs whole, if the graph is small."""
    command = ["betweenness", path, *ONE_THREAD, "--stats", "--method"]
    run = ours(*command, "e1c")
    sources = max(32, 20_000_000 // nodes)
    chosen = random.Random(1).sample(range(1, nodes), sources)
    plain = ours(*command, "brandes", "--lanes", "off", "--sources", ",".join(map(str, chosen)))
    return {"nodes": nodes, "e1c": run.seconds, "clusters": run.figure("clusters"),
            "pivots": run.figure("pivots"), "sources": sources,
            "plain": plain.figure("search_seconds") * nodes / sources,
            "lanes": ours(*command, "brandes").seconds if nodes <= 50_000 else None}


def scaling() -> Figures:
    """Alternates, as a virtual machine's speed drifts. Two runs at once show the best gain."""
    command = ["betweenness", generated("erdos-renyi", 20_000, 100_000)]
    ways: dict[str, tuple[int, list[str]]] = {
        "one": (1, []), "threads": (2, []), "ranks": (1, MPIRUN),
        "both": (1, ["sh", "-c", '"$@" >/dev/null & "$@" && wait $!', "sh"])}
    rounds = [{way: ours(*command, "--threads", threads, launcher=launcher).seconds
               for way, (threads, launcher) in ways.items()} for _ in range(3)]
    return {way: statistics.median(times[way] for times in rounds) for way in ways}


def memory(nodes: int) -> Figures:
    """A few sources allocate every buffer. They are neighbours, so we search 16 at a time."""
    path = generated("barabasi-albert", nodes, 5 * nodes)
    sources = list(range(16))
    run = ours("betweenness", path, *ONE_THREAD, "--sources", ",".join(map(str, sources)))
    return {"mib": run.mib, "igraph_mib": peer("igraph", path, sources=sources)["mib"]}


def agreement(name: str) -> Figures:
    """The largest relative difference from igraph. It needs no quiet machine."""
    network = NETWORKS[name]()
    sources = draw_sources(network, times=16) if name == "road-luxembourg-osm" else None
    expected = peer("igraph", network.edges, network.weights, sources)["values"]
    options = [*network.ours]
    if sources:
        chosen = FOLDER / "sources"
        chosen.write_text("".join(f"{network.ids[source]}\n" for source in sources))
        options += ["--sources", str(chosen)]
    figures: Figures = {"sources": len(sources) if sources else None}
    for method in ["auto", "brandes", *["e1c"] * (not sources and not network.weights)]:
        found = ours("betweenness", *options, "--method", method).values(network)
        figures[method] = max(abs(a - b) / max(a, b, 1e-300)
                              for a, b in zip(found, expected, strict=True))
    return figures
