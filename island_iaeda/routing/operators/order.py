"""An order of visits: where a stop may go, and whether a stretch may move.

Invariant: the order is never broken, not even among the stops that a ruin leaves in place.
A stop's direct predecessors are `tied[earlier:later]`, and its successors `tied[later:last]`. Stops
that are tied at all, however indirectly, share a route, and form a ring by `relative`.
"""

from island_iaeda.arrays import NONE
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.jit.hints import never_inline
from island_iaeda.routing.operators.fleet import STACK, Fleet, node_at


@helper
def nearest_placed(fleet: Fleet, stop: int, earlier: bool, later: bool) -> int:
    """The last predecessor or the first successor that is in a route, or NONE.

    The search passes through stops that are in none. With both directions, it finds any relative.
    """
    never_inline()
    terms, found, waiting = fleet.terms, NONE, 1
    terms.searches += 1
    fleet.lists[STACK, 0], fleet.ties[unsigned(stop)].visited = stop, terms.searches
    sign, nearest = 1.0 if later else -1.0, 2.0
    while waiting:
        waiting -= 1
        ties = fleet.ties[unsigned(fleet.lists[STACK, unsigned(waiting)])]
        for k in range(ties.earlier if earlier else ties.later, ties.last if later else ties.later):
            other = fleet.tied[unsigned(k)]
            node = node_at(fleet, other)
            if node.route != NONE:
                if sign * node.position < nearest:
                    found, nearest = other, sign * node.position
            elif fleet.ties[unsigned(other)].visited != terms.searches:
                fleet.ties[unsigned(other)].visited = terms.searches
                fleet.lists[STACK, unsigned(waiting)], waiting = other, waiting + 1
    return found


@inline
def lacks_a_predecessor(fleet: Fleet, stop: int) -> bool:
    ties = fleet.ties[unsigned(stop)]
    for k in range(ties.earlier, ties.later):
        if node_at(fleet, fleet.tied[unsigned(k)]).route == NONE:
            return True
    return False


@inline
def must_precede(fleet: Fleet, first: int, last: int, low: float, high: float) -> bool:
    """Whether a stop of a stretch must come before one whose position is from `low` to `high`."""
    stop, end = last, node_at(fleet, first).previous
    while stop != end:
        ties = fleet.ties[unsigned(stop)]
        for k in range(ties.later, ties.last):
            node = node_at(fleet, fleet.tied[unsigned(k)])
            if low <= node.position <= high and node.route != NONE:
                return True
        stop = node_at(fleet, stop).previous
    return False
