"""A k-d tree: an order of points in which near ones are close, and each point's nearest others.

Idea: a range of points is halved at its middle, along its widest side. So the tree is implicit, and
a range's middle names it.
Cost: N log N. scipy's takes longer to import than this does to serve 200,000 points.
Source: Friedman, Bentley and Finkel (1977).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, FloatRows, Floats, IntRows, Ints, Longs, ints
from island_iaeda.jit import inline, kernel, unsigned

LEAF = 8
"""Points that a search goes through one by one."""
DEEPEST = 64


class Tree(NamedTuple):
    points: FloatRows  # in the tree's order
    order: Ints  # their rows as they were given
    axes: Ints  # [middle]
    borders: Floats  # [middle]
    ranges: IntRows  # scratch: a stack of starts and ends
    gaps: Floats  # scratch: the squared distance to each of those


def build_tree(points: Floats) -> Tree:
    size, scratch = len(points), (ints(DEEPEST, 2), np.zeros(DEEPEST))
    own, order = np.array(points, np.float64, order="C"), np.arange(size, dtype=np.int32)
    _halve(tree := Tree(own, order, ints(size), np.zeros(size), *scratch))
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
    _search(build_tree(points), nearest, np.zeros(count))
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
def _halve(tree: Tree) -> None:
    ranges, waiting = tree.ranges, 1
    ranges[0, 0], ranges[0, 1] = 0, len(tree.order)
    while waiting:
        waiting -= 1
        start, end = ranges[waiting, 0], ranges[waiting, 1]
        while end - start > 2:
            middle, axis = (start + end) >> 1, _widest_axis(tree.points, start, end)
            _select(tree, axis, start, end - 1, middle)
            tree.axes[middle], tree.borders[middle] = axis, tree.points[middle, axis]
            ranges[waiting, 0], ranges[waiting, 1], waiting, end = middle, end, waiting + 1, middle


@inline
def _offer(tree: Tree, point: int, other: int, nearest: Ints, squares: Floats) -> None:
    square, place = 0.0, len(squares) - 1
    for axis in range(tree.points.shape[1]):
        square += (tree.points[unsigned(point), axis] - tree.points[unsigned(other), axis]) ** 2
    if square < squares[place] and other != point:
        while place and square < squares[place - 1]:
            nearest[place], squares[place] = nearest[place - 1], squares[place - 1]
            place -= 1
        nearest[place], squares[place] = tree.order[other], square


@kernel
def _search(tree: Tree, nearest: IntRows, squares: Floats) -> None:
    ranges, gaps = tree.ranges, tree.gaps
    for point in range(len(nearest)):
        squares[:] = np.inf
        ranges[0, 0], ranges[0, 1], gaps[0], waiting = 0, len(nearest), 0.0, 1
        while waiting:
            waiting -= 1
            if gaps[waiting] >= squares[-1]:
                continue
            start, end, gap = ranges[waiting, 0], ranges[waiting, 1], gaps[waiting]
            while end - start > LEAF:
                middle = (start + end) >> 1
                offset = tree.points[point, tree.axes[middle]] - tree.borders[middle]
                ranges[waiting, 0], ranges[waiting, 1] = (
                    (middle, end) if offset < 0 else (start, middle)
                )
                start, end = (start, middle) if offset < 0 else (middle, end)
                gaps[waiting], waiting = max(gap, offset * offset), waiting + 1
            for other in range(start, end):
                _offer(tree, point, other, nearest[tree.order[point]], squares)
