"""How the error of distributed betweenness falls, round by round."""

import json
from collections import Counter
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import Any

from campaigns.programs import ROOT, output_of
from campaigns.rounds import Record, graphs
from campaigns.study import Measured, Rows

DELAY = 3
INTERNET = "as20000102"
FIGURE = ROOT / "docs" / "results" / "figures" / "betweenness-rounds.svg"


def _subjects() -> Iterator[tuple[str, list[str], str]]:
    """Each graph's label, the arguments that name it, and the text for standard input."""
    for model in ("erdos-renyi", "barabasi-albert"):
        (_, edges), = graphs(model, 7, 1)
        yield f"{model} (synthetic)", ["-"], edges
        yield f"{model}, weighted (synthetic)", ["-", "--weight"], edges
    for name in ("ffgraz", INTERNET):
        yield name, [name], ""


def _study(topology: list[str], text: str) -> Record:
    def converge(*options: object) -> Any:
        return json.loads(output_of("centrality", "converge", *topology, "--algorithm",
                                    "betweenness", *options, "--format", "json", text=text))

    delayed = converge("--delay", DELAY)
    centre = max(delayed["values"], key=itemgetter("expected"))["node"]
    result = converge("--fail", centre)
    start, change = result["stages"]
    finishing = Counter(row["exact_at"] for row in result["values"]
                        if row["stage"] == "start" and row["expected"] > 0)
    return {"nodes": result["nodes"], **start,
            "errors": [float(f"{row['error']:.4g}")
                       for row in result["rounds"] if row["stage"] == "start"],
            "finishing": sorted(finishing.items()),
            "delayed": delayed["stages"][0]["exact_at"], "after_failure": change["exact_at"]}


def measure() -> Record:
    """Also draws the figure."""
    curves = {label: _study(topology, text) for label, topology, text in _subjects()}
    draw(curves, FIGURE)
    return curves


def _exact_share(curve: Record, rounds: float) -> str:
    counts = curve["finishing"]
    return f"{sum(n for at, n in counts if at <= rounds) / sum(n for _, n in counts):.0%}"


def rows(measured: Measured) -> Rows:
    return [["Graph", "Nodes", "D", "2 D + 1", "Exact after", "Error after D",
             "Nodes exact after D", "After 1.5 D", f"Exact with `--delay {DELAY}`",
             "Exact after a failure"],
            *([label, f"{curve['nodes']:,}",
               *(str(curve[name]) for name in ("diameter", "bound", "exact_at")),
               f"{curve['errors'][curve['diameter']]:.1%}",
               *(_exact_share(curve, factor * curve["diameter"]) for factor in (1, 1.5)),
               str(curve["delayed"]), str(curve["after_failure"])]
              for label, curve in measured.get("curves", {}).items())]


def draw(curves: Record, path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    from campaigns.plots import STYLE

    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(10, 3.4), constrained_layout=True)
        errors, spread = figure.subplots(1, 2)
        for label, curve in curves.items():
            errors.plot([at / curve["diameter"] for at in range(len(curve["errors"]))],
                        curve["errors"], marker="o", markersize=3, label=label)
        errors.set(xlabel="Rounds, in diameters", ylabel="Relative error", xlim=(0, 2.1))
        errors.legend()
        spread.bar(*zip(*curves[INTERNET]["finishing"]))
        spread.set(title=f"{INTERNET}, diameter {curves[INTERNET]['diameter']}", xlabel="Round",
                   ylabel="Nodes that become exact", xlim=(0, curves[INTERNET]["bound"] + 1))
        spread.locator_params(axis="x", integer=True)
        figure.savefig(path, metadata={"Date": None, "Creator": None})
