"""Compares JSON of cd56cb4 with today's. Today's may have further fields."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

FIXTURES = Path(__file__).resolve().parent / "cd56cb4"
TYPES = {bool: "boolean", int: "number", float: "number", str: "text", list: "list",
         dict: "object", type(None): "null"}


def recorded(name: str) -> Any:
    return json.loads((FIXTURES / "json" / f"{name}.json").read_text())


def _walk(value: Any, path: tuple[str | int, ...] = ()) -> Iterator[tuple[Any, Any]]:
    yield path, value
    if isinstance(value, (dict, list)):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _walk(item, (*path, step))


def _typed_fields(document: Any) -> set[tuple[str, str]]:
    """A list's elements count as one. A null stands for any type, so every field also has that."""
    return {("".join("[]" if isinstance(step, int) else f".{step}" for step in path), kind)
            for path, value in _walk(document) for kind in (TYPES[type(value)], "null")}


def lost_fields(old: Any, new: Any) -> list[tuple[str, str]]:
    """The fields that are gone or have another type."""
    return sorted(_typed_fields(old) - _typed_fields(new))


def values(document: Any) -> dict[Any, Any]:
    """Every number, text, boolean and null, by its path."""
    return {path: value for path, value in _walk(document) if not isinstance(value, (dict, list))}
