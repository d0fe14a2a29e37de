"""Branch and bound on 1-trees, which proves a tour of a few dozen cities optimal in milliseconds.

Idea: depth first. Each subproblem climbs from its parent's prices, in integers. If its bound stays
under the best tour, an edge at a node of too high a degree is first required, and then excluded.
Cost: N² for each 1-tree. It gives up after a given number of them.
Source: Held and Karp (1971); Volgenant and Jonker (1982).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Array, IntRows, Ints, LongRows, Longs, ints
from island_iaeda.jit import helper, inline, kernel
from island_iaeda.problem.graph import Graph, cost
from island_iaeda.problem.metrics import WRONG_WAY

MOST_NODES = 202
"""An open path of 100 cities with asymmetric costs."""
PRECISION = 64
FORCE = 2**59
"""Added to an excluded edge's weight, and taken from a required one's."""
ALL_PRICES = 2**57
"""The most that the sizes of all prices may add up to."""
DEPTH_A_NODE = 4
ROOT_TREES, BRANCH_TREES = 200, 15


class Search(NamedTuple):
    costs: LongRows  # [a, b], in units of price
    forces: LongRows  # [a, b]: FORCE, -FORCE, or 0 for a free edge
    set_at: IntRows  # [a, b]: the depth at which the edge was required or excluded
    prices: LongRows  # [depth, node]
    branches: IntRows  # [depth]: the edge's two nodes, and whether it is excluded yet
    edges: IntRows  # [k, 2]: the latest 1-tree
    best_edges: IntRows  # of the best tour found
    degrees: Ints
    keys: Longs  # [k]: the weight of the cheapest edge from `outside[k]` into the tree
    outside: IntRows  # [k, 2]: a node that is not yet in the tree, and that edge's other end
    figures: Longs  # by the names below


UPPER, TREES_LEFT, UNIT, TOLERANCE = range(4)
"""UNIT is the units of price in one of cost. A gain under TOLERANCE of those does not count."""


class Outcome(NamedTuple):
    cost: int
    tour: Ints | None  # None if it found none under the cost that it was given
    proven: bool


def branch_and_bound(
    graph: Graph, upper: int, pairs: int, unit: int = PRECISION, tolerance: int = PRECISION
) -> Outcome:
    """`upper` is a known tour's cost. `pairs` is the work allowed, at about a nanosecond each."""
    nodes = len(graph.neighbours)
    if nodes <= 3:
        return Outcome(upper, None, True)
    depths, most = DEPTH_A_NODE * nodes, ALL_PRICES // nodes
    figures = np.array([upper, pairs // nodes**2 + 1, unit, tolerance])
    costs, forces = np.zeros((2, nodes, nodes), np.int64)
    prices, keys = np.zeros((depths, nodes), np.int64), np.zeros(nodes, np.int64)
    prices[0] = (graph.prices * (unit / 2**graph.shift)).clip(-most, most)
    edges, best_edges, outside = ints(3, nodes, 2)
    set_at, branches = ints(nodes, nodes, fill=NONE), ints(depths, 3)
    proven = _explore(
        graph,
        Search(
            costs,
            forces,
            set_at,
            prices,
            branches,
            edges,
            best_edges,
            ints(nodes),
            keys,
            outside,
            figures,
        ),
    )
    return Outcome(
        int(figures[UPPER]), tour_of_edges(best_edges) if figures[UPPER] < upper else None, proven
    )


def tour_of_edges(edges: Array) -> Ints:
    """Every node must have two of them. If they make several cycles, node 0's is repeated."""
    ends = edges.ravel()
    links = ends[np.argsort(ends, kind="stable") ^ 1].reshape(-1, 2).tolist()
    tour = [0, links[0][0]]
    while len(tour) < len(links):
        tour.append(sum(links[tour[-1]]) - tour[-2])
    return np.array(tour, np.int32)


@inline
def _take(search: Search, k: int, a: int, b: int) -> int:
    """Make a-b the 1-tree's kth edge. Returns its cost."""
    search.edges[k, 0], search.edges[k, 1] = a, b
    search.degrees[a] += 1
    search.degrees[b] += 1
    return search.costs[a, b]


@helper
def _one_tree(search: Search, prices: Longs) -> int:
    """Prim's algorithm. Returns the bound, or FORCE if it needs an excluded edge."""
    costs, forces, keys, outside = search.costs, search.forces, search.keys, search.outside
    last, value = len(costs) - 1, 0
    search.degrees[:], search.figures[TREES_LEFT] = 0, search.figures[TREES_LEFT] - 1
    for k in range(last):
        keys[k], outside[k, 0] = 2 * FORCE, k
    a = last - 1
    for left in range(last - 1, 0, -1):
        nearest, least = 0, 4 * FORCE
        for k in range(left):
            b = outside[k, 0]
            weight = costs[a, b] + forces[a, b] + prices[a] + prices[b]
            outside[k, 1] = a if weight < keys[k] else outside[k, 1]
            keys[k] = min(weight, keys[k])
            nearest, least = k if keys[k] < least else nearest, min(keys[k], least)
        if least > FORCE // 2:
            return FORCE
        a = outside[nearest, 0]
        value += _take(search, left - 1, a, outside[nearest, 1])
        keys[nearest], outside[nearest, 0] = keys[left - 1], outside[left - 1, 0]
        outside[nearest, 1] = outside[left - 1, 1]
    a = NONE
    for k in range(last - 1, last + 1):
        first, least = a, 4 * FORCE
        for b in range(last):
            if b != first and costs[last, b] + forces[last, b] + prices[b] < least:
                a, least = b, costs[last, b] + forces[last, b] + prices[b]
        if least > FORCE // 2:
            return FORCE
        value += _take(search, k, last, a)
    for node in range(last):
        value += prices[node] * (search.degrees[node] - 2)
    return value


@helper
def _is_settled(search: Search, depth: int) -> bool:
    """Climb by Polyak's steps. True if the subproblem has no tour shorter than the best."""
    prices, degrees, trees = (
        search.prices[depth],
        search.degrees,
        BRANCH_TREES if depth else ROOT_TREES,
    )
    unit, most = search.figures[UNIT], ALL_PRICES // len(prices)
    for tree in range(trees):
        value, squares = _one_tree(search, prices), 0
        if value > search.figures[UPPER] * unit - search.figures[TOLERANCE]:
            return True
        for node in range(len(prices)):
            squares += (degrees[node] - 2) ** 2
        if squares == 0:  # the 1-tree is a tour
            search.figures[UPPER] = value // unit
            for k in range(len(prices)):
                search.best_edges[k, 0], search.best_edges[k, 1] = (
                    search.edges[k, 0],
                    search.edges[k, 1],
                )
            return True
        rate = 1.5 * (1 - (tree + 1) / trees) ** (1 if depth else 2)
        step = int(rate * (search.figures[UPPER] * unit - value) / squares)
        for node in range(len(prices)):
            prices[node] = min(max(prices[node] + step * (degrees[node] - 2), -most), most)
    return False


@inline
def _force(search: Search, a: int, b: int, force: int, depth: int) -> None:
    search.forces[a, b] = search.forces[b, a] = force
    search.set_at[a, b] = search.set_at[b, a] = depth


@helper
def _exclude_rest(search: Search, node: int, depth: int) -> None:
    """A node with two required edges loses all others."""
    required = 0
    for force in search.forces[node]:
        if force < 0:
            required += 1
    if required != 2:
        return
    for other in range(len(search.forces)):
        if search.forces[node, other] == 0:
            _force(search, node, other, FORCE, depth)


@inline
def _require(search: Search, a: int, b: int, depth: int) -> None:
    _force(search, a, b, -FORCE, depth)
    _exclude_rest(search, a, depth)
    _exclude_rest(search, b, depth)


@inline
def _release(search: Search, depth: int) -> None:
    """Free the edges that were forced at this depth or below."""
    for a in range(len(search.forces)):
        for b in range(len(search.forces)):
            if search.set_at[a, b] >= depth:
                search.forces[a, b], search.set_at[a, b] = 0, NONE


@inline
def _branching_edge(search: Search) -> tuple[int, int]:
    """The dearest free edge of the 1-tree at a node of too high a degree."""
    edge, dearest = (0, 0), -FORCE
    for k in range(len(search.edges)):
        a, b = int(search.edges[k, 0]), int(search.edges[k, 1])
        crowded = max(search.degrees[a], search.degrees[b]) > 2
        if crowded and search.forces[a, b] == 0 and search.costs[a, b] > dearest:
            edge, dearest = (a, b), search.costs[a, b]
    return edge


@inline
def _load(graph: Graph, search: Search) -> None:
    for a in range(len(search.costs)):
        for b in range(a):
            if cost(graph, a, b) == WRONG_WAY:
                _force(search, a, b, FORCE, 0)
            else:
                search.costs[a, b] = search.costs[b, a] = cost(graph, a, b) * search.figures[UNIT]
    for a in range(len(graph.fixed)):
        for b in graph.fixed[a]:
            if b > a:
                _require(search, a, b, 0)


@kernel
def _explore(graph: Graph, search: Search) -> bool:
    """Whether it got to the end."""
    prices, branches, depth = search.prices, search.branches, 0
    _load(graph, search)
    while search.figures[TREES_LEFT] > 0 and depth + 1 < len(prices):
        if _is_settled(search, depth):
            while depth > 0 and branches[depth, 2]:
                depth -= 1
            if depth == 0:
                return True
            _release(search, depth)
            branches[depth, 2] = True
            _force(search, branches[depth, 0], branches[depth, 1], FORCE, depth)
        else:
            a, b = _branching_edge(search)
            depth += 1
            branches[depth, 0], branches[depth, 1], branches[depth, 2] = a, b, False
            _require(search, a, b, depth)
        for node in range(len(search.costs)):
            prices[depth, node] = prices[depth - 1, node]
    return False
