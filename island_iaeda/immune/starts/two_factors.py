"""Tours for symmetric costs with no geometry, from the cheapest sets of cycles through all cities.

Idea: on such costs the cheapest 2-factor has a few cycles, and is within a thousandth of the
best tour. A linear program's reduced costs settle most edges, and HiGHS chooses among the rest in
whole numbers. The cycles are patched into a tour, and then forbidden for the next try. It keeps to
the candidate edges, so it proves nothing. Work is limited by counts, so that a run repeats.
Source: Dantzig, Fulkerson and Johnson (1954); the patching of Karp (1979).
"""

from collections.abc import Iterator

import numpy as np

from island_iaeda.arrays import NONE, Array, Ints, Longs
from island_iaeda.deadline import NEVER, Deadline
from island_iaeda.immune.starts.programs import Row, minimise
from island_iaeda.problem.graph import Graph, is_fixed
from island_iaeda.problem.metrics import measure

CITIES = range(1000, 4001)
"""Fewer are solved sooner by a population. More would keep a signal waiting."""
PIVOTS_A_CITY = 8
MOST_FRACTIONAL, MOST_CYCLES = 300, 30
"""With more edges or cycles than this in the way, the 2-factors are far from any tour."""
FREE_EDGES, SHORT_CYCLE = 1.3, 20
"""Each city keeps so many edges of least reduced cost. A short cycle may need all its cities'."""
NOISE = 0.02
"""A share of the greatest of those reduced costs. Without it, the same long cycles return."""
TRIES = 8
EFFORT = {"mip_max_nodes": 20, "mip_rel_gap": 5e-4}


def tours_from_two_factors(graph: Graph, deadline: Deadline = NEVER) -> Iterator[Ints]:
    """A few, or none."""
    cities, edges = len(graph.neighbours), _candidate_edges(graph)
    rows, fixed = _degree_rows(edges, cities), is_fixed(graph, *edges.T)
    if (relaxed := _relaxed(graph, edges, rows, fixed, deadline)) is None:
        return
    values, reduced = relaxed
    threshold = np.sort(abs(reduced))[min(int(FREE_EDGES * cities), len(edges) - 1)]
    is_free, random = abs(reduced) <= threshold, np.random.default_rng(0)
    if is_free.sum() > 2 * FREE_EDGES * cities:  # so many ties settle too little
        return
    for _ in range(TRIES):
        costs = random.normal(reduced, NOISE * threshold)
        bounds = np.where(is_free, fixed, values), np.where(is_free, 1, values)
        found = minimise(costs, bounds, rows, deadline, whole=True, **EFFORT)
        if found is None or len(cycles := _cycles(edges[found.values > 0.5])) > MOST_CYCLES:
            return
        if (tour := _patched(graph, cycles)) is not None:
            yield tour
        if len(cycles) == 1:
            return
        for cycle in cycles[1:]:
            ends_in_it = np.isin(edges, cycle).sum(axis=1)
            rows.append(Row(np.flatnonzero(ends_in_it == 1), 2, np.inf))
            is_free |= (ends_in_it > 0) & (len(cycle) <= SHORT_CYCLE)


def _candidate_edges(graph: Graph) -> Longs:
    """The list includes the fixed edges, and has each edge once."""
    both = np.hstack([graph.neighbours, graph.fixed]) if len(graph.fixed) else graph.neighbours
    cities, columns = np.nonzero(both != NONE)
    ends = np.sort(np.column_stack([cities, both[cities, columns]]))
    return np.column_stack(np.divmod(np.unique(ends @ [len(both), 1]), len(both)))


def _priced(graph: Graph, a: Array, b: Array) -> Array:
    return measure(graph.distances, a, b) + (graph.prices[a] + graph.prices[b]) / 2**graph.shift


def _degree_rows(edges: Longs, cities: int) -> list[Row]:
    order = np.argsort(edges.ravel(), kind="stable")
    ends = np.searchsorted(edges.ravel()[order], np.arange(1, cities))
    return [Row(columns, 2, 2) for columns in np.split(order // 2, ends)]


def _relaxed(
    graph: Graph, edges: Longs, rows: list[Row], fixed: Array, deadline: Deadline
) -> tuple[Array, Array] | None:
    """The linear program's values, rounded, and its reduced costs."""
    costs, bounds = _priced(graph, *edges.T), (fixed, np.ones(len(edges)))
    pivots = PIVOTS_A_CITY * len(rows)
    found = minimise(costs, bounds, rows, deadline, presolve="off", simplex_iteration_limit=pivots)
    if found is None or (abs(found.values - 0.5) < 0.25).sum() > MOST_FRACTIONAL:
        return None
    return found.values.round(), found.reduced_costs


def _cycles(edges: Longs) -> list[Ints]:
    """The cities of each in order, from the largest down."""
    ends = edges.ravel()
    links = ends[np.argsort(ends, kind="stable") ^ 1].reshape(-1, 2).tolist()
    cycles, is_seen = [], np.zeros(len(links), bool)
    while not is_seen.all():
        cycle = [first := int(is_seen.argmin()), links[first][0]]
        while (after := sum(links[cycle[-1]]) - cycle[-2]) != first:
            cycle.append(after)
        is_seen[cycle] = True
        cycles.append(np.array(cycle, np.int32))
    return sorted(cycles, key=len, reverse=True)


def _patched(graph: Graph, cycles: list[Ints]) -> Ints | None:
    """Each joins the first by the cheapest exchange of two edges, unless fixed edges bar that."""
    tour, *others = cycles
    for cycle in others:
        joins = [(_cheapest_join(graph, tour, way), way) for way in (cycle, cycle[::-1])]
        (cost, here, there), way = min(joins, key=lambda each: each[0])
        if cost == np.inf:
            return None
        tour = np.concatenate([tour[: here + 1], np.roll(way, -there - 1), tour[here + 1 :]])
    return tour


def _cheapest_join(graph: Graph, tour: Ints, cycle: Ints) -> tuple[float, int, int]:
    """Its cost, and in each the place of the edge that goes. One new edge is a candidate."""
    place = np.full(len(graph.neighbours) + 1, NONE)  # the last entry is for NONE
    place[tour] = np.arange(len(tour))
    near = place[graph.neighbours[cycle]]
    there, here = np.nonzero(near != NONE)[0], near[near != NONE]
    here, there = np.concatenate([here, here - 1, [0]]), np.concatenate([there - 1, there, [0]])
    here, there = here % len(tour), there % len(cycle)
    a, b, c, d = tour[here], np.roll(tour, -1)[here], cycle[there], np.roll(cycle, -1)[there]
    costs = _priced(graph, a, d) + _priced(graph, c, b)
    costs -= _priced(graph, a, b) + _priced(graph, c, d)
    costs[is_fixed(graph, a, b) | is_fixed(graph, c, d)] = np.inf
    best = costs.argmin()
    return costs[best], here[best], there[best]
