"""A problem with rules, as the runtime and the islands number and measure it."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Array, Ints, Longs, ints, row_blocks
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.obstacles import stops_of
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.routes import plain_number, prize_of, routes_in
from island_iaeda.routing.reduction import reduced

INFEASIBLE = 2**62
"""No feasible routes cost as much."""
TIE_BITS = 20
"""Of a cost, for the length of routes whose objective is something else."""


class Merit(NamedTuple):
    """Less is better, field by field."""

    violation: float  # 0 for feasible routes
    objective: float  # For a budget, it is the prize that is collected, negated.
    tie_breaker: float


class RoutesForm(Canonical):
    """Node k is the kth stop, and the last node ends a route. See `operators/hypermutation.py`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.stops = problem, stops_of(problem)
        self.nodes = len(self.stops) + 1
        self.vehicles = problem.rules.fleet_size(len(self.stops))

    @cached_property
    def _reduction(self) -> tuple[Problem, float]:
        return reduced(self.problem, self.stops)

    @property
    def searched(self) -> Problem:
        """The problem with the costs that the search sees. Merits are in those."""
        return self._reduction[0]

    @cached_property
    def longest_leg(self) -> float:
        """No allowed edge is longer."""
        problem, numbers = self.searched, self.searched.numbers
        if problem.traits.is_matrix:
            blocks = (numbers[rows] for rows in row_blocks(*numbers.shape))
            return float(max(each.max(where=each < math.inf, initial=0) for each in blocks)) or 1.0
        from_first = np.column_stack([np.zeros(problem.cities, int), np.arange(problem.cities)])
        return 2 * float(problem.edge_lengths(from_first).max()) or 1.0

    @property
    def longest_total(self) -> float:
        return (self.nodes + self.vehicles) * self.longest_leg

    @cached_property
    def _all_prize(self) -> float:
        return prize_of(self.problem, self.stops) if self.problem.rules.budget is not None else 0

    @cached_property
    def _tie_bits(self) -> int:
        rules = self.problem.rules
        return TIE_BITS if rules.budget is not None or rules.objective else 0

    @cached_property
    def _scale(self) -> float:
        """A power of two, so that whole numbers stay exact."""
        most = self.longest_total + abs(self._reduction[1])
        if self.problem.rules.budget is not None:
            most = self._all_prize or 1
        return 2.0 ** math.floor(math.log2(2.0 ** (61 - self._tie_bits) / most))

    def cost_of(self, merit: Merit) -> int:
        """One integer that ranks routes as their merit does, for the runtime to compare."""
        if merit.violation:
            return INFEASIBLE + int(min(math.log1p(merit.violation), 1000) * 2**50)
        objective = round(
            max(merit.objective + self._all_prize + self._reduction[1], 0) * self._scale
        )
        reference = min(self.problem.rules.budget or math.inf, self.longest_total)
        share = min(merit.tie_breaker / reference, 1)
        return (objective << self._tie_bits) + int(share * (2**self._tie_bits - 1))

    def length(self, cost: float) -> float:
        """The objective, which need not be the total length."""
        if cost >= INFEASIBLE:
            return math.inf
        return plain_number((int(cost) >> self._tie_bits) / self._scale)

    def cost(self, length: float) -> float:
        most = (length * self._scale * (1 + 1e-12) + 1) * 2**self._tie_bits - 1
        return min(most, INFEASIBLE / 2)

    def require_resolved(self, tour: Array) -> None:
        """Costs are the user's own floats, so none is flattened."""

    def cities_of_edges(self, nodes: Longs) -> Longs:
        return np.sort(self.stops[nodes])

    def to_cities(self, nodes: Array) -> Ints:
        problem, is_stop = self.problem, nodes < len(self.stops)
        if not is_stop.any():
            return np.array([c for c in (problem.depot, problem.end) if c is not None], np.int32)
        firsts = is_stop & ~np.roll(is_stop, 1)
        lasts = is_stop & ~np.roll(is_stop, -1)
        visits = ints(len(nodes), 3, fill=NONE)
        visits[is_stop, 1] = self.stops[nodes[is_stop]]
        visits[firsts, 0] = NONE if problem.depot is None else problem.depot
        visits[lasts, 2] = NONE if problem.end is None else problem.end
        return visits[visits != NONE]

    def to_nodes(self, tour: Array) -> Ints:
        """Routes beyond the fleet are dropped, and so are stops whose order is broken.

        The search puts those back.
        """
        problem, node_of = self.problem, ints(self.problem.cities, fill=NONE)
        node_of[self.stops] = np.arange(len(self.stops))
        if (pairs := problem.rules.precedences) is not None and len(pairs):
            places, routes = np.full(problem.cities, NONE), np.full(problem.cities, NONE)
            places[tour], routes[tour] = np.arange(len(tour)), np.cumsum(tour == problem.depot)
            first, later = pairs[places[pairs[:, 1]] != NONE].T
            if ((routes[first] != routes[later]) | (places[first] > places[later])).any():
                node_of[pairs] = NONE
        rows = [node_of[route][node_of[route] != NONE] for route in routes_in(problem, tour)]
        rows = [np.append(row, len(self.stops)) for row in rows if len(row)][: self.vehicles]
        nodes = ints(len(self.stops) + self.vehicles, fill=len(self.stops))
        nodes[: sum(map(len, rows))] = np.concatenate([ints(0), *rows])
        return nodes
