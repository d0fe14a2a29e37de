"""A few cities, solved exactly with no islands, since those take longer to set up than that.

It is the first step of the first island, so the tour is the one that a whole run would give.
"""

import math
import secrets

import numpy as np

from island_iaeda.arrays import Ints
from island_iaeda.bounds.pricing import add_prices
from island_iaeda.bounds.units import proven_gap_percent
from island_iaeda.immune import proving
from island_iaeda.immune.planning.history import Proof
from island_iaeda.immune.population.memory_cell import MemoryCell
from island_iaeda.immune.population.operators import Operators, Workspace
from island_iaeda.jit.random import new_random
from island_iaeda.job import Job
from island_iaeda.problem.candidates import FEW_NODES
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import Graph, build_graph, lay_out
from island_iaeda.problem.known import best_known, gap_percent
from island_iaeda.problem.labels import Labels
from island_iaeda.problem.problem import Problem
from island_iaeda.result import Result, TimeSpent
from island_iaeda.runtime.bounding import Bounding
from island_iaeda.runtime.stop import Clock
from island_iaeda.settings import DEFAULT_ALGORITHM, Limits


def asks_only_for_a_tour(job: Job) -> bool:
    has_files = job.output or job.checkpoint or job.initial_tours
    is_unlimited = job.limits == Limits(job.limits.time_limit)
    return is_unlimited and job.chosen.keys() <= {"seed"} and not (has_files or job.bound)


def is_small(problem: Problem) -> bool:
    """One that may have no tour, or passes a city again, needs all that a run checks and gives."""
    return problem.cities <= FEW_NODES and not problem.has_gaps and problem.roads is None


def solve_small(problem: Problem, job: Job, clock: Clock) -> Result | None:
    """None unless a tour is proven optimal."""
    canonical, seed = Canonical(problem), job.chosen.get("seed", secrets.randbits(31))
    layout = add_prices(canonical, lay_out(canonical), None)
    graph, started = build_graph(canonical, layout), clock.invocation()
    optimum = proving.tiny_optimum(graph) or _optimum_from_a_seed(graph, seed)
    if optimum is None or (cost := optimum[1]) > canonical.longest:
        return None
    bounding = Bounding(canonical, graph, layout)
    bounding.accept(cost)
    tour = bounding.settle(canonical.to_cities(layout.original[optimum[0]]))
    canonical.require_resolved(tour)
    length, known, searched = (
        problem.walk_length(tour),
        best_known(problem),
        clock.invocation() - started,
    )
    seconds = round(clock.invocation() + clock.credit, 6)
    trace = np.array([[0, seconds, canonical.length(cost), math.nan, math.nan]])
    return Result(
        tour=tour,
        name=problem.name,
        cities=problem.cities,
        length=length,
        best_known=known,
        gap_percent=gap_percent(length, known),
        generations=0,
        seconds=seconds,
        seed=seed,
        islands=1,
        population=1,
        algorithm=DEFAULT_ALGORITHM,
        stop_reason="converged",
        time_spent=TimeSpent(round(searched, 6), 0.0, 0.0, 0.0),
        lower_bound=bounding.lower_bound,
        proven_gap_percent=proven_gap_percent(length, bounding.lower_bound),
        proven_optimal=bounding.is_proven,
        history=trace[:, :3],
        traces=[trace],
        labels=Labels.of(problem),
    )


def _optimum_from_a_seed(graph: Graph, seed: int) -> tuple[Ints, int] | None:
    memory = MemoryCell(Operators(Workspace(graph), new_random(seed, 0)))
    is_proven = proving.try_exact_methods(graph, memory) == Proof.FOUND
    return (memory.tour, memory.length) if is_proven else None
