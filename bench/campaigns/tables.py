"""The tables of docs/results.md, from the kept results. A dash marks what is not measured."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from . import kept
from .catalogue import FAILURE_SETS, IMPAIRMENTS, NETWORKS, PAPER_SAVINGS

Rows = list[list[str]]


def _number(value: float | None, spec: str, unit: str = "") -> str:
    return "-" if value is None else f"{value:{spec}}{unit}"


class Results:
    """One kept file."""

    def __init__(self, raw: Path, name: str) -> None:
        self.files = kept.load(raw / f"{name}.json")
        self._summary = self.files.get("summary.json", {"variants": [], "savings": []})

    def variant(self, name: str) -> dict[str, Any]:
        return next((entry for entry in self._summary["variants"]
                     if entry["name"] == name and entry["failures"]), {})

    def saving(self, name: str, baseline: str) -> dict[str, Any]:
        return next((entry for entry in self._summary["savings"]
                     if (entry["variant"], entry["baseline"]) == (name, baseline)), {})

    def saved(self, name: str, baseline: str) -> str:
        entry = self.saving(name, baseline)
        if entry.get("low") is None:
            return "-"
        return f"{entry['saved']:.1%} ({100 * entry['low']:.1f} to {100 * entry['high']:.1f})"

    def outage(self, name: str) -> str:
        return _number(self.variant(name).get("outage"), ".3f", " s")

    def traffic(self, name: str, baseline: str, measure: str) -> str:
        ours, theirs = (self.variant(each).get("traffic") for each in (name, baseline))
        if not ours or not theirs:
            return "-"
        if name == baseline:
            return f"{ours[measure]:,.0f}/s"
        return f"{ours[measure] / theirs[measure]:.3f}x"


def _variants(raw: Path, runs: Iterable[tuple[str, str]]) -> Rows:
    """Each run's variants against the first."""
    rows = [["Run", "Variant", "Failures", "Loss", "Median loss", "Outage", "Detection", "Repair",
             "Median outage", "Saved", "Hellos", "Packets", "Bytes"]]
    for run, names in runs:
        results, variants = Results(raw, run), names.split(",")
        for name in variants:
            entry = results.variant(name)
            rows.append([
                run, f"`{name}`", str(entry.get("failures", 0)),
                *(_number(entry.get(field), ",.0f") for field in ("loss", "median_loss")),
                *(_number(entry.get(field), ".3f", " s")
                  for field in ("outage", "detection", "repair", "median_outage")),
                "" if name == variants[0] else results.saved(name, variants[0]),
                *(results.traffic(name, variants[0], measure)
                  for measure in ("hellos", "packets", "bytes"))])
    return rows


def _eq17(raw: Path) -> Rows:
    rows = [["Network", "Failures", "`fixed`", "`node`", "Saved", "The paper", "Hellos"]]
    for network in NETWORKS:
        results = Results(raw, f"sim-{network}-paper")
        rows.append([network, str(results.variant("node").get("failures", 0)),
                     results.outage("fixed"), results.outage("node"),
                     results.saved("node", "fixed"), f"{PAPER_SAVINGS[network]:.2f}%",
                     results.traffic("node", "fixed", "hellos")])
    return rows


def _share(raw: Path) -> Rows:
    rows = [["Network", "`fast`", "`link`", "`fast` against `fixed`", "`link` against `fast`",
             "The same, all nodes", "The same, all links"]]
    for network in NETWORKS:
        sets = [Results(raw, f"sim-{network}-{name}") for name in FAILURE_SETS]
        rows.append([network, sets[0].outage("fast"), sets[0].outage("link"),
                     sets[0].saved("fast", "fixed"),
                     *(each.saved("link", "fast") for each in sets)])
    return rows


def _watched(raw: Path, run: str, variant: str) -> list[str]:
    result = Results(raw, run).files.get(f"{variant}/watch/result.json")
    if not result:
        return ["-"] * 4
    counters = result["counters"] or {}
    return [f"{result['route_changes']:,}", f"{result['loss']['loss']:,.1f}",
            *(_number(counters.get(name), ",") for name in ("false_alarms", "false_downs"))]


def _quiet(raw: Path) -> Rows:
    stall = Results(raw, "stall").files.get("link/stall/result.json", {})
    return [["`link`", "Route changes", "Broken pair-seconds", "False alarms",
             "False downs"],
            ["Ninux, 10 quiet minutes", *_watched(raw, "quiet", "link")],
            ["The same beside two busy loops", *_watched(raw, "quiet-busy", "link")],
            [f"mesh30, stalls of up to {_number(stall.get('longest_survived'), 'g', ' s')}, the longest "
             "survived", *(["0", "0.0"] if stall.get("longest_survived") else ["-", "-"]), "", ""]]


def _bad_links(raw: Path) -> Rows:
    return [["Links", "`babeld` route changes", "`babeld` broken pair-seconds",
             "`link` route changes", "`link` broken pair-seconds", "False alarms", "False downs"],
            *([f"`{options}`", *_watched(raw, f"bad-{name}", "babeld")[:2],
               *_watched(raw, f"bad-{name}", "link")] for name, options in IMPAIRMENTS.items())]


def _simulator(raw: Path) -> Rows:
    rows = [["What", "Result"]]
    for name in ("fixed", "link"):
        real, simulated = (Results(raw, run).variant(name).get("loss")
                           for run in ("ninux", "sim-ninux-paper"))
        rows.append([f"Ninux, `{name}`: simulated loss over Mininet's",
                     _number(real and simulated and simulated / real, ".3f", "x")])
    for network in ("ninux", "hamburg"):
        run = Results(raw, f"speed-{network}").files
        rows.append([f"Speed on one core, {network}", "-" if not run else
                     f"{run['speed']}x real time, in {run['peak_kib'] / 1024:,.0f} MiB"])
    rows.append(["Hamburg (989 routers), 30 failures: outage of `link`",
                 Results(raw, "sim-hamburg").outage("link")])
    rows.append(["Random scenarios", Results(raw, "stress").files.get("output", "-")])
    return rows


BUILDERS: dict[str, Callable[[Path], Rows]] = {
    "paper": lambda raw: _variants(raw, [(name, "babeld,fixed,node") for name in NETWORKS[:2]]),
    "headline": lambda raw: _variants(
        raw, [(name, "babeld,link") for name in ("ninux", "ffgraz", "auerbach", "ion")]),
    "peers": lambda raw: _variants(
        raw, [("ninux", "bird,link"), ("ninux-firmware", "babeld,link")]),
    "quiet": _quiet,
    "bad-links": _bad_links,
    "eq17": _eq17,
    "share": _share,
    "least": lambda raw: _variants(
        raw, [(name, "fixed,node,fast,link") for name in ("sim-ring", "sim-segments")]),
    "simulator": _simulator,
}


def render(table: str, raw: Path) -> str:
    head, *rows = BUILDERS[table](raw)
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *rows])


def refresh(page: str, raw: Path) -> str:
    """The page with a fresh table under each `<!-- table NAME -->` line."""
    return re.sub(r"(<!-- table ([\w-]+) -->\n)(?:\|.*\n)*",
                  lambda match: match[1] + render(match[2], raw), page)
