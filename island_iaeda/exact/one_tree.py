"""The cheapest 1-tree over all pairs of nodes, in integers. Its cost is a certain lower bound.

Idea: a 1-tree is a spanning tree of all nodes but the last, and two edges at that one. Every tour
is one. Add a price for each node to the cost of its edges, and every tour grows by twice the sum of
the prices, so the cheapest 1-tree less that sum is a bound for any prices. The tree is found by
Boruvka's algorithm, in which each component looks through a k-d tree for its cheapest way out.
Cost: about N log² N for points, and a few passes over a matrix. Ranks divide the nodes.
Source: Held and Karp (1970).
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Array, Floats, Ints, LongRows, Longs, ints
from island_iaeda.exact.boxes import Boxes, build_boxes, by_box, least_distance
from island_iaeda.exact.surcharges import Surcharges, add_surcharges, surcharge, surcharges_of
from island_iaeda.jit import inline, kernel
from island_iaeda.problem.forest import grow_forest
from island_iaeda.problem.graph import Graph, fixed_edges
from island_iaeda.problem.metrics import Distances, distance, measure
from island_iaeda.system.mpi import Communicator

PRECISION = 1024
"""Units of price in one of cost."""
DEAREST = 2**50
LARGEST_PRICE = 2**58
"""Costs are cut down to DEAREST, which keeps a bound true. Then no priced cost overflows."""
_NO_EDGE = 2**62

NODES_A_STEP = 100_000
PAIRS_A_STEP = 50_000_000
"""In one step, a rank searches from so many points, or through so many pairs of a matrix."""


class OneTree(NamedTuple):
    edges: Ints  # the last two are at the last node
    value: int  # of the bound, in units of price


class Components(NamedTuple):
    """One round of Boruvka's algorithm. A component is known by its lowest node."""

    of_node: Ints
    of_box: Ints  # NONE for a box that holds several
    least_price: Longs  # [box]
    floor: Longs  # [node]: no way out from it costs less
    cost: Longs  # [component]: of its cheapest way out so far
    edge: Longs  # [component]: that edge a-b, as a * N + b
    stack: LongRows  # [k]: a box yet to search, and the least that an edge into it can cost
    surcharges: Surcharges


def in_units_of_price(prices: Floats) -> Longs:
    return np.rint(prices * PRECISION).clip(-LARGEST_PRICE, LARGEST_PRICE).astype(np.int64)


def priced_costs(distances: Distances, surcharges: Surcharges, starts: Array, ends: Array) -> Longs:
    """In units of price, with the surcharges but not yet the prices."""
    costs = np.minimum(measure(distances, starts, ends), DEAREST) * PRECISION
    add_surcharges(surcharges, starts.astype(np.int32), ends.astype(np.int32), costs)
    return costs


class AllPairs:
    def __init__(
        self, graph: Graph, world: Communicator, surcharges: Surcharges | None = None
    ) -> None:
        self._surcharges = surcharges or surcharges_of(len(graph.neighbours))
        self._graph, self._world, self._last = graph, world, len(graph.neighbours) - 1
        self._boxes = build_boxes(graph.distances, self._last)
        has_points = graph.distances.traits.has_points
        self._nodes_a_step = NODES_A_STEP if has_points else PAIRS_A_STEP // self._last
        fixed = fixed_edges(graph)
        at_last = fixed[:, 1] == self._last
        self._fixed, self._fixed_to_last = fixed[~at_last], fixed[at_last, 0]
        self._others = np.arange(self._last, dtype=np.int32)
        self._to_last = self.costs(
            np.column_stack([self._others, ints(self._last, fill=self._last)])
        )

    def costs(self, edges: Ints) -> Longs:
        """The edges' costs in units of price, with their surcharges."""
        return priced_costs(self._graph.distances, self._surcharges, *edges.T)

    def one_tree(self, prices: Longs) -> Generator[None, None, OneTree]:
        """Collective. It yields between steps of a fraction of a second."""
        tree = yield from self._spanning_tree(prices)
        priced = self._to_last + prices[:-1]
        priced[self._fixed_to_last] = -_NO_EDGE
        ends = np.argsort(priced, kind="stable")[:2]
        edges = np.concatenate([tree, np.column_stack([ends, [self._last] * 2])], dtype=np.int32)
        surplus = np.bincount(edges.ravel()) - 2
        return OneTree(
            edges, sum(self.costs(edges).tolist()) + np.dot(surplus, prices.astype(object))
        )

    def one_tree_at_once(self, prices: Longs) -> OneTree:
        steps = self.one_tree(prices)
        while True:
            try:
                next(steps)
            except StopIteration as end:
                return end.value

    def _spanning_tree(self, prices: Longs) -> Generator[None, None, Ints]:
        boxes, nodes, world = self._boxes, self._last, self._world
        component, tree = self._others.copy(), ints(nodes - 1, 2)
        least_price = by_box(np.minimum, prices[boxes.order], boxes.starts)
        floor, stack = np.full(nodes, -_NO_EDGE), np.zeros((64, 2), np.int64)
        size = grow_forest(component, self._fixed, tree, 0)
        while size < len(tree):
            cost, edge = np.full((2, nodes), _NO_EDGE)
            found = Components(
                component,
                self._of_box(component),
                least_price,
                floor,
                cost,
                edge,
                stack,
                self._surcharges,
            )
            at_once = self._nodes_a_step * world.size
            for first in range(0, nodes, at_once):
                mine = np.array_split(boxes.order[first : first + at_once], world.size)[world.rank]
                find_ways_out(self._graph.distances, boxes, prices, found, mine)
                yield
            roots = np.flatnonzero(component == self._others)
            cheapest = cost[roots] == world.allreduce(cost[roots], "MIN")
            chosen = world.allreduce(np.where(cheapest, edge[roots], _NO_EDGE), "MIN")
            size = grow_forest(component, np.column_stack(np.divmod(chosen, nodes)), tree, size)
        return tree

    def _of_box(self, component: Ints) -> Ints:
        held, starts = component[self._boxes.order], self._boxes.starts
        lowest = by_box(np.minimum, held, starts)
        return np.where(lowest == by_box(np.maximum, held, starts), lowest, np.int32(NONE))


@inline
def _search_leaf(
    distances: Distances, boxes: Boxes, prices: Longs, components: Components, a: int, leaf: int
) -> None:
    own = components.of_node[a]
    for k in range(boxes.starts[leaf], boxes.starts[leaf + 1]):
        b = boxes.order[k]
        if components.of_node[b] != own:
            priced = min(distance(distances, a, b), DEAREST) * PRECISION + prices[a] + prices[b]
            if priced < components.cost[own]:
                priced += surcharge(components.surcharges, a, b)
            if priced < components.cost[own]:
                components.cost[own], components.edge[own] = priced, a * len(boxes.order) + b


@inline
def _least_priced(
    distances: Distances, boxes: Boxes, components: Components, a: int, box: int
) -> int:
    return least_distance(distances.metric, boxes, a, box) * PRECISION + components.least_price[box]


@kernel
def find_ways_out(
    distances: Distances, boxes: Boxes, prices: Longs, components: Components, nodes: Ints
) -> None:
    """Lower each component's cheapest way out to that of any of these nodes."""
    stack, leaves = components.stack, len(boxes.starts) - 1
    for a in nodes:
        own, depth = components.of_node[a], 1
        stack[0, 0], stack[0, 1] = 1, components.floor[a]
        while depth:
            depth -= 1
            box = stack[depth, 0]
            if stack[depth, 1] >= components.cost[own] or components.of_box[box] == own:
                continue
            if box >= leaves:
                _search_leaf(distances, boxes, prices, components, a, box - leaves)
                continue
            left = _least_priced(distances, boxes, components, a, 2 * box) + prices[a]
            right = _least_priced(distances, boxes, components, a, 2 * box + 1) + prices[a]
            nearer = 2 * box if left <= right else 2 * box + 1
            stack[depth, 0], stack[depth, 1] = nearer ^ 1, max(left, right)
            stack[depth + 1, 0], stack[depth + 1, 1] = nearer, min(left, right)
            depth += 2
        components.floor[a] = max(components.floor[a], components.cost[own])
