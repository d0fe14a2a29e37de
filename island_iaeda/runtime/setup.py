"""From a job to the same starting point on every island. Only rank 0 reads files."""

import contextlib
import dataclasses
import os
import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from island_iaeda.algorithm import Algorithm, algorithm_named, require_two_each
from island_iaeda.algorithms import DEFAULT_ALGORITHM
from island_iaeda.arrays import Ints, Longs, Make, make_private, padded
from island_iaeda.checkpoint.hdf5 import Head, Reader, is_hdf5
from island_iaeda.checkpoint.store import Store
from island_iaeda.errors import InputError, Warn
from island_iaeda.exact.prover import Goal
from island_iaeda.formats.graphs import dense
from island_iaeda.formats.instances import Instance, read_instance
from island_iaeda.formats.tours.reading import TourLike
from island_iaeda.formats.tours.starting import read_start
from island_iaeda.job import Job
from island_iaeda.options.kinds import flag
from island_iaeda.options.table import BETWEEN_ISLANDS, Limits, Settings, applies
from island_iaeda.printable import printable
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.obstacles import require_possible
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.walks import require_connected
from island_iaeda.reports.progress import counted
from island_iaeda.runtime.broadcasts import broadcast_problem
from island_iaeda.runtime.resuming import conflict, other_instance, surprises
from island_iaeda.runtime.tour_files import check_output
from island_iaeda.system.files import check_paths
from island_iaeda.system.mpi import Communicator

CONVERGING_SEGMENTS, LEAST_SECONDS, SECONDS_A_SEGMENT = 2000, 5, 0.00045


@dataclass(frozen=True)
class Setup:
    problem: Problem
    settings: Settings
    limits: Limits
    initial_tours: Ints  # a row each, which NONE may fill up
    goal: Goal
    earlier_seconds: float = 0.0
    earlier_islands: int = 0  # of the checkpoint; 0 for a new run
    output: str | None = None  # the run's latest tour file
    make: Make = make_private

    @property
    def algorithm(self) -> Algorithm:
        return algorithm_named(self.settings.algorithm, self.problem)

    @cached_property
    def canonical(self) -> Canonical:
        return self.algorithm.canonical(self.problem, self.make)


@contextlib.contextmanager
def set_up(
    instance: Instance | None, job: Job, store: Store | None, world: Communicator, warn: Warn
) -> Iterator[tuple[Setup, Reader | None]]:
    """Check all input, and hold the checkpoint's lock. With no instance, the checkpoint has it.

    On rank 0 of a resumed run, the checkpoint is left open.
    """
    setup = reader = None
    with contextlib.ExitStack() as held:
        with world.collective_errors():
            if world.is_root:
                _check_paths(instance, job)
                if store is not None:
                    held.enter_context(store.claimed())
                    if reader := _open(store, job, needed=instance is None):
                        held.callback(reader.close)
                setup = _read(instance, job, reader, warn)
                _check_islands(setup.settings, job, world.size, warn)
        setup = _broadcast(setup, world)
        _ = setup.canonical  # Making it is collective, and any refusal comes on all ranks.
        yield setup, reader


def rehearse(instance: Instance, job: Job, ranks: int, warn: Warn) -> Setup:
    """Check all input as `set_up` would on so many ranks, but take no lock and write nothing."""
    _check_paths(instance, job)
    reader = _open(Store(job.checkpoint, warn), job, needed=False) if job.checkpoint else None
    with contextlib.closing(reader) if reader else contextlib.nullcontext():
        setup = _read(instance, job, reader, warn)
    _check_islands(setup.settings, job, ranks, warn)
    _ = setup.canonical  # it refuses costs that cannot be told apart
    return setup


def _check_paths(instance: Instance | None, job: Job) -> None:
    source = Path(instance) if isinstance(instance, str | os.PathLike) else None
    written = {"checkpoint": job.checkpoint, "tour": job.output, "certificate": job.certificate}
    check_paths({"instance": source}, written)
    if job.certificate and is_hdf5(job.certificate):
        raise InputError(f"{job.certificate}: the certificate would overwrite a checkpoint")
    if job.output and job.with_rows:
        rows = job.output.with_suffix(".csv")
        check_paths({"instance": source, "checkpoint": job.checkpoint}, {"table of rows": rows})


def _open(store: Store, job: Job, needed: bool) -> Reader | None:
    if not job.resume and store.path.exists():
        raise InputError(
            f"{store.path}: already exists. Pass --resume to continue that run, "
            "or name another checkpoint."
        )
    return store.open() if needed or (job.resume and store.exists()) else None


def _read(instance: Instance | None, job: Job, reader: Reader | None, warn: Warn) -> Setup:
    if instance is None and reader is not None:
        problem = reader.head.problem
    else:
        problem = read_instance(instance, job.inputs)  # type: ignore[arg-type]
    goal = _goal(job, reader.head if reader else None, warn)
    bounded = goal is not Goal.NOTHING
    if reader and reader.head.problem.traits.is_sparse and bounded:
        raise InputError(f"{job.checkpoint}: a sparse graph gets a bound only from the run's start")
    if bounded or (reader and reader.head.problem.traits.is_matrix):
        problem = dense(problem, "a bound" if bounded else "this checkpoint")
    if not problem.is_plain:
        _refuse_what_is_for_plain_tours(problem, job, goal)
    if problem.rules.binds:
        require_possible(problem)
    elif reader is None and goal is not Goal.CERTIFICATE:  # which is to have this proof too
        require_connected(problem)
    if job.output is not None:
        check_output(job.output, problem, warn, from_checkpoint=instance is None)
    tours = [_read_initial_tour(problem, each, warn) for each in job.initial_tour]
    initial = padded(tours)
    output = printable(os.path.abspath(job.output)) if job.output else None
    if reader is None:
        settings = Settings(**{"seed": secrets.randbits(31), **job.chosen})
        for name in job.chosen:
            if not applies(name, settings.algorithm):
                raise InputError(f"{flag(name)} has no effect on {settings.algorithm}")
        return Setup(problem, settings, job.limits or _usual(problem), initial, goal, output=output)
    head, summary = reader.head, reader.head.summary
    if cause := conflict(head, problem, job):
        raise InputError(f"{job.checkpoint}: cannot resume: {cause}")
    for text in surprises(head, job):
        warn(f"{job.checkpoint}: {text}")
    return Setup(
        problem,
        dataclasses.replace(
            head.settings, islands=job.chosen.get("islands", head.settings.islands)
        ),
        job.limits or head.limits,
        initial,
        goal,
        summary.seconds,
        summary.islands,
        output or summary.output,
    )


def _usual(problem: Problem) -> Limits:
    """A large drawing would take longer to converge than to draw."""
    if problem.far_ends is None or problem.cities <= CONVERGING_SEGMENTS:
        return Limits()
    return Limits(time_limit=round(LEAST_SECONDS + SECONDS_A_SEGMENT * problem.cities))


def _refuse_what_is_for_plain_tours(problem: Problem, job: Job, goal: Goal) -> None:
    algorithm = job.chosen.get("algorithm", DEFAULT_ALGORITHM)
    asked = {
        "--certificate": job.certificate is not None,
        "--exact": job.exact,
        "--max-gap": job.limits.max_gap is not None,
        "--bound" if job.bound else "a lower bound": goal is not Goal.NOTHING,
        f"the algorithm {algorithm}": algorithm != DEFAULT_ALGORITHM,
        "--target": job.limits.target is not None and problem.rules.budget is not None,
    }
    for name in ("operator", "hypermutation", "migration") if problem.rules.binds else ():
        asked[flag(name)] = name in job.chosen
    kind = ", ".join(problem.rules.describe()) or (
        "segments" if problem.groups is None else "groups"
    )
    for what in filter(asked.get, asked):
        raise InputError(f"{problem.name}: {what} is not available with {kind}")


def _goal(job: Job, head: Head | None, warn: Warn) -> Goal:
    """A resumed run proves at least as much as it did."""
    limits = job.limits or (head.limits if head else job.limits)
    wishes = {
        Goal.CERTIFICATE: job.certificate is not None,
        Goal.PROOF: job.exact,
        Goal.GAP: limits.max_gap is not None or not (job.wants_tour or limits.time_limit is None),
        Goal.HELD_KARP: not job.wants_tour,
        Goal.BOUND: job.bound,
    }
    goal = next((goal for goal, is_wished in wishes.items() if is_wished), Goal.NOTHING)
    if head is None or head.bound is None:
        return goal
    earlier = Goal(head.bound.facts.get("goal", Goal.BOUND))
    if goal is Goal.CERTIFICATE and earlier is not goal and "tree" in head.bound.arrays:
        warn(f"{job.checkpoint}: its proof kept no steps for a certificate, so it starts again")
    return max(goal, Goal.BOUND if earlier is Goal.GAP else earlier)  # a gap is one of the limits


def _as_checkpoint(source: TourLike) -> Path | None:
    return Path(source) if isinstance(source, str | os.PathLike) and is_hdf5(Path(source)) else None


def _read_initial_tour(problem: Problem, source: TourLike, warn: Warn) -> Longs:
    """A checkpoint gives its best tour."""
    if (path := _as_checkpoint(source)) is None:
        return read_start(problem, source, warn)
    with contextlib.closing(Store(path, warn).open()) as reader:
        if cause := other_instance(reader.head.problem, problem):
            raise InputError(f"{path}: {cause}")
        return read_start(problem, reader.head.tour, warn)


def _check_islands(settings: Settings, job: Job, ranks: int, warn: Warn) -> None:
    if (islands := settings.islands or ranks) < ranks:
        raise InputError(
            f"the run has {counted(islands, 'island')}, too few for {ranks} ranks. "
            "Start fewer ranks, or pass a larger --islands."
        )
    if settings.population is not None:
        require_two_each(settings.population, islands)
    if islands == 1 and (idle := [name for name in job.chosen if name in BETWEEN_ISLANDS]):
        warn(f"{flag(idle[0])} does nothing on one island. Pass --islands, or start more ranks.")


def _broadcast(setup: Setup | None, world: Communicator) -> Setup:
    if setup is not None and world.size == 1:
        return dataclasses.replace(setup, make=world.make_shared)
    large = {"problem": None, "initial_tours": None}
    small: Setup = world.broadcast_object(setup and dataclasses.replace(setup, **large))  # type: ignore[arg-type]
    return dataclasses.replace(
        small,
        problem=broadcast_problem(setup.problem if setup else None, world),
        initial_tours=world.broadcast_to_hosts(setup.initial_tours if setup else None),
        make=world.make_shared,
    )
