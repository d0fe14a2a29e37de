"""What an order of visits implies."""

import graphlib

import numpy as np

from island_iaeda.arrays import Array, Longs
from island_iaeda.problem.problem import Problem

MOST_CLOSED = 5000
"""Up to so many stops, all that it implies is worked out."""


def pairs_among(problem: Problem, cities: Longs) -> Longs:
    """The order of visits, by the stops' places in `cities`."""
    node_of, pairs = np.zeros(problem.cities, np.int64), problem.rules.precedences
    node_of[cities] = np.arange(len(cities))
    return np.zeros((0, 2), np.int64) if pairs is None else node_of[pairs]


def closure(size: int, pairs: Longs) -> tuple[Array, Array]:
    """[a, b]: whether a must precede b, and whether it must with no third stop between them."""
    precedes, is_direct = np.zeros((2, size, size), bool)
    is_direct[tuple(pairs.T)] = True
    later = {stop: np.flatnonzero(row).tolist() for stop, row in enumerate(is_direct)}
    for stop in graphlib.TopologicalSorter(later).static_order():
        implied = precedes[later[stop]].any(axis=0)
        precedes[stop], is_direct[stop] = implied | is_direct[stop], is_direct[stop] & ~implied
    return precedes, is_direct


def possible_edges(precedes: Array, is_direct: Array) -> Array:
    """[a, b]: whether b can come straight after a, in one route of all these stops.

    A last row is for the route's start, and a last column for its end.
    """
    is_possible = np.ones(np.add(precedes.shape, 1), bool)
    is_possible[:-1, :-1] = ~(precedes.T | (precedes & ~is_direct))
    is_possible[-1, :-1], is_possible[:-1, -1] = ~precedes.any(axis=0), ~precedes.any(axis=1)
    np.fill_diagonal(is_possible, False)
    return is_possible
