"""The cheapest place for one stop.

Idea: a stop is tried beside its nearest stops that have room, beside the depot, and in a new route.
Each place is overlooked with a small probability, so that the same ruin need not end the same way.
Source: those blinks are from Christiaens and Vanden Berghe (2020).
"""

import math

from island_iaeda.arrays import NONE
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.jit.hints import never_inline
from island_iaeda.jit.random import below, uniform
from island_iaeda.routing.operators.energy import imbalance
from island_iaeda.routing.operators.fleet import Fleet, node_at, start_of, travel
from island_iaeda.routing.operators.order import nearest_placed
from island_iaeda.routing.operators.timing import lateness_with, overtime_with

BLINK = 0.01
DEPOTS = 8
"""A stop is tried at both ends of so many routes."""
SHORT_GAP = 24
"""A tied stop is also tried at so many places from its last predecessor on."""

Place = tuple[int, float]
"""The node to follow, and the energy that it would add."""
Limits = tuple[int, float, float]
"""The route that a stop must join, or NONE, and the positions that it must lie between."""


@inline
def _overload(fleet: Fleet, stop: int, route: int) -> float:
    demand, terms = node_at(fleet, stop).demand, fleet.terms
    excess = fleet.routes[unsigned(route)].load + demand - terms.capacity
    return terms.load_weight * min(max(excess, 0.0), demand)


@inline
def _try(
    fleet: Fleet,
    stop: int,
    after: int,
    legs: tuple[float, float],
    overload: float,
    limits: Limits,
    best: Place,
) -> Place:
    before, terms = node_at(fleet, after), fleet.terms
    detour = legs[0] + legs[1] - before.leg
    cost = detour + overload
    if cost >= best[1]:
        return best
    route = fleet.routes[unsigned(before.route)]
    if terms.is_timed:
        lateness = lateness_with(fleet, stop, after, legs[0], legs[1])
        cost += terms.time_weight * (lateness - route.lateness)
        if terms.has_duration and cost < best[1]:
            cost += terms.time_weight * _overtime(fleet, stop, after, legs[0], legs[1])
    if terms.is_balanced:
        cost += imbalance(fleet, route.length + detour, 1)
        cost -= imbalance(fleet, route.length, route.size)
    if cost >= best[1]:
        return best
    if limits[0] != NONE and not (
        before.route == limits[0] and limits[1] <= before.position < limits[2]
    ):
        return best
    return best if best[0] != NONE and uniform(fleet.random) < BLINK else (after, cost)


@helper
def _overtime(fleet: Fleet, stop: int, after: int, inward: float, outward: float) -> float:
    never_inline()
    return overtime_with(fleet, stop, after, inward, outward)


@inline
def _try_along(
    fleet: Fleet, stop: int, after: int, places: int, limits: Limits, best: Place
) -> Place:
    """At so many places in a row."""
    node, before = node_at(fleet, stop), node_at(fleet, after)
    overload = _overload(fleet, stop, before.route)
    while places and overload < best[1] + before.leg and before.position < limits[2]:
        behind = node_at(fleet, before.next)
        legs = travel(fleet, before, node), travel(fleet, node, behind)
        best = _try(fleet, stop, after, legs, overload, limits, best)
        after, before, places = before.next, behind, places - 1
    return best


@inline
def _limits(fleet: Fleet, stop: int) -> tuple[Limits, int]:
    """Also the node from which a tied stop may go."""
    if not fleet.terms.has_order or fleet.ties[unsigned(stop)].relatives == 0:
        return (NONE, 0.0, 1.0), NONE
    earlier = nearest_placed(fleet, stop, True, False)
    later = nearest_placed(fleet, stop, False, True)
    relative = max(earlier, later)
    if relative == NONE and fleet.terms.vehicles > 1:
        relative = nearest_placed(fleet, stop, True, True)
    if relative == NONE:
        return (NONE, 0.0, 1.0), NONE
    route = int(node_at(fleet, relative).route)
    first = start_of(fleet, route) if earlier == NONE else earlier
    last = start_of(fleet, route) + 1 if later == NONE else later
    return (route, node_at(fleet, first).position, node_at(fleet, last).position), first


@inline
def cheapest_place(fleet: Fleet, stop: int) -> Place:
    terms, totals, node = fleet.terms, fleet.totals, node_at(fleet, stop)
    (limits, first), best = _limits(fleet, stop), (NONE, math.inf)
    if first == NONE and totals.spare != NONE:
        first = start_of(fleet, totals.spare)
    if first != NONE:
        best = _try_along(fleet, stop, first, SHORT_GAP, limits, best)
    with_room, is_far = 0, True
    for column in range(fleet.near.shape[1]):
        neighbour = fleet.near[unsigned(stop), column]
        other = node_at(fleet, neighbour.stop)
        if other.route == NONE:
            continue
        overload, is_far = _overload(fleet, stop, other.route), False
        if overload > 0 and overload >= best[1]:
            continue
        inward = outward = float(neighbour.length)
        if not terms.is_symmetric:
            inward, outward = travel(fleet, other, node), travel(fleet, node, other)
        legs = inward, travel(fleet, node, node_at(fleet, other.next))
        best = _try(fleet, stop, neighbour.stop, legs, overload, limits, best)
        legs = travel(fleet, node_at(fleet, other.previous), node), outward
        best = _try(fleet, stop, other.previous, legs, overload, limits, best)
        with_room += int(overload == 0)
        if with_room >= terms.beside and best[1] < terms.reach * neighbour.length:
            break
    if is_far or best[0] == NONE:
        return _try_everywhere(fleet, stop, limits, best)
    return _try_beside_depot(fleet, stop, limits, best)


@inline
def _try_beside_depot(fleet: Fleet, stop: int, limits: Limits, best: Place) -> Place:
    """Of many routes, only some are tried."""
    node, opened, start = node_at(fleet, stop), fleet.totals.opened, start_of(fleet, 0)
    from_depot = travel(fleet, node_at(fleet, start), node)
    to_end = travel(fleet, node, node_at(fleet, start + 1))
    route = below(fleet.random, opened) if opened > DEPOTS else 0
    for _ in range(min(opened, DEPOTS)):
        route = route + 1 if route + 1 < opened else 0
        overload, start = _overload(fleet, stop, route), start_of(fleet, route)
        if (overload > 0 and overload >= best[1]) or fleet.routes[unsigned(route)].size == 0:
            continue
        legs = from_depot, travel(fleet, node, node_at(fleet, node_at(fleet, start).next))
        best = _try(fleet, stop, start, legs, overload, limits, best)
        last = node_at(fleet, start + 1).previous
        legs = travel(fleet, node_at(fleet, last), node), to_end
        best = _try(fleet, stop, last, legs, overload, limits, best)
    return best


@helper
def _try_everywhere(fleet: Fleet, stop: int, limits: Limits, best: Place) -> Place:
    """For a stop that has no neighbour in a route."""
    never_inline()
    for route in range(fleet.totals.opened):
        size = fleet.routes[route].size
        if size:
            best = _try_along(fleet, stop, start_of(fleet, route), size + 1, limits, best)
    return best
