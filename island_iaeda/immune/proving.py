"""Before the first epoch, exact methods get a short try where they tend to succeed.

A problem of up to a hundred cities is often proven optimal in a tenth of a population's time, and
people solve thousands of those in a loop. Where costs are asymmetric or as if random, a relaxation
may lead to a tour that no population would find as soon.
"""

import numpy as np

from island_iaeda.arrays import Ints
from island_iaeda.bounds.branching import Outcome, branch_and_bound
from island_iaeda.deadline import NEVER, Deadline
from island_iaeda.immune.planning.history import Proof
from island_iaeda.immune.population.memory_cell import MemoryCell
from island_iaeda.immune.population.relaxations import has_relaxation
from island_iaeda.problem.construction import nearest_neighbour_tour
from island_iaeda.problem.graph import Graph
from island_iaeda.problem.metrics import is_directed, tour_lengths
from island_iaeda.settings import Limits, Settings

MOST_CITIES = 101
"""With an open path's dummy city."""
KICKS = 0.06
PAIRS = 3000
"""For each pair of cities: kicks for a first tour, and the work of branch and bound."""
MOST_PAIRS = 10_000_000
"""In all. A population would by then have found the tour, though not proven it."""
UNKICKED = 20
"""Up to so many cities, a first tour need not be short."""


def is_worth_a_try(graph: Graph, settings: Settings, limits: Limits) -> bool:
    """Not if the user has asked for a population, for generations of one, or for an operator."""
    is_promising = len(graph.neighbours) <= MOST_CITIES or has_relaxation(graph)
    return is_promising and settings.population is limits.generations is settings.operator is None


def tiny_optimum(graph: Graph) -> tuple[Ints, int] | None:
    """The tour and cost of a graph that is solved sooner than an antibody is seeded."""
    if len(graph.neighbours) > UNKICKED:
        return None
    tour = nearest_neighbour_tour(graph, np.zeros(1, np.uint64), 0.0)
    cost, shorter, proven = _branch(graph, int(tour_lengths(graph.distances, tour[np.newaxis])[0]))
    return (tour if shorter is None else shorter, cost) if proven else None


def try_exact_methods(graph: Graph, memory: MemoryCell, deadline: Deadline = NEVER) -> Proof:
    """The memory cell gets the best tour found."""
    if optimum := tiny_optimum(graph):
        memory.recall(optimum[0])
        return Proof.FOUND
    for k, tour in enumerate(memory.operators.workspace.relaxed_tours(deadline)):
        if k and deadline.has_passed():
            break
        (memory.cross if k else memory.adopt)(tour)
    if (cities := _cities(graph)) > MOST_CITIES or deadline.has_passed():
        return Proof.TOO_LARGE
    if cities > UNKICKED:
        memory.hypermutate(KICKS * cities * (cities - UNKICKED))
    _, shorter, proven = _branch(graph, memory.length)
    if shorter is not None:
        memory.adopt(shorter)
    return Proof.FOUND if proven else Proof.FAILED


def _cities(graph: Graph) -> int:
    return len(graph.neighbours) // (2 if is_directed(graph.distances) else 1)


def _branch(graph: Graph, upper: int) -> Outcome:
    return branch_and_bound(graph, upper, min(PAIRS * _cities(graph) ** 2, MOST_PAIRS))
