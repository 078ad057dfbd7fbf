"""Every table by name, wherever it is measured, and the pages that show them."""

import importlib
import re
from pathlib import Path

from . import tables
from .programs import ROOT
from .study import Study


def studies() -> dict[str, Study]:
    """The `STUDIES` of each bench/PACKAGE/studies.py."""
    found: dict[str, Study] = {}
    for path in sorted((ROOT / "bench").glob("*/studies.py")):
        for name, study in importlib.import_module(f"{path.parent.name}.studies").STUDIES.items():
            if name in found or name in tables.BUILDERS:
                raise ValueError(f"{path}: another table is already called {name}")
            found[name] = study
    return found


def names() -> list[str]:
    return [*tables.BUILDERS, *studies()]


def pages() -> list[Path]:
    return sorted((ROOT / "docs").rglob("*.md"))


def render(table: str, raw: Path) -> str:
    if study := studies().get(table):
        head, *rows = study.rows(study.measured(raw))
    elif table in tables.BUILDERS:
        head, *rows = tables.BUILDERS[table](raw)
    else:
        raise ValueError(f"no table is called {table}")
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *rows])


def refresh(page: str, raw: Path) -> str:
    """The page with a fresh table under each `<!-- table NAME -->` line."""
    return re.sub(r"(<!-- table ([\w-]+) -->\n)(?:\|.*\n)*",
                  lambda match: match[1] + render(match[2], raw), page)
