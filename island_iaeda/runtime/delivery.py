"""Hand a run's tour to the user, on rank 0."""

from collections.abc import Callable
from pathlib import Path

from island_iaeda.arrays import Ints
from island_iaeda.errors import IslandError
from island_iaeda.job import Job
from island_iaeda.problem.constraints import forbidden_steps, require_allowed
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer
from island_iaeda.runtime import tour_files
from island_iaeda.runtime.setup import Setup
from island_iaeda.runtime.stop import PAUSES

Keep = Callable[[Problem, Ints], None]
"""Gets the best tour, if the job names no file for it."""


def deliver(
    tour: Ints, reason: str, setup: Setup, job: Job, keep: Keep, observer: Observer
) -> str | None:
    """Returns why it failed, rather than raise, so that the checkpoint is still written."""
    problem = setup.problem
    if reason in PAUSES and forbidden_steps(problem, tour):  # it may yet find an allowed tour
        return None
    try:
        require_allowed(problem, tour)
        if job.output is not None:
            rows = tour_files.rows_path(job.output, problem) if job.with_rows else []
            for path in job.output, *rows:
                tour_files.save_tour(path, problem, tour, observer.warning)
            return None
        keep(problem, tour)
        if setup.output and job.checkpoint:  # or an older tour would pass for the run's result
            for path in tour_files.renew(Path(setup.output), job.checkpoint, problem, tour):
                observer.notice(f"renewed the tour in {path}")
    except IslandError as error:
        return str(error)
    return None
