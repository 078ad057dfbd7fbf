"""Reads topologies/catalogue.toml."""

import os
import tomllib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Literal

from ..errors import LabError

CATALOGUE_FILE = Path(__file__).resolve().parents[3] / "topologies" / "catalogue.toml"
DEFAULT_SERVER = "https://raw.githubusercontent.com"

# Compiled into `centrality` and `babel-sim`, so it is never looked for on disk.
BUILT_IN = "mesh30"
BUILT_IN_FILE = CATALOGUE_FILE.with_name(f"{BUILT_IN}.edges")


@dataclass(frozen=True)
class Recipe:
    """How a published file becomes an edge list."""

    format: Literal["edges", "graphml"]
    weight: str | None = None
    two_core: bool = False


@dataclass(frozen=True)
class Entry:
    """One real network. `sha256` is the published file's; `nodes` and `links` the clean one's."""

    name: str
    description: str
    nodes: int
    links: int
    licence: str
    credit: str
    repository: str
    commit: str
    path: str
    sha256: str
    recipe: Recipe

    @property
    def published_name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def clean_name(self) -> str:
        return f"{self.name}.edges"

    @property
    def url(self) -> str:
        server = os.environ.get("BABEL_LAB_MIRROR") or DEFAULT_SERVER
        return f"{server.rstrip('/')}/{self.repository}/{self.commit}/{self.path}"


def read_catalogue() -> dict[str, Entry]:
    try:
        tables = tomllib.loads(CATALOGUE_FILE.read_text(encoding="utf-8-sig"))
        return {name: Entry(name=name, recipe=Recipe(**table.pop("recipe")), **table)
                for name, table in tables.items()}
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise LabError(f"{CATALOGUE_FILE}: cannot read the catalogue: {error}; "
                       "its fields are listed in topologies/README.md") from error
