"""The distance functions. Kernels choose among them at run time, so that they compile once."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, FloatRows, Floats, IntRows, Ints, LongRows, Longs
from island_iaeda.jit import helper, inline, kernel, unsigned
from island_iaeda.jit.hints import likely, never_inline


class Metric(IntEnum):
    # TSPLIB's (Reinelt, 1991), and Waterloo's GEOM. They round to integers.
    EUC_2D = 0
    CEIL_2D = 1
    ATT = 2
    GEO = 3
    EXPLICIT = 4
    EUC_3D = 5
    MAN_2D = 6
    MAN_3D = 7
    MAX_2D = 8
    MAX_3D = 9
    GEOM = 10
    # Real-valued. Kernels see them scaled, as one of the others.
    EUCLIDEAN = 11
    MANHATTAN = 12
    CHEBYSHEV = 13
    GREAT_CIRCLE = 14
    # For kernels only.
    MILLIMETRES = 15  # along a great circle
    DIRECTED = 16  # a matrix, where node 2i arrives at city i and node 2i + 1 leaves it
    # Listed edges. The user's numbers are rows of origin, destination and cost, in order.
    SPARSE = 17
    SPARSE_DIRECTED = 18  # for kernels only: its nodes are as those of DIRECTED
    TENTHS = 19  # real-valued: Euclidean, cut to one decimal, as is usual with windows


TSPLIB_METRICS = {metric.name: metric for metric in Metric if metric <= Metric.GEOM}
REAL_METRICS = {
    "euclidean": Metric.EUCLIDEAN,
    "manhattan": Metric.MANHATTAN,
    "chebyshev": Metric.CHEBYSHEV,
    "great-circle": Metric.GREAT_CIRCLE,
}

EARTH_RADIUS = 6371.0088
"""The mean, in kilometres."""
GEO_RADIUS = 6378.388
"""TSPLIB's."""
WRONG_WAY = 2**58
"""Between two arriving or two leaving nodes: more than any tour, yet a few do not overflow."""
TAGGED, ONE_WAY = 64, 32
"""Flags on a flat metric, for kernels only. A point's third number is then a multiple of GROUP_STEP
for its group, plus 1 if it is the far end of a segment. See `recasting.py`."""
GROUP_STEP, OTHER_GROUP, SAME_END = 2**34, 2**36, 2**38
"""The last two are penalties, each far beyond any distance. ONE_WAY brings the last."""


class Traits(NamedTuple):
    """What kind of costs a problem has. Exactly one of the first three holds."""

    has_points: bool = False
    is_matrix: bool = False
    is_sparse: bool = False  # it is kept as a list of edges
    is_directed: bool = False  # its costs are asymmetric, so kernels see each city as two nodes


TRAITS: dict[int, Traits] = {
    **dict.fromkeys([*Metric, *range(TAGGED, 2 * TAGGED)], Traits(has_points=True)),
    Metric.EXPLICIT: Traits(is_matrix=True),
    Metric.DIRECTED: Traits(is_matrix=True, is_directed=True),
    Metric.SPARSE: Traits(is_sparse=True),
    Metric.SPARSE_DIRECTED: Traits(is_sparse=True, is_directed=True),
}


class Distances(NamedTuple):
    """Either points or a matrix; the other is empty.

    A point of NaNs is at no distance from any other. EUC_2D, the fast case, allows none.
    SPARSE has both. A point is x, y, the node's number, and the range of the matrix's rows that has
    its edges. A row is another node's number and the cost, and the last has a missing edge's.
    """

    metric: int
    points: FloatRows  # for GEO, radians; for GEOM and MILLIMETRES, unit vectors
    matrix: LongRows

    @property
    def traits(self) -> Traits:
        return TRAITS[self.metric]

    @property
    def is_plain_geometry(self) -> bool:
        """Whether they are those of points, with no penalty on any edge."""
        return self.traits.has_points and self.metric < TAGGED


def point_distances(metric: Metric, points: Floats) -> Distances:
    if metric is Metric.GEO:
        points = 3.141592 * geo_degrees(points) / 180  # TSPLIB's own pi
    elif metric in (Metric.GEOM, Metric.MILLIMETRES):
        points = unit_vectors(np.radians(points))
    return Distances(
        int(metric), np.array(points, np.float64, order="C"), np.empty((0, 0), np.int64)
    )


def matrix_distances(matrix: Longs, metric: Metric = Metric.EXPLICIT) -> Distances:
    return Distances(int(metric), np.empty((0, 2)), np.require(matrix, np.int64, ["C", "W"]))


def geo_degrees(points: Floats) -> Floats:
    """In GEO's coordinates, the fraction is minutes."""
    degrees = np.trunc(points)
    return degrees + (points - degrees) * 5 / 3


def unit_vectors(radians: Floats) -> Floats:
    latitude, longitude = radians.T
    ring = np.cos(latitude)
    return np.c_[ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]


def real_distances(metric: Metric, starts: Floats, ends: Floats) -> Floats:
    """Between the points in each row, at full precision."""
    if metric is Metric.GREAT_CIRCLE:
        a, b = unit_vectors(np.radians(starts)), unit_vectors(np.radians(ends))
        chord, opposite = np.linalg.norm([a - b, a + b], axis=2)
        return 2 * EARTH_RADIUS * np.arctan2(chord, opposite)
    if metric is Metric.TENTHS:
        return np.floor(10 * np.sqrt(((starts - ends) ** 2).sum(axis=1))) / 10
    combine = {Metric.EUCLIDEAN: np.hypot, Metric.MANHATTAN: np.add, Metric.CHEBYSHEV: np.maximum}
    return combine[metric].reduce(abs(starts - ends), axis=1)


@inline
def distance(distances: Distances, a: int, b: int) -> int:
    points, i, j = distances.points, unsigned(a), unsigned(b)
    if likely(distances.metric == Metric.EUC_2D):
        dx, dy = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]
        return int(math.sqrt(dx * dx + dy * dy) + 0.5)
    if distances.metric == Metric.EXPLICIT:
        return distances.matrix[i, j]
    if distances.metric == Metric.CEIL_2D:  # of the largest VLSI instances
        dx, dy = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]
        return 0 if math.isnan(dx) else math.ceil(math.sqrt(dx * dx + dy * dy))
    if distances.metric == Metric.DIRECTED:
        leaving, arriving = (a, b) if a & 1 else (b, a)
        return distances.matrix[leaving >> 1, arriving >> 1] if (a ^ b) & 1 else WRONG_WAY
    if Metric.SPARSE <= distances.metric < TAGGED:
        return _listed_distance(points, distances.matrix, a, b)
    here, there = (
        (points[a, 0], points[a, 1], points[a, -1]),
        (points[b, 0], points[b, 1], points[b, -1]),
    )
    return _other_distance(distances.metric, here, there)


@helper
def _listed_distance(points: FloatRows, rows: LongRows, a: int, b: int) -> int:
    never_inline()
    i, j = unsigned(a), unsigned(b)
    dx, dy = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]
    if math.isnan(dx):
        return 0
    other, row, span = int(points[j, 2]), int(points[i, 3]), int(points[i, 4] - points[i, 3])
    while span > 1:
        row += (span >> 1) * (rows[unsigned(row + (span >> 1)), 0] <= other)
        span -= span >> 1
    if span and rows[unsigned(row), 0] == other:
        return rows[unsigned(row), 1]
    return rows[len(rows) - 1, 1] + int(math.sqrt(dx * dx + dy * dy))


@helper
def _other_distance(metric: int, a: tuple[float, ...], b: tuple[float, ...]) -> int:
    """The third coordinate of a flat point repeats its second."""
    never_inline()
    dx, dy, dz = abs(a[0] - b[0]), abs(a[1] - b[1]), abs(a[2] - b[2])
    if math.isnan(dx):
        return 0
    if metric >= TAGGED:
        penalty = OTHER_GROUP if dz > 1 else 0
        if metric & ONE_WAY and int(dz) % 2 == 0:
            penalty += SAME_END
        return from_offsets(metric % ONE_WAY, dx, dy, 0.0) + penalty
    if metric != Metric.GEO:
        return from_offsets(metric, dx, dy, dz)
    across, along, opposed = math.cos(dy), math.cos(dx), math.cos(a[0] + b[0])
    cosine = ((1 + across) * along - (1 - across) * opposed) / 2
    return int(GEO_RADIUS * math.acos(max(-1.0, min(1.0, cosine))) + 1)


@inline
def from_offsets(metric: int, dx: float, dy: float, dz: float) -> int:
    """The distance of two points that are so far apart on each axis. Not for GEO or a matrix."""
    if metric in (Metric.EUC_2D, Metric.EUC_3D):
        return int(math.sqrt(dx * dx + dy * dy + dz * dz) + 0.5)
    if metric == Metric.CEIL_2D:
        return math.ceil(math.sqrt(dx * dx + dy * dy))
    if metric == Metric.ATT:
        return math.ceil(math.sqrt((dx * dx + dy * dy) / 10))
    if metric in (Metric.MAN_2D, Metric.MAN_3D):
        return int(dx + dy + (dz if metric == Metric.MAN_3D else 0) + 0.5)
    if metric in (Metric.MAX_2D, Metric.MAX_3D):
        return int(max(dx, dy, dz) + 0.5)
    angle = 2 * math.asin(min(math.sqrt(dx * dx + dy * dy + dz * dz) / 2, 1.0))
    return int(6378388 * angle + 1 if metric == Metric.GEOM else 1e6 * EARTH_RADIUS * angle + 0.5)


def measure(distances: Distances, starts: Ints, ends: Ints) -> Longs:
    """The length of each edge from `starts[k]` to `ends[k]`."""
    lengths = np.empty(len(starts), np.int64)
    _measure(distances, np.array(starts, np.int32), np.array(ends, np.int32), lengths)
    return lengths


def edge_lengths(metric: Metric, numbers: Array, edges: Longs) -> Array:
    """In the user's own units, from their own points or matrix."""
    starts, ends = edges.T
    if metric is Metric.EXPLICIT:
        return numbers[starts, ends]
    if metric is Metric.SPARSE:
        listed, wanted = numbers[:, 0] * 2**26 + numbers[:, 1], starts * 2.0**26 + ends
        rows = np.searchsorted(listed, wanted).clip(max=len(listed) - 1)
        return np.where(
            listed[rows] == wanted, numbers[rows, 2], np.where(starts == ends, 0, np.inf)
        )
    if metric in REAL_METRICS.values() or metric is Metric.TENTHS:
        return real_distances(metric, numbers[starts], numbers[ends])
    return measure(point_distances(metric, numbers), starts, ends)


def tour_lengths(distances: Distances, tours: Ints) -> Longs:
    """The length of the closed tour in each row."""
    lengths = np.empty(len(tours), np.int64)
    _measure_tours(distances, np.require(tours, np.int32, ["C", "W"]), lengths)
    return lengths


@kernel
def _measure(distances: Distances, starts: Ints, ends: Ints, lengths: Longs) -> None:
    for k in range(len(lengths)):
        lengths[k] = distance(distances, starts[k], ends[k])


@kernel
def _measure_tours(distances: Distances, tours: IntRows, lengths: Longs) -> None:
    for row, tour in enumerate(tours):
        length, before = 0, tour[-1]
        for city in tour:
            length, before = length + distance(distances, before, city), city
        lengths[row] = length
