"""What networks at rest cost: a hub with many spokes, and a mesh with MACs."""

import time
from collections.abc import Sequence
from typing import Any

from babel_lab.options import Options
from babel_lab.strain import ProcessorUse
from babel_lab.topology import make_plan

from . import static_routes
from .adjacencies import Adjacencies
from .layout import Layout
from .rig import Rig, boot
from .route_watch import RouteWatch
from .routers import Role

#: Seconds that a network gets to fill its tables before the others go on without it.
TIME_LIMIT = 40


def _observe(rig: Rig, parts: dict[str, list[int]], gains: dict[int, int],
             redistributed: int, warm_up: float, seconds: float) -> dict[str, Any]:
    """Starts the networks, whose tables are to gain so many routes, and watches them all."""
    routers, everyone = rig.routers, rig.fabric.network.nodes
    wanted = [size + gains[node] for node, size in enumerate(rig.table_sizes(everyone))]

    def whole(nodes: Sequence[int]) -> int:
        return sum(size >= wanted[node] for node, size in zip(nodes, rig.table_sizes(nodes)))

    for nodes in parts.values():
        for node in nodes:
            routers.start(node)
        rig.wait(lambda: whole(nodes) == len(nodes), TIME_LIMIT, step=0.5)
    time.sleep(warm_up)
    watches = {kind: RouteWatch(rig, nodes, redistributed) for kind, nodes in parts.items()}
    adjacencies = Adjacencies(rig)
    start = time.monotonic()
    before = [routers.processor_seconds(node) for node in everyone]
    strain = ProcessorUse()
    rig.wait(adjacencies.read, seconds, step=min(seconds, 5))
    used = [routers.processor_seconds(node) - before[node] for node in everyone]
    elapsed = time.monotonic() - start
    for watch in watches.values():
        watch.read()
    return {"seconds": round(elapsed, 1), "busy": strain.share(), "kinds": {kind: {
        "processor": [round(used[node] / elapsed, 7) for node in nodes],
        "bytes": [routers.private_dirty(node) for node in nodes],
        "whole_tables": whole(nodes),
        "route_events": watches[kind].log.events,
        "overflows": rig.counter(nodes[0], "Udp6RcvbufErrors"),
        **adjacencies.summary(nodes)} for kind, nodes in parts.items()}}


def hub(kinds: Sequence[str], spokes: int = 200, each: int = 25, warm_up: float = 10,
        seconds: float = 600) -> dict[str, Any]:
    """The hub is the first router of each list."""
    layout = Layout()
    parts = {kind: [layout.add_router(kind) for _ in range(1 + spokes)] for kind in kinds}
    for centre, *rim in parts.values():
        for spoke in rim:
            layout.add_link(centre, spoke)
    with boot(layout) as rig:
        gains = {}
        for centre, *rim in parts.values():
            gains[centre] = spokes * (each + 1)
            for index, spoke in enumerate(rim):
                static_routes.fill(rig, spoke, range(index * each, (index + 1) * each))
                rig.routers.roles[spoke] = Role(redistributes=True, is_spoke=True)
                gains[spoke] = spokes
        return _observe(rig, parts, gains, spokes * each, warm_up, seconds)


def mesh(kinds: Sequence[str], topology: str = "ninux", warm_up: float = 25,
         seconds: float = 120) -> dict[str, Any]:
    network = make_plan(topology, Options(), "nodes", "all").network
    layout = Layout()
    parts = {kind: layout.add_copy(network, kind) for kind in kinds}
    with boot(layout) as rig:
        gains = dict.fromkeys(rig.fabric.network.nodes, len(network.nodes) - 1)
        rig.routers.roles.update(dict.fromkeys(gains, Role(signs=True)))
        return _observe(rig, parts, gains, 0, warm_up, seconds)
