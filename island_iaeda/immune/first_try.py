"""Before the first epoch, exact methods get a short try where they tend to succeed.

A problem of up to a hundred cities is often proven optimal in a tenth of a population's time, and
people solve thousands of those in a loop. Where costs are asymmetric or as if random, a relaxation
may lead to a tour that no population would find as soon.
"""

from island_iaeda.arrays import Ints
from island_iaeda.deadline import NEVER, Deadline
from island_iaeda.exact.small import TINY, branch_briefly, count_cities, tiny_optimum
from island_iaeda.immune.planning.history import Proof
from island_iaeda.immune.population.memory_cell import MemoryCell
from island_iaeda.immune.population.operators import Operators, Workspace
from island_iaeda.immune.starts.relaxations import has_relaxation
from island_iaeda.jit.random import new_random
from island_iaeda.options.table import Limits, Settings
from island_iaeda.problem.graph import Graph

MOST_CITIES = 101
"""This counts an open path's dummy city."""
SOONER_BY_BRANCHING = 50
"""With more cities, branch and cut is the quicker way to a proof."""
KICKS_PER_PAIR = 0.06
"""The tour that branching starts from gets this many kicks for each pair of cities."""


def is_worth_a_try(graph: Graph, settings: Settings, limits: Limits) -> bool:
    """A user who asks for a population, for generations or for an operator gets those instead."""
    wishes = settings.population, limits.generations, settings.operator
    if any(wish is not None for wish in wishes):
        return False
    return len(graph.neighbours) <= MOST_CITIES or has_relaxation(graph)


def try_exact_methods(
    graph: Graph, memory: MemoryCell, deadline: Deadline = NEVER, has_prover: bool = False
) -> Proof:
    """The memory cell gets the best tour found."""
    if optimum := tiny_optimum(graph):
        memory.recall(optimum[0])
        return Proof.FOUND
    for k, tour in enumerate(memory.operators.workspace.relaxed_tours(deadline)):
        if k == 0:
            memory.adopt(tour)
        elif not deadline.has_passed():
            memory.cross(tour)
    if (cities := count_cities(graph)) > MOST_CITIES or deadline.has_passed():
        return Proof.TOO_LARGE
    if cities > TINY:
        memory.hypermutate(KICKS_PER_PAIR * cities * (cities - TINY))
    if has_prover and cities > SOONER_BY_BRANCHING:
        return Proof.FAILED
    _, shorter, is_proven = branch_briefly(graph, memory.length)
    if shorter is not None:
        memory.adopt(shorter)
    return Proof.FOUND if is_proven else Proof.FAILED


def optimum_from_seed(graph: Graph, seed: int) -> tuple[Ints, int] | None:
    """The tour and cost that the first step of a run's first island would prove, if any."""
    if optimum := tiny_optimum(graph):
        return optimum
    memory = MemoryCell(Operators(Workspace(graph), new_random(seed, 0)))
    is_proven = try_exact_methods(graph, memory) == Proof.FOUND
    return (memory.tour, memory.length) if is_proven else None
