"""Subgradient ascent on the prices, with a price for each cluster as well as for each node.

Idea: a tree joins a remote cluster by one edge, where a tour needs two. To mend that, all prices in
the cluster must fall together, by as much as it is remote, and steps that suit single nodes never
get there. So a node's price is the sum over the single-linkage clusters that hold it, and each
cluster steps in proportion to the empty space round it.
Source: Held and Karp (1971). Steps are normalised as in Adam (Kingma and Ba, 2015).
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Array, Floats, IntRows, Ints, ints
from island_iaeda.exact.sparse_tree import (
    FORCED,
    SparseGraph,
    count_degrees,
    edges_by_cost,
    new_sparse_graph,
)
from island_iaeda.jit import kernel, unsigned
from island_iaeda.jit.simd import ROW, find_in_row
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.forest import grow_forest, single_linkage
from island_iaeda.problem.graph import Graph, fixed_edges, is_fixed
from island_iaeda.problem.metrics import WRONG_WAY, measure

SPAN = 6
NODE_WIDTH = 0.7
"""A node's step, as a share of the span from its cheapest candidate to the SPANth after."""
LOOK_AHEAD = 0.2
"""The latest subgradient's weight in a step, beside the mean of those before."""
SQUARES_RATE = 0.04
LEAST_SQUARE = 0.05


class Clusters(NamedTuple):
    """Single nodes come first, and each cluster before the one that holds it."""

    above: Ints
    widths: Floats  # the size of a step
    momentum: Floats
    squares: Floats  # the subgradient's mean square
    values: Floats  # scratch: subgradients on the way up, and steps on the way down


class Ascent:
    """It climbs on a graph's candidate edges, and any added. Prices are in units of cost."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._last = graph, len(graph.neighbours) - 1
        self.prices = graph.prices / 2**graph.shift
        self._to_last = self._costs(np.arange(self._last), np.full(self._last, self._last))
        self._use(_candidate_edges(graph))
        if len(graph.fixed):
            self.add_edges(fixed_edges(graph))

    @cached_property
    def _clusters(self) -> Clusters:
        """A sparse graph may fall apart. Then one last cluster, which never moves, holds all."""
        nodes, ends, tree = self._last, self._sparse.ends, ints(self._last - 1, 2)
        rising = ends.take(edges_by_cost(self._sparse, self.prices), axis=0).astype(np.int64)
        singles = np.arange(nodes, dtype=np.int32)
        tree = tree[: grow_forest(singles.copy(), rising, tree, 0)]
        above = ints(nodes + len(tree) + 1, fill=nodes + len(tree))
        single_linkage(tree, singles.copy(), singles, above)
        heights = self._costs(*tree.T) + self.prices[tree].sum(axis=1)
        room = np.append(heights, np.nan)[above[nodes:-1] - nodes] - heights
        room = np.where((heights > FORCED / 2) & (room < WRONG_WAY / 2), room, 0)
        widths = np.concatenate([NODE_WIDTH * _spans(self._graph)[:nodes], room, [0]])
        momentum, values = np.zeros((2, len(above)))
        return Clusters(above, widths, momentum, np.ones(len(above)), values)

    def _costs(self, a: Array, b: Array) -> Floats:
        return np.where(is_fixed(self._graph, a, b), FORCED, measure(self._graph.distances, a, b))

    def _use(self, ends: Ints) -> None:
        self._sparse = new_sparse_graph(ends, self._costs(*ends.T), self._to_last)

    def add_edges(self, edges: Array) -> None:
        (a, b), nodes = np.vstack([self._sparse.ends, edges], dtype=np.int64).T, len(self.prices)
        codes = np.sort(np.minimum(a, b) * nodes + np.maximum(a, b))  # np.unique is far slower
        is_kept = (np.diff(codes, prepend=-1) > 0) & (codes % nodes < self._last)
        self._use(np.column_stack(np.divmod(codes[is_kept], nodes)).astype(np.int32))

    def hold_clusters_of(self, nodes: Ints) -> None:
        """No cluster that holds one of these takes a step as a whole."""
        is_held = ints(len(self._clusters.above))
        is_held[nodes[nodes != self._last]] = True
        _hold_clusters(self._clusters, is_held)

    def estimate(self) -> float:
        """The 1-tree's value at the present prices. It is of few edges, so it is no bound."""
        sparse, surplus = self._sparse, np.zeros(len(self.prices))
        sparse.taken[:] = False
        count_degrees(sparse, self.prices, surplus)
        tree = measure(self._graph.distances, *sparse.ends[sparse.taken].T).sum(dtype=float)
        at_last = sparse.to_last[np.argsort(sparse.to_last + self.prices[:-1], kind="stable")[:2]]
        return float(tree + at_last[at_last > FORCED].sum() + math.fsum(surplus * self.prices))

    def climb(self, rates: Floats, momentum_rate: float) -> Floats:
        """Take a step at each rate. Returns the mean prices, which are better than the last."""
        total = np.zeros(len(self.prices))
        _climb(self._sparse, self._clusters, self.prices, total, rates, momentum_rate)
        return total / len(rates)


def _candidate_edges(graph: Graph) -> Ints:
    edges = ints(CANDIDATES * len(graph.neighbours), 2)
    return edges[: _list_edges(graph.neighbours, edges)]


@kernel
def _list_edges(neighbours: IntRows, edges: IntRows) -> int:
    """Each once, and none of the last node's. Returns how many."""
    found, last = 0, len(neighbours) - 1
    for node in range(last):
        for other in neighbours[node]:
            if other in (NONE, last):
                continue
            if other > node or find_in_row(neighbours, other, node) == ROW:
                edges[found, 0], edges[found, 1], found = node, other, found + 1
    return found


@kernel
def _hold_clusters(clusters: Clusters, is_held: Ints) -> None:
    for k in range(len(is_held)):
        if is_held[k]:
            is_held[clusters.above[k]], clusters.widths[clusters.above[k]] = True, 0


def _spans(graph: Graph) -> Floats:
    first = 1 if graph.distances.traits.is_directed else 0  # which may be the node's twin
    last = sum(graph.neighbours[:, column] != NONE for column in range(SPAN + 1)) - 1
    spans = graph.costs[np.arange(len(graph.costs)), last] - graph.costs[:, first]
    return spans.clip(0) / 2**graph.shift


@kernel
def _climb(
    graph: SparseGraph,
    clusters: Clusters,
    prices: Floats,
    total: Floats,
    rates: Floats,
    momentum_rate: float,
) -> None:
    above, widths, momentum, squares, values = clusters
    nodes = len(graph.parent)
    for rate in rates:
        values[nodes:] = 0
        count_degrees(graph, prices, values)
        for k in range(len(above) - 1):
            values[unsigned(above[k])] += values[k]
        for k in range(len(above)):
            momentum[k] += momentum_rate * (values[k] - momentum[k]) + 1e-30  # never a denormal
            squares[k] += SQUARES_RATE * (values[k] * values[k] + LEAST_SQUARE - squares[k])
            direction = momentum[k] + LOOK_AHEAD * values[k]
            values[k] = rate * widths[k] * direction / np.sqrt(squares[k])
        for k in range(len(above) - 2, -1, -1):
            values[k] += values[unsigned(above[k])]
        for node in range(nodes):
            prices[node] += values[node]
            total[node] += prices[node]
