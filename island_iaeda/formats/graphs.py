"""From listed edges to a Problem's numbers: a matrix, or for a large and sparse graph the edges."""

import dataclasses
import math

import numpy as np

from island_iaeda.arrays import Floats, Longs
from island_iaeda.errors import InputError
from island_iaeda.formats import gaps
from island_iaeda.formats.contents import Edges, check_size
from island_iaeda.options.table import ReadOptions
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem
from island_iaeda.system.memory import available_bytes

SPARSE_CITIES, SPARSE_SHARE = 3000, 0.05
"""A graph of more cities, with at most this share of all pairs, is kept as edges."""
BYTES_AN_ENTRY = 18
"""Of a matrix with gaps, with its scaled copy."""


def cheapest_edges(edges: Edges, options: ReadOptions) -> tuple[Floats, str]:
    """Rows of origin, destination and cost, in order and each way. Also how they were read."""
    name, labels, cities = edges.name, edges.labels, len(edges.labels)
    if cities == 0:
        raise InputError(f"{name}: has no city")
    check_size(name, cities, matrix=False)
    kept = edges.ends[:, 0] != edges.ends[:, 1]
    ends, costs = edges.ends[kept], edges.costs[kept]
    if len(blank := ends[np.isnan(costs)]) and not options.no_edge:
        raise InputError(
            f"{name}: {len(blank)} edges, such as that from {labels[blank[0, 0]]} to "
            f"{labels[blank[0, 1]]}, have no cost. To leave them out, pass --no-edge blank."
        )
    directed = edges.directed if options.directed is None else options.directed
    if directed is None:
        _require_both_ways(name, ends, cities)
        directed = True
    kept = (costs < math.inf) & ~np.isin(costs, gaps.no_edge_numbers(options))
    ends, costs = ends[kept], costs[kept]
    if not directed:
        ends, costs = np.concatenate([ends, ends[:, ::-1]]), np.tile(costs, 2)
    rows = np.column_stack([ends, costs])[np.lexsort([costs, ends @ [cities, 1]])]
    changes = np.diff(rows, axis=0, prepend=-1) != 0
    is_first = changes[:, :2].any(axis=1)
    several = "the least of a pair's costs" if (~is_first & changes[:, 2]).any() else ""
    missing = (cities * (cities - 1) - int(is_first.sum())) // (1 if directed else 2)
    reading = f"{'directed' if directed else 'undirected'} edges, and {missing} pairs with none"
    return rows[is_first], "; ".join(filter(None, [reading, several, edges.unit]))


def stays_sparse(rows: Floats, cities: int) -> bool:
    """Shortest paths place its cities, so no cost may be negative."""
    is_sparse = cities > SPARSE_CITIES and 0 < len(rows) <= SPARSE_SHARE * cities**2
    return is_sparse and bool(rows[:, 2].min() >= 0)


def as_matrix(source: str, rows: Floats, cities: int) -> Floats:
    check_size(source, cities, matrix=True)
    if cities > SPARSE_CITIES and (needed := BYTES_AN_ENTRY * cities**2) > available_bytes():
        raise InputError(
            f"{source}: needs {needed / 1e9:.1f} GB as a matrix, and less is available"
        )
    matrix = np.full((cities, cities), math.inf)
    matrix[tuple(rows[:, :2].astype(np.int64).T)] = rows[:, 2]
    np.fill_diagonal(matrix, 0)
    return matrix


def dense(problem: Problem, purpose: str) -> Problem:
    if not problem.traits.is_sparse:
        return problem
    matrix = as_matrix(f"{problem.name}, for {purpose}", problem.numbers, problem.cities)
    return dataclasses.replace(problem, metric=Metric.EXPLICIT, numbers=matrix)


def _require_both_ways(name: str, ends: Longs, cities: int) -> None:
    """Only then does it not matter whether the edges are directed."""
    if one_way := np.count_nonzero(~np.isin(ends @ [cities, 1], ends @ [1, cities])):
        raise InputError(
            f"{name}: {one_way} of its {len(ends)} edges are listed one way only. If they run "
            "both ways, pass --undirected. If not, pass --directed."
        )
