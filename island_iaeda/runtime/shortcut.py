"""A few cities, solved exactly with no islands, since those take longer to set up than that.

It is the first step of the first island, so the tour is the one that a whole run would give.
"""

import math
import secrets

import numpy as np

from island_iaeda.algorithm import algorithm_named
from island_iaeda.exact.verdict import Verdict
from island_iaeda.job import Job
from island_iaeda.options.table import Limits, Settings
from island_iaeda.problem.candidates import FEW_NODES
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer
from island_iaeda.result import Result, TimeSpent
from island_iaeda.runtime.results import Course, build_result
from island_iaeda.runtime.stop import Clock
from island_iaeda.runtime.warm_up import WarmUp
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import StopFlag


def asks_only_for_a_tour(job: Job) -> bool:
    has_files = job.output or job.checkpoint or job.certificate or job.initial_tour
    has_no_other_limit = job.limits == Limits(job.limits.time_limit)
    return has_no_other_limit and job.chosen.keys() <= {"seed"} and not (has_files or job.bound)


def solve_small(
    problem: Problem, job: Job, observer: Observer, clock: Clock, stop_flag: StopFlag
) -> Result | None:
    """Returns None unless the problem is small and a tour is proven optimal.

    A problem that may have no tour, or that passes a city twice, needs a whole run's checks.
    """
    is_plain = problem.is_plain and not problem.has_gaps and problem.roads is None
    if problem.cities > FEW_NODES or not is_plain:
        return None
    settings = Settings(job.chosen.get("seed", secrets.randbits(31)))
    algorithm, canonical = algorithm_named(settings.algorithm), Canonical(problem)
    WarmUp(Communicator(), observer, stop_flag).compile(algorithm.kernels(problem))
    started = clock.seconds()
    optimum = algorithm.small_optimum(canonical, settings.seed)
    if optimum is None or optimum.cost > canonical.longest:
        return None
    verdict = Verdict(optimum.space)
    verdict.accept(optimum.cost)
    tour = verdict.settle(optimum.space.to_cities(optimum.tour))
    if job.exact and not verdict.is_proven:
        return None
    canonical.require_resolved(tour)
    seconds = round(clock.seconds(), 6)
    trace = np.array([[0, seconds, canonical.length(optimum.cost), math.nan, math.nan]])
    spent = TimeSpent(round(seconds - started, 6), 0.0, 0.0, 0.0)
    course = Course("optimal" if job.exact else "converged", seconds, spent, trace[:, :3], [trace])
    return build_result(problem, settings, tour, verdict, course)
