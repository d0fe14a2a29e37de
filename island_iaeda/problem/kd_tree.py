"""A k-d tree: an order of points in which near ones are close, and each point's nearest others.

Idea: a range of points is halved at its middle, along its widest side. So the tree is implicit, and
a range's middle names it.
Cost: N log N. scipy's takes longer to import than this does to serve 200,000 points.
Source: Friedman, Bentley and Finkel (1977).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, FloatRows, Floats, IntRows, Ints, Longs, aligned, ints
from island_iaeda.jit import inline, kernel, unsigned
from island_iaeda.jit.simd import LONG_ROW, insert_rising

LEAF = 8
"""The fewest points of a leaf. A search goes through twice as many one by one."""
DEEPEST = 64
ROW_BITS = 2**25 - 1
"""A key is a squared distance whose lowest bits are replaced by a point's row. So one vector
instruction sorts both, and no branch is mispredicted."""
NO_KEY = 2**63 - 1


class Tree(NamedTuple):
    points: FloatRows  # in the tree's order
    order: Ints  # their rows as they were given
    axes: Ints  # [middle]
    borders: Floats  # [middle]
    ranges: IntRows  # scratch: a stack of starts and ends
    gaps: Floats  # scratch: the squared distance to each of those
    nearer: Longs  # scratch: keys of a leaf's points


def build_tree(points: Floats, unsplit: int = 2) -> Tree:
    """Of points in two or three dimensions. A range of at most `unsplit` is not halved."""
    size = len(points)
    scratch = ints(DEEPEST, 2), np.zeros(DEEPEST), np.zeros(2 * LEAF, np.int64)
    own, order = np.array(points, np.float64, order="C"), np.arange(size, dtype=np.int32)
    _halve(tree := Tree(own, order, ints(size), np.zeros(size), *scratch), unsplit)
    return tree


def leaf_starts(size: int) -> Longs:
    """Where the ranges begin at the deepest level at which each has LEAF points, and the end."""
    starts = np.array([0, size])
    while size >= 2 * LEAF * (len(starts) - 1):
        starts = np.insert(starts, np.arange(1, len(starts)), (starts[:-1] + starts[1:]) >> 1)
    return starts


def nearest_points(points: Floats, count: int) -> Ints:
    """A row for each: so many others, nearest first, and NONE if there are no more."""
    nearest = ints(len(points), count, fill=NONE)
    keys = aligned((count + -count % LONG_ROW,), np.int64)
    _search(build_tree(points, 2 * LEAF), nearest, keys)
    return nearest


@inline
def _widest_axis(points: FloatRows, start: int, end: int) -> int:
    widest, most = 0, 0.0
    for axis in range(points.shape[1]):
        low = high = points[start, axis]
        for k in range(start, end):
            low, high = min(low, points[unsigned(k), axis]), max(high, points[unsigned(k), axis])
        if high - low > most:
            widest, most = axis, high - low
    return widest


@inline
def _select(tree: Tree, axis: int, low: int, high: int, middle: int) -> None:
    """Hoare's selection, between two rows that both belong to the range."""
    points, order = tree.points, tree.order
    while low < high:
        pivot, i, j = points[middle, axis], low, high
        while i <= j:
            while points[unsigned(i), axis] < pivot:
                i += 1
            while points[unsigned(j), axis] > pivot:
                j -= 1
            if i <= j:
                for k in range(points.shape[1]):
                    points[i, k], points[j, k] = points[j, k], points[i, k]
                order[i], order[j], i, j = order[j], order[i], i + 1, j - 1
        low, high = i if j < middle else low, j if middle < i else high


@kernel
def _halve(tree: Tree, unsplit: int) -> None:
    ranges, waiting = tree.ranges, 1
    ranges[0, 0], ranges[0, 1] = 0, len(tree.order)
    while waiting:
        waiting -= 1
        start, end = ranges[waiting, 0], ranges[waiting, 1]
        while end - start > unsplit:
            middle, axis = (start + end) >> 1, _widest_axis(tree.points, start, end)
            _select(tree, axis, start, end - 1, middle)
            tree.axes[middle], tree.borders[middle] = axis, tree.points[middle, axis]
            ranges[waiting, 0], ranges[waiting, 1], waiting, end = middle, end, waiting + 1, middle


@inline
def _bits(square: float) -> int:
    """They are ordered as the squares are."""
    return np.float64(square).view(np.int64) | ROW_BITS  # type: ignore[return-value]


@inline
def _offer_leaf(tree: Tree, point: int, start: int, end: int, keys: Longs, count: int) -> None:
    """Its points that are near enough are listed first, since each insertion waits for the last."""
    points, nearer, found = tree.points, tree.nearer, 0
    for other in range(start, end):
        square = (points[unsigned(point), 0] - points[unsigned(other), 0]) ** 2
        square += (points[unsigned(point), 1] - points[unsigned(other), 1]) ** 2
        if points.shape[1] > 2:
            square += (points[unsigned(point), 2] - points[unsigned(other), 2]) ** 2
        nearer[unsigned(found)] = key = _bits(square) - other
        found += (key < keys[unsigned(count - 1)]) & (other != point)
    for k in range(found):
        key = nearer[k]
        for first in range(0, count, LONG_ROW):
            key = insert_rising(keys, first, key)


@kernel
def _search(tree: Tree, nearest: IntRows, keys: Longs) -> None:
    ranges, gaps, count = tree.ranges, tree.gaps, nearest.shape[1]
    for point in range(len(nearest) if count else 0):
        keys[:] = NO_KEY
        ranges[0, 0], ranges[0, 1], gaps[0], waiting = 0, len(nearest), 0.0, 1
        while waiting:
            waiting -= 1
            top = unsigned(waiting)
            start, end, gap = ranges[top, 0], ranges[top, 1], gaps[top]
            if _bits(gap) >= keys[unsigned(count - 1)]:
                continue
            while end - start > 2 * LEAF:
                middle, top = (start + end) >> 1, unsigned(waiting)
                axis, border = tree.axes[unsigned(middle)], tree.borders[unsigned(middle)]
                offset = tree.points[point, unsigned(axis)] - border
                ranges[top, 0], ranges[top, 1] = (middle, end) if offset < 0 else (start, middle)
                start, end = (start, middle) if offset < 0 else (middle, end)
                gaps[top], waiting = max(gap, offset * offset), waiting + 1
            _offer_leaf(tree, point, start, end, keys, count)
        for k in range(min(count, len(nearest) - 1)):
            nearest[unsigned(tree.order[point]), k] = tree.order[unsigned(~keys[k] & ROW_BITS)]
