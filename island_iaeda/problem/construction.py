"""Randomised nearest-neighbour tours, at priced costs and with every fixed edge."""

from island_iaeda.arrays import NONE, IntRows, Ints, ints
from island_iaeda.jit import inline, kernel
from island_iaeda.jit.random import Random, below, uniform
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph, cost, priced

SKIP_PROBABILITY = 0.1
"""The chance to pass over the nearest free city. At 0 seeds are too alike, and at 0.3 too poor."""
FALLBACK_WINDOW = 20
"""With no candidate free, the choice is among this many free cities on each side in memory.
The order of a matrix says nothing of nearness, so there it is among all."""


def nearest_neighbour_tour(graph: Graph, random: Random, skip: float = SKIP_PROBABILITY) -> Ints:
    cities = len(graph.neighbours)
    tour = ints(cities)
    _construct(graph, ints(cities, 2), ints(cities), tour, skip, random)
    return tour


@inline
def _mark_visited(links: IntRows, free: Ints, city: int) -> None:
    """Take a city out of the linked list of free cities. Its own links still lead into it."""
    if free[city]:
        free[city] = False
        links[links[city, 0], 1], links[links[city, 1], 0] = links[city, 1], links[city, 0]


@inline
def _next_city(
    graph: Graph, links: IntRows, free: Ints, city: int, window: int, skip: float, random: Random
) -> int:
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
        if uniform(random) >= skip:
            break
    if choice != NONE:
        return choice
    choice = links[city, 0]
    least = priced(graph, city, choice)
    for side in range(2):
        other = city
        for _ in range(window):
            other = links[other, side]
            if priced(graph, city, other) < least:
                choice, least = other, priced(graph, city, other)
    return choice


@kernel
def _construct(
    graph: Graph, links: IntRows, free: Ints, order: Ints, skip: float, random: Random
) -> None:
    """A path of fixed edges is entered only at an end, and then followed."""
    cities, fixed = len(order), graph.fixed
    for city in range(cities):
        links[city, 0], links[city, 1], free[city] = (city - 1) % cities, (city + 1) % cities, True
    for city in range(len(fixed)):
        if fixed[city, 1] != NONE:
            _mark_visited(links, free, city)
    city, before = below(random, cities), NONE
    for _ in range(cities):
        if not free[city]:
            city = (city + 1) % cities
    for k in range(cities):
        order[k] = city
        _mark_visited(links, free, city)
        after = NONE if len(fixed) == 0 else fixed[city, 1 if fixed[city, 0] == before else 0]
        if after == NONE and k + 1 < cities:
            window = FALLBACK_WINDOW if len(graph.distances.points) else (cities - k) // 2
            after = _next_city(graph, links, free, city, window, skip, random)
        before, city = city, after
