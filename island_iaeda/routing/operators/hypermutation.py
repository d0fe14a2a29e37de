"""Hypermutation of one antibody: simulated annealing, by ruin and recreate and by exchanges.

An antibody is a row of stops, in which the number N ends each route and fills the rest.
"""

import math

from island_iaeda.arrays import NONE, Ints
from island_iaeda.jit import helper, inline, kernel, unsigned
from island_iaeda.jit.hints import never_inline
from island_iaeda.jit.random import below, uniform
from island_iaeda.routing.operators import journal
from island_iaeda.routing.operators.energy import (
    PERIOD,
    energy_change,
    is_better,
    is_feasible,
    merit,
    steer,
)
from island_iaeda.routing.operators.exchanges import exchange
from island_iaeda.routing.operators.fleet import (
    REMOVED,
    SAVED_ROUTES,
    SEQUENCE,
    Fleet,
    node_at,
    start_of,
)
from island_iaeda.routing.operators.recreate import recreate
from island_iaeda.routing.operators.ruin import ruin

BLOCK = 512
"""Of a large focus, so many stops in a row get so many steps, while they are in the cache."""


@kernel
def anneal(fleet: Fleet, missing: Ints, focus: Ints, steps: int, start: float, end: float) -> None:
    """Insert the missing stops, and then cool from one share of the way to another.

    Each step begins at a stop that is drawn from the focus.
    """
    terms, random, block = fleet.terms, fleet.random, focus
    for step in range(-len(missing), steps):
        if step % BLOCK == 0 and len(focus) > 4 * BLOCK:
            first = below(random, len(focus) + BLOCK - 1) - BLOCK + 1
            block = focus[max(first, 0) : first + BLOCK]
        if step % PERIOD == 0 or step < 0:
            progress = start + (end - start) * max(step, 0) / max(steps, 1)
            steer(fleet, progress, len(focus) if step >= 0 else 2**31)
        if step < 0:
            fleet.lists[REMOVED, 0], count, added, allowed = missing[step], 1, 0.0, math.inf
        else:
            count, added = ruin(fleet, block[unsigned(below(random, len(block)))])
            allowed = _threshold(fleet)
            if terms.is_timed:
                journal.retime_touched(fleet)
        is_whole = recreate(fleet, count, allowed + added)
        _settle(fleet, is_whole and _is_accepted(fleet, allowed), step >= -1)
        if step >= 0 and terms.exchanges:
            _try_exchanges(fleet, block)


@inline
def _threshold(fleet: Fleet) -> float:
    """The rise in energy that the next move is allowed."""
    return -fleet.terms.temperature * math.log(uniform(fleet.random) + 1e-12)


@helper
def _try_exchanges(fleet: Fleet, focus: Ints) -> None:
    never_inline()
    terms = fleet.terms
    for _ in range(terms.exchanges):
        allowed = _threshold(fleet)
        stop = focus[unsigned(below(fleet.random, len(focus)))]
        if exchange(fleet, stop, allowed / terms.slope):
            if terms.is_timed:
                journal.retime_touched(fleet)
            _settle(fleet, _is_accepted(fleet, allowed), True)


@inline
def _is_accepted(fleet: Fleet, allowed: float) -> bool:
    """Energy only approximates the longest route and the budget, so a new best is taken anyway."""
    if energy_change(fleet) <= allowed:
        return True
    terms = fleet.terms
    if not (terms.is_balanced or terms.has_prizes) or not is_feasible(fleet):
        return False
    for k in range(terms.saved_routes):
        route = fleet.routes[unsigned(fleet.lists[SAVED_ROUTES, k])]
        if route.load > terms.capacity or route.lateness > 0:
            return False
    return is_better(merit(fleet)[0], 0.0, terms.best_first, 0.0)


@inline
def _settle(fleet: Fleet, is_accepted: bool, is_complete: bool) -> None:
    if not is_accepted:
        journal.undo(fleet)
        return
    journal.keep(fleet)
    terms = fleet.terms
    if is_complete and is_feasible(fleet):
        first, second = merit(fleet)
        if is_better(first, second, terms.best_first, terms.best_second):
            terms.best_first, terms.best_second, terms.has_improved = first, second, 1
            journal.note_as_best(fleet)


@kernel
def take_up(fleet: Fleet, antibody: Ints) -> tuple[bool, float, float]:
    """Make its routes the fleet's. Returns whether they are feasible, and their merit."""
    terms, totals = fleet.terms, fleet.totals
    _clear(fleet)
    first = 0
    for k in range(len(antibody)):
        fleet.lists[SEQUENCE, k] = antibody[k]
        if antibody[k] == terms.stops:
            if k > first:
                start = start_of(fleet, totals.spare)
                journal.take_spare(fleet, totals.spare)
                journal.rewire(fleet, start, first, k, start + 1)
            first = k + 1
    if terms.is_timed:
        journal.retime_touched(fleet)
    journal.keep(fleet)
    journal.note_as_best(fleet)
    objective, tie_breaker = merit(fleet)
    return is_feasible(fleet), objective, tie_breaker


@inline
def _clear(fleet: Fleet) -> None:
    terms, totals = fleet.terms, fleet.totals
    for number in range(len(fleet.nodes)):
        node, ties = fleet.nodes[number], fleet.ties[number]
        node.is_changed = ties.visited = 0
        if number < terms.stops:
            node.route = NONE
        elif node.position == 0:
            node.next = ties.best_next = number + 1
            node.leg = terms.empty_length
        else:
            node.previous = number - 1
    for number in range(terms.vehicles):
        route = fleet.routes[number]
        route.length, route.size = terms.empty_length, 0
        route.load = route.service = route.lateness = 0.0
        route.next_spare = number + 1 if number + 1 < terms.vehicles else NONE
    totals.length, totals.prize = terms.vehicles * terms.empty_length, 0.0
    totals.placed = totals.used = totals.opened = totals.spare = 0
    totals.overloaded = totals.late = terms.changed_nodes = terms.searches = terms.has_improved = 0


@kernel
def write_down(fleet: Fleet, antibody: Ints, of_the_best: bool) -> None:
    """Write the routes as they are, or as they were at their best since `take_up`."""
    stops, count = fleet.terms.stops, 0
    antibody[:] = stops
    for route in range(fleet.totals.opened):
        node, first = start_of(fleet, route), count
        while True:
            node = fleet.ties[node].best_next if of_the_best else node_at(fleet, node).next
            if node >= stops:
                break
            antibody[count], count = node, count + 1
        if count > first:
            count += 1
