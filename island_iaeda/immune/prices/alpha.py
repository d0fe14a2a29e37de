"""Alpha-nearness: by how much the cheapest 1-tree grows if it must hold an edge.

Idea: the edge displaces the dearest one on the tree's path between its ends. Those dearest edges,
from one node to all, come of one pass down the tree.
Cost: N² in time, and N in memory.
Source: Helsgaun (2000).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, IntRows, Ints, Longs, ints
from island_iaeda.jit import inline, kernel
from island_iaeda.jit.simd import ROW
from island_iaeda.problem.candidates import CANDIDATES, SCATTER, insert_candidate
from island_iaeda.problem.graph import UNREMOVABLE, Graph, priced, saving
from island_iaeda.problem.metrics import WRONG_WAY

_NEVER = WRONG_WAY // 2
"""An edge of this alpha goes the wrong way, or would displace a fixed one."""


class RootedTree(NamedTuple):
    order: Ints  # each node after its parent
    parents: Ints  # negative for the root
    weights: Longs  # [node]: what removing the edge to its parent saves
    dearest: Longs  # [node]: the greatest weight on the path to it from the node at hand
    reached: Ints  # [node]: the last node whose path to the root passed it


def alpha_nearest(graph: Graph, tree: Ints) -> Ints:
    """Each node's candidates by rising alpha, in rows of ROW, given a 1-tree at the graph's prices.

    The last node is left out, since it is no part of the spanning tree.
    """
    nodes = len(tree) - 1
    order, parents = _breadth_first(nodes, tree[:-2])
    weights, dearest = np.zeros((2, nodes), np.int64)
    rooted = RootedTree(order, parents, weights, dearest, ints(nodes, fill=NONE))
    nearest = ints(nodes + 1, ROW, fill=NONE)
    _find_nearest(graph, rooted, nearest, np.zeros(ROW, np.int64))
    return nearest


def _breadth_first(nodes: int, edges: Ints) -> tuple[Ints, Ints]:
    """An order of a tree's nodes, and their parents. scipy takes longer than this to import."""
    linked: list[list[int]] = [[] for _ in range(nodes)]
    for a, b in edges.tolist():
        linked[a].append(b)
        linked[b].append(a)
    order, parents = [0], [NONE] * nodes
    for node in order:
        for other in linked[node]:
            if other != parents[node]:
                parents[other] = node
                order.append(other)
    return np.array(order, np.int32), np.array(parents, np.int32)


@inline
def _find_dearest(tree: RootedTree, start: int) -> None:
    order, parents, weights, dearest, reached = tree
    node, dearest[start], reached[start] = start, UNREMOVABLE, start
    while parents[node] >= 0:
        dearest[parents[node]] = max(dearest[node], weights[node])
        node = parents[node]
        reached[node] = start
    for node in order:
        if reached[node] != start:
            dearest[node] = max(dearest[parents[node]], weights[node])


@kernel
def _find_nearest(graph: Graph, tree: RootedTree, nearest: IntRows, alphas: Longs) -> None:
    nodes = len(tree.order)
    for node in tree.order[1:]:
        tree.weights[node] = saving(graph, node, tree.parents[node])
    for a in range(nodes):
        _find_dearest(tree, a)
        b, size = a * SCATTER % nodes, 0
        for _ in range(nodes):
            b = b + 1 if b + 1 < nodes else 0
            is_in_tree = tree.parents[a] == b or tree.parents[b] == a
            alpha = -1 if is_in_tree else priced(graph, a, b) - tree.dearest[b]
            if a != b and alpha < _NEVER and (size < CANDIDATES or alpha < alphas[size - 1]):
                insert_candidate(nearest[a], alphas, size, b, alpha)
                size = min(size + 1, CANDIDATES)
