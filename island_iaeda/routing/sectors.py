"""Divide an antibody's routes among the islands, so that they can cool it together.

Idea: recursive bisection, differently in each generation. Two random stops give a direction, as the
difference of the lengths to them, so it needs no coordinates.
"""

import numpy as np

from island_iaeda.arrays import Ints
from island_iaeda.routing.antibody import Antibody, tidied
from island_iaeda.routing.neighbours import lengths_between
from island_iaeda.routing.workshop import Workshop

FEWEST_ROUTES, FEWEST_STOPS = 3, 100
"""For each island. With fewer, most moves would cross a border."""


def can_be_divided(workshop: Workshop, antibody: Antibody, islands: int) -> bool:
    """The routes must not depend on each other, as by a budget or by a lack of vehicles."""
    terms, routes = workshop.fleet.terms, antibody.routes
    are_apart = not (terms.has_prizes or terms.is_balanced or terms.empty_length)
    is_large = routes >= FEWEST_ROUTES * islands and antibody.size >= FEWEST_STOPS * islands
    return bool(are_apart and is_large and routes + 2 * islands <= terms.vehicles)


def sector_of(
    workshop: Workshop, antibody: Antibody, island: int, islands: int, shared: np.random.Generator
) -> Ints:
    """A row with only one island's routes. Every island must pass a generator in the same state."""
    row, sizes = antibody.row, np.bincount(antibody.route_of)
    firsts = np.cumsum(sizes + 1) - sizes - 1
    places = workshop.fleet.nodes["place"][row[firsts + shared.integers(sizes)]]
    routes = np.arange(len(sizes))
    while islands > 1 and len(routes):
        poles = places[shared.choice(routes, 2, replace=len(routes) < 2), np.newaxis]
        near, far = lengths_between(workshop.form.searched, poles, places[routes]).clip(max=1e300)
        routes, lower = routes[(near - far).argsort(kind="stable")], islands // 2
        middles = sizes[routes].cumsum() - sizes[routes] / 2
        cut = middles.searchsorted(sizes[routes].sum() * lower / islands)
        if island < lower:
            routes, islands = routes[:cut], lower
        else:
            routes, island, islands = routes[cut:], island - lower, islands - lower
    is_kept = np.append(np.isin(antibody.route_of, routes), True)
    return tidied(row[is_kept[row]], antibody.size, len(row))
