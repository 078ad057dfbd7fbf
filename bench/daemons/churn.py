"""Repair and memory beside another daemon's large, changing table, and without it."""

import time
from typing import Any

from babel_lab.errors import LabError
from babel_lab.ledger import start_time

from . import static_routes
from .layout import Layout
from .pairs import Pair, Pairs
from .rig import boot

#: Changes a second.
RATE = 5000
TIME_LIMIT = 20
#: Seconds in which a link that has returned is up and has carried a full update.
RECOVERY = 7


def measure(kind: str, rounds: int, routes: int = 10_000, foreign: int = 500_000,
            recovery: float = RECOVERY) -> dict[str, Any]:
    """Each round fails the link in use twice: by loss of carrier, and silently. Both pairs run
    throughout, so that the churn takes the processors from both alike."""
    layout = Layout()
    pairs = {"quiet": Pair(layout, kind), "churned": Pair(layout, kind)}
    records: dict[str, Any] = {name: {"carrier": [], "silent": []} for name in pairs}
    with boot(layout) as rig:
        host = pairs["churned"].receiver
        static_routes.fill(rig, host, range(foreign), static_routes.FOREIGN_TABLE)
        churner = static_routes.churn(rig, host, foreign, RATE)
        tables = Pairs(rig, list(pairs.values()), routes)
        progress = {name: tables.start_receiver(pair) for name, pair in pairs.items()}
        tables.await_all(progress.values(), TIME_LIMIT)
        for pair in pairs.values():
            rig.silence(pair.links[1], False)
        for index, (mode, fail) in enumerate([("carrier", rig.unplug), ("silent", rig.silence)]
                                             * rounds):
            # A pair that fell behind has no link left that is known to be in use.
            able = [name for name in pairs if progress[name].done]
            time.sleep(recovery if able else 0)
            for name in reversed(able) if index // 2 % 2 else able:
                used, spare = pairs[name].links[index % 2], pairs[name].links[1 - index % 2]
                tables.catch_up()
                progress[name] = tables.expect(pairs[name], spare, fail(used, True))
                tables.await_all([progress[name]], TIME_LIMIT)
                records[name][mode].append(progress[name].to_json())
                fail(used, False)
        if start_time(churner) is None:
            raise LabError("the churn stopped before the measurement did")
        for name, pair in pairs.items():
            records[name].update(bytes=rig.routers.private_dirty(pair.receiver),
                                 processor=round(rig.routers.processor_seconds(pair.receiver), 3))
    return records
