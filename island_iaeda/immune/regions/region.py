"""A region: some cities of a tour, as a small problem of its own.

Idea: each path of the tour that leaves the region and returns becomes one fixed edge. So every tour
of the region stands for a tour of the whole, and the two lengths differ by a constant.
Cost: a quick pass over the whole tour, to make the region and again to expand a tour of it.
"""

import numpy as np

from island_iaeda.arrays import NONE, IntRows, Ints, Longs, ints
from island_iaeda.jit import kernel, unsigned
from island_iaeda.jit.simd import ROW, find_in_row
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph, is_fixed, new_graph
from island_iaeda.problem.metrics import Distances


class Region:
    """`graph` and `tour` are the region's, and number its cities from 0 in their old order."""

    def __init__(self, graph: Graph, tour: Ints, cities: Longs) -> None:
        numbers = numbered(cities, len(tour))
        self._whole, self._places = tour.copy(), ints(len(cities) + 1)
        _find_places(tour, numbers, self._places)
        visits = tour[self._places[:-1]]
        self.tour: Ints = numbers[visits] - 1
        edges = np.column_stack([self.tour, np.roll(self.tour, -1)])
        stays = (np.diff(self._places) > 1) | is_fixed(graph, visits, np.roll(visits, -1))
        neighbours = renumbered_rows(graph.neighbours, cities, numbers)
        _offer_edges(edges, neighbours)
        distances, fixed = (
            distances_among(graph.distances, cities),
            _partners(len(cities), edges[stays]),
        )
        self.graph = new_graph(distances, neighbours, fixed, graph.prices[cities], graph.shift)

    def expand(self, tour: Ints) -> Ints:
        """The whole tour that a tour of the region stands for."""
        visit, expanded = np.empty_like(self.tour), np.empty_like(self._whole)
        visit[self.tour] = np.arange(len(tour))
        _expand(self._whole, self._places, visit[tour], expanded)
        return expanded


def numbered(cities: Longs, whole: int) -> Ints:
    """For each city of the whole, its number among these from 1 on, or else 0.

    Zeros cost nothing until they are read. One more entry, at the end, is for NONE.
    """
    numbers = ints(whole + 1)
    numbers[cities] = np.arange(1, len(cities) + 1)
    return numbers


def renumbered_rows(table: Ints, cities: Longs, numbers: Ints) -> Ints:
    """These cities' rows of a table of cities, with NONE for any city that is not among them."""
    rows = np.empty((len(cities), table.shape[1]), np.int32)
    _renumber(table, cities, numbers, rows)
    return rows


@kernel
def _renumber(table: IntRows, cities: Longs, numbers: Ints, rows: IntRows) -> None:
    for k in range(len(cities)):
        for column in range(table.shape[1]):
            rows[k, column] = numbers[table[unsigned(cities[k]), column]] - 1


@kernel
def _find_places(tour: Ints, numbers: Ints, places: Ints) -> None:
    """Where the tour visits the region. The last entry is the first again, a lap later."""
    found = 0
    for place in range(len(tour)):
        if numbers[unsigned(tour[place])]:
            places[unsigned(found)], found = place, found + 1
    places[found] = places[0] + len(tour)


@kernel
def _offer_edges(edges: IntRows, neighbours: IntRows) -> None:
    """Write each edge into a spare column of each of its ends that lacks it."""
    for side in range(2):
        for k in range(len(edges)):
            a, b = edges[k, side], edges[k, 1 - side]
            if find_in_row(neighbours, a, b) == ROW:
                neighbours[a, CANDIDATES + side] = b


@kernel
def _expand(whole: Ints, places: Ints, visits: Ints, expanded: Ints) -> None:
    """Visits that follow each other in the old tour keep the path between them."""
    size, written = len(visits), 0
    for k in range(size):
        visit, following = visits[k], visits[k + 1 - size]
        before = visit - 1 if visit else size - 1
        step, left = 1, 1
        if following == (visit + 1 if visit + 1 < size else 0):
            left = places[visit + 1] - places[visit]
        elif following == before:
            step, left = -1, places[before + 1] - places[before]
        place = int(places[visit])
        while left:  # A path may run over the end of the old tour, and is then copied in two parts.
            count = min(left, len(whole) - place if step > 0 else place + 1)
            for j in range(count):
                expanded[unsigned(written + j)] = whole[unsigned(place + step * j)]
            place, written, left = 0 if step > 0 else len(whole) - 1, written + count, left - count


def distances_among(distances: Distances, cities: Longs) -> Distances:
    if not distances.traits.is_matrix:
        return distances._replace(points=distances.points.take(cities, axis=0))
    rows = cities[::2] // 2 if distances.traits.is_directed else cities
    return distances._replace(matrix=distances.matrix[np.ix_(rows, rows)])


def _partners(cities: int, edges: Ints) -> Ints:
    """As `Graph.fixed`, for edges that all point forward along one tour."""
    fixed, (a, b) = ints(cities, 2, fill=NONE), edges.T
    fixed[a, 0] = b
    fixed[b, (fixed[b, 0] != NONE).astype(int)] = a
    return fixed
