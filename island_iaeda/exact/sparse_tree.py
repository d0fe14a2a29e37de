"""The degrees of the cheapest 1-tree among a few edges a node. It steers prices, and is no bound.

Idea: Boruvka's algorithm on a list of edges that shrinks each round. An edge's priced cost and its
index are packed in one integer, so choosing the cheapest needs no branch, and no two edges tie.
Cost: about three passes over the edges.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from island_iaeda.arrays import Floats, IntRows, Ints, Longs, ints
from island_iaeda.jit import inline, kernel, unsigned
from island_iaeda.problem.forest import find, union

FORCED = -1e300
"""The cost of a fixed edge."""
_NO_KEY = 2**63 - 1


class SparseGraph(NamedTuple):
    ends: IntRows  # [edge, 2], of all nodes but the last
    costs: Floats  # [edge]
    to_last: Floats  # [node]: the cost of its edge to the last
    # Scratch:
    keys: Longs  # [k]: of an edge that is still between components
    between: IntRows  # [k, 2]: those components
    cheapest: Longs  # [component]: a key
    parent: Ints  # [node]
    roots: Ints
    taken: NDArray[np.bool_]  # [edge]: whether some 1-tree has held it


def new_sparse_graph(ends: Ints, costs: Floats, to_last: Floats) -> SparseGraph:
    edges, nodes = len(ends), len(to_last)
    keys, cheapest = np.zeros(edges, np.int64), np.zeros(nodes, np.int64)
    parent, roots = ints(2, nodes)
    scratch = keys, ints(edges, 2), cheapest, parent, roots, np.zeros(edges, bool)
    return SparseGraph(ends, costs, to_last, *scratch)


def edges_by_cost(graph: SparseGraph, prices: Floats) -> Longs:
    """Their numbers, by rising priced cost. Keys sort many times as fast as a stable `argsort`."""
    index_mask = 2 ** len(graph.ends).bit_length() - 1
    _write_keys(graph, prices, index_mask)
    return np.sort(graph.keys) & index_mask


@kernel
def _write_keys(graph: SparseGraph, prices: Floats, index_mask: int) -> None:
    for k in range(len(graph.ends)):
        cost = graph.costs[k] + prices[graph.ends[k, 0]] + prices[graph.ends[k, 1]]
        graph.keys[k] = _key(cost, k, index_mask)


@inline
def _key(cost: float, edge: int, index_mask: int) -> int:
    """Ordered as the costs are, but for their last digits."""
    bits = np.float64(cost).view(np.int64)
    return (bits ^ ((bits >> 63) & _NO_KEY)) & ~index_mask | edge  # type: ignore[return-value]


@inline
def _offer(graph: SparseGraph, a: int, b: int, key: int) -> None:
    graph.cheapest[unsigned(a)] = min(graph.cheapest[unsigned(a)], key)
    graph.cheapest[unsigned(b)] = min(graph.cheapest[unsigned(b)], key)


@inline
def _join_components(graph: SparseGraph, components: int, index_mask: int, surplus: Floats) -> int:
    """Each takes its cheapest edge. Returns how many are left."""
    parent, roots, left = graph.parent, graph.roots, 0
    for root in roots[:components]:
        if graph.cheapest[root] != _NO_KEY:
            edge = graph.cheapest[root] & index_mask
            a, b = graph.ends[edge, 0], graph.ends[edge, 1]
            joined, graph.taken[edge] = union(parent, a, b), True
            surplus[unsigned(a)] += joined
            surplus[unsigned(b)] += joined
    for root in roots[:components]:
        parent[root], graph.cheapest[root] = find(parent, root), _NO_KEY
        roots[left] = root
        if parent[root] == root:
            left += 1
    return left


@inline
def _link_last(graph: SparseGraph, prices: Floats, surplus: Floats) -> None:
    first = second = 0
    least = next_least = np.inf
    for node in range(len(graph.to_last)):
        priced = graph.to_last[node] + prices[node]
        if priced < least:
            first, least, second, next_least = node, priced, first, least
        elif priced < next_least:
            second, next_least = node, priced
    surplus[first] += 1
    surplus[second] += 1


@kernel
def count_degrees(graph: SparseGraph, prices: Floats, surplus: Floats) -> None:
    """Write each node's degree less two, which is the subgradient."""
    components, edges, index_mask = len(graph.parent), len(graph.ends), 1
    keys, between, parent = graph.keys, graph.between, graph.parent
    while index_mask < edges:
        index_mask = 2 * index_mask + 1
    for node in range(components):
        parent[node], graph.roots[node], graph.cheapest[node], surplus[node] = (
            node,
            node,
            _NO_KEY,
            -2,
        )
    for k in range(edges):
        a, b = graph.ends[k, 0], graph.ends[k, 1]
        keys[k] = _key(graph.costs[k] + prices[unsigned(a)] + prices[unsigned(b)], k, index_mask)
        _offer(graph, a, b, keys[k])
    source = graph.ends
    while edges:
        components, kept = _join_components(graph, components, index_mask, surplus), 0
        for k in range(edges):
            a, b = parent[unsigned(source[k, 0])], parent[unsigned(source[k, 1])]
            between[unsigned(kept), 0], between[unsigned(kept), 1], keys[unsigned(kept)] = (
                a,
                b,
                keys[k],
            )
            kept += a != b
        source, edges = between, kept
        for k in range(edges):
            _offer(graph, between[k, 0], between[k, 1], keys[k])
    _link_last(graph, prices, surplus)
