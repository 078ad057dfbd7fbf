"""The ways in which `--impair` damages a seeded share of the links."""

import contextlib
import math
import random
from dataclasses import dataclass

from .delay import delay_links
from .records import Trace
from .scenario import Event, Fade
from .testbed import Testbed
from .topology import Failure

#: Each kind's default amount, the largest amount, and its meaning.
AMOUNTS = {
    "loss": (10, 90, "the percent of packets lost"),
    "bursts": (200, 60000, "the mean milliseconds of a burst"),
    "delay": (100, 5000, "the milliseconds of delay"),
}
KINDS = (*AMOUNTS, "one-way", "multicast")
#: Mean time between two bursts on a link, in bursts.
BURST_SPACING = 19
#: Of the delay.
JITTER = 0.5


@dataclass(frozen=True)
class Impairment:
    kind: str
    amount: float = 0.0

    @staticmethod
    def parse(text: str) -> "Impairment":
        """Reads KIND or KIND:AMOUNT. Raises ValueError."""
        kind, separator, rest = text.lower().partition(":")
        if kind not in KINDS:
            raise ValueError(f"{kind!r} is none of {', '.join(KINDS)}")
        if kind not in AMOUNTS:
            if separator:
                raise ValueError(f"{kind} takes no amount")
            return Impairment(kind)
        default, largest, meaning = AMOUNTS[kind]
        with contextlib.suppress(ValueError):
            amount = float(rest) if separator else default
            if 1 <= amount <= largest:
                return Impairment(kind, amount)
        raise ValueError(f"{kind} takes {meaning}, from 1 to {largest:g}, not {rest!r}")

    def __str__(self) -> str:
        return f"{self.kind}:{self.amount:g}" if self.amount else self.kind


def choose_links(count: int, percent: float, seed: int) -> list[int]:
    chosen = math.ceil(count * percent / 100)
    return sorted(random.Random(f"{seed}/links").sample(range(count), chosen))


def burst_schedule(links: list[int], mean: float, seconds: float, seed: int) -> list[Event]:
    """When each link is dark: a two-state Markov chain in time, so that a daemon that sends more
    packets meets the same bursts."""
    fades: list[Event] = []
    for link in links:
        chance = random.Random(f"{seed}/bursts/{link}")
        now = chance.expovariate(1 / (BURST_SPACING * mean))
        while now < seconds:
            end = now + chance.expovariate(1 / mean)
            fades.append(Fade(now, min(end, seconds), link))
            now = end + chance.expovariate(1 / (BURST_SPACING * mean))
    return fades


def impair(bed: Testbed, impairment: Impairment, links: list[int], seconds: float,
           trace: Trace) -> list[Event]:
    """Damages the links for good, or returns the events that damage them for so many seconds."""
    members = [bed.network.link_ports[link] for link in links]
    chance = random.Random(f"{bed.options.seed}/ends")
    one_end = [chance.choice(ports) for ports in members]
    if impairment.kind == "loss":
        bed.faults.lose([port for ports in members for port in ports], impairment.amount)
    elif impairment.kind == "delay":
        delay_links(bed.fabric, links, impairment.amount, JITTER * impairment.amount, bed.scratch)
    elif impairment.kind == "multicast":
        bed.faults.mark("deaf_to_multicast", one_end)
    elif impairment.kind == "one-way":
        # On a segment all but one go deaf, so that no two of its routers can talk both ways.
        deaf = [port for ports in members for port in ports if port not in one_end]
        instant, _ = bed.faults.mark("deaf", deaf)
        for link in links:
            trace.fail(instant, Failure("link", link), "silent")
    else:
        return burst_schedule(links, impairment.amount / 1e3, seconds, bed.options.seed)
    return []
