"""The tables of monitors in docs/results/graphs.md: how each is measured, and its rows."""

from functools import partial
from typing import Any

from campaigns.study import Measured, Rows, Study, number

from . import optimum, packets, speed

REAL_NETWORKS = ("ninux", "ffgraz", "auerbach", "interoute", "ion", "gtsce", "tatanld")
REAL_COUNT = 3
SYNTHETIC_COUNTS = (2, 3, 5)


def _largest_error(predicted: list[float], counted: list[float]) -> float:
    return max(abs(guess / count - 1) for guess, count in zip(predicted, counted))


def _packet_rows(measured: Measured) -> Rows:
    return [["Traffic", "Packets sent", "Arrived", "Predicted", "Counted", "Largest error",
             "The same, from the topology alone"],
            *([name, f"{run['sent']:,}", f"{run['arrived']:,}", f"{run['predicted'][-1]:.2%}",
               f"{run['counted'][-1]:.2%}",
               f"{_largest_error(run['predicted'], run['counted']):.2%}",
               f"{_largest_error(run['from_topology'], run['counted']):.2%}"]
              for name, run in measured.get("ninux", {}).items())]


def _optimum_row(name: str, count: int, runs: list[dict[str, float]]) -> list[str]:
    ratios = [run["greedy"] / run["best"] for run in runs]
    return [name, str(count), f"{sum(ratio > 1 - 1e-9 for ratio in ratios)} of {len(runs)}",
            f"{sum(ratios) / len(ratios):.1%}", f"{min(ratios):.1%}",
            f"{1 - (1 - 1 / count) ** count:.1%}"]


def _optimum_rows(measured: Measured) -> Rows:
    groups = [("Real", REAL_COUNT, [measured[name] for name in REAL_NETWORKS if name in measured]),
              *(("Synthetic", count, measured.get(f"synthetic-{count}", []))
                for count in SYNTHETIC_COUNTS)]
    return [["Networks", "Monitors", "Greedy is optimal", "Mean of the optimum", "Worst",
             "Guarantee"],
            *(_optimum_row(name, count, runs) for name, count, runs in groups if runs)]


def _placement_row(name: str, run: dict[str, Any]) -> list[str]:
    peer = run["networkx"]
    over = "" if peer["coverage"] else "over "
    return [name, f"{1000 * run['seconds']:.0f} ms", f"{run['bytes'] / 2**20:.0f} MiB",
            f"{run['coverage']:.2%}", f"{over}{peer['seconds']:.0f} s",
            number(peer["coverage"], ".2%"), f"{over}{peer['seconds'] / run['seconds']:,.0f}x"]


def _placement_rows(measured: Measured) -> Rows:
    return [["Network", "`monitors`", "Peak memory", "Coverage", "networkx", "Its coverage",
             "Speed-up"], *(_placement_row(name, run) for name, run in measured.items())]


def _query_rows(measured: Measured) -> Rows:
    return [["Query", *(way.capitalize() for way in speed.WAYS), "Against afresh"],
            *([kind, *(f"{1e6 * run[way]:.1f} µs" for way in speed.WAYS),
               f"{run['afresh'] / run['precomputed']:.0f}x"] for kind, run in measured.items())]


STUDIES = {
    "monitor-packets": Study(
        raw="monitor-packets", parts={"ninux": partial(packets.measure, "ninux", "link")},
        rows=_packet_rows),
    "monitor-optimum": Study(
        raw="monitor-optimum",
        parts={**{name: partial(optimum.compare, name, REAL_COUNT) for name in REAL_NETWORKS},
               **{f"synthetic-{count}": partial(optimum.synthetic, count)
                  for count in SYNTHETIC_COUNTS}},
        rows=_optimum_rows),
    "monitor-speed": Study(
        raw="monitor-speed",
        parts={name: partial(speed.placement, name) for name in ("ninux", "hamburg")},
        rows=_placement_rows),
    "rbc-queries": Study(
        raw="rbc-queries",
        parts={kind: partial(speed.queries, "ninux", kind) for kind in ("set", "sequence")},
        rows=_query_rows),
}
