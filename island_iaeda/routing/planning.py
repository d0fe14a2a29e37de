"""How much work a run has, and how it is divided. It holds no routes.

Work is counted in seconds. Under a time limit they are real. Otherwise they are nominal, at a fixed
number of steps each, so that the routes depend on no clock.
"""

import math
from typing import NamedTuple

import numpy as np

from island_iaeda.algorithm import Budget

_STEPS_A_STOP = {10: 2000, 30: 4000, 100: 8000, 1000: 8000, 10_000: 3000, 100_000: 600}
"""Of a run with no limit, by its number of stops."""
SATURATION = 30
"""After so many steps for each cube of the stops, a longer time limit is of no use."""
PATIENCE = 4
"""With no limit, a run that has no feasible routes goes on for this many times as long."""
SHORTEST_STEP, LONGEST_STEP, SECONDS_A_STOP = 0.01, 0.2, 5e-6
"""A step is a fiftieth of the run within these bounds, but long enough to pay for its exchange."""


class Plan(NamedTuple):
    seconds: float  # that an island works for in all
    step: float
    is_timed: bool
    is_open: bool  # whether it ends by itself, and not at one of the user's limits

    @property
    def generations(self) -> int:
        return math.ceil(self.seconds / self.step - 1e-9)


def plan_run(stops: int, steps_a_second: float, budget: Budget, merges: bool) -> Plan:
    sizes, steps = np.log(list(_STEPS_A_STOP.items())).T
    usual = stops * round(math.exp(np.interp(math.log(stops), sizes, steps))) / steps_a_second
    usual, limits = usual / 4 if merges else usual, budget.limits
    seconds = usual
    if limits.time_limit is not None:
        useful = usual if merges else max(usual, SATURATION * stops**3 / steps_a_second)
        seconds = min(limits.time_limit / budget.islands_per_rank, useful)
    longest = LONGEST_STEP / (budget.islands_per_rank if limits.time_limit else 1)
    step = max(min(seconds / 50, longest), SHORTEST_STEP, SECONDS_A_STOP * stops)
    if limits.generations is not None:
        seconds = min(limits.generations * step, seconds if limits.time_limit else math.inf)
    return Plan(seconds, step, limits.time_limit is not None, limits.generations is None)
