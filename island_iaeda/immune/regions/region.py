"""A region: some cities of a tour, as a small problem of its own.

Idea: each path of the tour that leaves the region and returns becomes one fixed edge. So every tour
of the region stands for a tour of the whole, and the two lengths differ by a constant.
Cost: a pass over the whole tour, to make the region and again to expand a tour of it.
"""

import numpy as np

from island_iaeda.arrays import NONE, Ints, Longs, ints
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph, is_fixed, new_graph
from island_iaeda.problem.metrics import Distances


class Region:
    """`graph` and `tour` are the region's, and number its cities from 0 in their old order."""

    def __init__(self, graph: Graph, tour: Ints, cities: Longs) -> None:
        local = ints(len(tour) + 1, fill=NONE)  # the last entry keeps NONE as it is
        local[cities] = np.arange(len(cities))
        self._whole, self._places = tour.copy(), np.flatnonzero(local[tour] != NONE)
        self._spans = np.diff(self._places, append=self._places[0] + len(tour))
        visits = tour[self._places]
        self.tour: Ints = local[visits]
        edges = np.column_stack([self.tour, np.roll(self.tour, -1)])
        stays = (self._spans > 1) | is_fixed(graph, visits, np.roll(visits, -1))
        neighbours = local[graph.neighbours[cities]]
        for column, (a, b) in enumerate([edges.T, edges.T[::-1]], CANDIDATES):  # the tour's edges
            is_new = (neighbours[a] != b[:, np.newaxis]).all(axis=1)
            neighbours[a[is_new], column] = b[is_new]
        distances, fixed = (
            _distances_among(graph.distances, cities),
            _partners(len(cities), edges[stays]),
        )
        self.graph = new_graph(distances, neighbours, fixed, graph.prices[cities], graph.shift)

    def expand(self, tour: Ints) -> Ints:
        """The whole tour that a tour of the region stands for."""
        visit = np.argsort(self.tour)[tour]
        step = (np.roll(visit, -1) - visit) % len(tour)
        forward, backward = step == 1, step == len(tour) - 1
        spans = np.select([forward, backward], [self._spans[visit], self._spans[visit - 1]], 1)
        steps = np.arange(len(self._whole)) - np.repeat(np.cumsum(spans) - spans, spans)
        steps[np.repeat(backward, spans)] *= -1
        return self._whole.take(np.repeat(self._places[visit], spans) + steps, mode="wrap")


def _distances_among(distances: Distances, cities: Longs) -> Distances:
    if not distances.traits.is_matrix:
        return distances._replace(points=distances.points[cities])
    rows = cities[::2] // 2 if distances.traits.is_directed else cities
    return distances._replace(matrix=distances.matrix[np.ix_(rows, rows)])


def _partners(cities: int, edges: Ints) -> Ints:
    """As `Graph.fixed`, for edges that all point forward along one tour."""
    fixed, (a, b) = ints(cities, 2, fill=NONE), edges.T
    fixed[a, 0] = b
    fixed[b, (fixed[b, 0] != NONE).astype(int)] = a
    return fixed
