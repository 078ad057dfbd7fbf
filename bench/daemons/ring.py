"""A ring of this release, the first one and three stock daemons, in which links keep failing."""

import os
import random
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from babel_lab import netlink
from babel_lab.errors import LabError
from babel_lab.routes import UNREACHABLE, Decoder, dump_routes
from campaigns.programs import ROOT

from .layout import OURS, Layout
from .rig import Rig, boot

FIRST = "first"
#: An odd number, so that no two paths tie. Our two releases meet each other and all the rest.
MEMBERS = (OURS, OURS, FIRST, OURS, FIRST, FIRST, "babeld", OURS, "bird", OURS, "frr")
#: Seconds in which routes and loads must be right after a change.
TIME_LIMIT = 120


def first_release() -> Path:
    path = Path(os.environ.get("BABEL_FIRST_DAEMON", ROOT / "build-first/bin/babeld-centrality"))
    if not path.exists():
        raise LabError(f"{path} is missing; build the daemon of commit cd56cb4, and give its path "
                       "in BABEL_FIRST_DAEMON")
    return path.resolve()


class _Ring:
    """Link i joins router i to the next."""

    def __init__(self, rig: Rig) -> None:
        self._rig, self._size = rig, len(rig.layout.kinds)
        self._decoder = Decoder(rig.fabric.network)
        self._dumpers = []
        for namespace in rig.fabric.routers:
            with namespace.entered():
                self._dumpers.append(rig.stack.enter_context(netlink.open_socket()))
        self.cut: int | None = None

    def _path(self, source: int, target: int) -> list[int]:
        onward = [(source + hop) % self._size for hop in range((target - source) % self._size + 1)]
        back = [(source - hop) % self._size for hop in range((source - target) % self._size + 1)]
        if self.cut is None:
            return min(onward, back, key=len)
        return back if self.cut in onward[:-1] else onward

    def _paths(self) -> list[list[int]]:
        nodes = range(self._size)
        return [self._path(one, other) for one in nodes for other in nodes if one != other]

    def has_right_routes(self) -> bool:
        tables = [dict(dump_routes(channel, self._decoder, node))
                  for node, channel in enumerate(self._dumpers)]
        return all(tables[path[0]].get(path[-1], UNREACHABLE).node == path[1]
                   for path in self._paths())

    def has_exact_loads(self) -> bool:
        """The exact part of a load is the traffic that has crossed only our routers."""
        kinds = self._rig.layout.kinds
        for node in range(self._size):
            wanted = sum(all(kinds[hop] == OURS for hop in path[:path.index(node)])
                         for path in self._paths() if node in path[1:-1])
            status = self._rig.routers.status(node)
            if status is not None and abs(status["exact_load"] - wanted) > 1e-5 * wanted + 1e-5:
                return False
        return True


def measure(first: Path, members: Sequence[str] = MEMBERS, seconds: float = 1200,
            calm: float = 60, seed: int = 1) -> dict[str, Any]:
    """Every other round has a link cut. Once all is right, it is checked for `calm` seconds."""
    layout = Layout()
    nodes = [layout.add_router(OURS if kind == FIRST else kind) for kind in members]
    for node in nodes:
        layout.add_link(node, (node + 1) % len(nodes))
    cuts = random.Random(seed).sample(nodes, len(nodes))
    rounds: list[dict[str, Any]] = []
    with boot(layout) as rig:
        ring = _Ring(rig)
        for node, kind in zip(nodes, members):
            rig.routers.roles[node].program = first if kind == FIRST else None
            rig.routers.start(node)
        begin = time.monotonic()
        while time.monotonic() < begin + seconds or len(rounds) < 2:
            if rounds and ring.cut is None:
                ring.cut = cuts[len(rounds) // 2 % len(cuts)]
                rig.silence(ring.cut)
            elif ring.cut is not None:
                rig.silence(ring.cut, False)
                ring.cut = None
            start = time.monotonic()
            settled = rig.wait(lambda: ring.has_right_routes() and ring.has_exact_loads(),
                               TIME_LIMIT, step=0.5)
            waited, checks = time.monotonic() - start, []
            while time.monotonic() < start + waited + calm:
                checks.append((ring.has_right_routes(), ring.has_exact_loads()))
                time.sleep(0.5)
            rounds.append({"cut": ring.cut, "settled": round(waited, 1) if settled else None,
                           "checks": len(checks),
                           "wrong_routes": sum(not routes for routes, _ in checks),
                           "wrong_loads": sum(not loads for _, loads in checks)})
        return {"seconds": round(time.monotonic() - begin), "members": list(members),
                "rounds": rounds}
