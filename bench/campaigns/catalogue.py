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
    # Both daemons give the same links up, so the order of events decides: hence three seeds.
    "multicast": "--impair multicast",
    **{f"multicast-{seed}": f"--impair multicast --seed {seed}" for seed in (2, 3)},
    "delay": "--delay 100 --jitter 50",
    "delay-step": "--impair delay:100",
}
#: Neighbours learn from the stalls that they outlive, so a sudden one needs a network of its own.
STALLS = {**{f"stall-{length}": f"{length / 1000:g}" for length in (60, 80, 100)},
          "stall": "0.04,0.06,0.08,0.1,0.15,0.2,0.3,0.5"}
#: The name of each weather, or of what stands beside the weathers, and its options.
WEATHERS = {
    "calm": "--failures top:4",
    "stalls": "--weather stalls",
    **{f"{name}-{queue}": f"--weather {name} --queue {queue}"
       for name in ("uploads", "bursts") for queue in ("router", "modem")},
    "fades": "--weather fades",
    "during-uploads": "--weather uploads --fail during",
    "second-cut": "--first-cut 12",
}
WEATHER_SEEDS = (1, 2, 3)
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
              Run("quiet-busy", "lab", "ninux", "--variants link --watch 600", busy_loops=2),
              *(Run(name, "lab", "mesh30", f"--variants link --stall {lengths} --phases 20")
                for name, lengths in STALLS.items())],
    "bad-links": [Run(f"bad-{name}", "lab", "mesh30",
                      f"--hurry --variants babeld,link --watch 300 {options}")
                  for name, options in IMPAIRMENTS.items()],
    "weather": [Run(f"weather-{network}-{name}-{seed}", "lab", network,
                    f"--hurry --variants babeld,link --traffic-seconds 10 {options} --seed {seed}")
                for seed in WEATHER_SEEDS for network in NETWORKS[:2]
                for name, options in WEATHERS.items()],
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
    "least": [_sim("ring", "ring --nodes 30", "fixed,node,fast,link", "--phases 20"),
              _sim("segments", "mesh30", "fixed,node,fast,link", "--segments 6 --phases 20")],
    "simulator": [_sim("ninux-cores", "ninux", "fixed,link", f"--cores {LAB_CORES} --phases 20"),
                  _sim("hamburg", "hamburg", "link", "--failures sample:30 --threads 1"),
                  Run("speed-ninux", "speed", "ninux", ""),
                  Run("speed-hamburg", "speed", "hamburg", ""),
                  Run("stress", "stress", "", "--scenarios 20000")],
}
TABLES["settling"] = TABLES["paper"] + TABLES["headline"][:2]
