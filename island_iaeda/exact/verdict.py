"""What a bound on the rounded costs proves about a tour, in the user's own numbers."""

import math
from functools import cached_property

from island_iaeda.arrays import Ints
from island_iaeda.exact.confirming import confirm
from island_iaeda.exact.units import NO_BOUND, Units, proven_gap_percent
from island_iaeda.problem.space import Space


class Verdict:
    """Its tours are of the user's cities."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self.lower_bound: float | None = None
        self._cost = NO_BOUND  # no tour costs less
        self._optimal: Ints | None = None
        self._unproven: float | None = None  # the length of the last tour that could not be proven

    @cached_property
    def _units(self) -> Units:
        return Units(self._space.canonical)

    @property
    def is_proven(self) -> bool:
        """Whether the tour that `settle` gives is optimal."""
        return self._optimal is not None

    def accept(self, cost: int) -> None:
        """Take a cost that no tour is under."""
        if cost > self._cost:
            self._cost = cost
            self.accept_length(self._units.lower_bound(cost))

    def accept_length(self, length: float) -> None:
        """Take a length that no tour is under."""
        if (
            length > (-math.inf if self.lower_bound is None else self.lower_bound)
            and not self.is_proven
        ):
            self.lower_bound = length

    def accept_optimum(self, tour: Ints) -> None:
        self._optimal, self.lower_bound = tour, self._space.problem.walk_length(tour)

    def gap_percent(self, length: float) -> float | None:
        return proven_gap_percent(length, self.lower_bound)

    def nearly_proves(self, length: float) -> bool:
        """Whether only rounding stands between the bound and a tour of this length."""
        return self._cost != NO_BOUND and self._units.nearly_proves(self._cost, length)

    def settle(self, tour: Ints) -> Ints:
        """Try to prove the best tour optimal. That may find one which rounding had hidden."""
        if self._optimal is None and (proven := self._proven(tour)) is not None:
            self.accept_optimum(proven)
        return tour if self._optimal is None else self._optimal

    def _proven(self, tour: Ints) -> Ints | None:
        if self._cost == NO_BOUND:
            return None
        length = self._space.problem.walk_length(tour)
        if length == self._unproven or not self.nearly_proves(length):
            return None
        if self._units.proves(self._cost, tour):
            return tour
        self._unproven = length
        return confirm(self._space, tour, self._units.is_whole)
