"""Hand a run's tour and certificate to the user, on rank 0."""

from collections.abc import Callable
from pathlib import Path

from island_iaeda.arrays import Ints
from island_iaeda.certificates.checker import claim_in
from island_iaeda.errors import IslandError
from island_iaeda.exact.prover import Prover
from island_iaeda.job import Job
from island_iaeda.problem.constraints import forbidden_steps, require_allowed, why_not_allowed
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer
from island_iaeda.runtime import tour_files
from island_iaeda.runtime.setup import Setup
from island_iaeda.runtime.stop import PAUSES
from island_iaeda.system.files import has_content, replacing, set_aside

Keep = Callable[[Problem, Ints], None]
"""Gets the best tour, if the job names no file for it."""


def deliver(
    tour: Ints, reason: str, setup: Setup, job: Job, keep: Keep, observer: Observer
) -> str | None:
    """Returns why it failed, rather than raise, so that the checkpoint is still written."""
    problem = setup.problem
    if reason in PAUSES and why_not_allowed(problem, tour):  # it may yet find an allowed tour
        return None
    if reason == "optimal" and forbidden_steps(problem, tour):
        return "no tour exists: it is proven that every one takes a forbidden edge"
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


def certify(prover: Prover, path: Path, observer: Observer) -> str | None:
    """Returns why it failed. Any old file is kept, unless it is a proof of the same claim."""
    if prover.optimum is None:
        observer.warning(f"{path}: is not written, since the proof is not finished")
        return None
    try:
        with replacing(path) as temporary:
            with temporary.open("wb") as file:
                prover.write_certificate(file)
            if has_content(path) and claim_in(path) != claim_in(temporary):
                set_aside(path, "something else than a proof of this optimum", observer.warning)
    except OSError as error:
        return f"{path}: cannot write the certificate: {error.strerror}"
    return None
