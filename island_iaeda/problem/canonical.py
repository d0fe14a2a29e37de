"""Every kind of problem as the one kind that kernels solve: a closed tour of nodes, with symmetric
integer costs and some fixed edges.

- Real distances are reduced and scaled to large integers. A forbidden edge costs more than any
  other tour.
- An open path gets a dummy city, at no distance from any. Fixed ends are fixed to it.
- With asymmetric costs, city i is two nodes joined by a fixed edge: 2i arrives, and 2i + 1 leaves.
  Source: Jonker and Volgenant (1983).
"""

import math
from fractions import Fraction

import numpy as np

from island_iaeda.arrays import Array, Ints, Longs, Make, make_private
from island_iaeda.errors import InputError
from island_iaeda.problem.constraints import end_edges
from island_iaeda.problem.metrics import (
    REAL_METRICS,
    Distances,
    Metric,
    matrix_distances,
    point_distances,
)
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.scaling import Scaling, matrix_scaling, scale_matrix, scale_points
from island_iaeda.problem.sparse import scale_edges, sparse_distances


class Canonical:
    def __init__(self, problem: Problem, make: Make = make_private) -> None:
        self.problem, self._directed = problem, problem.traits.is_directed
        per_city = 2 if self._directed else 1
        self.real_nodes = per_city * problem.cities  # the dummy city's come after these
        self.nodes = self.real_nodes + per_city * problem.open
        self.distances, self.scaling = self._scaled(make)
        self.scale, self.longest = self.scaling.scale, self.scaling.longest
        self.fixed_edges = self._fixed_edges()
        is_real = problem.metric in REAL_METRICS.values() or self.longest < math.inf
        self.exact = not is_real  # whether costs are the user's own lengths

    def _scaled(self, make: Make) -> tuple[Distances, Scaling]:
        problem = self.problem
        if problem.traits.is_sparse:
            return sparse_distances(problem, self.nodes)
        if problem.traits.is_matrix:
            costs, scaling = scale_matrix(problem, make)
            metric = Metric.DIRECTED if self._directed else Metric.EXPLICIT
            return matrix_distances(costs, metric), scaling
        metric, points, scaling = scale_points(problem)
        if problem.open:
            if metric is Metric.EUC_2D:
                metric, points = Metric.EUC_3D, np.pad(points, ((0, 0), (0, 1)))
            points = np.pad(points, ((0, 1), (0, 0)), constant_values=math.nan)
        return point_distances(metric, points), scaling

    def reduced_lengths(self, edges: Longs) -> Array:
        return self.scaling.reduction.apply(self.problem.edge_lengths(edges), *edges.T)

    def require_resolved(self, tour: Array) -> None:
        """Whether a tour needs a cost beyond the knee is as hard to foresee as the tour itself."""
        if not self.scaling.is_mixed or self.scaling.knee == math.inf:
            return
        edges = self.problem.edges(tour)
        if (
            self.scaling.knee
            < (sizes := abs(self.reduced_lengths(edges))).max(initial=0)
            < math.inf
        ):
            cost = self.problem.edge_lengths(edges)[sizes.argmax()]
            raise InputError(
                f"{self.problem.name}: the best tour found takes a cost of {cost:g}, which is too "
                "large to be weighed against the small ones. Make the penalties smaller, or "
                "multiples of one penalty."
            )

    def _fixed_edges(self) -> Longs:
        problem = self.problem
        edges = np.array([*end_edges(problem), *problem.fixed_edges], np.int64).reshape(-1, 2)
        if not self._directed:
            return np.unique(np.sort(edges), axis=0) if len(edges) else edges
        return np.concatenate([np.arange(self.nodes).reshape(-1, 2), 2 * edges + [1, 0]])

    def to_cities(self, nodes: Array) -> Ints:
        """The problem's own tour or path, from its start."""
        problem = self.problem
        first = problem.cities if problem.open else problem.start or 0
        if self._directed:  # the dummy city's two nodes may face the other way
            at = int((nodes == 0).argmax())
            nodes = nodes if nodes[(at + 1) % len(nodes)] == 1 else nodes[::-1]
            nodes = nodes[nodes % 2 == 0] // 2
        tour = _from(first, nodes)
        if problem.open:
            tour = tour[1:]
            if problem.start not in (None, tour[0]) or problem.end not in (None, tour[-1]):
                tour = tour[::-1]
        return tour.astype(np.int32)

    def cities_of_edges(self, nodes: Longs) -> Longs:
        """From and to, or else the lower city first. A dummy city is past the real ones."""
        if self._directed:
            return np.where(nodes[:, :1] % 2, nodes, nodes[:, ::-1]) // 2
        return np.sort(nodes)

    def to_nodes(self, tour: Array) -> Ints:
        if self.problem.open:
            tour = np.append(tour, self.problem.cities)
        return (np.c_[2 * tour, 2 * tour + 1].ravel() if self._directed else tour).astype(np.int32)

    def length(self, cost: float) -> float:
        """A tour's cost in the user's units: exact where they are whole, else to many digits."""
        if cost > self.longest:
            return math.inf
        if self.exact:
            return cost
        if not (reduction := self.scaling.reduction).changes_costs:
            return cost / self.scale
        return float(reduction.length(Fraction(cost) / Fraction(self.scale)))

    def cost(self, length: float) -> float:
        """The most that a tour of this length can cost, once its edges are rounded."""
        if self.exact or math.isinf(length):
            return length
        reduced = self.scaling.reduction.reduced(Fraction(length))
        is_unrounded = self.scale == 1 and self.scaling.is_mixed
        return float(reduced) * self.scale + (0 if is_unrounded else self.problem.cities / 2)


def mixes_scales(problem: Problem) -> bool:
    """As `Canonical.scaling` says, without making the costs."""
    try:
        if problem.traits.is_sparse:
            return scale_edges(problem, 2 * problem.cities)[1].is_mixed
        return (
            scale_points(problem)[2] if problem.traits.has_points else matrix_scaling(problem)
        ).is_mixed
    except InputError:  # they cannot even be told apart
        return True


def _from(node: int, tour: Array) -> Array:
    at = (tour == node).argmax()
    return np.concatenate([tour[at:], tour[:at]])
