"""Tables 1 to 3 of Belbeze et al., on their families of random graphs."""

import json
from functools import partial
from typing import Any, NamedTuple

from campaigns.programs import output_of
from campaigns.study import Measured, Rows, Study


class Family(NamedTuple):
    title: str
    graphs: int
    #: The published mean diameter, and the percent of errors after each phase.
    published: tuple[str, str, str]


FAMILIES = {
    "small-tree": Family("Tree with links, 10 to 100 nodes", 100_000, ("2", "0.0415", "0.0001")),
    "tree": Family("Tree with links, 100 to 1,000 nodes", 300, ("13", "0.054", "0")),
    "sparse-tree": Family("The same, sparse", 4_000, ("13", "0.054", "0")),
    "erdos-renyi": Family("Erdős-Rényi", 200, ("4", "0.107", "0")),
    "sparse-erdos-renyi": Family("The same, sparse", 8_000, ("4", "0.107", "0")),
    "newman-watts-strogatz": Family("Newman-Watts-Strogatz", 5_000, ("5", "0.011", "0.01")),
}


def count_errors(name: str) -> Any:
    return json.loads(output_of("../bench/diameter-errors", name, FAMILIES[name].graphs))


def rows(measured: Measured) -> Rows:
    table = [["Family (synthetic)", "Graphs", "Mean diameter", "Phase I wrong", "Phase II wrong",
              "Largest error"]]
    for name, family in FAMILIES.items():
        if found := measured.get(name):
            wrong = [f"{100 * found[phase]['errors'] / found['graphs']:.3g}% ({theirs}%)"
                     for phase, theirs in zip(("phase_1", "phase_2"), family.published[1:])]
            table.append([family.title, f"{found['graphs']:,}",
                          f"{found['mean_diameter']:.1f} ({family.published[0]})", *wrong,
                          f"{found['phase_1']['largest']:g}"])
    return table


STUDIES = {"diameter-errors": Study(
    raw="diameter-errors", parts={name: partial(count_errors, name) for name in FAMILIES},
    rows=rows)}
