"""The largest entry that a tour of a matrix cannot do without: the bottleneck.

It decides the scale of the costs, where a penalty of 1e9 may be one that every tour pays, or one
that none need. For a few cities it is found exactly. For more, that is as hard as the TSP, so it is
a lower bound, and a tour that goes far beyond it is refused.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from island_iaeda.arrays import Array, Floats
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.spanning_tree import prim

EXACT_CITIES = 13
MATCHED_CITIES = 3000
"""With more, the matrix is only ever read a row at a time."""

Entries = Callable[[Any, Any], Array]
"""The costs from some cities to others, indexed as a matrix is."""


def bottleneck(problem: Problem, entries: Entries) -> tuple[float, bool]:
    """The size of that entry, or inf if there is no tour, and whether that is exact."""
    cities, every = problem.cities + problem.open, np.arange(problem.cities)
    if cities <= EXACT_CITIES:
        is_exact = problem.traits.is_directed or not len(problem.fixed_edges)
        return _of_best_tour(_sizes(problem, entries)), is_exact
    if cities > MATCHED_CITIES:
        out, back = (lambda k: abs(entries(k, every))), (lambda k: abs(entries(every, k)))
        if problem.open:  # it need not lead back, so only being connected counts
            return _of_tree(problem.cities, lambda k: np.minimum(out(k), back(k))), False
        return max(_of_tree(cities, out), _of_tree(cities, back)), False
    matrix = _sizes(problem, entries)
    connected = max(_of_tree(cities, matrix.__getitem__), _of_tree(cities, matrix.T.__getitem__))
    second_way = (
        0 if problem.traits.is_directed or problem.open else np.partition(matrix, 1)[:, 1].max()
    )
    return _of_assignment(matrix, float(max(connected, second_way))), False


def _of_tree(cities: int, row_of: Callable[[int], Array]) -> float:
    return float(prim(cities, row_of)[1][1:].max())


def _sizes(problem: Problem, entries: Entries) -> Floats:
    """With an open path's dummy city. An edge that a constraint rules out is forbidden."""
    matrix = entries(*np.ogrid[: problem.cities, : problem.cities])
    sizes = np.pad(abs(matrix.astype(float)), (0, int(problem.open)))
    if problem.open:
        for ways, end in (sizes[-1], problem.start), (sizes[:, -1], problem.end):
            if end is not None:
                ways[np.arange(len(ways)) != end] = math.inf
    for a, b in problem.fixed_edges.tolist() if problem.traits.is_directed else ():
        size = sizes[a, b]
        sizes[a], sizes[:, b], sizes[a, b] = math.inf, math.inf, size
    np.fill_diagonal(sizes, math.inf)
    return sizes


def _of_best_tour(sizes: Floats) -> float:
    """By Held and Karp's recursion over the sets of cities visited, from the last city."""
    others = len(sizes) - 1
    sets, bits = np.arange(2**others), 1 << np.arange(others)
    least = np.full((len(sets), others), math.inf)  # [set, city at its end]
    least[bits, np.arange(others)] = sizes[-1, :-1]
    held = sets[:, np.newaxis] & bits > 0
    for count in range(2, others + 1):
        visited, end = np.nonzero(held & (held.sum(axis=1, keepdims=True) == count))
        least[visited, end] = np.maximum(least[visited ^ bits[end]], sizes[:-1, end].T).min(axis=1)
    return float(np.maximum(least[-1], sizes[:-1, -1]).min(initial=math.inf))


def _of_assignment(sizes: Array, size: float) -> float:
    """The least from `size` on, to a factor of ten, at which each city can have its own next."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    while size < math.inf and maximum_bipartite_matching(csr_array(sizes <= size)).min() < 0:
        size = 10 * float(sizes.min(where=sizes > size, initial=math.inf))
    return size
