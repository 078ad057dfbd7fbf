"""Asks `centrality layout` where a graph's points go, and turns the picture to fit the page."""

import json
from typing import Any

import numpy

from .. import programs

Array = numpy.ndarray[Any, Any]


def place(count: int, edges: list[tuple[int, int]]) -> Array:
    """Coordinates in hops for `count` points, centred, with the longer extent along x."""
    graph = {"nodes": list(range(count)), "links": [{"source": u, "target": v} for u, v in edges]}
    rows = json.loads(programs.run("centrality", "layout", "-", "--format", "json",
                                   text=json.dumps(graph)))
    points = numpy.array([[row["x"], row["y"]] for row in rows], dtype=float)
    points -= points.mean(axis=0)
    _, axes = numpy.linalg.eigh(points.T @ points)
    rotated: Array = points @ axes[:, ::-1]
    return rotated
