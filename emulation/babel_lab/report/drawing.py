"""The network as shapes on a page: where each router and link goes, and its colour."""

import math
from dataclasses import dataclass

import matplotlib

from .layout import place
from .results import Record

MAX_WIDTH = 1000
MAX_HEIGHT = 760
MARGIN = 28
# The layout's time and memory grow with the square of this.
MAX_ROUTERS = 3000
LABELLED_ROUTERS = 12
NO_LOAD_COLOUR = "#d5dae1"


@dataclass(frozen=True)
class Dot:
    index: int
    name: str
    x: float
    y: float
    radius: float
    colour: str
    load: float | None


@dataclass(frozen=True)
class Drawing:
    width: int
    height: int
    # The least loaded first, so that the others are painted over them.
    dots: list[Dot]
    labelled: list[Dot]
    # An SVG path for each link. A shared segment is a star.
    links: list[str]
    # The colour key: evenly spaced loads' colours, and loads to write beneath them.
    ramp: list[str]
    ticks: list[float]


def _colour(level: float) -> str:
    return str(matplotlib.colors.to_hex(matplotlib.colormaps["YlGnBu"](0.12 + 0.88 * level)))


def _spokes(network: Record) -> tuple[int, list[list[tuple[int, int]]]]:
    """The number of points, and each link's lines. A shared segment gets a point of its own."""
    count = len(network["nodes"])
    lines = []
    for link in network["links"]:
        ends = link["nodes"]
        if len(ends) == 2:
            lines.append([(ends[0], ends[1])])
        else:
            lines.append([(count, end) for end in ends])
            count += 1
    return count, lines


def _choose_labels(dots: list[Dot]) -> list[Dot]:
    """The most loaded routers, as long as their names do not collide."""
    chosen: list[Dot] = []
    for dot in reversed(dots[-LABELLED_ROUTERS:]):
        if dot.load and all(abs(dot.y - other.y) > 18 or abs(dot.x - other.x) > 8 * min(
                18, 1 + max(len(dot.name), len(other.name))) for other in chosen):
            chosen.append(dot)
    return chosen


def draw(network: Record, loads: dict[int, float]) -> Drawing | None:
    """None for a network that is too large to draw. A router missing from `loads` is grey."""
    names = network["nodes"]
    if len(names) > MAX_ROUTERS:
        return None
    count, lines = _spokes(network)
    points = place(count, [line for link in lines for line in link])
    points -= points.min(axis=0)
    across, down = points.max(axis=0).clip(min=1e-6)
    scale = min((MAX_WIDTH - 2 * MARGIN) / across, (MAX_HEIGHT - 2 * MARGIN) / down)
    width, height = (round(extent * scale + 2 * MARGIN) for extent in (across, down))
    spots = (points * scale + MARGIN).round(1).tolist()

    highest = max(loads.values(), default=0)
    smallest_radius = min(10.0, max(2.5, 60 / math.sqrt(len(names))))
    dots = []
    for index, name in enumerate(names):
        load = loads.get(index)
        # A few routers carry most of the load; the root keeps the others apart.
        level = math.sqrt(load / highest) if load else 0
        x, y = spots[index]
        dots.append(Dot(index, name, x, y, round(smallest_radius + 8 * level, 1),
                        NO_LOAD_COLOUR if load is None else _colour(level), load))
    dots.sort(key=lambda dot: dot.load or 0)

    paths = ["".join("M{} {}L{} {}".format(*spots[u], *spots[v]) for u, v in link)
             for link in lines]
    return Drawing(width, height, dots, _choose_labels(dots), paths,
                   ramp=[_colour(step / 8) for step in range(9)],
                   ticks=[highest * (step / 2) ** 2 for step in range(3)] if highest else [])
