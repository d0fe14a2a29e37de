"""For each stop, the others that are worth trying beside it."""

import math

import numpy as np

from island_iaeda.arrays import Array, Floats, Ints, Longs, row_blocks
from island_iaeda.problem.candidates import spatial_order
from island_iaeda.problem.graph import Layout
from island_iaeda.problem.kd_tree import nearest_points
from island_iaeda.problem.metrics import edge_lengths, unit_vectors
from island_iaeda.problem.problem import Problem
from island_iaeda.routing.form import RoutesForm
from island_iaeda.routing.precedence import MOST_CLOSED, closure, pairs_among, possible_edges

NEAR, ONWARD = 64, 32
NEAR_WITH_LOADS = 128
"""Most routes are full, so one with room may be this far down the list."""
WIDER = 3
"""With windows, the neighbours of a point are chosen from this many times as many."""
WAITING, LATENESS = 0.2, 1.0
"""What each adds to the distance of two stops with windows. Source: Vidal and others (2013)."""


def lay_out_stops(form: RoutesForm) -> Layout:
    """Points are renumbered, so that those which are close in space are close in memory."""
    problem, order = form.searched, np.arange(len(form.stops), dtype=np.int32)
    if problem.traits.has_points:
        order = spatial_order(problem.numbers[form.stops])
    has_only_loads = problem.rules.capacity is not None and not problem.rules.has_windows
    count = NEAR_WITH_LOADS if has_only_loads else NEAR
    near = _ranked(problem, form.stops[order], count, is_onward=False)
    return Layout(np.append(order, np.int32(len(order))), near, np.zeros(0))


def onward_stops(problem: Problem, cities: Longs, near: Ints) -> tuple[Ints, Floats]:
    """Those that can follow each stop, nearest first, and the lengths to them."""
    rules = problem.rules
    if problem.traits.is_matrix and (problem.traits.is_directed or rules.precedences is not None):
        near = _ranked(problem, cities, ONWARD, is_onward=True)
    near = near[:, :ONWARD]
    lengths = lengths_to(problem, cities, near)
    order = lengths.argsort(axis=1, kind="stable")
    return np.take_along_axis(near, order, 1), np.take_along_axis(lengths, order, 1)


def lengths_to(problem: Problem, cities: Longs, others: Array) -> Floats:
    lengths = np.zeros(others.shape)
    for rows in row_blocks(len(others), max(others.shape[1], 1)):
        lengths[rows] = lengths_between(problem, cities[rows, np.newaxis], cities[others[rows]])
    return lengths


def lengths_between(problem: Problem, a: Array, b: Array) -> Floats:
    a, b = np.broadcast_arrays(a, b)
    if problem.traits.is_matrix:
        return problem.numbers[a, b].astype(float)
    both = np.concatenate([a.ravel(), b.ravel()])
    edges = np.arange(len(both)).reshape(2, -1).T
    return edge_lengths(problem.metric, problem.numbers[both], edges).reshape(a.shape).astype(float)


def _ranked(problem: Problem, cities: Longs, count: int, is_onward: bool) -> Ints:
    size, has_windows = len(cities), problem.rules.has_windows
    count, offers = min(count, size - 1), None
    if problem.traits.has_points and size > WIDER * count + 1:
        degrees = problem.degrees
        points = problem.numbers if degrees is None else unit_vectors(np.radians(degrees))
        offers = nearest_points(points[cities], WIDER * count if has_windows else count)
        if not has_windows:
            return offers
    cannot_follow = _cannot_follow(problem, cities) if offers is None else None
    ranked = np.zeros((size, count), np.int32)
    for rows in row_blocks(size, size if offers is None else offers.shape[1]):
        own = np.arange(size)[rows, np.newaxis]
        # Each row begins at another stop, so that ties fall fairly.
        others = (own + np.arange(1, size)) % size if offers is None else offers[rows]
        ways = [(own, others)] if is_onward else [(own, others), (others, own)]
        remoteness = np.full(others.shape, math.inf)
        for a, b in ways:
            one_way = _remoteness(problem, cities[a], cities[b])
            if cannot_follow is not None:
                one_way[cannot_follow[a, b]] = math.inf
            remoteness = np.minimum(remoteness, one_way)
        best = remoteness.argsort(axis=1, kind="stable")[:, :count]
        ranked[rows] = np.take_along_axis(others, best, 1)
    return ranked


def _remoteness(problem: Problem, a: Array, b: Array) -> Floats:
    lengths, rules = lengths_between(problem, a, b), problem.rules
    if rules.opens is None or rules.closes is None:
        return lengths
    pace, is_allowed = rules.pace or 1, lengths < math.inf
    gap = np.where(is_allowed, lengths, 0) * pace + (
        0 if rules.service is None else rules.service[a]
    )
    waiting = (rules.opens[b] - gap - rules.closes[a]).clip(0)
    lateness = (rules.opens[a] + gap - rules.closes[b]).clip(0)
    return lengths + (WAITING * waiting + LATENESS * lateness) / pace


def _cannot_follow(problem: Problem, cities: Longs) -> Array | None:
    if problem.rules.precedences is None or len(cities) > MOST_CLOSED:
        return None
    return ~possible_edges(*closure(len(cities), pairs_among(problem, cities)))
