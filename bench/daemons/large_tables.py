"""Learning a large table, holding it, and moving it after a silent failure."""

import random
import signal
import time
from collections.abc import Sequence
from typing import Any

from .adjacencies import Adjacencies
from .layout import WIRED_COST, Layout
from .pairs import Pair, Pairs, Progress
from .rig import Rig, boot

#: Seconds that a daemon gets for learning, and again for moving.
TIME_LIMIT = 60
#: Seconds. Longer than a route lives without an update (RFC 8966, appendix B).
HOLD = 16


def _memory_without_routes(rig: Rig, pairs: list[Pair]) -> dict[Pair, int]:
    sizes = {}
    for pair in pairs:
        rig.routers.start(pair.receiver)
    for pair in pairs:
        rig.await_rest(pair.receiver)
        sizes[pair] = rig.routers.private_dirty(pair.receiver)
        rig.routers.halt(pair.receiver, signal.SIGTERM)
    return sizes


def measure(kinds: Sequence[str], routes: int, together: bool = False,
            hold: float = HOLD) -> list[dict[str, Any]]:
    """A record for each of `kinds`. The pairs take turns at the timed work unless `together`."""
    layout = Layout()
    pairs = [Pair(layout, kind, second_cost=4 * WIRED_COST) for kind in kinds]
    turns = [pairs] if together else [[pair] for pair in pairs]
    phases = random.Random(routes)
    records: dict[Pair, dict[str, Any]] = {pair: {"kind": pair.kind} for pair in pairs}
    with boot(layout) as rig:
        bare = _memory_without_routes(rig, pairs)
        tables, routers = Pairs(rig, pairs, routes), rig.routers
        adjacencies = Adjacencies(rig)
        adjacencies.excused = {pair.links[1] for pair in pairs}

        learning: dict[Pair, Progress] = {}

        def weigh(pair: Pair) -> dict[str, int]:
            # A daemon that has lost its neighbour drops its routes, and keeps their memory.
            return {"bytes": routers.private_dirty(pair.receiver) - bare[pair],
                    "routes": max(routers.routes_held(pair.receiver), learning[pair].most)}

        for turn in turns:
            learning.update({pair: tables.start_receiver(pair) for pair in turn})
            tables.await_all([learning[pair] for pair in turn], TIME_LIMIT)
        for pair in pairs:
            records[pair].update(learn=learning[pair].to_json(), memory=weigh(pair),
                                 **adjacencies.summary(pair.nodes))
            if not learning[pair].done:
                for node in pair.nodes:
                    routers.freeze(node)
        whole = [pair for pair in pairs if learning[pair].done]
        if not whole:
            return list(records.values())

        for pair in whole:
            rig.silence(pair.links[1], False)
        adjacencies.excused.clear()
        time.sleep(hold)
        for pair in whole:
            records[pair]["memory_with_both_links"] = weigh(pair)
        moving = {}
        for turn in turns:
            time.sleep(phases.random())
            tables.catch_up()
            adjacencies.read()
            for pair in (pair for pair in turn if pair in whole):
                adjacencies.excused.add(pair.links[0])
                moving[pair] = tables.expect(pair, pair.links[1], rig.silence(pair.links[0]))
            tables.await_all([moving[pair] for pair in turn if pair in whole], TIME_LIMIT)
        time.sleep(hold)
        tables.catch_up()
        for pair in whole:
            records[pair].update(learn=learning[pair].to_json(), move=moving[pair].to_json(),
                                 **adjacencies.summary(pair.nodes))
    return list(records.values())
