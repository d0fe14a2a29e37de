"""Hypermutation: a double-bridge kick among nearby cities, repaired by Lin-Kernighan.

It is the one operator that looks beyond the edges that the population already has.
Source: Martin, Otto and Felten (1991); the random-walk kick of Applegate, Cook and Rohe (2003).
"""

import math

from island_iaeda.arrays import NONE, Ints
from island_iaeda.immune.operators.clone import Clone
from island_iaeda.immune.operators.local_search import LocalSearch, descend, make_move
from island_iaeda.immune.operators.selection import Selection, select
from island_iaeda.immune.tours.edit import append, perform
from island_iaeda.immune.tours.tour import Tour, beside, load, position, store
from island_iaeda.jit import helper, inline, kernel
from island_iaeda.jit.clock import is_late
from island_iaeda.jit.random import Random, below, uniform
from island_iaeda.jit.simd import find_in_row
from island_iaeda.problem.graph import UNREMOVABLE, Graph, priced, saving

WALK_STEPS = 8
"""Steps over candidate edges from one of a kick's cuts to the next. More cost what they gain."""
TOURNAMENT = 8
CITIES_A_RIVAL = 100
"""For a kick's first cut. In a small tour, many rivals would always give the same few edges."""


@inline
def _random_walk(graph: Graph, city: int, random: Random) -> int:
    for _ in range(WALK_STEPS):
        city = graph.neighbours[city, below(random, find_in_row(graph.neighbours, city, NONE))]
    return city


@inline
def _doubtful_city(graph: Graph, tour: Tour, random: Random) -> int:
    """Of some at random, the one whose next edge is dearest beside the others at its ends."""
    city, most = 0, 2 * UNREMOVABLE
    for _ in range(min(TOURNAMENT, len(tour.base) // CITIES_A_RIVAL) + 1):
        a = below(random, len(tour.base))
        b = beside(tour, a, True)
        excess = saving(graph, a, b) - (graph.costs[a, 1] + graph.costs[b, 1]) // 2
        if excess > most:
            city, most = a, excess
    return city


@inline
def _kick(graph: Graph, clone: Clone, random: Random) -> int:
    """Write a double bridge into the clone's edit. Returns its gain, or UNREMOVABLE for none."""
    tour, edit = clone.tour, clone.edit
    ends, city = tour.spare, _doubtful_city(graph, tour, random)
    for k in range(4):
        city, j = _random_walk(graph, city, random) if k else city, k
        if len(graph.fixed) and saving(graph, city, beside(tour, city, True)) == UNREMOVABLE:
            city = beside(tour, city, True)  # with asymmetric costs, every other edge is fixed
        while j > 0 and position(tour, ends[j - 1]) > position(tour, city):
            ends[j] = ends[j - 1]
            j -= 1
        if j > 0 and ends[j - 1] == city:
            return UNREMOVABLE
        ends[j] = city
    edit.size[0] = gain = 0
    for k in range(4):
        a, b, across = ends[k], beside(tour, ends[k], True), beside(tour, ends[k ^ 2], True)
        saved = saving(graph, a, b)
        if saved == UNREMOVABLE:
            return UNREMOVABLE
        append(edit, a, b, a, across)
        gain += saved - priced(graph, a, across)
    return gain


@helper
def hypermutate(
    graph: Graph,
    clone: Clone,
    search: LocalSearch,
    selection: Selection,
    kicks: int,
    deadline: float,
    random: Random,
) -> int:
    """Try a number of kicks, keep those that selection accepts, and return the gain."""
    journal, gained = search.journal, 0
    for kick in range(kicks if len(clone.tour.base) > 3 else 0):
        if is_late(deadline, kick):
            break
        gain = _kick(graph, clone, random)
        if gain == UNREMOVABLE:
            continue
        journal.size[0] = 0
        make_move(clone, search, True)
        gain += descend(graph, clone, search, clone.tour.slot, True)
        if select(graph, selection, journal, gain):
            gained += gain
            continue
        clone.edit.size[0] = 0
        for k in range(journal.size[0]):
            added, removed = journal.added[k], journal.removed[k]
            append(clone.edit, added[0], added[1], removed[0], removed[1])
        perform(clone.tour, clone.edit, clone.segments)
    return gained


@kernel
def hypermutate_alone(
    graph: Graph,
    clone: Clone,
    search: LocalSearch,
    selection: Selection,
    tour: Ints,
    kicks: float,
    random: Random,
) -> int:
    """Kick a tour that has no donor, and return the length gained.

    A small problem needs no other operator, so it need not wait for them to compile. The random
    numbers are drawn as in a turn of `mature` with no other effort, and so give the same tour.
    """
    draws = uniform(random), uniform(random), uniform(random), uniform(random)
    load(clone.tour, tour)
    gained = hypermutate(graph, clone, search, selection, int(kicks + draws[1]), math.inf, random)
    store(clone.tour, tour)
    return gained >> graph.shift
