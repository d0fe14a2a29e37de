"""A short try at a proof, for problems that are often solved in milliseconds."""

import numpy as np

from island_iaeda.arrays import Ints
from island_iaeda.exact.branching import Outcome, branch_and_bound
from island_iaeda.problem.construction import nearest_neighbour_tour
from island_iaeda.problem.graph import Graph
from island_iaeda.problem.metrics import tour_lengths

TINY = 20
"""Up to this size, branch and bound starts from a nearest-neighbour tour."""
WORK_PER_PAIR = 3000
MOST_WORK = 10_000_000
"""Branch and bound's work, for each pair of cities and in all. A population would by then have
found the tour, though it would not have proven it."""


def tiny_optimum(graph: Graph) -> tuple[Ints, int] | None:
    """The tour and cost of a graph that is solved sooner than an antibody is seeded."""
    if len(graph.neighbours) > TINY:
        return None
    tour = nearest_neighbour_tour(graph, np.zeros(1, np.uint64), 0.0)
    length = int(tour_lengths(graph.distances, tour[np.newaxis])[0])
    cost, shorter, is_proven = branch_briefly(graph, length)
    return (tour if shorter is None else shorter, cost) if is_proven else None


def branch_briefly(graph: Graph, upper: int) -> Outcome:
    return branch_and_bound(graph, upper, min(WORK_PER_PAIR * count_cities(graph) ** 2, MOST_WORK))


def count_cities(graph: Graph) -> int:
    """With asymmetric costs, a city is two nodes."""
    return len(graph.neighbours) // (2 if graph.distances.traits.is_directed else 1)
