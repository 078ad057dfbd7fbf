"""The ready-made scenarios of `--weather`, in which nothing fails for good."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from .scenario import Burst, Event, Fade, Stall, Upload
from .topology import Failure, Network

BURST_RATE = 4_800_000


@dataclass(frozen=True)
class Weather:
    #: The mean seconds from one event's start to the next. Each gap is 0.5 to 1.5 times this.
    spacing: float
    #: The bounds of an event's length, in seconds.
    shortest: float
    longest: float
    #: Makes the event of a start and an end, at a random place.
    place: Callable[[float, float, Network, random.Random], Event]
    #: Whether it sends data, and so needs slow links with queues.
    sends_data: bool = False


def _stall(start: float, end: float, network: Network, chance: random.Random) -> Event:
    return Stall(start, end, chance.choice(network.nodes))


def _fade(start: float, end: float, network: Network, chance: random.Random) -> Event:
    return Fade(start, end, chance.randrange(len(network.link_ports)))


def _upload(start: float, end: float, network: Network, chance: random.Random) -> Event:
    source, destination = chance.sample(network.nodes, 2)
    return Upload(start, end, source, destination)


def _burst(start: float, end: float, network: Network, chance: random.Random) -> Event:
    source, destination = chance.sample(network.nodes, 2)
    return Burst(start, end, source, destination, BURST_RATE)


WEATHERS = {
    "stalls": Weather(2, 0.15, 1.5, _stall),
    "uploads": Weather(3, 3, 10, _upload, sends_data=True),
    "bursts": Weather(3, 1, 2, _burst, sends_data=True),
    "fades": Weather(2, 0.1, 0.8, _fade),
}


def weather_events(name: str, network: Network, seconds: float, seed: object) -> list[Event]:
    """In the order of their starts. An event that would outlast `seconds` is cut short."""
    weather, chance = WEATHERS[name], random.Random(f"{seed}/weather/{name}")
    events, start = [], 0.0
    while (start := round(start + weather.spacing * chance.uniform(0.5, 1.5), 3)) < seconds:
        end = round(start + chance.uniform(weather.shortest, weather.longest), 3)
        events.append(weather.place(start, min(end, seconds), network, chance))
    return events


def sparing(events: list[Event], failure: Failure) -> list[Event]:
    """Without the stalls or fades of what fails, whose end would bring it back."""
    return [event for event in events
            if not (isinstance(event, Stall) and failure == Failure("node", event.node)
                    or isinstance(event, Fade) and failure == Failure("link", event.link))]
