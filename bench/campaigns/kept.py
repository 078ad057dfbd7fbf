"""Raw results, kept in the repository so that nothing is measured twice.

A kept file holds no topology, which is other people's data, and no traces or dumps.
"""

import json
from pathlib import Path
from typing import Any

FORMAT = {"format": "babel-kept", "version": 1}
STOCK = ("babeld", "bird", "frr")
#: What only the report's figures need.
BULKY = ("timeline", "sources")


def write_json(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)


def load(path: Path) -> dict[str, Any]:
    """Empty if nothing is kept."""
    if not path.exists():
        return {}
    document: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    if {name: document.get(name) for name in FORMAT} != FORMAT:
        raise ValueError(f"{path} is not version 1 of babel-kept")
    return document


def store(path: Path, document: dict[str, Any]) -> None:
    """One line for each field, so that a change to one result is one line of a diff."""
    lines = [f"{json.dumps(name)}: {json.dumps(value)}"
             for name, value in {**FORMAT, **document}.items()]
    write_json(path, "{" + ",\n".join(lines) + "}\n")


def _slim(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: [] if name in BULKY else _slim(item) for name, item in value.items()}
    return [_slim(item) for item in value] if isinstance(value, list) else value


def gather(folder: Path, with_results: bool) -> dict[str, Any]:
    """What is worth keeping of a run's folder, by path. The simulator repeats itself exactly, so
    its summary is enough."""
    paths = [folder / "summary.json"]
    if with_results:
        paths += [folder / "run.json", *sorted(folder.glob("*/traffic.json")),
                  *sorted(folder.glob("*/*/result.json"))]
    files = {str(path.relative_to(folder)): _slim(json.loads(path.read_text(encoding="utf-8")))
             for path in paths if path.exists()}
    files.get("summary.json", {}).pop("failures", None)
    files.get("run.json", {}).pop("network", None)
    return files


def restore(document: dict[str, Any], folder: Path, network: Any, stock_only: bool) -> None:
    """Makes a folder that the lab can resume."""
    write_json(folder / "run.json", json.dumps({**document["run.json"], "network": network}))
    for name, content in document.items():
        variant, inside, _ = name.partition("/")
        if inside and (variant in STOCK or not stock_only):
            write_json(folder / name, json.dumps(content))
