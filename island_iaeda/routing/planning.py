"""How much work a run has, and how it is divided. It holds no routes.

Work is counted in seconds. Under a time limit they are real. Otherwise they are nominal, at a fixed
number of steps each, so that the routes depend on no clock.
"""

import math
from typing import NamedTuple

import numpy as np

from island_iaeda.algorithm import Budget
from island_iaeda.routing.temper import ORDER, Kind

_STEPS_A_STOP = {10: 2000, 30: 3000, 100: 6000, 1000: 8000, 10_000: 3000, 100_000: 600}
"""Of a run with no limit, by its number of stops."""
FEW_STOPS, PROMPTLY = 30, 0.55
"""So many stops get at most so many seconds, however slow their rules make a step."""
SATURATION = 30
"""After so many steps for each cube of the stops, a longer time limit is of no use."""
PATIENCE = 3
"""With no limit, a run that has no feasible routes goes on for this many times as long."""
SHORTEST_STEP, LONGEST_STEP, SECONDS_A_STOP = 0.01, 0.2, 5e-6
"""A step is a fiftieth of the run within these bounds, but long enough to pay for its exchange."""
FEWEST_STEPS, LEAST_SHARE = 700, 0.1
"""A new antibody gets at least so many steps a stop, and this share of the run."""
NEARLY_ALL = 0.97
"""Of a run that is too short for even one whole cooling: that gains more than regions would."""


class Plan(NamedTuple):
    seconds: float  # that an island works for in all
    step: float
    cooling: float  # the seconds that a new antibody should get
    fresh_share: float  # of the run, for new antibodies
    is_timed: bool
    is_open: bool  # whether it ends by itself, and not after a number of generations

    @property
    def generations(self) -> int:
        return math.ceil(self.seconds / self.step - 1e-9)

    @property
    def is_hurried(self) -> bool:
        return self.fresh_share == NEARLY_ALL


def plan_run(stops: int, kind: Kind, budget: Budget, merges: bool) -> Plan:
    sizes, steps = np.log(list(_STEPS_A_STOP.items())).T
    a_sweep, limits = stops * kind.microseconds / 1e6, budget.limits
    usual = a_sweep * round(math.exp(np.interp(math.log(stops), sizes, steps)))
    usual = min(usual, PROMPTLY * max(stops / FEW_STOPS, 1) ** 2)
    seconds, longest = usual / 4 if merges else usual, LONGEST_STEP
    if limits.time_limit is not None:
        useful = seconds if merges else max(usual, SATURATION * stops**2 * a_sweep)
        seconds = min(limits.time_limit / budget.islands_per_rank, useful)
        longest /= budget.islands_per_rank
    step = max(min(seconds / 50, longest), SHORTEST_STEP, SECONDS_A_STOP * stops)
    if limits.generations is not None:
        seconds = min(limits.generations * step, seconds if limits.time_limit else math.inf)
    cooling = max(a_sweep * (FEWEST_STEPS + kind.restart * stops), LEAST_SHARE * seconds)
    share = NEARLY_ALL if seconds < cooling and kind is not ORDER else kind.fresh_share
    is_timed, is_open = limits.time_limit is not None, limits.generations is None
    return Plan(seconds, step, cooling, 0 if merges else share, is_timed, is_open)
