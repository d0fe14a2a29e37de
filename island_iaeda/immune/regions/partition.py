"""Divide the cities into compact regions, differently each time.

Idea: recursive bisection. Two random cities give a direction, as the difference of the distances
to them, so it needs no coordinates and suits every metric and matrix.
Cost: a few passes over the cities for each level of the recursion.
"""

import numpy as np

from island_iaeda.arrays import Array, Ints, Longs, ints
from island_iaeda.problem.graph import Graph
from island_iaeda.problem.metrics import measure

DISCS = 0.3
"""The share of last cuts that are round one city. Straight ones all pass through the middle."""


def partition(graph: Graph, regions: int, random: np.random.Generator) -> Ints:
    """Each city's region. Every rank gets the same from the same seed."""
    if regions == 1:
        return ints(0)  # the whole problem needs no labels
    nodes = 2 if graph.distances.traits.is_directed else 1  # of a city; they stay together
    labels = ints(len(graph.neighbours) // nodes)

    def distances_from_one(cities: Ints) -> np.ndarray:
        leaving = nodes * cities[random.integers(len(cities))] + nodes - 1
        return measure(graph.distances, ints(len(cities), fill=leaving), nodes * cities)

    def bisect(cities: Ints, first: int, count: int) -> None:
        if count == 1:
            labels[cities] = first
            return
        along = distances_from_one(cities)
        if count > 2 or random.random() >= DISCS:
            along -= distances_from_one(cities)
        fewest = max(1, count // 3)
        near = int(random.integers(fewest, count - fewest + 1))
        is_near = _among_least(along, len(cities) * near // count)
        bisect(cities[is_near], first, near)
        bisect(cities[~is_near], first + near, count - near)

    bisect(np.arange(len(labels), dtype=np.int32), 0, regions)
    return np.repeat(random.permutation(regions).astype(np.int32)[labels], nodes)


def _among_least(values: Longs, count: int) -> Array:
    """For each value, whether it is one of the least so many. A tie goes to the first."""
    border = np.partition(values, count)[count]
    is_less = np.asarray(values < border)
    is_less[np.flatnonzero(values == border)[: count - np.count_nonzero(is_less)]] = True
    return is_less
