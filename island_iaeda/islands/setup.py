"""From a job to the same starting point on every island. Only rank 0 reads files."""

import contextlib
import dataclasses
import os
import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from island_iaeda.errors import InputError
from island_iaeda.formats.files import check_paths
from island_iaeda.formats.instances import load
from island_iaeda.islands.archipelago import Archipelago
from island_iaeda.islands.checkpoint_file import Head, Reader
from island_iaeda.islands.checkpoint_store import Store
from island_iaeda.islands.warm_up import load_search_kernels
from island_iaeda.job import Job, PathLike
from island_iaeda.problem.graph import Layout, lay_out
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem
from island_iaeda.settings import Limits, Settings, applies, flag


@dataclass(frozen=True)
class Setup:
    problem: Problem
    settings: Settings
    limits: Limits
    earlier_seconds: float = 0.0
    earlier_islands: int = 0  # of the checkpoint; 0 for a new run


@contextlib.contextmanager
def set_up(
    instance: Problem | PathLike | None, job: Job, store: Store | None, archipelago: Archipelago
) -> Iterator[tuple[Setup, Reader | None]]:
    """Check all input, and hold the checkpoint's lock. With no instance, the checkpoint has it.

    On rank 0 of a resumed run, the checkpoint is left open.
    """
    setup = reader = None
    with contextlib.ExitStack() as held:
        with archipelago.jointly():
            if archipelago.leader:
                _check_paths(instance, job)
                if store is not None:
                    held.enter_context(store.claimed())
                    if reader := _open(store, job, needed=instance is None):
                        held.callback(reader.close)
                setup = _read(instance, job, reader)
        yield _share(setup, archipelago), reader


def shared_layout(setup: Setup, reader: Reader | None, archipelago: Archipelago) -> Layout:
    layout = None
    with archipelago.jointly():
        if archipelago.leader:
            layout = reader.head.layout if reader else lay_out(setup.problem)
        else:
            load_search_kernels(setup.settings.algorithm)  # rather than wait
    return Layout(*(archipelago.share_array(array) for array in layout or (None, None)))


def _check_paths(instance: Problem | PathLike | None, job: Job) -> None:
    source = Path(instance) if isinstance(instance, str | os.PathLike) else None
    check_paths({"instance": source}, {"checkpoint": job.checkpoint, "tour": job.output})


def _open(store: Store, job: Job, needed: bool) -> Reader | None:
    if not job.resume and store.path.exists():
        raise InputError(
            f"{store.path}: already exists. Pass --resume to continue that run, "
            "or name another checkpoint."
        )
    return store.open() if needed or (job.resume and store.exists()) else None


def _read(instance: Problem | PathLike | None, job: Job, reader: Reader | None) -> Setup:
    if reader is None:
        settings = Settings(**{"seed": secrets.randbits(31), **job.chosen})
        for name in job.chosen:
            if not applies(name, settings.algorithm):
                raise InputError(f"{flag(name)} has no effect on {settings.algorithm}")
        return Setup(_problem(instance), settings, job.limits)
    head = reader.head
    problem = head.problem if instance is None else _problem(instance)
    if conflict := _conflict(head, problem, job):
        raise InputError(f"{job.checkpoint}: cannot resume: {conflict}")
    limits = job.limits or head.limits
    return Setup(problem, head.settings, limits, head.summary.seconds, head.summary.islands)


def _problem(instance: Problem | PathLike | None) -> Problem:
    if not isinstance(instance, Problem | str | os.PathLike):
        kind = type(instance).__name__
        raise InputError(f"the problem must be a path, a recipe or a Problem, not of type {kind}")
    return instance if isinstance(instance, Problem) else load(instance)


def _conflict(head: Head, problem: Problem, job: Job) -> str | None:
    saved = head.problem
    if saved.fingerprint != problem.fingerprint:
        return f"it is a run on another instance ({saved.name}, {saved.cities} cities)"
    for name, wanted in job.chosen.items():
        if (used := getattr(head.settings, name)) != wanted:
            start = f"no {flag(name)}" if used is None else f"{flag(name)} {used}"
            return f"it was started with {start}, not {wanted}"
    return None


def _share(setup: Setup | None, archipelago: Archipelago) -> Setup:
    facts = None
    if setup is not None:
        records = dataclasses.asdict(setup.settings), dataclasses.asdict(setup.limits)
        facts = *records, setup.earlier_seconds, setup.earlier_islands
    settings, limits, *earlier = archipelago.share(facts)
    problem = share_problem(setup.problem if setup else None, archipelago)
    return Setup(problem, Settings(**settings), Limits(**limits), *earlier)


def share_problem(problem: Problem | None, archipelago: Archipelago) -> Problem:
    name, metric = archipelago.share(problem and (problem.name, problem.metric))
    arrays = (problem.numbers, problem.ids, problem.fixed_edges) if problem else (None,) * 3
    return Problem(name, Metric(metric), *map(archipelago.share_array, arrays))
