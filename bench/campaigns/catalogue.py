"""Which runs each table needs."""

from dataclasses import dataclass
from typing import Literal

NETWORKS = ("ninux", "ffgraz", "auerbach", "adorf", "interoute", "ion", "gtsce", "tatanld")
#: Loss reduction in percent, from Table 3 of Maccari et al.
PAPER_SAVINGS = dict(zip(NETWORKS, (10.65, 13.11, 11.29, 13.27, 8.37, 3.10, 6.05, 7.34)))
FAILURE_SETS = ("paper", "nodes", "links")
#: The name of each kind of bad link, and its options.
IMPAIRMENTS = {
    "loss": "--impair loss:10",
    "wireless": "--wireless --impair loss:30",
    "bursts": "--impair bursts",
    "one-way": "--impair one-way",
    "multicast": "--impair multicast",
    **{f"multicast-{seed}": f"--impair multicast --seed {seed}" for seed in (2, 3)},
    "delay": "--delay 100 --jitter 50",
    "delay-step": "--impair delay:100",
}
#: The name of each weather, and its options.
WEATHERS = {
    "stalls": "--weather stalls",
    **{f"{name}-{queue}": f"--weather {name} --queue {queue}"
       for name in ("uploads", "bursts") for queue in ("router", "modem")},
    "fades": "--weather fades",
}
#: Who meets each weather, by the variant's name in the results, and the options that make it so.
IN_WEATHER = {"link": "--variants link", "link30": "--variants mix --mix link:30%",
              "babeld": "--variants babeld"}
#: What the outages after each weather are compared with.
BESIDE_WEATHER = {
    "calm": "--variants link --failures top:4",
    "second-cut": "--variants link --first-cut 12",
    "during-uploads": "--variants babeld,link --weather uploads --fail during",
}
WEATHER_SEEDS = (1, 2, 3)
#: The short base interval that is measured beside the usual second.
FAST_HELLO = 0.2
#: Percent of routers upgraded at random, and the number upgraded on advice.
COVERAGES = (10, 30, 60)
ADVISED = 25
#: The processors of the machine on which the kept Mininet results were measured.
LAB_CORES = 2
#: The stock routers beside which loads are estimated, and the options that make them so.
ESTIMATES = {
    "babeld": "--mix link:30%",
    "no-split": "--mix link:30% --no-split-horizon",
    "bird": "--mix link:30%,bird:70%",
}


@dataclass(frozen=True)
class Run:
    """One command. Runs with the same `name` share a folder, and so a baseline."""

    name: str
    tool: Literal["lab", "sim", "speed", "stress", "rounds"]
    #: A catalogue name, or the arguments of `centrality generate`.
    topology: str
    options: str
    busy_loops: int = 0
    #: Adds a mix in which so many routers are upgraded, as `centrality timers --upgrade` advises.
    advised: int = 0


def _lab(network: str, variants: str, failures: str) -> Run:
    return Run(network, "lab", network, f"--hurry --variants {variants} --failures {failures}")


def _sim(name: str, topology: str, variants: str, options: str) -> Run:
    return Run(f"sim-{name}", "sim", topology, f"--keep results --variants {variants} {options}")


def _phases(network: str) -> int:
    """A few routers carry most of Ninux's and FFGraz's load, so each failure needs many phases.
    The others have a hundred failures of like weight to average over."""
    return 20 if network in NETWORKS[:2] else 4


def _sim_set(network: str, failure_set: str, variants: str) -> Run:
    return _sim(f"{network}-{failure_set}", network, variants,
                f"--set {failure_set} --phases {_phases(network)}")


def _weather_runs(network: str, seed: int) -> list[Run]:
    """Failures follow only our weathers of the first seed, since they add half to a run's time."""
    options = {f"{name}-{variant}": f"{who} {weather}"
               + ("" if (variant, seed) == ("link", 1) else " --fail never")
               for variant, who in IN_WEATHER.items() for name, weather in WEATHERS.items()}
    beside = {name: each for name, each in BESIDE_WEATHER.items()
              if seed == 1 or name != "during-uploads"}
    return [Run(f"weather-{network}-{name}-{seed}", "lab", network,
                f"--hurry --traffic-seconds 10 {each} --seed {seed}")
            for name, each in {**options, **beside}.items()]


TABLES: dict[str, list[Run]] = {
    "paper": [_lab("ninux", "babeld,fixed,node", "all"),
              _lab("ffgraz", "babeld,fixed,node", "sample:10")],
    "headline": [_lab("ninux", "babeld,link", "all"), _lab("ffgraz", "babeld,link", "all"),
                 _lab("auerbach", "babeld,link", "sample:10"),
                 _lab("ion", "babeld,link", "sample:10")],
    "peers": [_lab("ninux", "bird,link", "sample:8"),
              Run("ninux-firmware", "lab", "ninux",
                  "--hurry --wireless --hello 4 --variants babeld,link --failures sample:8")],
    "quiet": [Run("quiet", "lab", "ninux", "--variants link --watch 600"),
              Run("quiet-busy", "lab", "ninux", "--variants link --watch 600", busy_loops=2)],
    "bad-links": [Run(f"bad-{name}", "lab", "mesh30",
                      f"--hurry --variants babeld,link --watch 300 {options}")
                  for name, options in IMPAIRMENTS.items()],
    "weather": [run for seed in WEATHER_SEEDS for network in NETWORKS[:2]
                for run in _weather_runs(network, seed)],
    "coverage": [Run("ninux", "lab", "ninux", "--hurry --failures sample:10 "
                     + " ".join(f"--mix link:{share}%" for share in COVERAGES), advised=ADVISED)],
    "estimates": [Run(f"estimate-{network}-{name}", "lab", network,
                      f"--hurry --variants mix --watch 1 {options}")
                  for network in NETWORKS[:2] for name, options in ESTIMATES.items()],
    "swap": [Run("swap", "lab", "mesh30", "--hurry --variants babeld --swap link")],
    **{name: [Run(name, "rounds", "", "")] for name in ("rounds", "ranks", "savings")},
    "eq17": [_sim_set(network, "paper", "fixed,node") for network in NETWORKS],
    "share": [_sim_set(network, failure_set, "fast,link")
              for failure_set in FAILURE_SETS for network in NETWORKS],
    "fast-hellos": [
        *(_sim(f"{network}-fast", network, "fast,link", f"--hello {FAST_HELLO} --phases 20")
          for network in NETWORKS[:2]),
        _lab("mesh30", "babeld", "all"),
        Run("mesh30-fast", "lab", "mesh30", f"--hurry --variants link --hello {FAST_HELLO}")],
    "fast-weather": [
        Run(f"weather-fast-{name}", "lab", "ninux", f"--hurry --variants link --hello {FAST_HELLO} "
            f"--traffic-seconds 10 {options}")
        for name, options in {"calm": "--failures top:4", **WEATHERS}.items()],
    "least": [_sim("ring", "ring --nodes 30", "fixed,node,fast,link", "--phases 20"),
              _sim("segments", "mesh30", "fixed,node,fast,link", "--segments 6 --phases 20")],
    "simulator": [_sim("ninux-cores", "ninux", "fixed,link", f"--cores {LAB_CORES} --phases 20"),
                  _sim("hamburg", "hamburg", "link", "--failures sample:30 --threads 1"),
                  Run("speed-ninux", "speed", "ninux", ""),
                  Run("speed-hamburg", "speed", "hamburg", ""),
                  Run("stress", "stress", "", "--scenarios 20000")],
}
TABLES["afterwards"] = [run for run in TABLES["weather"] if "--fail never" not in run.options]
TABLES["settling"] = TABLES["paper"] + TABLES["headline"][:2]
