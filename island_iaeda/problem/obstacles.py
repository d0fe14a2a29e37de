"""Refuse rules that plainly cannot be met, before any search, and name the stops in the way."""

import graphlib
import math
from collections.abc import Callable, Iterator

import numpy as np

from island_iaeda.arrays import Array, Floats, Longs
from island_iaeda.errors import InputError
from island_iaeda.problem.breaches import some
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.rules import TOLERANCE

MOST_SEARCHED = 3000
"""Among more points than these, the direct way counts as the shortest, whatever its rounding."""


def require_possible(problem: Problem) -> None:
    for obstacles in _of_the_kind, _of_the_order, _of_the_loads, _of_the_ways:
        for cause in obstacles(problem):
            raise InputError(f"{problem.name}: {cause}")


def stops_of(problem: Problem) -> Longs:
    """The cities but the depot and any given end."""
    ends = [city for city in (problem.depot, problem.end) if city is not None]
    return np.setdiff1d(np.arange(problem.cities), ends)


def required_stops(problem: Problem) -> Longs:
    """Those that no budget may leave out, with all that must come before them."""
    rules, stops = problem.rules, stops_of(problem)
    if rules.budget is None or rules.prizes is None:
        return stops
    is_required = np.isnan(rules.prizes)
    earlier = _earlier_stops(problem)
    for stop in reversed(list(graphlib.TopologicalSorter(earlier).static_order())):
        is_required[earlier.get(stop, [])] |= is_required[stop]
    return stops[is_required[stops]]


def _earlier_stops(problem: Problem) -> dict[int, list[int]]:
    earlier: dict[int, list[int]] = {}
    for first, later in [] if (pairs := problem.rules.precedences) is None else pairs.tolist():
        earlier.setdefault(later, []).append(first)
    return earlier


def _of_the_kind(problem: Problem) -> Iterator[str]:
    rules, stops = problem.rules, len(stops_of(problem))
    kinds = " and ".join(rules.describe())
    if len(problem.fixed_edges):
        yield f"fixed edges cannot be combined with {kinds}"
    if problem.roads is not None:
        yield f"--revisit cannot be combined with {kinds}"
    if problem.traits.is_matrix and (lowest := problem.numbers.min()) < 0:
        yield f"routes with rules need costs of 0 or more, not {lowest:g}"
    if stops == 0:
        yield "has no stop beside the depot"
    if rules.uses_every_vehicle and (rules.vehicles or 1) > stops:
        yield f"{rules.vehicles} vehicles cannot each have one of its {stops} stops"


def _of_the_order(problem: Problem) -> Iterator[str]:
    if (pairs := problem.rules.precedences) is None:
        return
    try:
        graphlib.TopologicalSorter(_earlier_stops(problem)).prepare()
    except graphlib.CycleError as error:
        cycle = " before ".join(map(problem.label, error.args[1][:20]))
        yield f"the order of visits runs in a circle: {cycle}"
    for first, later in pairs[pairs[:, 1] == problem.depot].tolist():
        yield (
            f"{problem.label(later)} is where routes start, so it cannot come after "
            f"{problem.label(first)}. Name the depot with --start."
        )
    for first, later in pairs[pairs[:, 0] == problem.end].tolist():
        yield f"{problem.label(first)} is the end, so {problem.label(later)} cannot come after it"


def _of_the_loads(problem: Problem) -> Iterator[str]:
    rules, stops = problem.rules, required_stops(problem)
    if rules.capacity is None or rules.demands is None:
        return
    most, demands = rules.capacity * (1 + TOLERANCE), rules.demands[stops]
    capacity = f"the capacity of {rules.capacity:.10g}"
    if len(heavy := stops[demands > most]):
        yield f"the demand of {some(problem, heavy)} is over {capacity}"
    if demands.sum() > most * (vehicles := rules.fleet_size(problem.cities)):
        yield (
            f"the demands add up to {demands.sum():.10g}, which takes "
            f"{math.ceil(demands.sum() / most)} vehicles with {capacity}, not {vehicles}"
        )


def _of_the_ways(problem: Problem) -> Iterator[str]:
    """A detour can be shorter than the direct way, so that is sought before any refusal."""
    if any(_too_far(problem, _direct)):
        is_searched = problem.traits.is_matrix or problem.cities <= MOST_SEARCHED
        yield from _too_far(problem, _shortest if is_searched else _direct)


def _too_far(problem: Problem, lengths: Callable[[Problem, int, bool], Floats]) -> Iterator[str]:
    rules, depot, stops = problem.rules, problem.depot, required_stops(problem)
    end, nothing = problem.end if problem.open else depot, np.zeros(problem.cities)
    out = nothing if depot is None else lengths(problem, depot, True)
    back = nothing if end is None else lengths(problem, end, False)
    opens = nothing if rules.opens is None else rules.opens.clip(0)
    closes = nothing + math.inf if rules.closes is None else rules.closes
    service, pace = nothing if rules.service is None else rules.service, rules.pace or 1

    def over(values: Array, limit: Array | float | None) -> Longs:
        most = math.inf if limit is None else limit * (1 + TOLERANCE)
        return stops[(values > most)[stops]]

    if len(cut_off := stops[np.isinf(out + back)[stops]]):
        yield f"no allowed edges lead to {some(problem, cut_off)} and on to the route's end"
    loading = 0 if depot is None else service[depot]
    arrivals = (0 if depot is None else opens[depot]) + loading + pace * out
    if len(late := over(arrivals, closes)):
        yield (
            f"the window of {some(problem, late)} cannot be reached: {problem.label(late[0])} "
            f"closes at {rules.time(closes[late[0]])}, and the earliest arrival is "
            f"{rules.time(arrivals[late[0]])}"
        )
    finishes = np.maximum(arrivals, opens) + service + pace * back
    if end is not None and len(late := over(finishes, closes[end])):
        yield (
            f"after {some(problem, late)}, no route can reach {problem.label(end)} before its "
            f"window closes at {rules.time(closes[end])}"
        )
    if len(slow := over(loading + service + pace * (out + back), rules.max_duration)):
        limit = rules.time(rules.max_duration or 0)
        yield f"a route to {some(problem, slow)} alone takes more than the duration of {limit}"
    if len(far := over(out + back, rules.budget)):
        yield f"{some(problem, far)} must be visited, having no prize, but lies beyond the budget"


def _direct(problem: Problem, city: int, is_outward: bool) -> Floats:
    edges = np.column_stack([np.full(problem.cities, city), np.arange(problem.cities)])
    lengths = problem.edge_lengths(edges if is_outward else edges[:, ::-1]).astype(float)
    lengths[city] = 0
    return lengths


def _shortest(problem: Problem, city: int, is_outward: bool) -> Floats:
    """Dijkstra's algorithm, a row of lengths at a time, since points have no matrix."""
    lengths, is_open = _direct(problem, city, is_outward), np.arange(problem.cities) != city
    while is_open.any():
        nearest = int(np.flatnonzero(is_open)[lengths[is_open].argmin()])
        is_open[nearest] = False
        lengths = np.minimum(lengths, lengths[nearest] + _direct(problem, nearest, is_outward))
    return lengths
