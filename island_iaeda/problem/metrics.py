"""TSPLIB's distance functions (Reinelt, 1991), chosen at run time so that kernels compile once."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Floats, Ints, Longs
from island_iaeda.jit import helper, inline, kernel


class Metric(IntEnum):
    EUC_2D = 0
    CEIL_2D = 1
    ATT = 2
    GEO = 3
    EXPLICIT = 4


class Distances(NamedTuple):
    """Either points or a matrix; the other is empty."""

    metric: int
    points: Floats  # for GEO, latitude and longitude in radians
    matrix: Longs


def point_distances(metric: Metric, points: Floats) -> Distances:
    if metric is Metric.GEO:
        degrees = np.trunc(points)  # the fraction is minutes
        points = 3.141592 * (degrees + (points - degrees) * 5 / 3) / 180  # TSPLIB's own pi
    return Distances(
        int(metric), np.array(points, np.float64, order="C"), np.empty((0, 0), np.int64)
    )


def matrix_distances(matrix: Longs) -> Distances:
    return Distances(
        int(Metric.EXPLICIT), np.empty((0, 2)), np.require(matrix, np.int64, ["C", "W"])
    )


@inline
def distance(distances: Distances, a: int, b: int) -> int:
    if distances.metric == Metric.EXPLICIT:
        return distances.matrix[a, b]
    points = distances.points
    if distances.metric == Metric.EUC_2D:
        dx, dy = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1]
        return int(math.sqrt(dx * dx + dy * dy) + 0.5)
    return _other_distance(distances.metric, points[a, 0], points[a, 1], points[b, 0], points[b, 1])


@helper
def _other_distance(metric: int, xa: float, ya: float, xb: float, yb: float) -> int:
    dx, dy = xa - xb, ya - yb
    if metric == Metric.CEIL_2D:
        return math.ceil(math.sqrt(dx * dx + dy * dy))
    if metric == Metric.ATT:
        return math.ceil(math.sqrt((dx * dx + dy * dy) / 10))
    across, along, opposed = math.cos(dy), math.cos(dx), math.cos(xa + xb)
    cosine = ((1 + across) * along - (1 - across) * opposed) / 2
    return int(6378.388 * math.acos(max(-1.0, min(1.0, cosine))) + 1)


def measure(distances: Distances, starts: Ints, ends: Ints) -> Longs:
    """The length of each edge from `starts[k]` to `ends[k]`."""
    lengths = np.empty(len(starts), np.int64)
    _measure(distances, np.array(starts, np.int32), np.array(ends, np.int32), lengths)
    return lengths


def tour_lengths(distances: Distances, tours: Ints) -> Longs:
    """The length of the closed tour in each row."""
    return np.array([measure(distances, row, np.roll(row, 1)).sum() for row in tours], np.int64)


@kernel
def _measure(distances: Distances, starts: Ints, ends: Ints, lengths: Longs) -> None:
    for k in range(len(lengths)):
        lengths[k] = distance(distances, starts[k], ends[k])
