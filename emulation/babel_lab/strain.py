"""Tells when the machine was too busy for a measurement to be trusted."""

import os
from pathlib import Path

#: Seconds by which a timestamp may be off.
MAX_LAG = 0.02
#: Seconds by which a scenario's event may start or end late: half of the shortest fade.
MAX_EVENT_LAG = 0.05
MAX_BUSY = 0.85


def _ticks() -> tuple[int, int]:
    """All and spare time of the processors that we may run on. Niced work gives way to the
    daemons, so its time is spare."""
    ours = {f"cpu{number}" for number in os.sched_getaffinity(0)}
    rows = [line.split() for line in Path("/proc/stat").read_text().splitlines()]
    times = [list(map(int, row[1:9])) for row in rows if row[0] in ours]
    return sum(sum(row) for row in times), sum(row[1] + row[3] + row[4] for row in times)


class ProcessorUse:
    def __init__(self) -> None:
        self._total, self._idle = _ticks()

    def share(self) -> float:
        """How much of the time since construction the processors were busy."""
        total, idle = _ticks()
        elapsed = total - self._total
        return round(1 - (idle - self._idle) / elapsed, 3) if elapsed else 0.0


def overload_warnings(busy: float, lag: float, event_lag: float = 0.0) -> list[str]:
    signs = []
    if busy > MAX_BUSY:
        signs.append(f"the processors were {busy:.0%} busy")
    if lag > MAX_LAG:
        signs.append(f"timestamps were up to {lag * 1e3:.0f} ms late")
    if event_lag > MAX_EVENT_LAG:
        signs.append(f"events came up to {event_lag * 1e3:.0f} ms late")
    return [f"the machine was too busy to trust this: {' and '.join(signs)}"] if signs else []
