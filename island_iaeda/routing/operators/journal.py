"""Change routes in place, and then keep or undo the change.

Idea: a node or a route is copied when a step first touches it, so undoing is copying back. Nodes
that have changed since the best routes are listed, so noting a new best costs only the difference.
Cost: constant for each node that a step touches, however long the routes are.
"""

from island_iaeda.arrays import NONE
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.jit.hints import never_inline
from island_iaeda.routing.operators.fleet import (
    CHANGED_NODES,
    SAVED_NODES,
    SAVED_ROUTES,
    SEQUENCE,
    Fleet,
    Node,
    Route,
    Totals,
    node_at,
    start_of,
    travel,
)
from island_iaeda.routing.operators.timing import retime_route


@inline
def touch_node(fleet: Fleet, number: int) -> Node:
    node, terms = node_at(fleet, number), fleet.terms
    if not node.is_saved:
        fleet.old_nodes[unsigned(terms.saved_nodes)] = node
        fleet.lists[SAVED_NODES, unsigned(terms.saved_nodes)] = number
        node.is_saved, terms.saved_nodes = 1, terms.saved_nodes + 1
    return node


@inline
def touch_route(fleet: Fleet, number: int) -> Route:
    route, terms = fleet.routes[unsigned(number)], fleet.terms
    if not route.is_saved:
        fleet.old_routes[unsigned(terms.saved_routes)] = route
        fleet.lists[SAVED_ROUTES, unsigned(terms.saved_routes)] = number
        route.is_saved, terms.saved_routes = 1, terms.saved_routes + 1
    return route


@inline
def _count_stop(fleet: Fleet, route: Route, stop: int, sign: int) -> None:
    route.size += sign
    route.load += sign * node_at(fleet, stop).demand
    if fleet.terms.has_duration:
        route.service += sign * fleet.times[unsigned(stop)].service


@inline
def _count_visit(fleet: Fleet, stop: int, sign: int) -> None:
    fleet.totals.placed += sign
    if fleet.terms.has_prizes and fleet.ties[unsigned(stop)].prize > 0:
        fleet.totals.prize += sign * fleet.ties[unsigned(stop)].prize


@inline
def _lengthen(fleet: Fleet, route: Route, change: float) -> None:
    route.length += change
    fleet.totals.length += change


@inline
def take_spare(fleet: Fleet, number: int) -> None:
    """Empty routes form a stack, and only its top is ever given a stop."""
    totals = fleet.totals
    totals.spare, totals.used = fleet.routes[unsigned(number)].next_spare, totals.used + 1
    totals.opened = max(totals.opened, number + 1)


@inline
def _give_up(fleet: Fleet, number: int) -> None:
    totals = fleet.totals
    fleet.routes[unsigned(number)].next_spare, totals.spare = totals.spare, number
    totals.used -= 1


@inline
def unlink(fleet: Fleet, stop: int) -> float:
    """Returns the change in length."""
    node = touch_node(fleet, stop)
    before, behind = touch_node(fleet, node.previous), touch_node(fleet, node.next)
    route = touch_route(fleet, node.route)
    _count_stop(fleet, route, stop, -1)
    _count_visit(fleet, stop, -1)
    leg = travel(fleet, before, behind)
    if route.size == 0:
        leg = fleet.terms.empty_length
        _give_up(fleet, node.route)
    change = leg - before.leg - node.leg
    _lengthen(fleet, route, change)
    before.next, behind.previous, before.leg, node.route = node.next, node.previous, leg, NONE
    return change


@inline
def link(fleet: Fleet, stop: int, after: int) -> None:
    node, before = touch_node(fleet, stop), touch_node(fleet, after)
    behind, route = touch_node(fleet, before.next), touch_route(fleet, before.route)
    if route.size == 0:
        take_spare(fleet, before.route)
    _count_stop(fleet, route, stop, 1)
    _count_visit(fleet, stop, 1)
    inward, node.leg = travel(fleet, before, node), travel(fleet, node, behind)
    _lengthen(fleet, route, inward + node.leg - before.leg)
    node.previous, node.next, node.route = after, before.next, before.route
    before.next, behind.previous, before.leg = stop, stop, inward
    node.position = (before.position + behind.position) / 2
    if not before.position < node.position < behind.position:
        _space_evenly(fleet, node.route)


@helper
def _space_evenly(fleet: Fleet, route: int) -> None:
    """Positions run from 0 at the depot to 1 at the end, and halving has used up a gap."""
    never_inline()
    stop, position = node_at(fleet, start_of(fleet, route)).next, 0.0
    gap = 1 / (fleet.routes[route].size + 1)  # Amid an exchange of tails, that size is too large.
    while stop < fleet.terms.stops:
        node, position = touch_node(fleet, stop), position + gap
        node.position, stop = position, node.next


@helper
def rewire(fleet: Fleet, after: int, first: int, last: int, before: int) -> None:
    """Between two nodes of a route, put the stops that SEQUENCE has from `first` up to `last`."""
    never_inline()
    left, end = touch_node(fleet, after), touch_node(fleet, before)
    number, position = left.route, left.position
    route, gap = touch_route(fleet, number), (end.position - position) / (last - first + 1)
    _lengthen(fleet, route, -left.leg)
    for k in range(first, last):
        stop = fleet.lists[SEQUENCE, unsigned(k)]
        node = touch_node(fleet, stop)
        if node.route == NONE:
            _count_visit(fleet, stop, 1)
        else:
            old = touch_route(fleet, node.route)
            _lengthen(fleet, old, -node.leg)
            _count_stop(fleet, old, stop, -1)
        _count_stop(fleet, route, stop, 1)
        left.next, left.leg, position = stop, travel(fleet, left, node), position + gap
        _lengthen(fleet, route, left.leg)
        node.previous, node.route, node.position = after, number, position
        after, left = stop, node
    left.next, left.leg, end.previous = before, travel(fleet, left, end), after
    if min(after, before) >= fleet.terms.stops:
        left.leg = fleet.terms.empty_length
        _give_up(fleet, number)
    _lengthen(fleet, route, left.leg)
    if gap < 1e-14:
        _space_evenly(fleet, number)


@helper
def retime_touched(fleet: Fleet) -> None:
    never_inline()
    for k in range(fleet.terms.saved_routes):
        retime_route(fleet, fleet.lists[SAVED_ROUTES, k])


@inline
def _copy_totals(source: Totals, target: Totals) -> None:
    target.length, target.prize, target.placed = source.length, source.prize, source.placed
    target.used, target.opened, target.spare = source.used, source.opened, source.spare


@inline
def undo(fleet: Fleet) -> None:
    terms = fleet.terms
    for k in range(terms.saved_nodes):
        fleet.nodes[unsigned(fleet.lists[SAVED_NODES, k])] = fleet.old_nodes[k]
    for k in range(terms.saved_routes):
        fleet.routes[unsigned(fleet.lists[SAVED_ROUTES, k])] = fleet.old_routes[k]
    _copy_totals(fleet.old_totals, fleet.totals)
    if terms.is_timed:
        retime_touched(fleet)
    terms.saved_nodes = terms.saved_routes = 0


@inline
def keep(fleet: Fleet) -> None:
    terms, totals = fleet.terms, fleet.totals
    for k in range(terms.saved_nodes):
        number = fleet.lists[SAVED_NODES, k]
        node = node_at(fleet, number)
        node.is_saved = 0
        if not node.is_changed:
            fleet.lists[CHANGED_NODES, unsigned(terms.changed_nodes)] = number
            node.is_changed, terms.changed_nodes = 1, terms.changed_nodes + 1
    for k in range(terms.saved_routes):
        old, new = fleet.old_routes[k], fleet.routes[unsigned(fleet.lists[SAVED_ROUTES, k])]
        new.is_saved = new.strings = 0
        totals.overloaded += int(new.load > terms.capacity) - int(old.load > terms.capacity)
        totals.late += int(new.lateness > 0) - int(old.lateness > 0)
    _copy_totals(totals, fleet.old_totals)
    terms.saved_nodes = terms.saved_routes = 0


@inline
def note_as_best(fleet: Fleet) -> None:
    for k in range(fleet.terms.changed_nodes):
        number = fleet.lists[CHANGED_NODES, k]
        node = node_at(fleet, number)
        fleet.ties[unsigned(number)].best_next, node.is_changed = node.next, 0
    fleet.terms.changed_nodes = 0
