"""A new antibody: a randomised nearest-neighbour tour, then Lin-Kernighan and Or-opt moves.

Variety matters more than length here, since editing can only combine edges that some antibody has.
The step between the two is in `long_edges.py`.
"""

from island_iaeda.arrays import NONE, Ints, Longs
from island_iaeda.immune.clone import Clone
from island_iaeda.immune.local_search import LocalSearch, activate, descend
from island_iaeda.immune.tour import Tour, load, store
from island_iaeda.jit import helper, inline, kernel
from island_iaeda.jit.random import Random, below, uniform
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph, cost, priced

SKIP_PROBABILITY = 0.1
"""The chance to pass over the nearest free city. At 0 seeds are too alike, and at 0.3 too poor."""
FALLBACK_WINDOW = 20
"""With no candidate free, the choice is among this many free cities on each side in memory."""


@inline
def _mark_visited(ring: Ints, free: Ints, city: int) -> None:
    """Take a city out of the ring of free cities. Its own links still lead into the ring."""
    if free[city]:
        free[city] = False
        ring[ring[city, 0], 1], ring[ring[city, 1], 0] = ring[city, 1], ring[city, 0]


@inline
def _next_city(graph: Graph, ring: Ints, free: Ints, city: int, random: Random) -> int:
    choice = NONE
    for k in range(CANDIDATES):
        other = graph.neighbours[city, k]
        if other == NONE:
            break
        if not free[other]:
            continue
        if choice != NONE and cost(graph, city, other) > 3 * abs(cost(graph, city, choice)):
            break  # a skip must not leap to another cluster
        choice = other
        if uniform(random) >= SKIP_PROBABILITY:
            break
    if choice != NONE:
        return choice
    choice = ring[city, 0]
    least = priced(graph, city, choice)
    for side in range(2):
        other = city
        for _ in range(FALLBACK_WINDOW):
            other = ring[other, side]
            if priced(graph, city, other) < least:
                choice, least = other, priced(graph, city, other)
    return choice


@helper
def _construct(graph: Graph, ring: Ints, free: Ints, order: Ints, random: Random) -> None:
    """A path of fixed edges is entered only at an end, and then followed."""
    cities, fixed = len(order), graph.fixed
    for city in range(cities):
        ring[city, 0], ring[city, 1], free[city] = (city - 1) % cities, (city + 1) % cities, True
    for city in range(len(fixed)):
        if fixed[city, 1] != NONE:
            _mark_visited(ring, free, city)
    city, before = below(random, cities), NONE
    for _ in range(cities):
        if not free[city]:
            city = (city + 1) % cities
    for k in range(cities):
        order[k] = city
        _mark_visited(ring, free, city)
        after = NONE if len(fixed) == 0 else fixed[city, 1 if fixed[city, 0] == before else 0]
        if after == NONE and k + 1 < cities:
            after = _next_city(graph, ring, free, city, random)
        before, city = city, after


@kernel
def construct_tours(graph: Graph, scratch: Tour, tours: Ints, random: Random) -> None:
    for order in tours:
        _construct(graph, scratch.links, scratch.spare, order, random)


@kernel
def descend_from_every_city(
    graph: Graph, clone: Clone, search: LocalSearch, tours: Ints, lengths: Longs
) -> None:
    """Improve each row, and give its length."""
    for row in range(len(tours)):
        order, length = tours[row], 0
        load(clone.tour, order)
        for k in range(len(order)):
            length += cost(graph, order[k - 1], order[k])
            activate(search, order[k])
        lengths[row] = length - (descend(graph, clone, search, False) >> graph.shift)
        store(clone.tour, order)
