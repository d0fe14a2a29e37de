"""Candidate neighbours: the few edges at each city that a search looks at.

The nearest cities alone never leave a cluster, so the edges of a Delaunay triangulation (for
points) or of a minimum spanning tree (for a matrix) are added to them.
"""

import numpy as np

from island_iaeda.arrays import NONE, Array, Floats, Ints, Longs, ints
from island_iaeda.jit import kernel
from island_iaeda.jit.simd import ROW, find_in_row
from island_iaeda.problem.metrics import Distances, Metric, distance

NEAREST = 8
CANDIDATES = 12
"""At most this many a city. The rest of a row is NONE, so a NONE always ends it."""


def candidate_neighbours(distances: Distances, cities: int) -> Ints:
    """Each city's candidates, cheapest first, in rows of ROW."""
    if distances.metric == Metric.EXPLICIT:
        nearest, (starts, linked) = _nearest_in_matrix(distances.matrix), _tree(distances.matrix)
    else:
        nearest, (starts, linked) = _nearest_points(distances), _delaunay(distances.points)
    neighbours, costs = ints(cities, ROW, fill=NONE), np.zeros((cities, ROW), np.int64)
    for offsets, offered in (
        (np.arange(cities + 1) * nearest.shape[1], nearest.ravel()),
        (starts, linked),
    ):
        _offer(distances, offsets.astype(np.int64), offered.astype(np.int32), neighbours, costs)
    return neighbours


def _nearest_points(distances: Distances) -> Array:
    from scipy.spatial import KDTree  # slow to import, and a matrix needs none

    points = distances.points
    if distances.metric == Metric.GEO:
        latitude, longitude = points.T
        ring = np.cos(latitude)
        points = np.c_[ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
    points = _jitter(points)
    return KDTree(points).query(points, k=range(1, min(NEAREST + 1, len(points)) + 1))[1]


def _delaunay(points: Floats) -> tuple[Array, Array]:
    from scipy.spatial import Delaunay

    if len(points) <= NEAREST + 1:
        return np.zeros(len(points) + 1), np.zeros(0)
    return Delaunay(_jitter(points), qhull_options="QJ Qbb").vertex_neighbor_vertices


def _jitter(points: Floats) -> Floats:
    """Move points into the unit box and part those that coincide, the same way every time."""
    points = points - points.min(axis=0)
    return points / (points.max() or 1) + np.random.default_rng(0).random(points.shape) * 1e-9


def _nearest_in_matrix(matrix: Longs) -> Array:
    count = min(CANDIDATES - 1, len(matrix))
    return np.array([np.argsort(row, kind="stable")[:count] for row in matrix])


def _tree(matrix: Longs) -> tuple[Array, Array]:
    from scipy.sparse.csgraph import minimum_spanning_tree

    tree = minimum_spanning_tree(matrix - (matrix.min() - 1.0))  # to scipy, zero is no edge
    tree = (tree + tree.T).tocsr()
    return tree.indptr, tree.indices


@kernel
def _offer(
    distances: Distances, starts: Longs, offered: Ints, neighbours: Ints, costs: Longs
) -> None:
    """Insert `offered[starts[city]:starts[city + 1]]` into each city's sorted row."""
    for city in range(len(neighbours)):
        for k in range(starts[city], starts[city + 1]):
            other = offered[k]
            if other == city or find_in_row(neighbours, city, other) < ROW:
                continue
            cost = distance(distances, city, other)
            column = find_in_row(neighbours, city, NONE)
            while column > 0 and costs[city, column - 1] > cost:
                neighbours[city, column] = neighbours[city, column - 1]
                costs[city, column] = costs[city, column - 1]
                column -= 1
            neighbours[city, column], costs[city, column] = other, cost
            neighbours[city, CANDIDATES] = NONE
