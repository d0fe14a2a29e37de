"""Prices for the search, and for a matrix the candidates that they choose.

Prices change no tour's rank. But at good prices an edge is cheap only if good tours can use it, so
seeds are better, and Lin-Kernighan and the joins of subtours give up sooner on what cannot gain.
"""

import time

import numpy as np

from island_iaeda.arrays import NONE, Array, Floats, Ints, clip, ints
from island_iaeda.deadline import NEVER, Deadline
from island_iaeda.exact.ascent import Ascent
from island_iaeda.exact.branching import MOST_NODES
from island_iaeda.exact.one_tree import AllPairs, in_units_of_price
from island_iaeda.immune.prices.alpha import alpha_nearest
from island_iaeda.immune.prices.sparse_assignment import Arcs, assign_arcs
from island_iaeda.jit.random import new_random
from island_iaeda.jit.simd import ROW
from island_iaeda.problem.assignment import assign
from island_iaeda.problem.candidates import (
    CANDIDATES,
    listed_edges,
    nearest_in_matrix,
    nearest_listed,
)
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.construction import nearest_neighbour_tour
from island_iaeda.problem.graph import Graph, Layout, build_graph, renumbered
from island_iaeda.problem.metrics import Distances
from island_iaeda.system.mpi import Communicator

FIRST_RATE, LAST_RATE = 0.5, 0.01
MOMENTUM_RATE = 0.15
FEWEST_STEPS, MOST_STEPS = 10, 100
"""An ascent takes so many steps. With 40, tours are nearly as short, and with 600 no shorter."""
SECONDS_A_NODE = 1e-7
CACHED_NODES = 100_000
"""A step's usual time. With more nodes, it grows as their square root."""
TIME_SHARE, LARGEST_TIME_SHARE = 0.04, 0.1
"""The most of a time limit that all steps may take, and that the fewest may."""
CALLS = 10
"""An ascent is cut into calls, so that a signal is heard. The last call's mean prices are used."""

MATRIX_SHARE = 0.6
"""The most of the time left that a matrix's prices may take. Without them its tours are poor."""
SECONDS_A_PAIR, PASSES_AN_ASCENT = 4e-9, 10
"""The usual time of a pass over all pairs of a matrix's nodes, and of an ascent in such passes."""
MATRIX_ASCENTS, MATRIX_STEPS = 2, 200
TOURS = 16
"""Their edges join each ascent of a matrix. Candidates alone seldom hold a tour of clusters, and
then prices grow without end. One tour stops that, but leaves each cluster too few ways out."""
BY_ALPHA = 5
"""Candidates. The rest are the cheapest, since alpha alone fails on clusters."""


def add_prices(
    canonical: Canonical, layout: Layout, time_limit: float | None, deadline: Deadline = NEVER
) -> Layout:
    """A small problem is solved sooner than it is priced."""
    deadline = deadline.share(MATRIX_SHARE)
    if canonical.distances.traits.is_directed:
        layout = _by_assignment(canonical, layout, deadline)
    if canonical.nodes <= MOST_NODES:
        return layout
    if canonical.distances.traits.is_matrix:
        return _priced_matrix(canonical, layout, deadline)
    if not (steps := affordable_steps(canonical.nodes, 1, time_limit)):
        return layout
    graph = build_graph(canonical, layout)
    return layout._replace(prices=climbed(graph, Ascent(graph), steps))


def affordable_steps(nodes: int, ascents: int, time_limit: float | None) -> int:
    """The steps that each of so many ascents has time for, or 0 if those would be too few."""
    seconds = SECONDS_A_NODE * ascents * nodes * max(nodes / CACHED_NODES, 1) ** 0.5
    in_all_the_time = (time_limit or np.inf) / seconds
    if LARGEST_TIME_SHARE * in_all_the_time < FEWEST_STEPS:
        return 0
    return int(clip(TIME_SHARE * in_all_the_time, FEWEST_STEPS, MOST_STEPS))


def climbed(graph: Graph, ascent: Ascent, steps: int) -> Floats:
    """A 1-tree gives the last node no price, so it moves with its first candidate."""
    before = graph.prices / 2**graph.shift
    for rates in np.array_split(np.geomspace(FIRST_RATE, LAST_RATE, steps), CALLS):
        prices = ascent.climb(rates, MOMENTUM_RATE)
    prices[-1] += (prices - before)[graph.neighbours[-1, 0]]
    return prices


def _by_assignment(canonical: Canonical, layout: Layout, deadline: Deadline) -> Layout:
    """Priced costs become the assignment problem's reduced costs."""
    distances = renumbered(canonical.distances, layout.original)
    if distances.traits.is_sparse:
        found = assign_arcs(_arcs(distances, canonical.problem.open), deadline)
    else:  # choosing the candidates takes a pass too
        in_time = Deadline(deadline.at - SECONDS_A_PAIR * canonical.nodes**2)
        found = assign(distances.matrix, in_time)
    if found is None:
        return layout
    prices = -np.column_stack([found.column_duals, found.row_duals]).ravel()
    chosen = np.column_stack([2 * found.predecessors + 1, 2 * found.successors]).ravel()
    twins = np.arange(canonical.nodes) ^ 1
    nearest = (nearest_listed if distances.traits.is_sparse else nearest_in_matrix)(
        distances, prices
    )
    others = [layout.neighbours] if distances.traits.is_sparse else []  # these have the dummy city
    neighbours = _merged(twins[:, np.newaxis], chosen[:, np.newaxis], nearest, *others)
    return layout._replace(neighbours=neighbours, prices=prices.astype(float))


def _arcs(distances: Distances, has_dummy: bool) -> Arcs:
    """An open path's dummy city comes last, and has a free arc to and from every other city."""
    starts, others, costs = listed_edges(distances)
    nodes = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    is_arc, cities = (nodes % 2 == 1) & (others != nodes - 1), len(starts) // 2
    tails, heads, costs = nodes[is_arc] // 2, others[is_arc] // 2, costs[is_arc]
    if has_dummy:
        every, dummy = np.arange(cities), np.full(cities, cities)
        tails, heads = np.concatenate([tails, every, dummy]), np.concatenate([heads, dummy, every])
        costs, cities = np.pad(costs, (0, 2 * cities)), cities + 1
    order = np.argsort(tails, kind="stable")
    firsts = np.searchsorted(tails[order], np.arange(cities + 1))
    return Arcs(firsts.astype(np.int32), heads[order].astype(np.int32), costs[order])


def _priced_matrix(canonical: Canonical, layout: Layout, deadline: Deadline) -> Layout:
    seconds = PASSES_AN_ASCENT * SECONDS_A_PAIR * canonical.nodes**2
    if seconds > deadline.seconds_left():
        return layout
    graph = build_graph(canonical, layout)
    all_pairs, random, added = AllPairs(graph, Communicator()), new_random(0), []
    for _ in range(MATRIX_ASCENTS):
        started = time.monotonic()
        tours = np.array([nearest_neighbour_tour(graph, random) for _ in range(TOURS)])
        added.append(np.column_stack([tours.ravel(), np.roll(tours, -1, axis=1).ravel()]))
        ascent = Ascent(graph)
        ascent.add_edges(np.concatenate(added))
        layout = layout._replace(prices=climbed(graph, ascent, MATRIX_STEPS))
        tree = all_pairs.one_tree_at_once(in_units_of_price(layout.prices))
        added.append(tree.edges)
        by_alpha = alpha_nearest(build_graph(canonical, layout), tree.edges)[:, :BY_ALPHA]
        cheapest = nearest_in_matrix(canonical.distances, np.rint(layout.prices).astype(np.int64))
        graph = build_graph(canonical, layout._replace(neighbours=_merged(by_alpha, cheapest)))
        if time.monotonic() - started > deadline.seconds_left():
            break
    return layout._replace(neighbours=graph.neighbours)


def _merged(*tables: Array) -> Ints:
    """Each node's first CANDIDATES distinct candidates."""
    merged = ints(len(tables[0]), ROW, fill=NONE)
    for node, offers in enumerate(np.hstack(tables).tolist()):
        distinct = [other for other in dict.fromkeys(offers) if other != NONE][:CANDIDATES]
        merged[node, : len(distinct)] = distinct
    return merged
