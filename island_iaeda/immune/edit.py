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

from island_iaeda.arrays import NONE, Ints, Longs, counter, ints
from island_iaeda.immune.tour import Tour, beside, position, rearrange, relink, side, split, tidy
from island_iaeda.jit import helper, inline

LARGEST_EDIT = 1024
"""Edges removed by one edit. Operators give up on an edit that would grow past it."""


class Edit(NamedTuple):
    removed: Ints  # [k, 2]; after `trace`, in tour order and each pointing forward
    added: Ints  # [k, 2]
    size: Longs


class Segments(NamedTuple):
    """What `trace` finds out about an edit."""

    cuts: Ints  # [segment]: the position of its last city
    subtour: Ints  # [segment]: the lowest segment of its subtour
    cities: Ints  # [subtour]: how many it holds
    shifts: Ints  # [segment]: scratch for `commit`
    signs: Ints


def new_edit() -> Edit:
    return Edit(ints(LARGEST_EDIT, 2), ints(LARGEST_EDIT, 2), counter())


def new_segments() -> Segments:
    return Segments(*(ints(LARGEST_EDIT) for _ in Segments._fields))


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
def segment_at(segments: Segments, count: int, place: int) -> int:
    """The segment that holds a position: a binary search with no branch to mispredict."""
    low, span = 0, count
    while span > 1:
        half = span >> 1
        low += half if segments.cuts[low + half - 1] < place else 0
        span -= half
    low += 1 if segments.cuts[low] < place else 0
    return low if low < count else 0


@inline
def segment_length(tour: Tour, segments: Segments, count: int, segment: int) -> int:
    if segment == 0:
        return segments.cuts[0] + len(tour.base) - segments.cuts[count - 1]
    return segments.cuts[segment] - segments.cuts[segment - 1]


@inline
def subtour_of(tour: Tour, edit: Edit, segments: Segments, city: int) -> int:
    return segments.subtour[segment_at(segments, edit.size[0], position(tour, city))]


@inline
def _sort_cuts(tour: Tour, edit: Edit, segments: Segments) -> None:
    removed, cuts = edit.removed, segments.cuts
    for k in range(edit.size[0]):
        a, b = removed[k, 0], removed[k, 1]
        cut, other = position(tour, a), position(tour, b)
        if other != cut + 1 and cut - other != len(tour.base) - 1:
            a, b, cut = b, a, other
        j = k
        while j > 0 and cuts[j - 1] > cut:
            cuts[j], removed[j, 0], removed[j, 1] = (
                cuts[j - 1],
                removed[j - 1, 0],
                removed[j - 1, 1],
            )
            j -= 1
        cuts[j], removed[j, 0], removed[j, 1] = cut, a, b


@inline
def _root(parent: Ints, segment: int) -> int:
    while parent[segment] != segment:
        parent[segment] = parent[parent[segment]]
        segment = parent[segment]
    return segment


@helper
def trace(tour: Tour, edit: Edit, segments: Segments) -> tuple[int, int]:
    """Find the subtours that the edit leaves. Returns how many, and the smallest."""
    _sort_cuts(tour, edit, segments)
    count, subtour = edit.size[0], segments.subtour
    for k in range(count):
        subtour[k], segments.cities[k] = k, 0
    for k in range(count):
        a = _root(subtour, segment_at(segments, count, position(tour, edit.added[k, 0])))
        b = _root(subtour, segment_at(segments, count, position(tour, edit.added[k, 1])))
        subtour[max(a, b)] = min(a, b)
    for k in range(count):
        subtour[k] = subtour[subtour[k]]  # a parent is always lower, so it is already a root
        segments.cities[subtour[k]] += segment_length(tour, segments, count, k)
    subtours = smallest = 0
    for k in range(count):
        if subtour[k] == k:
            subtours += 1
            if segments.cities[k] < segments.cities[smallest]:
                smallest = k
    return subtours, smallest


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
    """Give a rewired tour its parent's links again. The edit must be traced."""
    for k in range(edit.size[0]):
        a, b = edit.removed[k, 0], edit.removed[k, 1]
        tour.links[a, side(tour, a, True)] = b
        tour.links[b, side(tour, b, False)] = a


@helper
def commit(tour: Tour, edit: Edit, segments: Segments) -> None:
    """Bring positions into line with the links. The edit must be traced and leave one tour."""
    count, cuts = edit.size[0], segments.cuts
    city, free = edit.removed[0, 0], cuts[0] + 1
    entry = beside(tour, city, True)
    for _ in range(count - 1):
        k = segment_at(segments, count, position(tour, entry))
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
