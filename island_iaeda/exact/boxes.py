"""The boxes of the nodes' k-d tree, which say how near a point can be to any node in a box.

Box 1 holds all nodes, and box k is halved into 2k and 2k + 1. A matrix has no geometry, so it is
one box.
"""

import math
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, FloatRows, Ints, Longs
from island_iaeda.jit import inline
from island_iaeda.problem.kd_tree import build_tree, leaf_starts
from island_iaeda.problem.metrics import GEO_RADIUS, Distances, Metric, from_offsets, unit_vectors

SAFETY = 1 - 1e-12
"""Shrinks an offset by more than any rounding of floats can have stretched it."""
GEO_SAFETY = 1e-7
"""Radians. GEO takes the arc cosine, which is coarse at small angles."""


class Boxes(NamedTuple):
    places: FloatRows  # [node, 3]: in space
    order: Ints  # the nodes, leaf by leaf
    starts: Longs  # [leaf]: in `order`; one more entry ends the last
    low: FloatRows  # [box, 3]
    high: FloatRows


def build_boxes(distances: Distances, nodes: int) -> Boxes:
    """Only the first so many nodes go into the boxes."""
    places, points = np.zeros((nodes, 3)), distances.points[:nodes]
    order, starts = np.arange(nodes, dtype=np.int32), np.array([0, nodes])
    if len(points):
        points = unit_vectors(points) if distances.metric == Metric.GEO else points
        places[:, : points.shape[1]] = points
        order, starts = build_tree(points).order, leaf_starts(nodes)
    low, high = (by_box(extreme, places[order], starts) for extreme in (np.minimum, np.maximum))
    return Boxes(places, order, starts, low, high)


def by_box(extreme: np.ufunc, values: Array, starts: Longs) -> Array:
    """The least or greatest value in each box, from the values in leaf order."""
    levels = [extreme.reduceat(values, starts[:-1])]
    while len(levels[0]) > 1:
        levels.insert(0, extreme(levels[0][::2], levels[0][1::2]))
    return np.concatenate([levels[0], *levels])


@inline
def _offset(boxes: Boxes, node: int, box: int, axis: int) -> float:
    place = boxes.places[node, axis]
    return max(boxes.low[box, axis] - place, place - boxes.high[box, axis], 0.0) * SAFETY


@inline
def least_distance(metric: int, boxes: Boxes, node: int, box: int) -> int:
    """Every metric, with its rounding, grows with each offset. So no node in the box is nearer."""
    dx, dy = _offset(boxes, node, box, 0), _offset(boxes, node, box, 1)
    dz = _offset(boxes, node, box, 2)
    if metric != Metric.GEO:
        return from_offsets(metric, dx, dy, dz)
    angle = 2 * math.asin(min(math.sqrt(dx * dx + dy * dy + dz * dz) / 2, 1.0))
    return int(GEO_RADIUS * max(angle - GEO_SAFETY, 0.0) + 1)
