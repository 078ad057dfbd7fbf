"""The tables of docs/results/daemon.md, and the runs behind them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from babel_lab import interruption
from babel_lab.errors import LabError
from campaigns.study import Study

from . import channel, churn, large_tables, maintenance, ring, soak, standing, steady, tables
from .layout import KINDS, OURS, PEERS

REPEATS = 3


def _guarded(run: Callable[[], Any]) -> Any:
    """Leaves no daemon behind when it is told to end, and fails without a traceback."""
    interruption.install()
    try:
        return run()
    except LabError as error:
        raise ValueError(error) from error


def _parts(runs: dict[str, Callable[[], Any]]) -> dict[str, Callable[[], Any]]:
    return {name: partial(_guarded, run) for name, run in runs.items()}


LARGE = _parts({
    "10000": lambda: large_tables.measure(KINDS * REPEATS, 10_000),
    "100000": lambda: [*large_tables.measure([OURS] * REPEATS, 100_000),
                       *large_tables.measure(PEERS, 100_000, together=True)]})

STUDIES = {
    "maintenance": Study("daemon-maintenance", _parts({
        "all": lambda: maintenance.measure(maintenance.cases(KINDS))}), tables.maintenance),
    "large-tables": Study("daemon-large-tables", LARGE, tables.large_tables),
    "large-tables-health": Study("daemon-large-tables", LARGE, tables.health),
    "hub": Study("daemon-hub", _parts({"all": partial(steady.hub, KINDS)}), tables.hub),
    "churn": Study("daemon-churn", _parts({
        kind: partial(churn.measure, kind, rounds=5 if kind == OURS else 1) for kind in KINDS}),
        tables.churn),
    "at-rest": Study("daemon-at-rest", _parts({"all": partial(steady.mesh, KINDS)}), tables.mesh),
    "standing": Study("daemon-standing", _parts({
        case: partial(standing.measure, case) for case in standing.CASES}), tables.standing),
    "channel": Study("daemon-channel", _parts({
        "all": partial(channel.measure, [OURS, "babeld"])}), tables.channel),
    "mixed-ring": Study("daemon-mixed-ring", _parts({
        "all": lambda: ring.measure(ring.first_release())}), tables.ring),
    "soak": Study("daemon-soak", _parts({
        "all": lambda: soak.measure(soak.sanitised_daemon())}), tables.soak),
}
