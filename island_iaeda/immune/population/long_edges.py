"""Shorten a seed's long edges, which its candidates cannot: those between clusters, or families.

Idea: a move that removes a long edge mostly removes others too, whose ends are no candidates of its
own. So the ends of the longest edges become a region, in which they are each other's candidates.
Lin-Kernighan there orders the paths between them, and clusters are visited in a good order.
Cost: a few passes over the tour. The descent that follows saves about as much.
"""

import numpy as np

from island_iaeda.arrays import NONE, Ints, Longs
from island_iaeda.immune.operators.clone import new_clone
from island_iaeda.immune.operators.hypermutation import hypermutate_alone
from island_iaeda.immune.operators.local_search import descend_from_every_city, new_local_search
from island_iaeda.immune.operators.selection import Selection
from island_iaeda.immune.regions.region import Region
from island_iaeda.jit.random import Random
from island_iaeda.model.counts import new_counts
from island_iaeda.problem.candidates import CANDIDATES, FEW_NODES, nearest_neighbours
from island_iaeda.problem.construction import SKIP_PROBABILITY, nearest_neighbour_tour
from island_iaeda.problem.graph import Graph, is_fixed, new_graph
from island_iaeda.problem.metrics import WRONG_WAY, measure

SHARES = (1 / 100, 1 / 30)
"""Of a tour's edges, in each round. Larger shares and more rounds cost what they gain. With one
round, clusters within clusters sometimes end in a poor order."""
FEWEST_CITIES = 2500
"""A smaller tour is seeded in less time than its regions are made."""
FEW_CUTS, FEW_CUTS_KICKS = (1000, 100, 20), 10_000
"""Of the longest edges in each further round for a tour that will be divided, and its kicks."""
DECISIVE = 0.25
"""The share of a tour's length, in edges that are no candidates, from which those decide it."""
MARGIN, KICKS, MOST_KICKS = 1.2, 5, 2000
"""For each of those: the longest edges that are cut, and then the kicks for each cut."""


def rough_tour(graph: Graph, random: Random, skip: float = SKIP_PROBABILITY) -> Ints:
    """A nearest-neighbour tour, less the long edges that it takes when it runs out of cities."""
    tour = nearest_neighbour_tour(graph, random, skip)
    for share in SHARES if len(tour) >= FEWEST_CITIES else ():
        _reorder_paths(graph, tour, int(share * len(tour)), 0, random)
    return tour


def tour_to_divide(graph: Graph, random: Random) -> Ints:
    """A rough tour that takes its clusters in a good order, which no region could change."""
    tour = rough_tour(graph, random, skip=0.0)
    for cuts in FEW_CUTS:
        _reorder_paths(graph, tour, min(cuts, int(SHARES[-1] * len(tour))), FEW_CUTS_KICKS, random)
    return tour


def reorder_groups(graph: Graph, tour: Ints, random: Random) -> bool:
    """For a local optimum of a matrix, whose cities may be in groups with almost equal rows.

    Such a city's candidates all lie in its own group. Returns whether that seems to be so.
    """
    if not graph.distances.traits.is_matrix or len(tour) <= 2 * FEW_NODES:
        return False
    after, lengths = np.roll(tour, -1), _lengths(graph, tour)
    is_stray = ~(_is_candidate(graph, tour, after) & _is_candidate(graph, after, tour))
    if lengths[is_stray].sum(dtype=float) <= DECISIVE * lengths.sum(dtype=float):
        return False
    cuts = min(int(MARGIN * np.count_nonzero(lengths[is_stray])), len(tour))
    _reorder_paths(graph, tour, cuts, min(KICKS * cuts, MOST_KICKS), random)
    return True


def _is_candidate(graph: Graph, cities: Ints, others: Ints) -> np.ndarray:
    return (graph.neighbours[cities] == others[:, np.newaxis]).any(axis=1)


def _lengths(graph: Graph, tour: Ints) -> Longs:
    """Of the edge after each city, over the shortest. A fixed edge has none."""
    after = np.roll(tour, -1)
    lengths, is_free = measure(graph.distances, tour, after), ~is_fixed(graph, tour, after)
    return np.where(is_free, lengths - lengths.min(where=is_free, initial=WRONG_WAY), 0)


def _ends_of_longest_edges(graph: Graph, tour: Ints, count: int) -> Longs:
    """The shortest are left out. A dummy city among points is in, since it may replace one."""
    lengths, count = _lengths(graph, tour), min(count, len(tour))
    longest = np.flatnonzero(lengths >= max(np.partition(lengths, -count)[-count], 1))
    longest = longest[np.argsort(lengths[longest], kind="stable")[-count:]]
    at_dummy = np.flatnonzero(tour == _dummy(graph))
    longest, is_end = np.concatenate([longest, at_dummy, at_dummy - 1]), np.zeros(len(tour), bool)
    is_end[tour[longest]] = is_end[tour.take(longest + 1, mode="wrap")] = True
    if graph.distances.traits.is_directed:  # a city's two nodes stay together
        is_end = np.repeat(is_end[::2] | is_end[1::2], 2)
    return np.flatnonzero(is_end)


def _dummy(graph: Graph) -> int:
    """The last node, if it is that of an open path through points, or else NONE."""
    has_one = graph.distances.traits.has_points and np.isnan(graph.distances.points[-1, 0])
    return len(graph.neighbours) - 1 if has_one else NONE


def _reorder_paths(graph: Graph, tour: Ints, cuts: int, kicks: int, random: Random) -> None:
    if len(ends := _ends_of_longest_edges(graph, tour, cuts)) > 3:
        region = Region(graph, tour, ends)
        tour[:] = region.expand(_improved(region.graph, region.tour, kicks, random))


def _candidates(graph: Graph, tour: Ints) -> Ints:
    """A node with two fixed edges is of no use as one. The longest edges' ends get the dummy."""
    prices = np.where(graph.fixed[:, 1] == NONE, graph.prices >> graph.shift, WRONG_WAY)
    if (dummy := _dummy(graph)) == NONE:
        return nearest_neighbours(graph.distances, prices)
    placed = graph.distances._replace(points=graph.distances.points[:-1])
    neighbours = np.full_like(graph.neighbours, NONE)
    neighbours[:-1] = nearest_neighbours(placed, prices[:-1])
    ends = _ends_of_longest_edges(graph, tour, CANDIDATES // 2)[:-1]
    neighbours[dummy, : len(ends)], neighbours[ends, CANDIDATES] = ends, dummy
    beside = tour.take(tour.argmax() + np.array([-1, 1]), mode="wrap")
    neighbours[beside, CANDIDATES + 1] = beside[::-1]  # They are joined if the dummy moves.
    return neighbours


def _improved(graph: Graph, tour: Ints, kicks: int, random: Random) -> Ints:
    neighbours = _candidates(graph, tour)
    graph = new_graph(graph.distances, neighbours, graph.fixed, graph.prices, graph.shift)
    tour, clone, search = tour.copy(), new_clone(len(tour)), new_local_search(len(tour))
    descend_from_every_city(graph, clone, search, tour, tour[:0])
    if kicks:
        uncounted = Selection(new_counts(0), 0.0, False, False)
        hypermutate_alone(graph, clone, search, uncounted, tour, float(kicks), random)
    return tour
