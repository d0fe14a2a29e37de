"""Make the kernels' `Fleet` of a problem."""

import math
from typing import Any

import numpy as np

from island_iaeda.arrays import NONE, Array, Floats, Ints, Longs, aligned_records, ints
from island_iaeda.jit.random import new_random
from island_iaeda.problem.forest import grow_forest
from island_iaeda.problem.graph import Layout
from island_iaeda.problem.metrics import Metric, matrix_distances, point_distances
from island_iaeda.problem.obstacles import required_stops
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.rules import TOLERANCE
from island_iaeda.problem.scaling import scale_points
from island_iaeda.routing import neighbours
from island_iaeda.routing.form import RoutesForm
from island_iaeda.routing.operators import fleet as layouts
from island_iaeda.routing.operators.fleet import Fleet
from island_iaeda.routing.precedence import MOST_CLOSED, closure, pairs_among

SLACK = 1 + TOLERANCE / 10
"""Limits are widened by this factor, which is well within what the checker allows."""
MOST_TABULATED = 2000
"""Up to so many points that are not in a plane, their distances are kept as a matrix."""
_PLANAR = {Metric.EUC_2D: (1, 0.5), Metric.TENTHS: (10, 0), Metric.EUCLIDEAN: (0, 0)}
"""The steps in a unit of length, and what is added before cutting off the rest."""


def build_fleet(form: RoutesForm, layout: Layout) -> Fleet:
    problem, cities = form.searched, form.stops[layout.original[:-1]]
    end = problem.end if problem.open else problem.depot
    ends = [NONE if city is None else city for city in (problem.depot, end)]
    places = np.append(cities, np.tile(ends, form.vehicles))
    terms, totals, old_totals = (
        aligned_records(1, each)[0] for each in (layouts.TERMS, layouts.TOTALS, layouts.TOTALS)
    )
    _set_rules(terms, form)
    ties, tied = _ties(problem, cities, len(places))
    near = layout.neighbours
    return Fleet(
        terms,
        _nodes(problem, places, len(cities)),
        _times(problem, places, len(cities)),
        ties,
        tied,
        aligned_records(form.vehicles, layouts.ROUTE),
        totals,
        _with_lengths(near, neighbours.lengths_to(problem, cities, near), terms.forbidden),
        _with_lengths(*neighbours.onward_stops(problem, cities, near), terms.forbidden),
        *_costs(terms, problem),
        aligned_records(len(places), layouts.NODE),
        aligned_records(form.vehicles, layouts.ROUTE),
        old_totals,
        ints(len(layouts.LISTS), len(places)),
        new_random(0),
    )


def _set_rules(terms: Any, form: RoutesForm) -> None:
    problem, rules = form.searched, form.problem.rules

    def limit(value: float | None) -> float:
        return math.inf if value is None else value * SLACK

    terms.stops, terms.vehicles = len(form.stops), form.vehicles
    terms.capacity, terms.budget = limit(rules.capacity), limit(rules.budget)
    terms.max_duration = limit(rules.max_duration) / (rules.pace or 1)
    terms.forbidden = 4 * form.longest_total
    if rules.uses_every_vehicle:
        terms.empty_length = terms.forbidden
    elif form.vehicles == 1 and problem.end is not None and problem.depot is not None:
        way = problem.edge_lengths(np.array([[problem.depot, problem.end]]))[0]
        terms.empty_length = min(way, terms.forbidden)
    terms.is_symmetric = not problem.traits.is_directed
    terms.is_timed, terms.has_windows = rules.is_timed, rules.has_windows
    terms.has_duration, terms.has_prizes = rules.max_duration is not None, rules.budget is not None
    terms.has_order = rules.precedences is not None and len(rules.precedences) > 0
    terms.is_balanced = rules.objective == "longest" and form.vehicles > 1


def _costs(terms: Any, problem: Problem) -> tuple[Floats, Any]:
    """The matrix and the distances, of which at most one is not empty."""
    matrix, distances = np.zeros((0, 0)), matrix_distances(np.zeros((0, 0), np.int64))
    if problem.traits.is_matrix:
        return np.require(problem.numbers, float, ["C", "W"]), distances
    if problem.metric in _PLANAR and problem.numbers.shape[1] == 2:
        terms.is_planar, (terms.scale, terms.rounding) = True, _PLANAR[problem.metric]
        terms.grain = terms.scale and 1 / terms.scale
    elif problem.cities <= MOST_TABULATED:
        cities = np.arange(problem.cities)
        matrix = neighbours.lengths_to(problem, cities, np.tile(cities, (len(cities), 1)))
    else:  # Rounding up keeps a route that is on time here on time in the user's numbers.
        metric, points, scaling = scale_points(problem)
        distances, terms.grain = point_distances(metric, points), 1 / scaling.scale
        terms.rounding = 0 if metric is problem.metric else 0.5
    return matrix, distances


def _of_places(values: Array | None, places: Longs, otherwise: float) -> Floats:
    if values is None:
        return np.full(len(places), otherwise)
    return np.where(places == NONE, otherwise, values[places])


def _nodes(problem: Problem, places: Longs, stops: int) -> Any:
    nodes = aligned_records(len(places), layouts.NODE)
    nodes.place, nodes.next, nodes.previous = places, NONE, NONE
    if problem.traits.has_points:
        nodes.x, nodes.y = (_of_places(axis, places, math.nan) for axis in problem.numbers.T[:2])
    if problem.rules.capacity is not None:
        nodes.demand[:stops] = _of_places(problem.rules.demands, places[:stops], 0)
    nodes.route[stops:], nodes.position[stops:] = np.divmod(np.arange(len(places) - stops), 2)
    return nodes


def _times(problem: Problem, places: Longs, stops: int) -> Any:
    rules, times = problem.rules, aligned_records(len(places), layouts.TIMES)
    pace, starts, ends = rules.pace or 1, times[stops::2], times[stops + 1 :: 2]
    times.opens = _of_places(rules.opens, places, 0).clip(0) / pace
    times.closes = _of_places(rules.closes, places, math.inf) * SLACK / pace
    times.service = _of_places(rules.service, places, 0) / pace
    ends.opens = ends.service = 0
    starts.leaves, ends.latest = starts.opens + starts.service, ends.closes
    return times


def _ties(problem: Problem, cities: Longs, nodes: int) -> tuple[Any, Ints]:
    ties, size = aligned_records(nodes, layouts.TIES), len(cities)
    if problem.rules.budget is not None:
        prizes = _of_places(problem.rules.prizes, cities, 0)
        ties.prize[:size] = np.where(np.isin(cities, required_stops(problem)), math.nan, prizes)
    if not len(pairs := pairs_among(problem, cities)):
        return ties, ints(0)
    if size <= MOST_CLOSED:
        pairs = np.argwhere(closure(size, pairs)[1])
    owners = np.append(2 * pairs[:, 1], 2 * pairs[:, 0] + 1)
    firsts = np.append(0, np.bincount(owners, minlength=2 * size).cumsum())
    ties.earlier[:size], ties.later[:size], ties.last[:size] = (
        firsts[:-1:2],
        firsts[1::2],
        firsts[2::2],
    )
    _ring_relatives(ties, pairs, size)
    return ties, pairs.T.ravel()[owners.argsort(kind="stable")].astype(np.int32)


def _ring_relatives(ties: Any, pairs: Longs, size: int) -> None:
    family = np.arange(size, dtype=np.int32)
    grow_forest(family, np.ascontiguousarray(pairs), ints(size, 2), 0)
    ties.relatives[:size] = np.bincount(family)[family] - 1
    order = family.argsort(kind="stable")
    is_last = np.append(np.diff(family[order]) != 0, True)
    ties.relative[order] = np.where(is_last, family[order], np.roll(order, -1))


def _with_lengths(stops: Ints, lengths: Floats, forbidden: float) -> Any:
    table = aligned_records(stops.size, layouts.NEIGHBOUR).reshape(stops.shape)
    table["stop"], table["length"] = stops, lengths.clip(max=min(forbidden, 1e38))
    return table
