"""Measure routes with rules, in the user's own numbers and with none of the search's code.

Routes travel as a walk: one array that holds each route in turn, from the depot.
"""

import math
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array
from island_iaeda.problem.problem import Problem
from island_iaeda.result import RouteReport


class Visit(NamedTuple):
    """A call at a stop. A closed route ends with one at its depot."""

    city: int
    leg: float  # the length from the visit before
    arrival: float
    wait: float
    load: float  # the demand that the route has served so far


def routes_in(problem: Problem, walk: Array) -> list[Array]:
    if not problem.rules.binds or problem.depot is None:
        return [walk]
    return np.split(walk, np.flatnonzero(walk[1:] == problem.depot) + 1)


def left_out(problem: Problem, walk: Array) -> Array:
    return np.flatnonzero(np.bincount(walk, minlength=problem.cities) == 0)


def prize_of(problem: Problem, cities: Array) -> float:
    assert problem.rules.prizes is not None
    return plain_number(math.fsum(np.nan_to_num(problem.rules.prizes[np.unique(cities)])))


def objective(problem: Problem, walk: Array) -> float:
    """What the search lowers: the prize left out, the longest route, or else the total length."""
    if problem.rules.budget is not None:
        return prize_of(problem, left_out(problem, walk))
    if problem.rules.objective == "longest":
        return max(map(problem.walk_length, routes_in(problem, walk)))
    return problem.walk_length(walk)


def objective_name(problem: Problem) -> str:
    if problem.rules.budget is not None:
        return "prize left out"
    return "longest route" if problem.rules.objective == "longest" else "length"


def plain_number(value: float) -> float:
    """An int, if it is whole."""
    return int(value) if math.isfinite(value) and value == int(value) else value


def timetable(problem: Problem, walk: Array) -> list[list[Visit]]:
    """The visits of each route."""
    legs, timetables = iter(problem.edge_lengths(problem.edges(walk)).tolist()), []
    for route in routes_in(problem, walk):
        cities = route.tolist()
        if not problem.open and len(cities) > 1:
            cities.append(cities[0])
        timetables.append(_visits(problem, cities, [0, *(next(legs) for _ in cities[1:])]))
    return timetables


def _visits(problem: Problem, cities: list[int], legs: list[float]) -> list[Visit]:
    rules = problem.rules

    def of_cities(values: Array | None, otherwise: float) -> list[float]:
        return [otherwise] * len(cities) if values is None else values[cities].tolist()

    opens, closes = of_cities(rules.opens, -math.inf), of_cities(rules.closes, math.inf)
    service, demands = of_cities(rules.service, 0), of_cities(rules.demands, 0)
    if problem.depot is not None:
        demands[0] = 0
    if len(cities) > 1 and cities[-1] in (problem.depot, problem.end):
        opens[-1], demands[-1] = -math.inf, 0
    travel = [leg * (rules.pace or 1) for leg in legs]
    gaps = [0, *(stay + drive for stay, drive in zip(service, travel[1:], strict=False))]
    longest = (
        None if rules.max_duration is None else rules.max_duration - _last_stay(problem, cities)
    )
    time, load, visits = _departure(opens, closes, gaps, longest), 0.0, []
    for city, leg, gap, opening, demand in zip(cities, legs, gaps, opens, demands, strict=True):
        time, load = time + gap, load + demand
        visits.append(Visit(city, leg, time, max(opening - time, 0), plain_number(load)))
        time = max(time, opening)
    return visits


def _last_stay(problem: Problem, cities: list[int]) -> float:
    """An open route with no given end is over once its last stop is served."""
    service, last = problem.rules.service, cities[-1]
    return 0 if service is None or last in (problem.depot, problem.end) else float(service[last])


def _departure(
    opens: list[float], closes: list[float], gaps: list[float], longest: float | None
) -> float:
    """As soon as the depot opens, or else in time for the first window, and never before 0.

    A limit on the duration delays it by as much as that needs, if the windows allow it.
    """
    if not math.isfinite(sum(gaps)):
        return max(opens[0], 0)
    offsets = np.cumsum(gaps)
    no_wait, in_time = np.array(opens) - offsets, np.array(closes) - offsets
    wanted = next(iter(no_wait[np.isfinite(no_wait)]), 0)
    if longest is not None:
        wanted = max(wanted, no_wait.max() + offsets[-1] - longest)
    return float(max(min(wanted, in_time.min()), opens[0], 0))


def report_of(problem: Problem, visits: list[Visit]) -> RouteReport:
    rules, last = problem.rules, visits[-1]
    legs = [visit.leg for visit in visits]
    finish = last.arrival + last.wait + _last_stay(problem, [last.city])
    listed = visits if problem.open or len(visits) == 1 else visits[:-1]
    return RouteReport(
        length=sum(legs) if all(type(leg) is int for leg in legs) else math.fsum(legs),
        load=None if rules.demands is None else last.load,
        departure=visits[0].arrival,
        finish=finish,
        duration=finish - visits[0].arrival,
        arrivals=[visit.arrival for visit in listed],
        waits=[visit.wait for visit in listed],
    )
