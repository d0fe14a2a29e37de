"""How many antibodies hold each edge, and what an edit does to the population's edge entropy.

An edge belongs to the row of its lower city. A candidate edge has its candidate's column.
All other edges share the row's spare columns by a hash, so the counts are one array of fixed size
that islands can simply add up. Edges that collide only look a little more common than they are.

Source: edge entropy as the measure of diversity is from Nagata and Kobayashi (2013).
"""

import functools
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Counts, Floats, IntRows, aligned
from island_iaeda.jit import helper, inline, kernel, unsigned
from island_iaeda.jit.hints import prefetch
from island_iaeda.jit.simd import ROW, find_in_row
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph, cost

MOST_CROWDED = 2**15 - 1
"""An edge that is held more often is priced as this one: the logarithm hardly grows by then."""


class EdgeCounts(NamedTuple):
    held: Counts  # by all islands as of the last allreduce, with this island's changes since
    crowding: Floats  # [f]: the entropy lost when an edge's count goes from f to f + 1


def new_counts(cities: int) -> EdgeCounts:
    return EdgeCounts(aligned((cities * ROW,), np.int32), _crowding())


@functools.cache
def _crowding() -> Floats:
    f = np.arange(MOST_CROWDED + 2)
    return np.diff(f * np.log(np.maximum(f, 1)))


@inline
def edge_index(graph: Graph, a: int, b: int) -> int:
    low, high = min(a, b), max(a, b)
    spare = CANDIDATES + unsigned(high) % unsigned(ROW - CANDIDATES)
    return unsigned(low * ROW + min(find_in_row(graph.neighbours, low, high), spare))


@inline
def prefetch_edges(graph: Graph, counts: EdgeCounts, city: int) -> None:
    """Of those that belong to a city's row."""
    prefetch(graph.neighbours, city * ROW)
    prefetch(counts.held, city * ROW)


@inline
def crowding_at(counts: EdgeCounts, held: int) -> float:
    return counts.crowding[min(unsigned(held), unsigned(MOST_CROWDED))]


@inline
def _weight(graph: Graph, length: int) -> int:
    """Entropy is weighed by length, so one temperature suits dense and sparse regions alike."""
    return max(length, 1) << graph.shift


@inline
def loss_on_adding(graph: Graph, counts: EdgeCounts, edge: int, length: int) -> float:
    return _weight(graph, length) * crowding_at(counts, counts.held[edge])


@inline
def loss_on_removing(graph: Graph, counts: EdgeCounts, edge: int, length: int) -> float:
    return -_weight(graph, length) * crowding_at(counts, counts.held[edge] - 1)


@helper
def exchange_edges(graph: Graph, counts: EdgeCounts, out: IntRows, into: IntRows) -> float:
    """Count the edges `into` in place of the edges `out`, and return the entropy lost."""
    loss = 0.0
    for k in range(len(out)):
        a, b, c, d = out[k, 0], out[k, 1], into[k, 0], into[k, 1]
        old, new = edge_index(graph, a, b), edge_index(graph, c, d)
        loss += loss_on_removing(graph, counts, old, cost(graph, a, b))
        counts.held[old] -= 1
        loss += loss_on_adding(graph, counts, new, cost(graph, c, d))
        counts.held[new] += 1
    return loss


@kernel
def count_antibodies(graph: Graph, counts: EdgeCounts, antibodies: IntRows, change: int) -> None:
    """Count antibodies in (1) or out (-1)."""
    for antibody in antibodies:
        for k in range(len(antibody)):
            counts.held[edge_index(graph, antibody[k - 1], antibody[k])] += change
