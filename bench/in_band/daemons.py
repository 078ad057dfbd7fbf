"""What real daemons hold with `centrality-measure betweenness`, and what they send for it."""

import json
import tempfile
from pathlib import Path
from typing import Any

from campaigns.programs import output_of
from campaigns.rounds import Record
from campaigns.study import Measured, Rows, number

NETWORK = "ffgraz"
TRAFFIC = ("hellos", "packets", "bytes")


def _read(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def against_networkx(dump: Path) -> Record:
    """Errors are relative, and absolute where the true value is 0."""
    import networkx

    graph = networkx.Graph(link["nodes"]
                           for link in _read(dump / "network.json")["network"]["links"])
    statuses = {node: _read(dump / f"router-{node}.json")["status"] for node in graph}

    def error(observer: int, node: int, halves: dict[int, float]) -> float:
        seen: float = statuses[observer]["loads"][statuses[node]["router_id"]]
        return abs(seen - 2 * halves[node]) / (2 * halves[node] or 1)

    betweenness = networkx.betweenness_centrality(graph, normalized=False)
    load = {node: value / 2
            for node, value in networkx.load_centrality(graph, normalized=False).items()}
    return {"routers": len(graph),
            "own_error": max(error(node, node, betweenness) for node in graph),
            "view_error": max(error(one, other, betweenness) for one in graph for other in graph),
            "load_error": max(error(node, node, load) for node in graph)}


def in_mininet() -> Record:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "run")
        output_of("babel-lab", "run", NETWORK, "--variants", "node", "--measure", "betweenness",
                  "--watch", 5, "--out", out)
        return against_networkx(out / "node" / "watch" / "end")


def simulated_traffic() -> Record:
    """Steady traffic a second, by measure."""
    rates = {}
    for measure in ("load", "betweenness"):
        with tempfile.TemporaryDirectory() as scratch:
            output_of("babel-sim", "run", NETWORK, "--variants", "link", "--measure", measure,
                      "--failures", "top:1", "--keep", "results", "--out", Path(scratch, "run"))
            traffic = _read(Path(scratch, "run", "link", "traffic.json"))
            rates[measure] = {name: traffic[name] / traffic["seconds"] for name in TRAFFIC}
    return rates


def rows(measured: Measured) -> Rows:
    real, rates = measured.get("mininet", {}), measured.get("traffic")
    return [["FFGraz, equal link costs", "Result"],
            ["Routers in Mininet", number(real.get("routers"), "d")],
            *([label, number(real.get(name), ".2g")] for name, label in (
                ("own_error", "Largest relative error of a router's own value"),
                ("view_error", "Of what any router holds of any other"),
                ("load_error", "For contrast, the own values against networkx's load"))),
            *([f"Simulated steady {name} under `link`, over those with load",
               number(rates and rates["betweenness"][name] / rates["load"][name], ".3f", "x")]
              for name in TRAFFIC)]
