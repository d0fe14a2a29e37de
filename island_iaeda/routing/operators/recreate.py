"""Put the removed stops back, one at a time, each at its cheapest place."""

import math

from island_iaeda.arrays import NONE
from island_iaeda.jit import inline, unsigned
from island_iaeda.jit.random import below, uniform
from island_iaeda.routing.operators.energy import beyond_budget, energy_change
from island_iaeda.routing.operators.fleet import REMOVED, STACK, Fleet, node_at, start_of, travel
from island_iaeda.routing.operators.insertion import cheapest_place
from island_iaeda.routing.operators.journal import link
from island_iaeda.routing.operators.order import lacks_a_predecessor, nearest_placed
from island_iaeda.routing.operators.timing import retime_around

MOST_SORTED = 100
"""More stops than these are only shuffled."""
BOLD_SHARE = 0.3
"""Of steps, whose first optional stops go in at any cost, so that a cluster can pay for the way."""


@inline
def recreate(fleet: Fleet, count: int, allowed: float) -> bool:
    """False if it gave up, since the energy had risen by more than is allowed."""
    terms, random = fleet.terms, fleet.random
    _sort_removed(fleet, count)
    change, hope, eagerness, bold = energy_change(fleet), 0.0, 1.0, 0
    if terms.has_prizes:
        for k in range(count):
            hope += _worth(fleet, fleet.lists[REMOVED, k])
        eagerness = math.exp(2 * (uniform(random) + uniform(random) - 0.9))
        bold = 1 + below(random, 3) if uniform(random) < BOLD_SHARE or allowed == math.inf else 0
    for k in range(count):
        stop = fleet.lists[REMOVED, unsigned(k)]
        worth = _worth(fleet, stop) if terms.has_prizes else 0.0
        is_optional = terms.has_prizes and _may_be_left_out(fleet, stop)
        hope -= worth
        if is_optional and lacks_a_predecessor(fleet, stop):
            continue
        after, cost = cheapest_place(fleet, stop)
        if is_optional:
            length = fleet.totals.length
            dearer = cost + beyond_budget(fleet, length + cost) - beyond_budget(fleet, length)
            if k >= bold and dearer > eagerness * worth:
                continue
        link(fleet, stop, after)
        if terms.is_timed:
            retime_around(fleet, stop)
        change += cost - worth
        if change - hope > allowed:
            return False
    return True


@inline
def _worth(fleet: Fleet, stop: int) -> float:
    prize = fleet.ties[unsigned(stop)].prize
    return fleet.terms.prize_rate * prize if prize > 0 else 0.0


@inline
def _may_be_left_out(fleet: Fleet, stop: int) -> bool:
    ties = fleet.ties[unsigned(stop)]
    if math.isnan(ties.prize):
        return False
    return ties.later == ties.last or nearest_placed(fleet, stop, False, True) == NONE


@inline
def _sort_removed(fleet: Fleet, count: int) -> None:
    """At random, or by one of a few keys. STACK holds the keys, as whole numbers."""
    lists, random = fleet.lists, fleet.random
    for k in range(1, count):
        other = unsigned(below(random, k + 1))
        lists[REMOVED, k], lists[REMOVED, other] = lists[REMOVED, other], lists[REMOVED, k]
    kind = below(random, 15 if fleet.terms.has_windows else 11)
    for k in range(count if kind >= 4 and count <= MOST_SORTED else 0):
        stop, place = lists[REMOVED, k], k
        key = int(max(min(_key(fleet, stop, kind) * 1000, 2e9), -2e9))
        while place and lists[STACK, unsigned(place - 1)] > key:
            lists[STACK, unsigned(place)] = lists[STACK, unsigned(place - 1)]
            lists[REMOVED, unsigned(place)] = lists[REMOVED, unsigned(place - 1)]
            place -= 1
        lists[STACK, unsigned(place)], lists[REMOVED, unsigned(place)] = key, stop


@inline
def _key(fleet: Fleet, stop: int, kind: int) -> float:
    """The heaviest or dearest first, the farthest, the nearest, the tightest, or by the clock."""
    node, terms, times = node_at(fleet, stop), fleet.terms, fleet.times[unsigned(stop)]
    if kind < 8:
        if terms.has_prizes:
            return -_worth(fleet, stop) / terms.usual_leg
        return -node.demand / terms.usual_demand
    if kind < 11:
        way = travel(fleet, node_at(fleet, start_of(fleet, 0)), node) / terms.usual_leg
        return way if kind == 10 else -way
    if kind < 13:
        return (times.closes - times.opens) / terms.usual_leg
    return (times.opens if kind == 13 else -times.closes) / terms.usual_leg
