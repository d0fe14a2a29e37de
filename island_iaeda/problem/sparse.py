"""A large graph with few edges, in time and memory that go by the edges.

Idea: a search needs to know which cities are near each other, even where no edge joins them. So the
cities are placed in a plane by their shortest paths to four remote ones, and are then points to all
but `distance`. A missing edge costs more than any tour, and beyond that its length in the plane.
Source: FastMap (Faloutsos and Lin, 1995).
"""

import math
from typing import Any

import numpy as np

from island_iaeda.arrays import Array, Floats, Longs
from island_iaeda.problem.metrics import Distances, Metric
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.reduction import WORTH_TAKING_OFF, Reduction, find_penalties, taking_off
from island_iaeda.problem.scaling import (
    FINE,
    LARGEST_COST,
    WIDE_RANGE,
    WIDEST_COST,
    Scaling,
    power_of_two,
    require_resolved,
    scaled,
)

ROOM = 2**60
"""For the cost of a tour of missing edges alone."""


def as_scipy(ends: Longs, costs: Array, nodes: int) -> Any:
    """An edge that costs nothing stays an edge."""
    from scipy.sparse import csr_array

    return csr_array((costs.astype(float), tuple(ends.astype(np.int32).T)), (nodes, nodes))


def sparse_distances(problem: Problem, nodes: int) -> tuple[Distances, Scaling]:
    """Of the canonical form, whose last nodes may be an open path's dummy city."""
    from scipy.spatial import KDTree

    ends, (costs, scaling) = problem.numbers[:, :2].astype(np.int64), scale_edges(problem, nodes)
    per_city = 2 if problem.traits.is_directed else 1
    if problem.traits.is_directed:
        twins = np.arange(2 * problem.cities).reshape(-1, 2)
        ends, costs = np.vstack([2 * ends + [1, 0], twins]), np.pad(costs, (0, len(twins)))
        ends, costs = np.vstack([ends, ends[:, ::-1]]), np.tile(costs, 2)
    real = per_city * problem.cities
    plane = _embedded(as_scipy(ends, costs, real))
    places = np.argsort(KDTree(plane[::per_city], leafsize=2).indices)
    numbers = (per_city * places[:, np.newaxis] + np.arange(per_city)).ravel()
    ends = numbers[ends]
    order = np.lexsort(ends.T[::-1])
    starts = np.searchsorted(ends[order, 0], np.arange(real + 1))
    points = np.full((nodes, 5), math.nan)
    points[:real] = np.column_stack([plane, numbers, starts[numbers], starts[numbers + 1]])
    rows = np.vstack([np.column_stack([ends[order, 1], costs[order]]), [-1, scaling.longest + 1]])
    metric = Metric.SPARSE_DIRECTED if problem.traits.is_directed else Metric.SPARSE
    return Distances(int(metric), points, rows), scaling


def scale_edges(problem: Problem, nodes: int) -> tuple[Longs, Scaling]:
    """As a matrix's entries are, but only a part that all edges have is taken off."""
    (origins, destinations), costs = (
        problem.numbers[:, :2].astype(np.int64).T,
        problem.numbers[:, 2],
    )
    cities, least, reduction = problem.cities, costs.min(), Reduction()
    if least > WORTH_TAKING_OFF * (np.median(costs) - least) > 0:
        halves = np.full(cities, least // 2)
        reduction = taking_off(halves, halves, (None, None) if problem.open else None)
    rests = reduction.rest(costs, origins, destinations)
    usual = _usual_cheapest(origins, rests)
    is_wide = rests.max() > WIDE_RANGE * usual
    if is_wide:
        reduction = reduction._replace(penalties=find_penalties(lambda: [rests], cities))
    costs = reduction.apply(costs, origins, destinations)
    usual, knee = _usual_cheapest(origins, costs), float(costs.max()) or 1.0
    is_mixed, is_whole = is_wide or reduction.changes_costs, bool((costs % 1 == 0).all())
    dearest = np.zeros(cities)
    np.maximum.at(dearest, origins, costs)
    if problem.traits.is_directed:
        np.maximum.at(arriving := np.zeros(cities), destinations, costs)
        dearest = np.append(dearest, arriving)

    def longest() -> float:
        return float(np.where(dearest > knee, 2 * knee, dearest).sum()) or 1.0

    def most() -> float:
        return min(
            ROOM / 4 / nodes / longest(), (WIDEST_COST / 2 if is_mixed else LARGEST_COST) / knee
        )

    needed = 2 * cities * _needed(problem, costs) if is_mixed else knee
    while knee > needed and most() * (1 if is_whole else usual / FINE) < 1:
        knee = max(knee / 4, needed)
    scale = power_of_two(most())
    if not is_whole or scale < 1:
        require_resolved(problem, scale, usual)
    scaling = Scaling(scale, int(longest() * scale) + nodes - 1, knee, reduction, is_mixed)
    return scaled(costs, scaling), scaling


def _usual_cheapest(origins: Longs, costs: Floats) -> float:
    cheapest = np.full(origins.max() + 1, math.inf)
    np.minimum.at(cheapest, origins[costs > 0], costs[costs > 0])
    return float(np.sort(cheapest)[np.isfinite(cheapest).sum() // 2])


def _needed(problem: Problem, costs: Floats) -> float:
    """A lower bound on the dearest edge of any tour: a spanning tree's, or a city's own."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    ends, cities = problem.numbers[:, :2].astype(np.int64), problem.cities
    needed = [minimum_spanning_tree(as_scipy(ends, costs, cities)).data.max(initial=0)]
    for side in ends.T if not problem.open else ():
        order = np.lexsort([costs, side])
        firsts = np.searchsorted(side[order], np.arange(cities)) + (
            0 if problem.traits.is_directed else 1
        )
        needed.append(costs[order].take(firsts, mode="clip").max())
    fixed = np.isin(ends @ [cities, 1], problem.fixed_edges @ [cities, 1])
    return float(max(*needed, costs[fixed].max(initial=0), costs[costs > 0].min(initial=1)))


def _embedded(graph: Any) -> Floats:
    from scipy.sparse.csgraph import dijkstra

    plane = np.zeros((graph.shape[0], 2))

    def squares_from(city: Any) -> Floats:
        """Of the distances, less what the axes so far account for."""
        paths = np.nan_to_num(dijkstra(graph, indices=city), posinf=0)
        return np.maximum(paths**2 - ((plane - plane[city]) ** 2).sum(axis=1), 0)

    for axis in 0, 1:
        first = squares_from(squares_from(0).argmax())
        second = squares_from(first.argmax())
        plane[:, axis] = (first - second) / (2 * math.sqrt(first.max()) or 1)
    return plane + np.random.default_rng(0).random(plane.shape)  # so that no two coincide
