"""Refinement: join the subtours that an edit leaves, as edge assembly crossover (EAX) does.

Idea: take the smallest subtour, and make the cheapest exchange of one of its edges and one of
another subtour's for two edges between them. Repeat until one tour is left.
Cost: only the cities within REACH of a cut are looked at, so it does not grow with the tour.
Source: Nagata and Kobayashi (2013), who search the whole subtour.
"""

from typing import NamedTuple

from island_iaeda.arrays import NONE, IntRows, Ints, ints
from island_iaeda.immune.tours.edit import (
    LARGEST_EDIT,
    Edit,
    Segments,
    amend,
    merge_subtours,
    segment_length,
    subtour_of,
)
from island_iaeda.immune.tours.tour import Tour, beside, relink
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.jit.hints import never_inline
from island_iaeda.jit.simd import take_first
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import (
    UNREMOVABLE,
    Graph,
    prefetch_candidates,
    prefetch_place,
    priced,
    saving,
    unlinked_candidates_under,
)

REACH = 32
"""Cities along the tour. With 4, the final gap is a sixth larger in the same time."""
BLOCK = 32
"""Cities whose ways out are listed at once. A join found in one block prunes the next."""


class Joins(NamedTuple):
    """Scratch for one block."""

    hopeful: IntRows  # [k, 2]: a city, and the set of its columns that are cheap enough
    ways_out: IntRows  # [k, 2]: a city, and a column that leads to another subtour


def new_joins() -> Joins:
    return Joins(ints(BLOCK, 2), ints(BLOCK * CANDIDATES, 2))


@inline
def gather_near_cuts(tour: Tour, edit: Edit, segments: Segments, subtour: int, reach: int) -> int:
    """List in `tour.spare` the subtour's cities within reach of a cut. Returns how many."""
    count, links, found = segments.size[0], tour.links, 0
    for k in range(count):
        if segments.subtour[k] != subtour:
            continue
        left = segment_length(tour, segments, k)
        for forward in (True, False):
            city = edit.removed[k - 1 if k else count - 1, 1] if forward else edit.removed[k, 0]
            after = beside(tour, city, forward)
            for _ in range(min(left, reach)):
                tour.spare[unsigned(found)] = city
                found += 1
                city, after = after, links[unsigned(after), 0] ^ links[unsigned(after), 1] ^ city
            left -= reach
    return found


@inline
def _least_half(floor: int) -> int:
    """What a-c in place of a-b must gain. The other half of an exchange may make up for a loss."""
    return min(2 * floor, 0)


@inline
def _list_ways_out(
    graph: Graph,
    tour: Tour,
    segments: Segments,
    joins: Joins,
    subtour: int,
    cities: Ints,
    floor: int,
) -> int:
    """List the candidate edges from these cities to another subtour that may gain over the floor.

    Most are ruled out, at random, so both loops do without branches. Returns how many are left.
    """
    links, hopeful, ways = tour.links, joins.hopeful, joins.ways_out
    count = done = found = 0
    for k in range(len(cities)):
        prefetch_candidates(graph, cities[k])
        prefetch_place(graph, cities[k])
    for k in range(len(cities)):
        a = unsigned(cities[k])
        most = max(saving(graph, a, links[a, 0]), saving(graph, a, links[a, 1]))
        columns = unlinked_candidates_under(graph, links, a, most - _least_half(floor) + 1)
        hopeful[unsigned(count), 0], hopeful[unsigned(count), 1] = a, columns
        count += columns != 0
    while done < count:
        a = unsigned(hopeful[unsigned(done), 0])
        column, columns = take_first(hopeful[unsigned(done), 1])
        hopeful[unsigned(done), 1] = columns
        done += columns == 0
        ways[unsigned(found), 0], ways[unsigned(found), 1] = a, column
        found += subtour_of(tour, segments, graph.neighbours[a, column]) != subtour
    return found


@inline
def _best_join(
    graph: Graph, tour: Tour, edit: Edit, segments: Segments, joins: Joins, subtour: int, floor: int
) -> tuple[int, int, int, int, int]:
    """The gain and cities of the best exchange of a-b and c-d for a-c and b-d, if above floor."""
    best, join, links = floor, (NONE, NONE, NONE, NONE), tour.links
    near = gather_near_cuts(tour, edit, segments, subtour, REACH)
    for block in range(0, near, BLOCK):
        cities = tour.spare[block : min(block + BLOCK, near)]
        for way in range(_list_ways_out(graph, tour, segments, joins, subtour, cities, best)):
            a, column = unsigned(joins.ways_out[way, 0]), unsigned(joins.ways_out[way, 1])
            c, a_to_c = unsigned(graph.neighbours[a, column]), graph.costs[a, column]
            savings = saving(graph, a, links[a, 0]), saving(graph, a, links[a, 1])
            if max(savings) - a_to_c < _least_half(best):
                continue
            for j in range(2):
                d = links[c, j]
                partial = saving(graph, c, d) - a_to_c
                for i in range(2):
                    b = links[a, i]
                    gain = partial + savings[i] - priced(graph, b, d)
                    if gain > best:
                        best, join = gain, (a, b, c, d)
    return best, join[0], join[1], join[2], join[3]


@inline
def _exchange(tour: Tour, edit: Edit, a: int, b: int, c: int, d: int) -> None:
    """Put a-c and b-d in place of a-b and c-d. Removed edges point forward, for `undo`."""
    for start, end, new_start, new_end in ((a, b, a, c), (c, d, b, d)):
        if beside(tour, start, True) == end:
            amend(edit, start, end, new_start, new_end)
        else:
            amend(edit, end, start, new_start, new_end)
    relink(tour, a, b, c)
    relink(tour, b, a, d)
    relink(tour, c, d, a)
    relink(tour, d, c, b)


@helper
def join_subtours(
    graph: Graph,
    tour: Tour,
    edit: Edit,
    segments: Segments,
    joins: Joins,
    traced: tuple[int, int],
    allowance: int,
) -> int:
    """Extend a rewired edit until it leaves one tour, and return what the joins gain.

    Gives up, with UNREMOVABLE, once they would cost more than the allowance.
    """
    never_inline()
    (subtours, smallest), gain = traced, 0
    for _ in range(subtours - 1):
        floor = -allowance - gain - 1
        extra, a, b, c, d = _best_join(graph, tour, edit, segments, joins, smallest, floor)
        if a == NONE or edit.size[0] + 2 > LARGEST_EDIT:
            return UNREMOVABLE
        gain += extra
        _exchange(tour, edit, a, b, c, d)
        smallest = merge_subtours(segments, smallest, subtour_of(tour, segments, c))
    return gain
