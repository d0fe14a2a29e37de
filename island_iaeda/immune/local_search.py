"""Apply Lin-Kernighan moves until none is found at any city that is awake.

A city wakes when one of its edges changes (Bentley's don't-look bits, 1992), so after a local
change the search stays local.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from island_iaeda.arrays import Ints, Longs, counter, ints
from island_iaeda.immune.clone import Clone
from island_iaeda.immune.edit import LARGEST_EDIT, Edit, amend, begin, new_edit, perform
from island_iaeda.immune.lin_kernighan import Chain, find_move, new_chain
from island_iaeda.jit import helper, inline
from island_iaeda.problem.graph import Graph


class Search(NamedTuple):
    chain: Chain
    queue: Ints  # a ring of the cities that are awake
    head: Longs
    waiting: Longs
    awake: NDArray[np.bool_]  # [city]
    journal: Edit  # the moves so far, as one edit


def new_search(cities: int) -> Search:
    return Search(
        new_chain(), ints(cities), counter(), counter(), np.zeros(cities, bool), new_edit()
    )


@inline
def wake(search: Search, city: int) -> None:
    if not search.awake[city]:
        end = search.head[0] + search.waiting[0]
        search.queue[end if end < len(search.queue) else end - len(search.queue)] = city
        search.awake[city] = True
        search.waiting[0] += 1


@inline
def _next_awake(search: Search) -> int:
    head = search.head[0]
    search.head[0] = head + 1 if head + 1 < len(search.queue) else 0
    search.waiting[0] -= 1
    search.awake[search.queue[head]] = False
    return search.queue[head]


@helper
def make_move(clone: Clone, search: Search, journalled: bool) -> None:
    """Perform the clone's edit, and wake the cities that it touches."""
    tour, edit, segments = clone
    for k in range(edit.size[0]):
        a, b = edit.removed[k, 0], edit.removed[k, 1]
        wake(search, a)
        wake(search, b)
        if journalled:
            amend(search.journal, a, b, edit.added[k, 0], edit.added[k, 1])
    perform(tour, edit, segments)


@helper
def descend(graph: Graph, clone: Clone, search: Search, journalled: bool) -> int:
    """Improve the tour until every city sleeps, and return the gain."""
    gained = 0
    while search.waiting[0]:
        gain, size = find_move(graph, clone.tour, search.chain, _next_awake(search))
        if gain > 0 and not (journalled and search.journal.size[0] + size > LARGEST_EDIT):
            begin(clone.edit, search.chain.cities[:size])
            make_move(clone, search, journalled)
            gained += gain
    return gained
