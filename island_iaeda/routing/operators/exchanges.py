"""Moves that ruin and recreate cannot make, since they move long stretches whole.

Within a route, two or three edges are exchanged, as in 2-opt and Or-3opt. With one-way costs or an
order of visits, that swaps two neighbouring stretches. Between routes, the tails are exchanged.
Cost: constant to find a move that is short enough, and the length of its stretches to make it.
Source: Lin (1965); Gambardella and Dorigo (2000); Potvin and Rousseau (1995).
"""

from island_iaeda.arrays import NONE
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.jit.hints import never_inline
from island_iaeda.jit.random import below, uniform
from island_iaeda.routing.operators.fleet import SEQUENCE, Fleet, Node, node_at, start_of, travel
from island_iaeda.routing.operators.journal import rewire
from island_iaeda.routing.operators.order import must_precede

TRIES = 4
"""For each further link of a chain."""


@inline
def exchange(fleet: Fleet, stop: int, allowed: float) -> bool:
    """Try to join a stop to one of its neighbours, for at most so much more length.

    With one-way costs, few such moves close with a short edge. So a move may leave a long one, for
    the next link of a chain to remove. Returns whether anything has changed.
    """
    terms, barred, links, tries = fleet.terms, NONE, 0, 1
    while tries:
        slack = allowed - (fleet.totals.length - fleet.old_totals.length)
        last, follower = _link(fleet, stop, barred, slack, links < terms.depth)
        tries -= 1
        if last != NONE:
            links += 1
            if fleet.totals.length - fleet.old_totals.length <= allowed or last >= terms.stops:
                break
            stop, barred, tries = last, follower, TRIES if links <= terms.depth else 0
    return links > 0


@inline
def _link(
    fleet: Fleet, stop: int, barred: int, allowed: float, may_be_long: bool
) -> tuple[int, int]:
    """Returns the two ends of the edge that it cut last, or NONE if it has made no move."""
    terms, random, a = fleet.terms, fleet.random, node_at(fleet, stop)
    failed, final = (NONE, NONE), (terms.stops, NONE)
    if a.route == NONE:
        return failed
    is_forward = not terms.is_symmetric or below(random, 2) == 1
    cut, choices = stop if is_forward else a.previous, 0
    gain = allowed + node_at(fleet, cut).leg
    while choices < fleet.onward.shape[1] and fleet.onward[unsigned(stop), choices].length < gain:
        choices += 1
    if choices == 0:
        return failed
    neighbour = fleet.onward[unsigned(stop), unsigned(below(random, choices))]
    other, b = neighbour.stop, node_at(fleet, neighbour.stop)
    is_linked = other == a.next or (terms.is_symmetric and other == a.previous)
    if b.route == NONE or is_linked or other == barred:
        return failed
    reverses = terms.is_symmetric and uniform(random) < 0.5
    other_cut = other if reverses == is_forward else b.previous
    gain += node_at(fleet, other_cut).leg - neighbour.length
    if a.route != b.route:
        is_made = not terms.has_order and _exchange_tails(fleet, cut, other_cut, reverses, allowed)
        return final if is_made else failed
    loose = _across(fleet, other_cut, other)
    first = node_at(fleet, _across(fleet, cut, stop))
    if reverses and gain > travel(fleet, node_at(fleet, loose), first):
        return final if _reconnect(fleet, cut, other_cut, NONE) else failed
    for must_close in range(1, -1 if may_be_long else 0, -1):
        for column in range(fleet.onward.shape[1] if loose < terms.stops else 0):
            third = fleet.onward[unsigned(loose), column]
            if third.length >= gain:
                break
            c = node_at(fleet, third.stop)
            is_inside = _is_between(a, c, b) == is_forward
            if c.route != a.route or (is_inside and not reverses):
                continue
            takes_next = is_inside if reverses else terms.is_symmetric and uniform(random) < 0.5
            third_cut = third.stop if takes_next == is_forward else c.previous
            last = _across(fleet, third_cut, third.stop)
            left = gain - third.length + node_at(fleet, third_cut).leg
            if must_close and left <= travel(fleet, node_at(fleet, last), first):
                continue
            if third_cut != cut and third_cut != other_cut:  # noqa: SIM102, to keep the line short
                if _reconnect(fleet, cut, other_cut, third_cut):
                    return last, third.stop + 0  # The sum has 64 bits, as the other results do.
    return failed


@inline
def _across(fleet: Fleet, cut: int, node: int) -> int:
    """The other end of an edge. A cut is named by the node before it."""
    return node_at(fleet, cut).next if node == cut else cut


@inline
def _is_between(a: Node, b: Node, c: Node) -> bool:
    """On the way from a to c, with the route taken as a circle."""
    rises = int(a.position < b.position) + int(b.position < c.position)
    return rises + int(c.position < a.position) == 2


@inline
def _in_order(fleet: Fleet, a: int, b: int) -> tuple[int, int]:
    return (a, b) if node_at(fleet, a).position < node_at(fleet, b).position else (b, a)


@inline
def _gather(fleet: Fleet, after: int, last: int, is_reversed: bool, count: int) -> int:
    """Add to SEQUENCE the stops behind one node, up to another."""
    stop = last if is_reversed else after
    while stop != (after if is_reversed else last):
        following = node_at(fleet, stop).previous if is_reversed else node_at(fleet, stop).next
        fleet.lists[SEQUENCE, unsigned(count)] = stop if is_reversed else following
        stop, count = following, count + 1
    return count


@inline
def _is_too_late(fleet: Fleet, a: int, b: int) -> bool:
    """Whether a window forbids that one node comes anywhere before another."""
    first = fleet.times[unsigned(a)]
    return first.opens + first.service > fleet.times[unsigned(b)].closes


@helper
def _reconnect(fleet: Fleet, first: int, second: int, third: int) -> bool:
    """Make the shortest move that replaces all of these edges, if the order of visits allows."""
    never_inline()
    first, second = _in_order(fleet, first, second)
    swaps = turns_first = turns_second = False
    if third == NONE:
        third, turns_first = second, True
    else:
        second, third = _in_order(fleet, second, third)
        first, second = _in_order(fleet, first, second)
        swaps, turns_first, turns_second = _shortest_way(fleet, first, second, third)
    head, middle, tail = node_at(fleet, first), node_at(fleet, second), node_at(fleet, third)
    if fleet.terms.has_windows and _is_too_late(fleet, third if swaps else second, head.next):
        return False
    if fleet.terms.has_order:
        low = node_at(fleet, head.next if turns_first else middle.next).position
        high = tail.position if swaps else middle.position
        if must_precede(fleet, head.next, second, low, high):
            return False
        if turns_second and must_precede(fleet, middle.next, third, 0.0, tail.position):
            return False
    count = _gather(fleet, second, third, turns_second, 0) if swaps else 0
    count = _gather(fleet, first, second, turns_first, count)
    if not swaps:
        count = _gather(fleet, second, third, turns_second, count)
    rewire(fleet, first, 0, count, tail.next)
    return True


@inline
def _shortest_way(fleet: Fleet, first: int, second: int, third: int) -> tuple[bool, bool, bool]:
    """Whether the two stretches between three cuts change places, and whether each is turned."""
    best = True, False, False
    if not fleet.terms.is_symmetric:
        return best
    a, c, e = node_at(fleet, first), node_at(fleet, second), node_at(fleet, third)
    b, d, f = node_at(fleet, a.next), node_at(fleet, c.next), node_at(fleet, e.next)
    least = travel(fleet, a, d) + travel(fleet, e, b) + travel(fleet, c, f)
    for way, length in (
        ((True, True, False), travel(fleet, a, d) + travel(fleet, e, c) + travel(fleet, b, f)),
        ((True, False, True), travel(fleet, a, e) + travel(fleet, d, b) + travel(fleet, c, f)),
        ((False, True, True), travel(fleet, a, c) + travel(fleet, b, e) + travel(fleet, d, f)),
    ):
        if length < least:
            best, least = way, length
    return best


@helper
def _exchange_tails(fleet: Fleet, cut: int, other_cut: int, reverses: bool, allowed: float) -> bool:
    """With reversal, the two heads make one route, and the two tails the other."""
    never_inline()
    a, b = node_at(fleet, cut), node_at(fleet, other_cut)
    a_next, b_next = node_at(fleet, a.next), node_at(fleet, b.next)
    if reverses:
        added = travel(fleet, a, b) + travel(fleet, a_next, b_next)
    else:
        added = travel(fleet, a, b_next) + travel(fleet, b, a_next)
    if added - a.leg - b.leg > allowed:
        return False
    if fleet.terms.has_windows and (reverses or _adds_warp(fleet, cut, other_cut)):
        return False
    end, start = start_of(fleet, a.route) + 1, start_of(fleet, b.route)
    count = _gather(fleet, cut, node_at(fleet, end).previous, reverses, 0)
    if reverses:
        after, before, total = start, b.next, _gather(fleet, start, other_cut, True, count)
    else:
        after, before = other_cut, start + 1
        total = _gather(fleet, other_cut, node_at(fleet, before).previous, False, count)
    rewire(fleet, cut, count, total, end)
    rewire(fleet, after, 0, count, before)
    return True


@inline
def _adds_warp(fleet: Fleet, cut: int, other_cut: int) -> bool:
    for before, behind in (
        (cut, node_at(fleet, other_cut).next),
        (other_cut, node_at(fleet, cut).next),
    ):
        leg = travel(fleet, node_at(fleet, before), node_at(fleet, behind))
        if fleet.times[unsigned(before)].leaves + leg > fleet.times[unsigned(behind)].latest:
            return True
    return False
