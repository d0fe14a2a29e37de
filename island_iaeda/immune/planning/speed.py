"""How fast the machine is, and what that leaves room for before a time limit."""

import math
from dataclasses import dataclass

from island_iaeda.algorithm import Budget
from island_iaeda.immune.planning.sizing import Sizing

SECONDS_PER_CITY = 0.8e-7
"""A guess at a turn's time on a fast machine. A slower one shows itself in the seeding, which then
ends early. A population that was planned too small could not grow."""
CACHED_CITIES, BEYOND_THE_CACHE = 15_000, 0.25
"""With more cities at once, the time for each grows by this power of their number."""
MATRIX_TURN, ASYMMETRIC_TURN = 2, 2
"""The factors on it for a matrix, and again for asymmetric costs."""
A_DOUBLING = 0.25
"""What each doubling of the ranks beyond two adds to that guess."""
MERGE_TURNS = 30
"""A merge takes about as long as this many turns."""
MEASURED_SHARE = 0.05
"""A turn's time is a mean over at least this last share of the run. A brief epoch is mostly set-up,
and must not size the first pass after a resume."""


@dataclass(frozen=True)
class Speed:
    turn_seconds: float  # for one antibody of every island, if it held all cities

    def seconds_left(self, budget: Budget, now: float, regions: int = 1) -> float:
        """To a little before the deadline, which leaves room for merging.

        A merge's share grows more slowly with the ranks than a turn's time does: its later levels
        are of tours that have drawn together.
        """
        if (limit := budget.limits.time_limit) is None:
            return math.inf
        merging = MERGE_TURNS * self.turn_seconds / regions
        merging = min(merging, 0.03 * _overhead(budget) ** 0.5 * limit)
        return limit - min(0.01 * limit, 2) - merging - now

    def turns_left(self, budget: Budget, now: float) -> float:
        return self.seconds_left(budget, now) / self.turn_seconds * budget.islands

    def measured(self, turns: float, started: float, now: float) -> "Speed":
        """After an island has taken this many turns."""
        took = max(now - started, 1e-9)
        earlier = max(MEASURED_SHARE * now - took, 0)
        return Speed((took + earlier) / (turns + earlier / self.turn_seconds))


def guess_speed(sizing: Sizing, asymmetric: bool) -> Speed:
    at_once = sizing.cities / sizing.first_regions(sizing.smallest)
    each = SECONDS_PER_CITY * max(at_once / CACHED_CITIES, 1) ** BEYOND_THE_CACHE
    each *= (MATRIX_TURN if sizing.matrix else 1) * (ASYMMETRIC_TURN if asymmetric else 1)
    return Speed(each * sizing.cities * sizing.budget.islands_per_rank * _overhead(sizing.budget))


def _overhead(budget: Budget) -> float:
    """As a factor. Many ranks have few antibodies each, so exchanges and merges weigh more."""
    return 1 + A_DOUBLING * math.log2(max(budget.islands / budget.islands_per_rank / 2, 1))
