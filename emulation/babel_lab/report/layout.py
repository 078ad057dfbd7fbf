"""Places a graph in the plane, so that distances on the page follow distances in hops.

Stress majorisation (Gansner, Koren and North, 2004) from a classical scaling. It costs
O(points^2) memory and time for each round, and gives the same picture every time.
"""

from typing import Any

import numpy
from scipy import linalg, sparse, spatial

Array = numpy.ndarray[Any, Any]

ROUNDS = 200
# The mean movement in a round, in hops, below which the picture no longer changes.
SETTLED = 1e-3


def _hop_distances(count: int, edges: list[tuple[int, int]]) -> Array:
    adjacency = sparse.lil_matrix((count, count))
    for u, v in edges:
        adjacency[u, v] = 1
    hops: Array = sparse.csgraph.shortest_path(adjacency.tocsr(), directed=False, unweighted=True)
    apart = numpy.isinf(hops)
    hops[apart] = hops[~apart].max() + 2
    return hops


def _classical_scaling(distances: Array) -> Array:
    squares = distances ** 2
    centred = squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares - squares.mean()
    count = len(distances)
    values, vectors = linalg.eigh(centred / 2, subset_by_index=[count - 2, count - 1])
    points: Array = vectors * numpy.sqrt(values.clip(min=0))
    return points


def place(count: int, edges: list[tuple[int, int]]) -> Array:
    """Coordinates in hops for `count` points, centred, with the longer extent along x."""
    if count < 2:
        return numpy.zeros((count, 2))
    distances = _hop_distances(count, edges)
    # Leaves of one router start on the same spot, and would never part without a nudge.
    points = _classical_scaling(distances) + numpy.random.default_rng(1).normal(0, 0.1, (count, 2))

    numpy.fill_diagonal(distances, numpy.inf)
    inverse = 1 / distances
    weights = inverse ** 2
    # Adding a constant pins the centre, which makes the Laplacian invertible.
    laplacian = linalg.cho_factor(numpy.diag(weights.sum(axis=1)) - weights + 1 / count)
    for _ in range(ROUNDS):
        pull = inverse / spatial.distance.cdist(points, points).clip(min=1e-9)
        previous = points
        points = linalg.cho_solve(laplacian, pull.sum(axis=1)[:, None] * points - pull @ points,
                                  check_finite=False)
        if numpy.abs(points - previous).mean() < SETTLED:
            break

    _, axes = linalg.eigh(points.T @ points)
    rotated: Array = points @ axes[:, ::-1]
    return rotated
