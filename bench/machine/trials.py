"""Inside the machine: meets both daemons with the same troubles, side by side, and prints JSON."""

import json
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from .diamonds import KINDS, Diamond
from .host import PROGRAMS, Pings

FAILURES = 5
#: In seconds: a trial, and the calm before each.
TRIAL = 40
CALM = 40
#: Both daemons' default.
HELLO = 4


def outage(network: Diamond, phase: float) -> float:
    relay = network.relay_in_use()
    pings = Pings(network.source, network.target, TRIAL)
    time.sleep(1 + phase * HELLO)
    network.set_power(relay, False)
    gap = pings.longest_gap()
    network.set_power(relay, True)
    return gap


def lost_in(network: Diamond, trouble: str) -> int:
    source, target = network.source, network.target
    network.shape(loss=15 if trouble == "loss" else 0, slow=trouble == "upload")
    if trouble == "power-save":
        network.save_power()
    pings = Pings(source, target, TRIAL)
    time.sleep(1)
    if trouble == "scan":
        for _ in range(3):
            network.scan()
            time.sleep(5)
    elif trouble == "upload":
        target.spawn("sh", "-c", f"exec timeout {TRIAL} nc -6 -l 9 >/dev/null")
        time.sleep(1)
        source.spawn("sh", "-c", f"exec timeout {TRIAL - 10} nc {target.address} 9 </dev/zero")
    lost = pings.lost()
    network.shape()
    return lost


def meet_troubles(network: Diamond) -> dict[str, Any]:
    phases = random.Random(1)
    outages = []
    lost: dict[str, int] = {}
    for _ in range(FAILURES):
        time.sleep(CALM)
        outages.append(outage(network, phases.random()))
    # Power save is last, since a mesh that has left it carries no unicast any more.
    for trouble in ("upload", "loss", *(("scan", "power-save") if network.radios else ())):
        time.sleep(CALM / 2 if lost else CALM)
        lost[trouble] = lost_in(network, trouble)
    return {"outages": outages, "lost": lost}


def main() -> None:
    networks = [KINDS[sys.argv[1]](daemon) for daemon in PROGRAMS]
    with ThreadPoolExecutor() as threads:
        print(json.dumps(dict(zip(PROGRAMS, threads.map(meet_troubles, networks)))))


if __name__ == "__main__":
    main()
