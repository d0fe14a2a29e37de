"""From a bound on canonical costs to one on the user's lengths, allowing for all rounding."""

import math
from fractions import Fraction

import numpy as np

from island_iaeda.arrays import Array
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.scaling import reduced_blocks

NO_BOUND = -(2**62)
"""The cost that stands for a bound which has yet to be found."""
ROUNDING, MIXED_ROUNDING = 0.51, 1.0
"""An edge's cost is off by half a unit at most, and a margin for the floats it was made from."""
FLOAT_ERROR, ARC_ERROR = 1e-12, 2e-8
"""These errors are relative. The arc sine is coarse near the antipodes."""


class Units:
    def __init__(self, canonical: Canonical) -> None:
        self._canonical, problem, scaling = canonical, canonical.problem, canonical.scaling
        self._error = ARC_ERROR if problem.metric is Metric.GREAT_CIRCLE else FLOAT_ERROR
        self._rounding = (MIXED_ROUNDING if scaling.is_mixed else ROUNDING) / scaling.scale
        self._has_negatives, self._excess, self.is_whole = False, 0.0, canonical.exact
        if problem.traits.is_matrix and not canonical.exact:
            self._survey_matrix()
        if self.is_whole and scaling.is_mixed and scaling.scale == 1:  # so no cost was rounded
            self._rounding = self._error = 0.0
        if not self.is_whole or scaling.reduction.error() > 2:  # floats hold small whole numbers
            self._rounding += scaling.reduction.error()

    def _survey_matrix(self) -> None:
        """Scaling squeezes huge entries, so a negative one may cost more than it should.

        A tour leaves each city once, so it gains at most each row's worst excess.
        """
        canonical, self.is_whole = self._canonical, True
        matrix = canonical.problem.numbers
        for rows, block in reduced_blocks(matrix, canonical.scaling.reduction):
            costs = canonical.distances.matrix[rows, : len(matrix)]
            excess = costs / canonical.scale - block - self._rounding
            self._excess += float(excess.max(axis=1, initial=0).sum()) * (1 + FLOAT_ERROR)
            self.is_whole &= bool((matrix[rows] == np.rint(matrix[rows])).all())
            self._has_negatives |= bool(matrix[rows].min() < 0)

    def lower_bound(self, cost: int) -> float:
        """Infinite if every tour takes a forbidden edge."""
        if self._canonical.exact or cost > self._canonical.longest:
            return self._canonical.length(cost)
        bound = self._length(cost, -1)
        if bound < 0 and not self._has_negatives:
            bound = Fraction(0)
        if self.is_whole and (
            self._canonical.problem.numbers.dtype.kind == "i" or abs(bound) <= 2**53
        ):
            return math.ceil(bound)
        return float(bound) if float(bound) <= bound else math.nextafter(float(bound), -math.inf)

    def proves(self, cost: int, tour: Array) -> bool:
        """Whether this bound shows, in exact arithmetic, that no tour is shorter than this one."""
        problem = self._canonical.problem
        lengths = problem.edge_lengths(problem.edges(tour))
        if cost > self._canonical.longest or np.isinf(lengths).any():
            return cost > self._canonical.longest
        if not self.is_whole:
            return not lengths.any() and not self._has_negatives
        bound = cost if self._canonical.exact else math.ceil(self._length(cost, -1))
        return sum(map(int, lengths.tolist())) <= bound

    def nearly_proves(self, cost: int, length: float) -> bool:
        """Whether only rounding stands between this bound and a tour of this length."""
        if self._canonical.exact or cost > self._canonical.longest:
            return length <= self._canonical.length(cost)
        return length <= math.nextafter(float(self._length(cost, +1)), math.inf)

    def _length(self, cost: int, side: int) -> Fraction:
        """The least (-1) or the most (+1) that a tour of this cost can measure."""
        canonical = self._canonical
        slack = self._rounding * canonical.problem.cities + self._error * abs(
            cost / canonical.scale
        )
        reduced = Fraction(cost) / Fraction(canonical.scale) + Fraction(
            side * (slack + self._excess)
        )
        return canonical.scaling.reduction.length(reduced)


def proven_gap_percent(length: float, bound: float | None) -> float | None:
    """The most by which the length can exceed the optimum. None where no share can say that."""
    if bound is None or bound == math.inf or (bound <= 0 <= length and bound != length):
        return None
    return 0.0 if length == bound else 100 * (length - bound) / min(abs(bound), abs(length))
