"""The figures of the studies in rounds.py."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from .rounds import PERCENTS, TIMED_MODELS, TIMES, Record, mean_and_margin

STYLE = {"svg.fonttype": "none", "svg.hashsalt": "bench", "font.size": 9, "axes.grid": True,
         "grid.color": "#e8ebef", "axes.axisbelow": True, "legend.frameon": False,
         "axes.spines.top": False, "axes.spines.right": False}
LABELS = dict(zip(TIMES, ("next hops", "own load", "every load")))


def _curve(axes: Any, x: list[int], samples: list[list[float]], confidence: float,
           label: str) -> None:
    means, margins = zip(*(mean_and_margin(values, confidence) for values in samples))
    axes.errorbar(x, means, margins, marker="o", markersize=3, capsize=2, label=label)


def _rounds(figure: Any, parts: list[Record]) -> None:
    *by_model, spread = figure.subplots(1, 3)
    for axes, model in zip(by_model, TIMED_MODELS):
        ours = [part for part in parts if part["model"] == model]
        diameters = [part["diameter"] for part in ours]
        for name in TIMES:
            _curve(axes, diameters, [part[name] for part in ours], 0.99, LABELS[name])
        axes.plot(diameters, [3 * diameter - 1 for diameter in diameters], "k--", linewidth=0.8,
                  label="bound for every load")
        axes.set(title=f"{model} (synthetic)", xlabel="Diameter", xticks=diameters,
                 ylabel="Rounds until the last node knows", ylim=(0, 21))
    by_model[0].legend()
    widest = parts[-1]
    for name in TIMES:
        counts = dict(widest["finishing"][name])
        total = sum(counts.values())
        spread.bar(list(counts), [count / total for count in counts.values()], alpha=0.6,
                   label=LABELS[name])
    spread.set(title=f"{widest['model']}, diameter {widest['diameter']}", xlabel="Round",
               ylabel="Share of nodes that finish")
    spread.locator_params(axis="x", integer=True)


def _ranks(figure: Any, parts: list[Record]) -> None:
    titles = {"spearman": "Spearman against the full load", "error": "Share of load not seen",
              "normalized_error": "Normalised error (Eq. 7)"}
    panels = figure.subplots(1, 3)
    for axes, (name, title) in zip(panels, titles.items()):
        for part in parts:
            _curve(axes, list(PERCENTS), part[name], 0.95, f"{part['model']} (synthetic)")
        axes.set(title=title, xlabel="Percent upgraded")
    panels[0].legend()


def _savings(figure: Any, parts: list[Record]) -> None:
    axes = figure.subplots()
    for part in parts:
        _curve(axes, list(PERCENTS), [[100 * value for value in row] for row in part["saved"]],
               0.95, part["network"])
    axes.set(xlabel="Percent upgraded", ylabel="Percent of loss saved (Eq. 16)")
    axes.legend(ncol=2)


def draw(study: str, parts: list[Record], path: Path) -> None:
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(10, 3.4), constrained_layout=True)
        {"rounds": _rounds, "ranks": _ranks, "savings": _savings}[study](figure, parts)
        path.parent.mkdir(exist_ok=True)
        figure.savefig(path, metadata={"Date": None, "Creator": None})
