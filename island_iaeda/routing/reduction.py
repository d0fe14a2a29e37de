"""Take from one-way costs what every route of all stops must pay, by the duals of an assignment.

What is left says which edges are good, where a stop that is dear to reach from anywhere would
otherwise be nobody's neighbour.
"""

import dataclasses
import math

import numpy as np

from island_iaeda.arrays import Array, Floats, Longs
from island_iaeda.problem.assignment import assign
from island_iaeda.problem.problem import Problem
from island_iaeda.routing.precedence import closure, pairs_among, possible_edges

MOST_STOPS = 2000


def reduced(problem: Problem, stops: Longs) -> tuple[Problem, float]:
    """Also the length that was taken. Only a lone route with no rule of time or budget has any."""
    rules, start, end = problem.rules, problem.depot, problem.end if problem.open else problem.depot
    is_one_order = rules.fleet_size(len(stops)) == 1 and rules.budget is None and not rules.is_timed
    if not (is_one_order and problem.traits.is_directed and 1 < len(stops) <= MOST_STOPS):
        return problem, 0
    if start is None or end is None:
        return problem, 0
    block = np.ix_(np.append(stops, start), np.append(stops, end))
    costs = problem.numbers[block].astype(float)
    is_possible = possible_edges(*closure(len(stops), pairs_among(problem, stops)))
    leaving, arriving = duals(costs, is_possible)
    if np.abs([leaving, arriving]).max() > len(costs) * costs.max(
        where=costs < math.inf, initial=0
    ):
        return problem, 0  # No route avoids the forbidden edges.
    numbers = problem.numbers.astype(float)
    numbers[block] = (costs - leaving[:, np.newaxis] - arriving).clip(0)
    return dataclasses.replace(problem, numbers=numbers), math.fsum([*leaving, *arriving])


def duals(costs: Floats, is_possible: Array) -> tuple[Floats, Floats]:
    """Of the rows and the columns. No possible edge costs less than the sum of its two."""
    is_possible = is_possible & (costs < math.inf)
    scale = 2.0 ** math.floor(math.log2(2**30 / (costs.max(where=is_possible, initial=0) or 1)))
    found = assign(np.where(is_possible, costs * scale, 2**32 * len(costs)).astype(np.int64))
    assert found is not None
    return found.row_duals / scale, found.column_duals / scale
