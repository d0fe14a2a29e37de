"""A node of the search tree: what it demands, and its linear programme's first basis."""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Longs
from island_iaeda.exact.tree.edges import FREE

LOWER, BASIC, UPPER, IDLE = range(4)
"""The place of a column or row in a basis, as HiGHS numbers them. An idle edge has no column."""
SPARE_COLUMNS = 1.5
"""For each node, a programme keeps so many edges at zero: those of least reduced cost."""


class Subproblem(NamedTuple):
    path: str  # from the root: a 0 or a 1 for each branch
    bound: int
    demands: Array  # [edge]: OUT, IN or FREE
    places: Array  # [edge]
    node_places: Array  # [node]: of its degree equation
    keys: Longs  # of its cuts
    sides: Array  # [cut]: ANY, TIGHT or LOOSE
    cut_places: Array  # [cut]


def cheapest(is_offered: Array, reduced: Longs, count: int) -> Longs:
    offered = np.flatnonzero(is_offered)
    return offered[np.argsort(reduced[offered], kind="stable")[:count]]


def narrowed(subproblem: Subproblem, reduced: Longs) -> Subproblem:
    """With columns for only the cheapest of the edges at zero."""
    is_spare = (subproblem.places == LOWER) | (subproblem.places == IDLE)
    places, count = (
        np.where(is_spare, IDLE, subproblem.places),
        SPARE_COLUMNS * len(subproblem.node_places),
    )
    places[cheapest(is_spare & (subproblem.demands == FREE), reduced, int(count))] = LOWER
    return subproblem._replace(places=places)
