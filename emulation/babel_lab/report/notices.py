"""What a reader must know before trusting a run's figures."""

from collections import defaultdict
from dataclasses import dataclass

from .results import Results
from .text import amount, counted


@dataclass(frozen=True)
class Notice:
    kind: str
    text: str
    # The variants and failures that it concerns.
    places: list[str]


def gather(results: Results) -> list[Notice]:
    """A message that repeats is given once, with all its places."""
    places: defaultdict[tuple[str, str], list[str]] = defaultdict(list)

    planned = results.summary["planned"]
    for variant in results.summary["variants"]:
        done = variant["failures"] + variant["void"]
        if done < planned:
            text = f"Results exist for {done} of {counted(planned, 'failure')}."
            places["Partial run", text].append(variant["name"])

    for failure in results.failures:
        for name, row in failure.rows.items():
            place = f"{name}: {failure.label}"
            if row["void"] is not None:
                places["Void", row["void"]].append(place)
            if row["never_healed"]:
                text = f"Pairs still broken when the failure ended: {amount(row['never_healed'])}."
                places["Never healed", text].append(place)
            for warning in row["warnings"]:
                places["Warning", warning].append(place)

    for name, comparison in results.comparisons.items():
        for fault in comparison["faults"]:
            places["Before any failure", fault].append(name)

    return [*(Notice(kind, text, where) for (kind, text), where in places.items()),
            *(Notice("Not shown", text, []) for text in results.unreadable)]
