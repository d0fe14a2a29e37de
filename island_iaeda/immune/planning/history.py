"""What a run's earlier epochs came to, and whether another is worth its time."""

from dataclasses import dataclass, replace
from enum import IntEnum

from island_iaeda.immune.planning.sizing import Sizing

CONFIRMATIONS = 4
"""Further search is pointless once this many growing epochs in a row end on the best length."""
CHEAP = 170_000
"""With no limit, epochs repeat until two agree, or an island has seeded this many cities."""


class Proof(IntEnum):
    """What came of branch and bound."""

    UNTRIED = 0
    TOO_LARGE = 1
    FAILED = 2
    FOUND = 3


@dataclass(frozen=True)
class History:
    largest: int = 0  # population
    seeded: int = 0  # antibodies, in units of the whole problem
    best: int = 0  # length, of the epochs on the whole problem
    confirmations: int = 0  # how many of those in a row have ended on it
    length_before: int = 0  # the last pass
    stalls: int = 0  # passes in a row that gained nothing
    proof: int = Proof.UNTRIED
    pooled: int = 0  # a checksum of the user's tours that were last made a population

    def before_pass(self, length: int) -> "History":
        stalls = self.stalls + 1 if length == self.length_before else 0
        return replace(self, stalls=stalls, length_before=length)

    def after_whole_epoch(self, shortest: int, remembered: int, unaided: bool) -> "History":
        best = min(shortest, remembered)
        confirmations = self.confirmations + unaided if best == self.best else 1
        return replace(self, best=best, confirmations=confirmations if shortest == best else 0)

    def has_converged(self, sizing: Sizing, population: int) -> bool:
        """`population` is that of the last epoch."""
        limits, cities = sizing.budget.limits, sizing.cities
        if sizing.aim.merges:
            return self.seeded > 0
        if limits.generations is not None:
            return False
        if self.proof == Proof.FOUND or self.seeded == 0:
            return self.proof == Proof.FOUND
        if self.best > sizing.aim.longest and limits.time_limit is not None:
            return False  # no allowed tour has been found yet
        if sizing.aim.serves_a_proof:  # which would itself find a shorter tour
            return self.confirmations >= CONFIRMATIONS - 1
        if limits:  # small populations can agree on a wrong tour, unless the cities are few
            return self.confirmations >= CONFIRMATIONS and self.seeded >= min(1000, 10 * cities)
        kicks_agree = self.proof == Proof.FAILED and self.best == self.length_before
        after_another = (self.seeded + population) * cities / sizing.budget.islands
        return self.confirmations >= (1 if kicks_agree else 2) or after_another > CHEAP
