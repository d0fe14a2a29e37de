"""The costs that a proof is about: the user's own lengths, times a power of two, rounded down.

The search's costs are too coarse for that. Nodes are those of the canonical form.
"""

import math
from fractions import Fraction

import numpy as np

from island_iaeda.arrays import Array, Ints, Longs, clip, ints
from island_iaeda.errors import InputError
from island_iaeda.exact.tree.costs import ABSENT, BITS, DEAREST, USUAL_COST, Costs, exact_sum
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.metrics import TSPLIB_METRICS
from island_iaeda.problem.reduction import Reduction
from island_iaeda.problem.scaling import reduced_blocks

TOLERANCE = 64
"""With real lengths, a tour counts as shorter only if it saves this much for each node."""


class Lengths:
    """The user's lengths, less any large parts that keep the order of all tours."""

    def __init__(self, canonical: Canonical, is_reduced: bool) -> None:
        """A certificate needs lengths that are not reduced, since its checker knows of no such."""
        self.canonical, problem = canonical, canonical.problem
        self.reduction = canonical.scaling.reduction if is_reduced else Reduction()
        self.is_whole = problem.metric in TSPLIB_METRICS.values()
        self._least = self._largest = 0.0
        if problem.traits.is_matrix:
            self._survey(problem.numbers)

    @property
    def has_negatives(self) -> bool:
        return self._least < 0

    def _survey(self, matrix: Array) -> None:
        for _, block in reduced_blocks(matrix, self.reduction):
            allowed = block[np.isfinite(block)]
            self._least = min(self._least, float(allowed.min(initial=0)))
            self._largest = max(self._largest, float(allowed.max(initial=0)))
            self.is_whole &= bool((allowed == np.rint(allowed)).all())

    def between(self, a: Array, b: Array) -> tuple[Array, Array]:
        """For canonical nodes: each edge's length or else 0, and whether there is such an edge."""
        problem, exists = self.canonical.problem, a != b
        if problem.traits.is_directed:
            exists, leaves = (a ^ b) & 1 == 1, a & 1 == 1
            a, b = np.where(leaves, a, b) >> 1, np.where(leaves, b, a) >> 1
        is_free = a == b
        if problem.open:
            is_free |= np.maximum(a, b) == problem.cities
            a, b = np.where(is_free, 0, a), np.where(is_free, 0, b)
        lengths = self.reduction.apply(problem.edge_lengths(np.column_stack([a, b])), a, b)
        is_finite = np.isfinite(lengths) & ~is_free
        return np.where(is_finite, lengths, 0), exists & (is_finite | is_free)

    def exponent_for(self, tour: Ints) -> int:
        """The finest scale that has room for every tour that could be shorter than this one."""
        lengths, exists = self.between(tour, np.roll(tour, 1))
        size = float(abs(lengths).sum(dtype=float)) if exists.all() else len(tour) * self._largest
        exponent = BITS - math.frexp(max(size, -len(tour) * self._least) or 1.0)[1]
        is_mixed = self.canonical.scaling.reduction.changes_costs
        is_unreduced = is_mixed and not self.reduction.changes_costs
        is_coarse = exponent < 0 and (is_mixed or lengths.dtype.kind == "i")
        if (is_coarse and self.is_whole) or (is_unreduced and not self.is_whole):
            what = "certificate. Use --exact alone." if is_unreduced else "proof."
            raise InputError(
                f"{self.canonical.problem.name}: its small costs are lost beside its large ones, "
                f"so it can have no {what}"
            )
        return exponent

    def most_for_a_tour(self) -> Fraction:
        """No tour of a matrix's allowed edges is longer."""
        return self.canonical.nodes * Fraction(self._largest)


class WholeCosts(Costs):
    """The costs of the whole problem, as against those of a region."""

    def __init__(self, lengths: Lengths, order: Ints, exponent: int) -> None:
        """`order` gives each node's number in the canonical form."""
        self.lengths, self.order, self.exponent = lengths, order, exponent
        self.node_of = np.argsort(order).astype(np.int32)
        self.is_whole = lengths.is_whole and exponent >= 0
        unit = 2.0**BITS / len(order) / USUAL_COST
        if self.is_whole:  # Then one unit of length must stand out too, as far as floats allow.
            unit = clip(100 * 2.0**exponent, unit / 1e5, unit)
        fixed_edges = np.sort(self.node_of[lengths.canonical.fixed_edges])
        super().__init__(ints(len(order)), fixed_edges, unit)

    def of(self, a: Array, b: Array) -> Longs:
        lengths, exists = self.lengths.between(self.order[a], self.order[b])
        if lengths.dtype.kind == "i" and self.is_whole:
            most = DEAREST >> self.exponent
            costs = np.where(lengths > most, DEAREST, lengths.astype(np.int64) << self.exponent)
        else:
            with np.errstate(over="ignore"):
                scaled = np.ldexp(lengths.astype(float), self.exponent)
            costs = np.floor(np.minimum(scaled, DEAREST)).astype(np.int64)
        return np.where(exists, costs, ABSENT)

    def cutoff(self, tour: Ints) -> int:
        """A bound of this much shows that no tour is shorter, or that none is allowed."""
        costs = self.of(tour, np.roll(tour, 1))
        if (costs == ABSENT).any():
            return math.floor(self.lengths.most_for_a_tour() * Fraction(2) ** self.exponent) + 1
        least_gain = 2**self.exponent if self.is_whole else TOLERANCE * self.nodes
        return exact_sum(costs) - least_gain + 1

    def length(self, bound: int) -> float:
        """The least that a tour which costs so much can measure, in the user's units."""
        reduced, reduction = Fraction(bound) / Fraction(2) ** self.exponent, self.lengths.reduction
        if not self.is_whole:
            reduced -= self.nodes * Fraction(reduction.error())
        length = reduction.length(Fraction(math.ceil(reduced)) if self.is_whole else reduced)
        if self.is_whole and length.denominator == 1 and abs(length) < 2**63:
            return int(length)
        return math.nextafter(float(length), -math.inf)
