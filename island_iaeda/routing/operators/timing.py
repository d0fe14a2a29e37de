"""Windows, tested in constant time.

Idea: a vehicle that is late travels back in time, and pays for that warp. Each node knows when the
vehicle leaves it at the earliest and must reach it at the latest, and the warp before and after it.
Invariant: between moves, those figures are true of every route.
Cost: an insertion is tested in constant time, and made in at most the time of its route's length.
Source: Nagata, Braysy and Dullaert (2010).
"""

from island_iaeda.arrays import NONE
from island_iaeda.jit import inline, unsigned
from island_iaeda.routing.operators.fleet import Fleet, node_at, start_of


@inline
def _spread_forward(fleet: Fleet, node: int, is_local: bool) -> None:
    """From a node whose figures hold. A local change ends where the old figures are met."""
    here, times = node_at(fleet, node), fleet.times[unsigned(node)]
    leaves, warp, steps = times.leaves, times.warp_before, 0
    while here.next != NONE:
        times = fleet.times[unsigned(here.next)]
        begins = max(leaves + here.leg, times.opens)
        warp += max(begins - times.closes, 0.0)
        leaves = min(begins, times.closes) + times.service
        if is_local and steps and leaves == times.leaves and warp == times.warp_before:
            return
        times.leaves, times.warp_before = leaves, warp
        here, steps = node_at(fleet, here.next), steps + 1


@inline
def _spread_backward(fleet: Fleet, node: int, is_local: bool) -> None:
    here, times = node_at(fleet, node), fleet.times[unsigned(node)]
    latest, warp, steps = times.latest, times.warp_after, 0
    while here.previous != NONE:
        times, here = fleet.times[unsigned(here.previous)], node_at(fleet, here.previous)
        latest = min(latest - (here.leg + times.service), times.closes)
        warp += max(times.opens - latest, 0.0)
        latest = max(latest, times.opens)
        if is_local and steps and latest == times.latest and warp == times.warp_after:
            return
        times.latest, times.warp_after, steps = latest, warp, steps + 1


@inline
def retime_route(fleet: Fleet, route: int) -> None:
    _spread_forward(fleet, start_of(fleet, route), False)
    _spread_backward(fleet, start_of(fleet, route) + 1, False)
    _note_lateness(fleet, route)


@inline
def retime_around(fleet: Fleet, stop: int) -> None:
    """After its insertion."""
    node = node_at(fleet, stop)
    _spread_forward(fleet, node.previous, True)
    _spread_backward(fleet, node.next, True)
    _note_lateness(fleet, node.route)


@inline
def _note_lateness(fleet: Fleet, number: int) -> None:
    route, start = fleet.routes[unsigned(number)], start_of(fleet, number)
    route.lateness = fleet.times[unsigned(start + 1)].warp_before if route.size else 0.0
    if fleet.terms.has_duration and route.size:
        route.lateness += _overtime(fleet, number, route.lateness, 0.0, NONE, NONE, 0.0, 0.0)


@inline
def lateness_with(fleet: Fleet, stop: int, after: int, inward: float, outward: float) -> float:
    """The warp of a route, were the stop inserted with legs of these lengths."""
    own, before = fleet.times[unsigned(stop)], fleet.times[unsigned(after)]
    behind = fleet.times[unsigned(node_at(fleet, after).next)]
    begins = max(before.leaves + inward, own.opens)
    arrives = min(begins, own.closes) + own.service + outward
    warp = max(begins - own.closes, 0.0) + max(arrives - behind.latest, 0.0)
    return before.warp_before + warp + behind.warp_after


@inline
def overtime_with(fleet: Fleet, stop: int, after: int, inward: float, outward: float) -> float:
    before = node_at(fleet, after)
    warp = lateness_with(fleet, stop, after, inward, outward)
    added = inward + outward - before.leg + fleet.times[unsigned(stop)].service
    return _overtime(fleet, before.route, warp, added, stop, after, inward, outward)


@inline
def _overtime(
    fleet: Fleet,
    number: int,
    warp: float,
    added: float,
    stop: int,
    after: int,
    inward: float,
    outward: float,
) -> float:
    """By how much a route is too long, with any stop inserted, if it leaves as late as it may."""
    route, node = fleet.routes[unsigned(number)], start_of(fleet, number)
    times = fleet.times[unsigned(node)]
    work = times.service + route.length + route.service + added
    if not fleet.terms.has_windows:
        return max(work - fleet.terms.max_duration, 0.0)
    offset, no_wait, in_time = times.service, times.opens, times.closes
    while node_at(fleet, node).next != NONE:
        here, leg = node_at(fleet, node), node_at(fleet, node).leg
        if node == after:
            times, offset, leg = fleet.times[unsigned(stop)], offset + inward, outward
            no_wait = max(no_wait, times.opens - offset)
            in_time = min(in_time, times.closes - offset)
            offset += times.service
        node, times, offset = here.next, fleet.times[unsigned(here.next)], offset + leg
        no_wait, in_time = max(no_wait, times.opens - offset), min(in_time, times.closes - offset)
        offset += times.service
    return max(work + max(no_wait - in_time - warp, 0.0) - fleet.terms.max_duration, 0.0)
