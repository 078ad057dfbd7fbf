"""The tables of the campaigns, from the kept results. A dash means not measured."""

import math
import statistics
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from . import kept, rounds
from .catalogue import (ADVISED, COVERAGES, ESTIMATES, FAILURE_SETS, IMPAIRMENTS, IN_WEATHER,
                        LAB_CORES, NETWORKS, PAPER_SAVINGS, WEATHER_SEEDS, WEATHERS)
from .study import Rows, number

MISTAKES = ("false_alarms", "false_downs")
TIMINGS = ("outage", "detection", "repair", "median_outage")
TRAFFIC = ("hellos", "packets", "bytes")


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
        return number(self.variant(name).get("outage"), ".3f", " s")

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
                *(number(entry.get(field), ",.0f") for field in ("loss", "median_loss")),
                *(number(entry.get(field), ".3f", " s") for field in TIMINGS),
                "" if name == variants[0] else results.saved(name, variants[0]),
                *(results.traffic(name, variants[0], measure) for measure in TRAFFIC)])
    return rows


def _eq17(raw: Path) -> Rows:
    rows = [["Network", "Failures", "`fixed`", "`node`", "Saved", "Published", "Hellos"]]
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


def _fast_hellos(raw: Path) -> Rows:
    rows = [["Network", "Where", "`fast`", "`link`", "`link` against `fast`", "Bytes",
             "Over babeld's at 1 s"]]
    for network in (*NETWORKS[:2], "mesh30"):
        simulated = network in NETWORKS
        results = Results(raw, f"{'sim-' if simulated else ''}{network}-fast")
        ours, stock = (each.variant(name).get("traffic", {}).get("bytes") for each, name in (
            (results, "link"), (Results(raw, network), "babeld")))
        rows.append([network, "Simulator" if simulated else "Mininet", results.outage("fast"),
                     results.outage("link"), results.saved("link", "fast"),
                     number(ours, ",.0f", "/s"),
                     number(ours and stock and ours / stock, ".2f", "x")])
    return rows


def _fast_weather(raw: Path) -> Rows:
    rows = [["Weather", "Broken", "Changes", "Outage afterwards"]]
    for name in ("calm", *WEATHERS):
        results = Results(raw, f"weather-fast-{name}")
        weather = results.files.get("link/weather/result.json")
        rows.append([name, number(weather and weather["loss"]["loss"], ",.0f"),
                     number(weather and weather["route_changes"], ","), results.outage("link")])
    return rows


def _watched(raw: Path, run: str, variant: str) -> list[str]:
    result = Results(raw, run).files.get(f"{variant}/watch/result.json")
    if not result:
        return ["-"] * 4
    counters = result["counters"] or {}
    return [f"{result['route_changes']:,}", f"{result['loss']['loss']:,.1f}",
            *(number(counters.get(name), ",") for name in MISTAKES)]


def _quiet(raw: Path) -> Rows:
    return [["`link`", "Route changes", "Broken pair-seconds", "False alarms", "False downs"],
            ["Ninux, 10 quiet minutes", *_watched(raw, "quiet", "link")],
            ["The same beside two busy loops", *_watched(raw, "quiet-busy", "link")]]


def _watched_bytes(raw: Path, run: str) -> str:
    files = Results(raw, run).files
    ours, stock = (files.get(f"{variant}/watch/result.json", {}).get("traffic")
                   for variant in ("link", "babeld"))
    if not ours or not stock:
        return "-"
    return f"{ours['bytes'] / ours['seconds'] / (stock['bytes'] / stock['seconds']):.2f}x"


def _bad_links(raw: Path) -> Rows:
    return [["Links", "`babeld` route changes", "`babeld` broken pair-seconds",
             "`link` route changes", "`link` broken pair-seconds", "False alarms", "False downs",
             "Bytes over babeld's"],
            *([f"`{options}`", *_watched(raw, f"bad-{name}", "babeld")[:2],
               *_watched(raw, f"bad-{name}", "link"), _watched_bytes(raw, f"bad-{name}")]
              for name, options in IMPAIRMENTS.items())]


def _in_weather(raw: Path, run: str, variant: str) -> list[str]:
    """Each seed's broken pair-seconds and route changes."""
    stored = (Results(raw, f"{run}-{variant}-{seed}").files.get(f"{variant}/weather/result.json")
              for seed in WEATHER_SEEDS)
    weathers = [result if result and not result["void"] else None for result in stored]
    columns = (
        [number(result["loss"]["loss"] if result else None, ",.0f") for result in weathers],
        [number(result["route_changes"] if result else None, ",") for result in weathers])
    return ["-" if set(cells) == {"-"} else " / ".join(cells) for cells in columns]


def _weather(raw: Path) -> Rows:
    return [["Network", "Weather", *(f"`{variant}` {measure}" for variant in IN_WEATHER
                                     for measure in ("broken", "changes"))],
            *([network, name, *(cell for variant in IN_WEATHER
                                for cell in _in_weather(raw, f"weather-{network}-{name}", variant))]
              for network in NETWORKS[:2] for name in WEATHERS)]


def _afterwards(raw: Path) -> Rows:
    def outage(network: str, name: str, seed: int) -> str:
        results, calm = (Results(raw, f"weather-{network}-{each}-{seed}")
                         for each in (name, "calm"))
        ours, usual = (each.variant("link").get("outage") for each in (results, calm))
        if results.variant("babeld"):
            return (f"{results.outage('link')} against babeld's {results.outage('babeld')}, "
                    f"saved {results.saved('link', 'babeld')}")
        ratio = f", {ours / usual:.2f}x" if ours and usual and name != "calm" else ""
        return results.outage("link") + ratio

    rows = [*(("In calm weather", "calm", seed) for seed in WEATHER_SEEDS),
            *((f"After {name}", f"{name}-link", 1) for name in WEATHERS),
            *(("90 s after a cut of 12 s", "second-cut", seed) for seed in WEATHER_SEEDS),
            ("During uploads", "during-uploads", 1)]
    return [["Outage of `link`", "Seed", *NETWORKS[:2]],
            *([label, str(seed), *(outage(network, name, seed) for network in NETWORKS[:2])]
              for label, name, seed in rows)]


def _simulator(raw: Path) -> Rows:
    rows = [["What", "Result"]]
    for name in ("fixed", "link"):
        real = Results(raw, "ninux").variant(name).get("loss")
        for run, label in (("sim-ninux-paper", "a processor for each router"),
                           ("sim-ninux-cores", f"`--cores {LAB_CORES}` as in the lab")):
            simulated = Results(raw, run).variant(name).get("loss")
            rows.append([f"Ninux, `{name}`: simulated loss over Mininet's, with {label}",
                         number(real and simulated and simulated / real, ".3f", "x")])
    for network in ("ninux", "hamburg"):
        timed = Results(raw, f"speed-{network}").files
        rows.append([f"Speed on one core, {network}", "-" if not timed else
                     f"{timed['speed']}x real time, in {timed['peak_kib'] / 1024:,.0f} MiB"])
    rates = [Results(raw, run).variant("link").get("traffic")
             for run in ("sim-hamburg", "sim-ninux-paper")]
    # The budget keeps the Hellos a second at the number of interfaces.
    each = [rate["bytes"] / rate["hellos"] for rate in rates if rate]
    rows.append(["Bytes on a link at rest, Hamburg over Ninux",
                 number(each[0] / each[1] if len(each) == 2 else None, ".2f", "x")])
    rows.append(["Hamburg (989 routers), 30 failures: outage of `link`",
                 Results(raw, "sim-hamburg").outage("link")])
    rows.append(["Random scenarios", Results(raw, "stress").files.get("output", "-")])
    return rows


def _settling(raw: Path) -> Rows:
    rows = [["Network", "Variant", "Checks", "Median", "Longest"]]
    for network in NETWORKS[:2]:
        files = Results(raw, network).files
        for variant in ("fixed", "node", "link"):
            stages = [stage for path, result in files.items() if path.startswith(f"{variant}/")
                      for stage in result["settling"].values()]
            times = [math.inf if stage["loads"] is None else stage["loads"] for stage in stages]
            if times:
                rows.append([network, f"`{variant}`", str(len(times)),
                             *(f"{seconds:.1f} s" for seconds in (
                                 statistics.median(times), max(times)))])
    return rows


def _coverage(raw: Path) -> Rows:
    results = Results(raw, "ninux")
    mixes = {**{f"link{share}": f"{share}% at random" for share in COVERAGES},
             "mix-advised": f"The {ADVISED} advised"}
    return [["Upgraded", "Failures", "Outage", "Detection", "Repair", "Median outage", "Saved",
             "Hellos", "Packets", "Bytes"],
            *([label, str(results.variant(name).get("failures", 0)),
               *(number(results.variant(name).get(field), ".3f", " s") for field in TIMINGS),
               results.saved(name, "babeld"),
               *(results.traffic(name, "babeld", measure) for measure in TRAFFIC)]
              for name, label in mixes.items())]


def _estimates(raw: Path) -> Rows:
    def spearman(run: str) -> str:
        watched = [result for path, result in Results(raw, run).files.items() if "/watch/" in path]
        return number(watched[0]["spearman"] if watched else None, ".3f")

    return [["Network", "Beside babeld", "Without split horizon", "Beside BIRD"],
            *([network, *(spearman(f"estimate-{network}-{name}") for name in ESTIMATES)]
              for network in NETWORKS[:2])]


def _swap(raw: Path) -> Rows:
    swaps = Results(raw, "swap").files.get("babeld/swap/result.json", {}).get("swaps", [])
    return [["Change to", "Most pairs broken", "Loss", "All healed after", "Stale routes"],
            *([f"`{swap['variant']}`", str(swap["broken_pairs"]), f"{swap['loss']:,.1f}",
               f"{swap['healed_after']:.2f} s", str(swap["stale_routes"])] for swap in swaps)]


def _rounds(raw: Path) -> Rows:
    rows = [["Model", "Diameter", "Next hops", "Own load", "Every load"]]
    for part in rounds.results(raw / "rounds.json"):
        diameter = part["diameter"]
        bounds = (diameter, 2 * diameter - 1, 3 * diameter - 1)
        rows.append([part["model"], str(diameter), *(
            f"{statistics.fmean(map(int, part[name])):.1f} / {int(max(part[name]))} / {bound}"
            for name, bound in zip(rounds.TIMES, bounds))])
    return rows


def _by_coverage(raw: Path, subject: str, field: str, spec: str) -> Rows:
    shown = (10, 20, 30, 60, 100)
    return [[subject.title(), *(f"{percent}%" for percent in shown)],
            *([part[subject], *(f"{statistics.fmean(values):{spec}}" for percent, values in zip(
                rounds.PERCENTS, part[field]) if percent in shown)]
              for part in rounds.results(raw))]


BUILDERS: dict[str, Callable[[Path], Rows]] = {
    "paper": lambda raw: _variants(raw, [(name, "babeld,fixed,node") for name in NETWORKS[:2]]),
    "headline": lambda raw: _variants(
        raw, [(name, "babeld,link") for name in ("ninux", "ffgraz", "auerbach", "ion")]),
    "peers": lambda raw: _variants(
        raw, [("ninux", "bird,link"), ("ninux-firmware", "babeld,link")]),
    "quiet": _quiet,
    "bad-links": _bad_links,
    "weather": _weather,
    "afterwards": _afterwards,
    "settling": _settling,
    "coverage": _coverage,
    "estimates": _estimates,
    "swap": _swap,
    "rounds": _rounds,
    "ranks": lambda raw: _by_coverage(raw / "ranks.json", "model", "spearman", ".3f"),
    "savings": lambda raw: _by_coverage(raw / "savings.json", "network", "saved", ".1%"),
    "eq17": _eq17,
    "share": _share,
    "fast-hellos": _fast_hellos,
    "fast-weather": _fast_weather,
    "least": lambda raw: _variants(
        raw, [(name, "fixed,node,fast,link") for name in ("sim-ring", "sim-segments")]),
    "simulator": _simulator,
}
