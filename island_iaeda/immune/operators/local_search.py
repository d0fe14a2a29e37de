"""Apply Lin-Kernighan and Or-opt moves until none is found at any city that is active.

A city becomes active when one of its edges changes (Bentley's don't-look bits, 1992), so after a
local change the search stays local.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from island_iaeda.arrays import Ints, Longs, counter, ints
from island_iaeda.immune.operators.clone import Clone
from island_iaeda.immune.operators.lin_kernighan import Chain, find_move, new_chain
from island_iaeda.immune.tours.edit import LARGEST_EDIT, Edit, amend, begin, new_edit, perform
from island_iaeda.immune.tours.tour import load, store
from island_iaeda.jit import helper, inline, kernel, unsigned
from island_iaeda.problem.graph import Graph, cost


class LocalSearch(NamedTuple):
    chain: Chain
    queue: Ints  # a circular buffer of the cities that are active
    head: Longs
    waiting: Longs
    active: NDArray[np.bool_]  # [city]
    tried: Ints  # [city]: scratch for its place in another tour
    journal: Edit  # the moves so far, as one edit


def new_local_search(cities: int) -> LocalSearch:
    queue = ints(cities), counter(), counter(), np.zeros(cities, bool)
    return LocalSearch(new_chain(), *queue, ints(cities), new_edit())


@inline
def activate(search: LocalSearch, city: int) -> None:
    if not search.active[city]:
        end = search.head[0] + search.waiting[0]
        search.queue[end if end < len(search.queue) else end - len(search.queue)] = city
        search.active[city] = True
        search.waiting[0] += 1


@inline
def _next_active(search: LocalSearch) -> int:
    head = search.head[0]
    search.head[0] = head + 1 if head + 1 < len(search.queue) else 0
    search.waiting[0] -= 1
    search.active[search.queue[head]] = False
    return search.queue[head]


@helper
def make_move(clone: Clone, search: LocalSearch, journalled: bool) -> None:
    """Perform the clone's edit, and activate the cities that it touches."""
    tour, edit, segments, _ = clone
    for k in range(edit.size[0]):
        a, b = edit.removed[k, 0], edit.removed[k, 1]
        activate(search, a)
        activate(search, b)
        if journalled:
            amend(search.journal, a, b, edit.added[k, 0], edit.added[k, 1])
    perform(tour, edit, segments)


@helper
def descend(graph: Graph, clone: Clone, search: LocalSearch, tried: Ints, journalled: bool) -> int:
    """Improve the tour until no city is active, and return the gain. See `find_move`."""
    gained = 0
    while search.waiting[0]:
        gain, size = find_move(graph, clone.tour, search.chain, tried, _next_active(search))
        if gain > 0 and not (journalled and search.journal.size[0] + size > LARGEST_EDIT):
            begin(clone.edit, search.chain.cities[:size])
            make_move(clone, search, journalled)
            gained += gain
    return gained


@kernel
def descend_from_every_city(
    graph: Graph, clone: Clone, search: LocalSearch, order: Ints, optimum: Ints
) -> int:
    """Improve a tour, and return its length. `optimum` is another local optimum, or is empty."""
    search.tried[:], length = 0, 0
    for place in range(len(optimum)):
        search.tried[unsigned(optimum[place])] = place
    load(clone.tour, order)
    for city in range(len(order)):  # in the order of memory
        length += cost(graph, city, clone.tour.links[city, 1])
        activate(search, city)
    length -= descend(graph, clone, search, search.tried, False) >> graph.shift
    store(clone.tour, order)
    return length
