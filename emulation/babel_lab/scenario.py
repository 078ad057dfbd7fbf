"""A scenario is a list of timed events. Times are seconds from its start."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class _Timed:
    start: float
    end: float

    def to_json(self) -> dict[str, Any]:
        return {"event": type(self).__name__.lower(), **vars(self)}


@dataclass(frozen=True)
class Stall(_Timed):
    """A router's daemon is stopped, while its kernel forwards."""

    node: int


@dataclass(frozen=True)
class Fade(_Timed):
    """A link is dark: it passes nothing, and keeps its carrier."""

    link: int


@dataclass(frozen=True)
class Upload(_Timed):
    """One TCP connection sends as fast as it can, from one router's address to another's."""

    source: int
    destination: int


@dataclass(frozen=True)
class Burst(_Timed):
    """UDP at a fixed rate, from one router's address to another's."""

    source: int
    destination: int
    #: Bits of payload in each second.
    rate: int


Event = Stall | Fade | Upload | Burst
