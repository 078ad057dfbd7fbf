"""Where monitors would see a converged network's traffic, and what each failure would do to it."""

from dataclasses import dataclass

from ..errors import LabError
from .results import Record, Results, ask_centrality

PICKS = 10


@dataclass(frozen=True)
class Impact:
    # A router's name, or those of a link's two.
    ends: list[str]
    cut_off: float
    rerouted: float

    @property
    def affected(self) -> float:
        return self.cut_off + self.rerouted


@dataclass(frozen=True)
class Exposure:
    picks: list[Record]
    # The pairs whose packets arrive.
    traffic: float
    routers: list[Impact]
    links: list[Impact]

    @property
    def numbered_picks(self) -> list[tuple[int, Record]]:
        return list(enumerate(self.picks, 1))


def _impacts(answer: Record, *ends: str) -> list[Impact]:
    return [Impact([row[end] for end in ends], row["cut_off"], row["rerouted"])
            for row in answer["failures"]]


def survey(results: Results, variant: str) -> Exposure | None:
    """On the tables that `variant` started with. None if they deliver nothing."""
    dump = results.folder / variant / "start"
    try:
        routers = ask_centrality("impact", dump)
        if not routers["traffic"]:
            return None
        return Exposure(ask_centrality("monitors", dump, "--count", PICKS)["picks"],
                        routers["traffic"], _impacts(routers, "node"),
                        _impacts(ask_centrality("impact", dump, "--links"), "from", "to"))
    except LabError as error:
        results.unreadable.append(str(error))
        return None
