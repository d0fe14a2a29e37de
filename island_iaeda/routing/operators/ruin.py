"""Take strings of stops out of the routes round one place.

Source: Christiaens and Vanden Berghe (2020), who call it adjacent string removal.
"""

from island_iaeda.arrays import NONE
from island_iaeda.jit import inline, unsigned
from island_iaeda.jit.random import below, uniform
from island_iaeda.routing.operators.fleet import REMOVED, Fleet, node_at
from island_iaeda.routing.operators.journal import touch_node, touch_route, unlink

MEAN_REMOVED = LONGEST_STRING = 10
"""As in the source. Neither 7 nor 14 stops did better in the same time."""
STOPS_A_STRING = 40
"""A route gives up one string, and one more for each so many stops that it has."""
SPARING = 0.1
"""Half of the strings spare some stops in their middle. Each is the last with this probability."""
MOVABLE_RELATIVES = 10
"""Tied stops can change their route only together. More than these are taken out more rarely."""


@inline
def ruin(fleet: Fleet, seed: int) -> tuple[int, float]:
    """Returns how many stops are in REMOVED, and the length that their removal has added."""
    terms, totals, random = fleet.terms, fleet.totals, fleet.random
    used = max(totals.used, 1)
    longest = max(min(float(LONGEST_STRING), totals.placed / used), 1.0)
    strings = int(uniform(random) * (4 * MEAN_REMOVED / (1 + longest) - 1) + 1)
    each, count, added, stop = (strings - 1) // used + 1, 0, 0.0, seed
    for column in range(fleet.near.shape[1] + 1):
        if column:
            stop = fleet.near[unsigned(seed), column - 1].stop
        if node_at(fleet, stop).route == NONE:
            continue
        route = touch_route(fleet, node_at(fleet, stop).route)
        if route.strings >= each + route.size // STOPS_A_STRING:
            continue
        route.strings += 1
        size, spared = int(uniform(random) * min(route.size, longest) + 1), 0
        if 1 < size < route.size and uniform(random) < 0.5:
            spared = 1
            while size + spared < route.size and uniform(random) > SPARING:
                spared += 1
        stop, gap = (
            _first_of_string(fleet, stop, size + spared),
            1 + below(random, max(size - 1, 1)),
        )
        for k in range(size + spared):
            following = node_at(fleet, stop).next
            if k < gap or k >= gap + spared:
                added += max(unlink(fleet, stop), 0.0)
                fleet.lists[REMOVED, unsigned(count)], count = stop, count + 1
            stop = following
        strings -= 1
        if strings == 0:
            break
    if terms.has_order and terms.vehicles > 1:
        count = _remove_relatives(fleet, count)
    if terms.has_prizes:
        count = _offer_left_out(fleet, seed, count)
    return count, added


@inline
def _first_of_string(fleet: Fleet, stop: int, size: int) -> int:
    """Of a string of that size which holds the stop, at a random place in it."""
    first = last = stop
    stops, ahead = fleet.terms.stops, below(fleet.random, size)
    while ahead and node_at(fleet, last).next < stops:
        last, ahead, size = node_at(fleet, last).next, ahead - 1, size - 1
    while size > 1 and node_at(fleet, first).previous < stops:
        first, size = node_at(fleet, first).previous, size - 1
    return first


@inline
def _remove_relatives(fleet: Fleet, count: int) -> int:
    most = MOVABLE_RELATIVES * (1 / (uniform(fleet.random) + 1e-9) - 1)
    for k in range(count):
        stop = fleet.lists[REMOVED, k]
        relatives = fleet.ties[unsigned(stop)].relatives
        for _ in range(relatives if relatives <= most else 0):
            stop = fleet.ties[unsigned(stop)].relative
            if node_at(fleet, stop).route != NONE:
                unlink(fleet, stop)
                fleet.lists[REMOVED, unsigned(count)], count = stop, count + 1
    return count


@inline
def _offer_left_out(fleet: Fleet, seed: int, count: int) -> int:
    """Some of the stops near the seed that no route has, with any that must come before them."""
    first, stop = count, seed
    wanted = count + 1 + below(fleet.random, 2 * MEAN_REMOVED)
    for column in range(fleet.near.shape[1] + 1):
        if column:
            stop = fleet.near[unsigned(seed), column - 1].stop
        count = _offer(fleet, stop, count)
        if count == wanted:
            break
    while fleet.terms.has_order and first < count < 2 * wanted:
        ties = fleet.ties[unsigned(fleet.lists[REMOVED, first])]
        for k in range(ties.earlier, ties.later):
            count = _offer(fleet, fleet.tied[k], count)
        first += 1
    return count


@inline
def _offer(fleet: Fleet, stop: int, count: int) -> int:
    """One that this step has touched is in the list already."""
    node = node_at(fleet, stop)
    if node.route != NONE or node.is_saved:
        return count
    touch_node(fleet, stop)
    fleet.lists[REMOVED, unsigned(count)] = stop
    return count + 1
