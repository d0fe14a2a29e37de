"""The checker of routes with rules. It shares no code with the search."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from island_iaeda.arrays import Array
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.routes import Visit, left_out, report_of, routes_in, timetable
from island_iaeda.problem.rules import exceeds


def breaches(problem: Problem, walk: Array) -> Iterator[str]:
    """Words for each rule that the routes break."""
    if faults := list(_of_the_visits(problem, walk)):
        yield from faults
        return
    yield from _of_the_order(problem, walk)
    for number, visits in enumerate(timetable(problem, walk), 1):
        yield from _of_a_route(problem, visits, f"route {number}")
    if exceeds(length := problem.walk_length(walk), problem.rules.budget):
        yield f"the length of {length:.10g} is over the budget of {problem.rules.budget:.10g}"


def some(problem: Problem, cities: Array) -> str:
    more = f" and {len(cities) - 5} more" if len(cities) > 5 else ""
    return ", ".join(map(problem.label, cities[:5].tolist())) + more


def _of_the_visits(problem: Problem, walk: Array) -> Iterator[str]:
    rules, routes, depot, end = problem.rules, routes_in(problem, walk), problem.depot, problem.end
    if depot is not None and walk[0] != depot:
        yield f"it begins at {problem.label(walk[0])}, and not at the depot, {problem.label(depot)}"
    for number, route in enumerate(routes, 1):
        if end is not None and (route[-1] != end or end in route[:-1]):
            yield f"route {number} does not end on reaching {problem.label(end)}"
    visits = np.bincount(walk, minlength=problem.cities)
    visits[[city for city in (depot, end) if city is not None]] = 1
    for city in np.flatnonzero(visits > 1).tolist():
        yield f"{problem.label(city)} is visited twice"
    missing = left_out(problem, walk)
    if rules.budget is not None and rules.prizes is not None:
        missing = missing[np.isnan(rules.prizes[missing])]
    if len(missing):
        yield f"it leaves out {some(problem, missing)}"
    ends = (depot is not None) + (end is not None)
    used, allowed = sum(len(route) > ends for route in routes), rules.fleet_size(problem.cities)
    if used > allowed or (rules.uses_every_vehicle and used < allowed):
        wanted = f"{'exactly' if rules.uses_every_vehicle else 'at most'} {allowed}"
        yield f"it has {used} routes, where there must be {wanted}"


def _of_the_order(problem: Problem, walk: Array) -> Iterator[str]:
    """A stop may be left out only with all that come after it."""
    if (pairs := problem.rules.precedences) is None:
        return
    places, routes = np.full(problem.cities, -1), np.full(problem.cities, -1)
    places[walk], routes[walk] = np.arange(len(walk)), np.cumsum(walk == problem.depot)
    first, later = pairs.T
    is_kept = (routes[first] == routes[later]) & (places[first] < places[later])
    for a, b in pairs[~is_kept & (places[later] >= 0)].tolist():
        yield f"{problem.label(b)} does not come after {problem.label(a)} in the same route"


def _of_a_route(problem: Problem, visits: list[Visit], name: str) -> Iterator[str]:
    rules, report = problem.rules, report_of(problem, visits)
    for before, visit in itertools.pairwise(visits):
        if visit.leg == math.inf:
            edge = f"{problem.label(before.city)}-{problem.label(visit.city)}"
            yield f"{name} takes the forbidden edge {edge}"
    if report.length == math.inf:
        return
    if rules.capacity is not None and exceeds(report.load or 0, rules.capacity):
        yield (
            f"{name}, with {_stops_of(problem, visits)}, carries {report.load:.10g}, "
            f"over the capacity of {rules.capacity:.10g}"
        )
    for visit in visits:
        closes = math.inf if rules.closes is None else rules.closes[visit.city]
        if exceeds(visit.arrival, closes):
            yield (
                f"{name} reaches {problem.label(visit.city)} at {rules.time(visit.arrival)}, "
                f"after its window closes at {rules.time(closes)}"
            )
    if rules.max_duration is not None and exceeds(
        report.finish, report.departure + rules.max_duration
    ):
        yield (
            f"{name}, with {_stops_of(problem, visits)}, takes {rules.time(report.duration)}, "
            f"over the longest duration of {rules.time(rules.max_duration)}"
        )


def _stops_of(problem: Problem, visits: list[Visit]) -> str:
    return some(problem, np.array([visit.city for visit in visits if visit.city != problem.depot]))
