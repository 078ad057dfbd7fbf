"""Turns the kept results into rows. A dash marks what is not measured."""

import math
from collections.abc import Iterable, Iterator
from statistics import fmean, median
from typing import Any

from campaigns.study import Measured, Rows, number

from .channel import LOSS_PERCENT
from .large_tables import TIME_LIMIT
from .layout import KINDS, OURS
from .standing import CASES, REPEATING

Record = dict[str, Any]
NAMES = {OURS: "ours", "babeld": "babeld", "bird": "BIRD", REPEATING: "ours, `say-once false`"}
ACTIONS = {"drain": "Drain, undrain, drain, stop", "graceful": "Graceful restart",
           "plain": "Plain restart"}
STEPS = {"start": "The first 20 s", "clean": "No loss",
         "lossy": f"{LOSS_PERCENT}% of multicast lost",
         "death": "The same, for 20 s from one router's death", "given_up": "The next 20 s"}
TIMES = [(step, span) for step in ("learn", "move") for span in ("work", "total")]


def _median_time(progresses: Iterable[Record], span: str) -> float | None:
    """Infinite if most never finished."""
    times = [math.inf if progress[span] is None else progress[span] for progress in progresses]
    return median(times) if times else None


def _seconds(time: float | None) -> str:
    return "unfinished" if time == math.inf else number(time, ".3f", " s")


def _ratio(ours: float | None, theirs: float | None) -> str:
    return f"{ours / theirs:.2f}x" if ours and theirs and math.isfinite(ours + theirs) else "-"


def maintenance(measured: Measured) -> Rows:
    return [["What", "Transit router", "Its neighbours", "Sent", "Lost", "Traffic left after",
             "Came back after"],
            *([ACTIONS[case["action"]], NAMES[case["transit"]], NAMES[case["neighbours"]],
               f"{case['sent']:,}",
               f"{case['lost']:,}" + ("" if case["recovered"] else ", and still losing"),
               *(number(delay, ".1f", " s") for delay in case.get("delays", [None] * 2)[:2])]
              for case in measured.get("all", []))]


def _by_size(measured: Measured) -> Iterator[tuple[str, dict[str, list[Record]]]]:
    for size in sorted(measured, key=int):
        yield f"{int(size):,}", {
            kind: [run for run in measured[size] if run["kind"] == kind] for kind in KINDS}


def large_tables(measured: Measured) -> Rows:
    rows = [["Routes", "Daemon", "Most installed", "Learn", "From the start", "Move",
             "From the failure"]]
    for size, runs in _by_size(measured):
        times = {kind: [_median_time((run[step] for run in runs[kind] if step in run), span)
                        for step, span in TIMES] for kind in KINDS}
        for kind in KINDS:
            installed = median(run["learn"]["installed"] for run in runs[kind])
            rows.append([size, NAMES[kind], f"{installed:,.0f}", *map(_seconds, times[kind])])
        ratios = []
        for ours, *theirs in zip(*(times[kind] for kind in KINDS)):
            best = min(filter(None, theirs), default=None)
            bounded = ours and math.isfinite(ours) and best == math.inf
            ratios.append(f"under {ours / TIME_LIMIT:.3f}x" if ours and bounded
                          else _ratio(ours, best))
        rows.append([size, "ours over the faster peer", "", *ratios])
    return rows


def _bytes_for_each(runs: list[Record], when: str) -> float | None:
    sizes = [run[when]["bytes"] / run[when]["routes"]
             for run in runs if when in run and run[when]["routes"]]
    return median(sizes) if sizes else None


def health(measured: Measured) -> Rows:
    rows = [["Routes", "Daemon", "Routes that fell out", "Adjacencies lost", "Longest Hello gap",
             "Routes held", "Bytes for each", "With both links"]]
    for size, runs in _by_size(measured):
        for kind, group in runs.items():
            relapses = sum(run[step]["relapses"]
                           for run in group for step in ("learn", "move") if step in run)
            rows.append([
                size, NAMES[kind], f"{relapses:,}",
                str(sum(run["adjacencies_lost"] for run in group)),
                f"{max(run['hello_gap'] for run in group):.2f}",
                f"{median(run['memory']['routes'] for run in group):,.0f}",
                number(_bytes_for_each(group, "memory"), ",.0f"),
                number(_bytes_for_each(group, "memory_with_both_links"), ",.0f")])
    return rows


def _parts(measured: Measured) -> dict[str, Record]:
    return dict(measured.get("all", {}).get("kinds", {}))


def _stability(part: Record) -> list[str]:
    return [f"{part['whole_tables']} of {len(part['bytes'])}",
            f"{part['adjacencies_lost']:,}", f"{part['route_events']:,}"]


def hub(measured: Measured) -> Rows:
    return [["Daemon", "Whole tables", "Adjacencies lost", "Route events", "Hub's overflows",
             "Hub's memory", "Hub's CPU", "A spoke's CPU"],
            *([NAMES[kind], *_stability(part), f"{part['overflows']:,}",
               f"{part['bytes'][0] / 2**20:.1f} MiB", f"{part['processor'][0]:.2%}",
               f"{fmean(part['processor'][1:]):.3%}"] for kind, part in _parts(measured).items())]


def mesh(measured: Measured) -> Rows:
    parts = _parts(measured)
    rows = [["Daemon", "Whole tables", "Adjacencies lost", "Route events", "Mean CPU",
             "Over babeld's", "Routers above babeld's", "Worst router over babeld's",
             "Most memory"]]
    for kind, part in parts.items():
        used, stock = part["processor"], parts["babeld"]["processor"]
        ratios = [ours / theirs for ours, theirs in zip(used, stock)]
        compared = [_ratio(sum(used), sum(stock)), str(sum(ratio > 1 for ratio in ratios)),
                    f"{max(ratios):.2f}x"]
        rows.append([NAMES[kind], *_stability(part), f"{fmean(used):.3%}",
                     *([""] * 3 if kind == "babeld" else compared),
                     f"{max(part['bytes']) / 1024:,.0f} KiB"])
    return rows


def churn(measured: Measured) -> Rows:
    rows = [["Daemon", "Other table", "Memory", "Repair, from loss of carrier",
             "Repair of a silent failure", "CPU time"]]
    for kind in filter(measured.__contains__, KINDS):
        for name, label in (("quiet", "none"), ("churned", "churning")):
            run = measured[kind][name]
            times = _median_time(run["carrier"], "total"), _median_time(run["silent"], "work")
            rows.append([NAMES[kind], label, f"{run['bytes'] / 1024:,.0f} KiB",
                         *map(_seconds, times), f"{run['processor']:.2f} s"])
    return rows


def standing(measured: Measured) -> Rows:
    rows = [["Daemon", "Most installed", "Routes that fell out", "Bytes a second", "Ours over that",
             "CPU of both", "Ours over that"]]
    rates = {case: run["bytes"] / run["seconds"] for case, run in measured.items()}
    processors = {case: run["processor"] for case, run in measured.items()}
    for case in filter(measured.__contains__, CASES):
        row = [NAMES[case], *(f"{measured[case][name]:,}" for name in ("installed", "relapses"))]
        for spec, costs in ((",.0f", rates), (".3%", processors)):
            share = costs[OURS] / costs[case] if OURS in costs else None
            row += [f"{costs[case]:{spec}}", "" if case == OURS else number(share, ".2%")]
        rows.append(row)
    return rows


def channel(measured: Measured) -> Rows:
    rows = [["When", "babeld, kbit/s", "Ours", "Ratio", "babeld, packets/s", "Ours", "Ratio"]]
    for step, label in STEPS.items() if measured else ():
        row = [label]
        for name, unit in (("bytes", 8e-3), ("packets", 1)):
            theirs, ours = (run[step][name] * unit / run[step]["seconds"]
                            for run in (measured["all"]["babeld"], measured["all"][OURS]))
            row += [f"{theirs:.1f}", f"{ours:.1f}", _ratio(ours, theirs)]
        rows.append(row)
    return rows


def ring(measured: Measured) -> Rows:
    rows = [["Minutes", "Rounds", "Never right", "Longest until right", "Checks afterwards",
             "With a wrong route", "With a wrong load"]]
    for run in measured.values():
        waits = [each["settled"] for each in run["rounds"]]
        rows.append([f"{run['seconds'] / 60:.0f}", str(len(waits)), str(waits.count(None)),
                     number(max(filter(None, waits), default=None), ".0f", " s"),
                     *(f"{sum(each[name] for each in run['rounds']):,}"
                       for name in ("checks", "wrong_routes", "wrong_loads"))])
    return rows


def soak(measured: Measured) -> Rows:
    """A soak that fails keeps no result."""
    return [["Minutes", "Rounds", "Faults", "Median time to heal", "Longest"],
            *([f"{run['seconds'] / 60:g}", str(len(run["healing"])),
               "; ".join(f"{name}: {count}" for name, count in run["faults"].items()),
               f"{median(run['healing']):.1f} s", f"{max(run['healing']):.1f} s"]
              for run in measured.values())]
