"""A table that another package under bench/ measures. See bench/README.md."""

import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import kept

Rows = list[list[str]]
#: By part, what it measured. A part that was never measured is absent.
Measured = dict[str, Any]


def number(value: float | None, spec: str, unit: str = "") -> str:
    """A table's cell: a dash marks what is not measured."""
    return "-" if value is None else f"{value:{spec}}{unit}"


@dataclass(frozen=True)
class Study:
    #: The name of its file in bench/raw/. Tables that show the same measurements share it.
    raw: str
    #: By name, the steps that can be measured apart. Each returns a value that JSON can hold.
    parts: Mapping[str, Callable[[], Any]]
    #: The heading, then the rows.
    rows: Callable[[Measured], Rows]

    def _path(self, folder: Path) -> Path:
        return folder / f"{self.raw}.json"

    def measured(self, folder: Path) -> Measured:
        return {name: value for name, value in kept.load(self._path(folder)).items()
                if name not in kept.FORMAT}

    def measure(self, folder: Path, only: Collection[str], again: bool) -> None:
        """Measures the missing parts, or with `again` all, and keeps each as it comes."""
        for name, part in self.parts.items():
            if (not only or name in only) and (again or name not in self.measured(folder)):
                print(f"{self.raw}: {name}", file=sys.stderr)
                value = part()
                kept.store(self._path(folder), {**self.measured(folder), name: value})
