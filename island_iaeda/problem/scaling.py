"""Real distances, at any scale, as integers whose sums fit in 64 bits."""

import math

import numpy as np

from island_iaeda.arrays import Array, Floats, Longs
from island_iaeda.problem.metrics import Metric

LARGEST_COST = 10**11
"""Ten million such edges still add up."""
SIDE = 10**10
"""Of the box that points are scaled into."""
WIDE_RANGE = 1e6
"""A matrix whose largest entry is this many times its usual shortest may hold 1e30 for no road."""

_ROUNDED = {
    Metric.EUCLIDEAN: (Metric.EUC_2D, Metric.EUC_3D),
    Metric.MANHATTAN: (Metric.MAN_2D, Metric.MAN_3D),
    Metric.CHEBYSHEV: (Metric.MAX_2D, Metric.MAX_3D),
}


def scale_points(metric: Metric, points: Floats) -> tuple[Metric, Floats, float]:
    """A metric that rounds, the points for it, and its units in one of the user's."""
    if metric is Metric.GREAT_CIRCLE:
        return Metric.MILLIMETRES, points, 1e6
    if metric not in _ROUNDED:
        return metric, points, 1
    points = points - points.min(axis=0)
    extent = float(points.max()) or 1.0
    return _ROUNDED[metric][points.shape[1] - 2], points / extent * SIDE, SIDE / extent


def scale_matrix(matrix: Array) -> tuple[Longs, float, float]:
    """The costs, their units in one of the user's, and the most that an allowed tour can cost."""
    cities, forbidden = len(matrix), np.isinf(matrix)
    top = min(LARGEST_COST, 2**56 // cities**2) if forbidden.any() else LARGEST_COST
    if matrix.dtype.kind == "i" and -top <= matrix.min() <= matrix.max() <= top:
        return matrix, 1, math.inf
    allowed = np.where(forbidden, 0.0, matrix)
    sizes = abs(allowed)
    knee = _largest_that_matters(sizes)
    scaled = np.minimum(sizes, knee) / knee * (top / 2)
    beyond = sizes > knee  # these keep their order, and little else
    scaled[beyond] *= 1 + (np.log(sizes[beyond]) - math.log(knee)) / 1500
    costs = np.rint(np.copysign(scaled, allowed)).astype(np.int64)
    costs[forbidden] = 2 * cities * top + 1
    return costs, top / 2 / knee, cities * top


def _largest_that_matters(sizes: Array) -> float:
    """By the triangle inequality, no edge is longer than a whole spanning tree."""
    largest = float(sizes.max()) or 1.0
    shortest = sizes.min(axis=1, where=sizes > 0, initial=largest)
    if largest / WIDE_RANGE < np.sort(shortest)[len(shortest) // 2]:
        return largest
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    return min(largest, 100 * len(sizes) * float(minimum_spanning_tree(csr_array(sizes)).max()))
