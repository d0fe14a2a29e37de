"""The instance as the graph that a certificate speaks of, and the bound that it must reach.

A path gets one more city, at no distance from any. With asymmetric costs, city i is an arriving
node 2i and a leaving node 2i + 1, which a fixed edge joins. A tour is then a cycle through
all nodes.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from island_iaeda.arrays import Array, Longs
from island_iaeda.certificates.faults import require
from island_iaeda.problem.metrics import TSPLIB_METRICS
from island_iaeda.problem.problem import Problem

DEAREST = 2**58
PAIRS_AT_ONCE = 2**21
TOLERANCE = Fraction(1, 2**47)
"""For each node: the share of a real length by which a shorter tour could be missed."""


class Graph:
    def __init__(self, problem: Problem, order: Longs, exponent: int) -> None:
        """The certificate's node k is our node `order[k]`. Its costs are lengths × 2**exponent."""
        self._problem, self._order, self._exponent = problem, order, exponent
        self._is_directed = problem.traits.is_directed
        self.nodes = (problem.cities + problem.open) * (2 if self._is_directed else 1)
        require(
            np.array_equal(np.sort(order), np.arange(self.nodes)), "the order is not of all nodes"
        )
        require(type(exponent) is int and abs(exponent) < 2000, "the exponent is out of range")

    def fixed_edges(self) -> Longs:
        """Each has its lower node first."""
        problem = self._problem
        edges = problem.fixed_edges.tolist()
        if problem.open and problem.start is not None:
            edges.append([problem.cities, problem.start])
        if problem.open and problem.end is not None:
            edges.append([problem.end, problem.cities])
        if self._is_directed:
            edges = [[2 * a + 1, 2 * b] for a, b in edges]
            edges += [[node, node + 1] for node in range(0, self.nodes, 2)]
        return np.sort(np.argsort(self._order)[np.array(edges, np.int64).reshape(-1, 2)])

    def costs(self, u: Longs, v: Longs) -> tuple[Longs, Array]:
        """Each pair's cost, rounded down and cut off at DEAREST, and whether it is an edge."""
        a, b = self._order[u], self._order[v]
        exists = a != b
        if self._is_directed:
            exists = a % 2 != b % 2
            a, b = np.where(a % 2, a, b) // 2, np.where(a % 2, b, a) // 2
        is_real = (a != b) & (np.maximum(a, b) < self._problem.cities)
        lengths = self._problem.edge_lengths(np.column_stack([a * is_real, b * is_real]))
        exists &= np.isfinite(lengths) | ~is_real
        lengths = np.where(exists & is_real, lengths, 0)
        with np.errstate(over="ignore"):
            scaled = np.ldexp(lengths.astype(float), self._exponent).clip(max=DEAREST)
        require(scaled.min(initial=0) > -DEAREST, "the exponent is too large")
        if lengths.dtype.kind == "f":
            return np.floor(scaled).astype(np.int64), exists
        require(0 <= self._exponent < 63, "the exponent is out of range for whole numbers")
        is_dear = lengths > DEAREST >> self._exponent
        return np.where(is_dear, DEAREST, lengths.astype(np.int64) << self._exponent), exists

    def pairs(self) -> Iterator[tuple[range, Longs, Longs]]:
        """All of them, as u < v, for a range of u at a time."""
        at_once = max(PAIRS_AT_ONCE // self.nodes, 1)
        for first in range(0, self.nodes, at_once):
            rows = range(first, min(first + at_once, self.nodes))
            u, v = np.nonzero(np.array(rows)[:, np.newaxis] < np.arange(self.nodes))
            yield rows, u + first, v

    def cutoff(self, tour: Longs | None) -> int:
        """The bound which shows that no tour is shorter than this one, or that there is none."""
        problem, scale = self._problem, Fraction(2) ** self._exponent
        allowed = (
            problem.numbers[np.isfinite(problem.numbers)]
            if problem.traits.is_matrix
            else np.zeros(1)
        )
        if tour is None:
            require(problem.traits.is_matrix, "every pair of these cities is an edge")
            return math.floor(self.nodes * Fraction(float(allowed.max(initial=0))) * scale) + 1
        lengths = problem.edge_lengths(problem.edges(tour))
        exact = list(map(Fraction, lengths.tolist()))
        is_whole = problem.metric in TSPLIB_METRICS.values() and (allowed == np.rint(allowed)).all()
        size = max(sum(map(abs, exact)), -self.nodes * Fraction(float(allowed.min(initial=0))))
        if is_whole and (lengths.dtype.kind == "i" or size < 2**53 or self._exponent >= 0):
            return math.floor((sum(exact) - 1) * scale) + 1
        return math.ceil((sum(exact) - self.nodes * TOLERANCE * size) * scale)
