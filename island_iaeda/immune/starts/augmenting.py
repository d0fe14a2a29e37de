"""The assignment problem on the candidate arcs of asymmetric costs, mended after each change.

Idea: when a row loses its arc, one shortest augmenting path makes the assignment optimal again.
Cost: Dijkstra's search, cut off at a limit, so mostly a small part of the arcs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from island_iaeda.arrays import NONE, IntRows, Ints, LongRows, Longs, ints
from island_iaeda.jit import helper, inline
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph

ARC, PREDECESSOR, ROW_DUAL, COLUMN_DUAL = range(4)
"""The rows of an assignment. ARC is the column in `Arcs.heads` that a city takes."""
FAR = 2**61


class Arcs(NamedTuple):
    heads: IntRows  # [city, k]: a successor that it may have, or NONE
    costs: LongRows  # [city, k]: none is negative
    required: NDArray[np.bool_]  # [city]: it keeps its present arc
    work: Longs  # arcs looked at
    # Scratch, by column:
    lengths: Longs  # FAR between calls
    via: IntRows  # [column, 2]: the city and the arc that reach it
    reached: Ints  # the settled columns, then the others that have a length


def candidate_arcs(graph: Graph) -> Arcs:
    cities = len(graph.neighbours) // 2
    heads, costs = graph.neighbours[1::2, :CANDIDATES] // 2, graph.costs[1::2].copy()
    heads[heads == np.arange(cities)[:, np.newaxis]] = NONE
    for city in np.flatnonzero(graph.fixed[1::2, 1] != NONE):
        heads[city], heads[city, 0] = NONE, graph.fixed[2 * city + 1, 1] // 2
    costs -= costs.min(axis=1, where=heads != NONE, initial=FAR, keepdims=True)
    lengths, work = np.full(cities, FAR), np.zeros(1, np.int64)
    return Arcs(heads, costs, np.zeros(cities, bool), work, lengths, ints(cities, 2), ints(cities))


@inline
def _relax(arcs: Arcs, assignment: LongRows, city: int, start: int, limit: int, size: int) -> int:
    """Follow a city's arcs. Returns how many columns are reached now."""
    for k in range(CANDIDATES):
        head = arcs.heads[city, k]
        if head != NONE:
            length = start + arcs.costs[city, k] - assignment[COLUMN_DUAL, head]
            if length <= limit and length < arcs.lengths[head]:
                if arcs.lengths[head] == FAR:
                    arcs.reached[size] = head
                    size += 1
                arcs.lengths[head], arcs.via[head, 0], arcs.via[head, 1] = length, city, k
    return size


@inline
def _switch(arcs: Arcs, assignment: LongRows, first: int, settled: int) -> None:
    """Take the path that ends at the last settled column, and keep the duals feasible."""
    column = arcs.reached[settled - 1]
    assignment[ROW_DUAL, first] += arcs.lengths[column]
    for other in arcs.reached[: settled - 1]:
        slack = arcs.lengths[column] - arcs.lengths[other]
        assignment[ROW_DUAL, assignment[PREDECESSOR, other]] += slack
        assignment[COLUMN_DUAL, other] -= slack
    city = NONE
    while city != first:
        city = arcs.via[column, 0]
        freed = arcs.heads[city, assignment[ARC, city]]
        assignment[PREDECESSOR, column], assignment[ARC, city] = city, arcs.via[column, 1]
        column = freed


@helper
def augment(arcs: Arcs, assignment: LongRows, first: int, limit: int) -> int:
    """Give a city a successor. Returns the rise in cost, or FAR if that is over the limit."""
    lengths, reached = arcs.lengths, arcs.reached
    size = _relax(arcs, assignment, first, -assignment[ROW_DUAL, first], limit, 0)
    settled, rise = 0, FAR
    while settled < size and rise == FAR:
        nearest = settled
        for k in range(settled + 1, size):
            nearest = k if lengths[reached[k]] < lengths[reached[nearest]] else nearest
        column, reached[nearest] = reached[nearest], reached[settled]
        reached[settled], city = column, assignment[PREDECESSOR, column]
        settled += 1
        arcs.work[0] += size - settled + CANDIDATES
        if city == NONE:
            rise = lengths[column]
            _switch(arcs, assignment, first, settled)
        elif not arcs.required[city]:
            size = _relax(
                arcs, assignment, city, lengths[column] - assignment[ROW_DUAL, city], limit, size
            )
    for column in reached[:size]:
        lengths[column] = FAR
    return rise
