"""Segments and groups, recast as a plain tour so that they are solved at the plain tour's speed.

- A segment is its two ends, joined by a fixed edge. Few one-way segments are a matrix instead.
- An edge between two groups has a penalty, so the shortest tour enters each group once.
- A closed tour's given start gets a copy in a group of its own. That keeps the start's group whole
  on one side of it.

Many points have no matrix to add penalties to, so a third coordinate tags them (see `metrics.py`).
"""

import dataclasses
import math

import numpy as np

from island_iaeda.arrays import Array, Floats, Ints, Longs, Make, make_private, row_blocks
from island_iaeda.errors import InputError
from island_iaeda.problem.candidates import spatial_order
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.metrics import (
    EARTH_RADIUS,
    GROUP_STEP,
    ONE_WAY,
    OTHER_GROUP,
    TAGGED,
    Distances,
    Metric,
    edge_lengths,
)
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.scaling import SIDE, Scaling

MOST_TABULATED = 1500
"""Points. Up to so many, the penalties are added to a matrix."""
MOST_GROUPS = 2**18
_FLAT = {
    **dict.fromkeys([Metric.MANHATTAN, Metric.MAN_2D], Metric.MAN_2D),
    **dict.fromkeys([Metric.CHEBYSHEV, Metric.MAX_2D], Metric.MAX_2D),
}
"""Tagged points of any other metric are searched as if it were Euclidean."""


class Recast(Canonical):
    """`problem` is the plain one that is searched. Tours and lengths are those of `asked`."""

    def __init__(self, asked: Problem, make: Make = make_private) -> None:
        self._asked, self._tags, self._offset = asked, 0, 0.0
        is_small = asked.traits.is_matrix or asked.cities <= MOST_TABULATED
        self._parts = 1 if asked.far_ends is None or (asked.is_one_way and is_small) else 2
        self._owners = np.arange(asked.cities).repeat(self._parts)  # [searched city]
        self._has_copy = asked.groups is not None and asked.start is not None and not asked.open
        groups = None if asked.groups is None else asked.groups[self._owners]
        entries, exits = self._points()
        fixed = np.arange(len(entries)).reshape(-1, 2) if self._parts == 2 else asked.fixed_edges
        start = None if asked.start is None else self._parts * asked.start
        end = None if asked.end is None else self._parts * (asked.end + 1) - 1
        if self._parts == 2:
            self._offset = math.fsum(edge_lengths(asked.metric, entries, fixed))
        rows = np.arange(len(self._owners))
        if self._has_copy and groups is not None and start is not None:
            fixed = np.concatenate([fixed, [[len(rows), start]]])
            rows, groups = np.append(rows, start), np.append(groups, groups.max() + 1)
        plain = Problem(asked.name, asked.metric, entries, rows, fixed, asked.open, start, end)
        if is_small and (groups is not None or asked.is_one_way):
            plain = self._tabulated(plain, exits, rows, groups)
        elif groups is not None or asked.is_one_way:
            plain = self._tagged(plain, rows, groups)
        super().__init__(plain, make)

    def _points(self) -> tuple[Array, Array]:
        """Where each searched city is entered, and where it is left."""
        asked = self._asked
        if self._parts == 1:
            return asked.numbers, asked.numbers if asked.far_ends is None else asked.far_ends
        assert asked.far_ends is not None
        ends = np.column_stack([asked.numbers, asked.far_ends]).reshape(-1, 2)
        return ends, ends

    def _junctions(self, groups: Longs) -> int:
        """Edges between groups, in a tour that keeps each together."""
        count = int(groups.max()) + 1
        return count - 1 if self._asked.open or count == 1 else count

    def _tabulated(
        self, plain: Problem, exits: Array, rows: Longs, groups: Longs | None
    ) -> Problem:
        size = len(rows)
        if plain.traits.is_matrix:
            matrix = plain.numbers[np.ix_(rows, rows)]
        else:
            leaving = np.where(
                np.arange(size)[:, None] < len(exits), exits[rows], plain.numbers[rows]
            )
            points, matrix = np.concatenate([leaving, plain.numbers[rows]]), np.zeros((size, size))
            for block in row_blocks(size, size):
                pairs = np.mgrid[block, size : 2 * size].reshape(2, -1).T
                matrix[block] = edge_lengths(plain.metric, points, pairs).reshape(-1, size)
        if groups is not None:  # With no triangle inequality, one detour may save a whole tour.
            allowed = matrix[np.isfinite(matrix)]
            penalty = (np.ptp(allowed).item() or 1) * (size if plain.traits.is_matrix else 4)
            matrix = matrix + penalty * (groups[:, np.newaxis] != groups)
            self._offset += penalty * self._junctions(groups)
        np.fill_diagonal(matrix, 0)
        return dataclasses.replace(plain, metric=Metric.EXPLICIT, numbers=matrix)

    def _tagged(self, plain: Problem, rows: Longs, groups: Longs | None) -> Problem:
        points, tags = _flat(plain)[rows], np.zeros(len(rows))
        if groups is not None:
            if groups.max() >= MOST_GROUPS or plain.numbers.shape[1] > 2:
                raise InputError(
                    f"{plain.name}: over {MOST_TABULATED:,} stops in groups must have two "
                    f"coordinates, and at most {MOST_GROUPS:,} groups"
                )
            sizes = np.bincount(groups)
            centres = np.column_stack([np.bincount(groups, axis) / sizes for axis in points.T])
            tags = GROUP_STEP * spatial_order(centres).argsort()[groups].astype(float)
        self._tags = TAGGED + _FLAT.get(plain.metric, Metric.EUC_2D)
        if (
            self._asked.is_one_way
        ):  # The start's copy is a far end, from which the start is entered.
            tags += (np.arange(len(rows)) % 2 == 1) | (np.arange(len(rows)) == len(self._owners))
            self._tags += ONE_WAY
        self._tag_scale = SIDE / (np.ptp(points, axis=0).max() or 1)
        if groups is not None:
            self._offset += OTHER_GROUP / self._tag_scale * self._junctions(groups)
        numbers = np.column_stack([(points - points.min(axis=0)) * self._tag_scale, tags])
        return dataclasses.replace(plain, metric=Metric.EUCLIDEAN, numbers=numbers)

    def _scaled(self, make: Make) -> tuple[Distances, Scaling]:
        if not self._tags:
            return super()._scaled(make)
        dummy = ((0, int(self.problem.open)), (0, 0))
        points = np.pad(self.problem.numbers, dummy, constant_values=math.nan)
        return Distances(self._tags, points, np.empty((0, 0), np.int64)), Scaling(self._tag_scale)

    def length(self, cost: float) -> float:
        return super().length(cost) - self._offset

    def cost(self, length: float) -> float:
        return super().cost(length + self._offset)

    def require_resolved(self, tour: Array) -> None:
        """The penalties are ours, so they are nothing to tell the user of."""

    def cities_of_edges(self, nodes: Longs) -> Longs:
        dummies = np.full(2, self._asked.cities)
        return np.append(self._owners, dummies)[super().cities_of_edges(nodes)]

    def to_nodes(self, tour: Array) -> Ints:
        asked = self._asked
        if asked.start is not None and not asked.open:
            tour = np.roll(tour, -int((tour == asked.start).argmax()))
        if asked.open and (asked.start not in (None, tour[0]) or asked.end not in (None, tour[-1])):
            tour = tour[::-1]
        if self._parts == 2:
            is_turned = asked.strokes(tour).is_turned & (tour != asked.start) & (tour != asked.end)
            tour = (2 * tour[:, np.newaxis] + (is_turned[:, np.newaxis] ^ [0, 1])).ravel()
        return super().to_nodes(np.append(tour, len(tour)) if self._has_copy else tour)

    def to_cities(self, nodes: Array) -> Ints:
        asked, tour = self._asked, super().to_cities(nodes)
        if self._has_copy and tour[-1] != len(self._owners):
            tour = np.roll(tour[::-1], 1)
        tour = tour[tour < len(self._owners)]
        if self._parts == 2:
            if tour[0] // 2 != tour[1] // 2:
                tour = np.roll(tour[::-1], 1)
            is_backwards = asked.is_one_way and np.mean(tour[::2] % 2) > 0.5
            tour = tour[:: -2 if is_backwards else 2] // 2
        return tour if asked.groups is None else _together(asked, tour, asked.groups)


def _flat(problem: Problem) -> Floats:
    """Places on the globe are projected, and searched in about their own unit."""
    if (degrees := problem.degrees) is None:
        return problem.numbers[:, :2]
    latitudes, longitudes = np.radians(degrees).T
    east = (longitudes - longitudes[0] + math.pi) % math.tau * math.cos(latitudes.mean())
    return np.column_stack([east, latitudes]) * EARTH_RADIUS


def _together(asked: Problem, tour: Ints, groups: Longs) -> Ints:
    """A closed tour begins where a group does. A group that the search has left split is joined."""
    if not asked.open and asked.start is None:
        tour = np.roll(tour, -int((groups[tour] != np.roll(groups[tour], 1)).argmax()))
    firsts = np.unique(groups[tour], return_index=True)[1]
    if asked.end is not None and (asked.start is None or groups[asked.start] != groups[asked.end]):
        firsts[groups[asked.end]] = len(tour)
    return tour[firsts[groups[tour]].argsort(kind="stable")]


def canonical_of(problem: Problem, make: Make = make_private) -> Canonical:
    return Canonical(problem, make) if problem.is_plain else Recast(problem, make)
