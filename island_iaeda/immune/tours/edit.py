"""An edit: edges to take out of a tour, and as many to put in. This is our clone.

Idea: a clone differs from its parent in a few edges, so it is tried in place, never copied:

    trace -> rewire -> (join subtours) -> commit or undo

The removed edges cut the tour into segments. Segment k runs from just after cut k - 1 up to cut
k, and segment 0 wraps round the end. The added edges tie segments into one tour, or several
subtours.

Invariant: every removed edge is in the tour, once in the list. It may be among the added too.
Cost: set by the size of the edit, apart from `commit`'s pass over the tour's pieces.
"""

from typing import NamedTuple

from island_iaeda.arrays import NONE, IntRows, Ints, Longs, counter, ints
from island_iaeda.immune.tours.tour import (
    Tour,
    beside,
    position,
    rearrange,
    relink,
    side,
    split,
    tidy,
)
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.jit.hints import never_inline
from island_iaeda.jit.simd import ROW, bisect, count_below

LARGEST_EDIT = 1024
"""Edges removed by one edit. Operators give up on an edit that would grow past it."""


class Edit(NamedTuple):
    removed: IntRows  # [k, 2]; after `trace`, in tour order and each pointing forward
    added: IntRows  # [k, 2]
    size: Longs


class Segments(NamedTuple):
    """What `trace` finds out about an edit."""

    size: Longs  # of the edit then; joins add to it
    cuts: Ints  # [segment]: the position of its last city
    subtour: Ints  # [segment]: the one segment that stands for its subtour
    cities: Ints  # [subtour]: how many it holds
    ending_at: Ints  # [city]: its segment, for the ends of removed edges only
    ties: IntRows  # [segment, 2]: one of the two segments that it is tied to, and their sum
    unsorted: IntRows  # [3, k]: scratch for each removed edge's cut, and its two cities
    shifts: Ints  # [segment]: scratch for `commit`
    signs: Ints


def new_edit() -> Edit:
    return Edit(ints(LARGEST_EDIT, 2), ints(LARGEST_EDIT, 2), counter())


def new_segments(cities: int) -> Segments:
    cuts, subtour, sizes, shifts, signs = ints(5, LARGEST_EDIT + ROW)
    ties, unsorted = ints(LARGEST_EDIT, 2), ints(3, LARGEST_EDIT + ROW)
    return Segments(counter(), cuts, subtour, sizes, ints(cities), ties, unsorted, shifts, signs)


@inline
def append(edit: Edit, a: int, b: int, c: int, d: int) -> None:
    """Remove the tour's edge a-b, and add c-d."""
    k = edit.size[0]
    edit.removed[k, 0], edit.removed[k, 1], edit.added[k, 0], edit.added[k, 1] = a, b, c, d
    edit.size[0] = k + 1


@inline
def amend(edit: Edit, a: int, b: int, c: int, d: int) -> None:
    """As `append`, where a-b may be an edge that the edit itself added."""
    for k in range(edit.size[0]):
        x, y = edit.added[k, 0], edit.added[k, 1]
        if (x == a and y == b) or (x == b and y == a):
            edit.added[k, 0], edit.added[k, 1] = c, d
            return
    append(edit, a, b, c, d)


@inline
def append_cycle(edit: Edit, cycle: Ints) -> None:
    """Take an alternating cycle, whose edges are by turns removed and added."""
    for k in range(0, len(cycle), 2):
        after = cycle[k + 2 if k + 2 < len(cycle) else 0]
        append(edit, cycle[k], cycle[k + 1], cycle[k + 1], after)


@inline
def begin(edit: Edit, cycle: Ints) -> None:
    """Make the edit this alternating cycle alone."""
    edit.size[0] = 0
    append_cycle(edit, cycle)


@inline
def segment_length(tour: Tour, segments: Segments, segment: int) -> int:
    wraps = segment == 0
    before = segments.cuts[unsigned(segment - 1 + wraps * segments.size[0])]
    return segments.cuts[unsigned(segment)] - before + wraps * len(tour.base)


@inline
def subtour_of(tour: Tour, segments: Segments, city: int) -> int:
    segment = bisect(segments.cuts, segments.size[0], position(tour, city))
    return segments.subtour[unsigned(segment * (segment < segments.size[0]))]


@inline
def _sort_cuts(tour: Tour, edit: Edit, segments: Segments) -> None:
    """Each cut's place is the count of lower ones. That vectorises, and mispredicts no branch."""
    count, removed, unsorted = edit.size[0], edit.removed, segments.unsorted
    for k in range(count):
        a, b = removed[k, 0], removed[k, 1]
        at_a, at_b = position(tour, a), position(tour, b)
        forward = (at_b == at_a + 1) | (at_a - at_b == len(tour.base) - 1)
        unsorted[0, k] = at_a if forward else at_b
        unsorted[1, k], unsorted[2, k] = a if forward else b, b if forward else a
    for k in range(ROW):
        unsorted[0, unsigned(count + k)] = segments.cuts[unsigned(count + k)] = len(tour.base)
    segments.size[0] = count
    for k in range(count):
        cut, a, b = unsorted[0, k], unsorted[1, k], unsorted[2, k]
        place = count_below(unsorted, count, cut)
        segments.cuts[unsigned(place)] = cut
        removed[unsigned(place), 0], removed[unsigned(place), 1] = a, b
        segments.ending_at[unsigned(a)] = place
        segments.ending_at[unsigned(b)] = place + 1 if place + 1 < count else 0


@inline
def _tie_segments(edit: Edit, segments: Segments) -> None:
    ties, ending_at = segments.ties, segments.ending_at
    for k in range(edit.size[0]):
        ties[k, 1], segments.subtour[k] = 0, NONE
    for k in range(edit.size[0]):
        a, b = ending_at[unsigned(edit.added[k, 0])], ending_at[unsigned(edit.added[k, 1])]
        ties[unsigned(a), 0], ties[unsigned(b), 0] = b, a
        ties[unsigned(a), 1] += b
        ties[unsigned(b), 1] += a


@helper
def trace(tour: Tour, edit: Edit, segments: Segments) -> tuple[int, int]:
    """Find the subtours that the edit leaves. Returns how many, and the smallest."""
    never_inline()
    _sort_cuts(tour, edit, segments)
    _tie_segments(edit, segments)
    ties = segments.ties
    subtours = smallest = 0
    for first in range(edit.size[0]):
        if segments.subtour[first] != NONE:
            continue
        before, segment, cities = ties[first, 0], first, 0
        while True:
            segments.subtour[unsigned(segment)] = first
            cities += segment_length(tour, segments, segment)
            before, segment = segment, ties[unsigned(segment), 1] - before
            if segment == first:
                break
        segments.cities[first], subtours = cities, subtours + 1
        smallest = first if cities < segments.cities[smallest] else smallest
    return subtours, smallest


@inline
def merge_subtours(segments: Segments, merged: int, kept: int) -> int:
    """Note that a join has made two subtours one. Returns the smallest that is left."""
    subtour, cities, smallest = segments.subtour, segments.cities, kept
    cities[kept] += cities[merged]
    for k in range(segments.size[0]):
        subtour[k] = kept if subtour[k] == merged else subtour[k]
    for k in range(segments.size[0]):
        if (subtour[k] == k) & (cities[k] < cities[unsigned(smallest)]):
            smallest = k
    return smallest


@inline
def rewire(tour: Tour, edit: Edit) -> None:
    """Change the links. Positions stay those of the parent until `commit`."""
    for k in range(edit.size[0]):
        a, b = edit.removed[k, 0], edit.removed[k, 1]
        relink(tour, a, b, NONE)
        relink(tour, b, a, NONE)
    for k in range(edit.size[0]):
        a, b = edit.added[k, 0], edit.added[k, 1]
        relink(tour, a, NONE, b)
        relink(tour, b, NONE, a)


@inline
def undo(tour: Tour, edit: Edit) -> None:
    """Give a rewired tour its parent's links again. Removed edges must point forward."""
    for k in range(edit.size[0]):
        a, b = edit.removed[k, 0], edit.removed[k, 1]
        tour.links[a, side(tour, a, True)] = b
        tour.links[b, side(tour, b, False)] = a


@helper
def commit(tour: Tour, edit: Edit, segments: Segments) -> None:
    """Bring positions into line with the links. The edit must be traced and leave one tour."""
    never_inline()
    if segments.size[0] < edit.size[0]:  # joins have made more cuts
        _sort_cuts(tour, edit, segments)
    count, cuts = edit.size[0], segments.cuts
    city, free = edit.removed[0, 0], cuts[0] + 1
    entry = beside(tour, city, True)
    for _ in range(count - 1):
        k = segments.ending_at[unsigned(entry)]
        head, tail = edit.removed[k - 1, 1], edit.removed[k, 0]
        forward = entry == head and beside(tour, head, False) == city
        segments.signs[k] = 1 if forward else -1
        segments.shifts[k] = free - cuts[k - 1] - 1 if forward else free + cuts[k]
        free += cuts[k] - cuts[k - 1]
        city = tail if forward else head
        entry = beside(tour, city, forward)
    for k in range(count):
        split(tour, edit.removed[k, 0], edit.removed[k, 1])
    rearrange(tour, cuts, segments.shifts, segments.signs, count)
    tidy(tour)


@helper
def perform(tour: Tour, edit: Edit, segments: Segments) -> None:
    """Make an edit that is known to leave one tour."""
    _sort_cuts(tour, edit, segments)
    rewire(tour, edit)
    commit(tour, edit, segments)
