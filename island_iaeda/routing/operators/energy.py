"""What the annealing lowers: length, with penalties for broken rules and a rate for prizes.

Idea: loads and windows may be broken on the way, at weights that rise while they are and fall while
they are not. A budget, or the wish for even routes, is a quadratic cost of length beyond a knee. It
is soft while the routes are hot, and hardens as they cool.
Source: the weights are after Cordeau, Gendreau and Laporte (1997).
"""

import math

from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.jit.hints import never_inline
from island_iaeda.routing.operators.fleet import SAVED_ROUTES, Fleet, Route

QUENCH, HASTE = 0.03, 20
"""In this last share of a cooling, the temperature falls to zero. From as long before that,
weights rise so many times as fast."""
PERIOD = 32
"""Steps between two adjustments."""
GAIN, FEASIBLE_SHARE = 0.02, 0.85
"""A weight changes by about this share for each step a stop, and settles where so many steps keep
its rule."""
TENSION, LAST_TENSION = 3, 1000
"""Length beyond the knee costs the mean route so many times as much again. One of a few stops can
decide which route is longest, so in a cooling that factor grows, by the second over the stops."""
WIDEST_WEIGHT = 1e6
"""Weights stay within this factor of their usual values."""
TIE = 1e-11
"""Figures that differ by less than this share are equal, but for rounding."""


@inline
def imbalance(fleet: Fleet, length: float, size: int) -> float:
    """An idle vehicle has a cost too, or none would ever make the long way out for one stop."""
    excess = max(length - fleet.terms.knee, 0.0)
    return excess * excess / (2 * fleet.terms.softness) if size else fleet.terms.idleness


@inline
def _penalty(fleet: Fleet, route: Route) -> float:
    terms = fleet.terms
    penalty = terms.load_weight * max(route.load - terms.capacity, 0.0)
    penalty += terms.time_weight * route.lateness
    return penalty + imbalance(fleet, route.length, route.size) if terms.is_balanced else penalty


@inline
def energy_change(fleet: Fleet) -> float:
    """Of the step that is under way."""
    terms, old, new = fleet.terms, fleet.old_totals, fleet.totals
    change = new.length - old.length
    for k in range(terms.saved_routes):
        route = fleet.routes[unsigned(fleet.lists[SAVED_ROUTES, k])]
        change += _penalty(fleet, route) - _penalty(fleet, fleet.old_routes[k])
    if terms.has_prizes:
        change -= terms.prize_rate * (new.prize - old.prize)
        change += beyond_budget(fleet, new.length) - beyond_budget(fleet, old.length)
    return change


@inline
def beyond_budget(fleet: Fleet, length: float) -> float:
    """At the budget itself, length costs twice as much as well within it."""
    excess = max(length - (fleet.terms.budget - fleet.terms.softness), 0.0)
    return excess * excess / (2 * fleet.terms.softness)


@inline
def is_feasible(fleet: Fleet) -> bool:
    totals, terms = fleet.totals, fleet.terms
    is_allowed = totals.length <= terms.budget and totals.length < terms.forbidden / 2
    return is_allowed and totals.overloaded == 0 and totals.late == 0


@inline
def merit(fleet: Fleet) -> tuple[float, float]:
    """The objective, and what decides between routes that are equal in it. Less is better."""
    totals, longest = fleet.totals, 0.0
    for number in range(totals.opened if fleet.terms.is_balanced else 0):
        longest = max(longest, fleet.routes[number].length)
    length = longest if fleet.terms.is_balanced else totals.length
    return (-totals.prize, length) if fleet.terms.has_prizes else (length, totals.length)


@inline
def is_better(first: float, second: float, than_first: float, than_second: float) -> bool:
    margin = TIE * abs(first)
    is_tied = first <= than_first + margin
    return first < than_first - margin or (is_tied and second < than_second - TIE * second)


@inline
def _adjusted(weight: float, usual: float, factor: float) -> float:
    return min(max(weight * factor, usual / WIDEST_WEIGHT), usual * WIDEST_WEIGHT)


@inline
def _between(hot: float, cold: float, progress: float) -> float:
    return hot * (cold / hot) ** progress


@helper
def steer(fleet: Fleet, progress: float, stops_in_focus: int) -> None:
    """Set the temperature and the weights for the next steps of a cooling."""
    never_inline()
    terms, totals = fleet.terms, fleet.totals
    terms.temperature = _between(terms.hottest, terms.coldest, progress)
    terms.temperature *= min((1 - progress) / QUENCH, 1.0)
    terms.softness = _between(terms.softest, terms.hardest, progress)
    gain = GAIN * PERIOD / max(stops_in_focus, PERIOD)
    rise, fall = math.exp(gain * FEASIBLE_SHARE), math.exp(gain * (FEASIBLE_SHARE - 1))
    if progress > 1 - 2 * QUENCH:  # A cooling must not end on routes that break a rule.
        rise = rise**HASTE
    usual = terms.usual_leg / terms.usual_demand
    terms.load_weight = _adjusted(terms.load_weight, usual, rise if totals.overloaded else fall)
    terms.time_weight = _adjusted(terms.time_weight, 1.0, rise if totals.late else fall)
    if terms.has_prizes:
        usual = terms.usual_leg / terms.usual_prize
        factor = math.exp(gain / 2 if totals.length <= terms.budget else -gain / 2)
        if totals.length < terms.budget - terms.softness:  # The budget is not even felt.
            factor = factor**HASTE if progress > 0.5 else factor
        most = usual * _between(10.0, 1e4, progress)  # where another rule than the budget binds
        terms.prize_rate = min(_adjusted(terms.prize_rate, usual, factor), most)
    if terms.is_balanced:
        _place_knee(fleet)
    if terms.is_balanced and not terms.has_prizes:  # Else balance must give way to any prize.
        terms.softness /= 1 + LAST_TENSION / terms.stops * progress**4
        terms.idleness = terms.knee * max(1 - 2 * progress, 0.0)


@inline
def _place_knee(fleet: Fleet) -> None:
    """So low that length beyond it costs the mean route TENSION times as much again."""
    terms, knee = fleet.terms, -math.inf
    wanted = TENSION * terms.softness * terms.vehicles
    for _ in range(4):  # Newton's method
        beyond, total = 0, 0.0
        for number in range(fleet.totals.opened):
            if knee < fleet.routes[number].length < terms.forbidden / 2:
                beyond, total = beyond + 1, total + fleet.routes[number].length
        knee = (total - wanted) / max(beyond, 1)
    terms.knee = max(knee, 0.0)
