"""The library's entry points."""

import dataclasses
import functools
import math
import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from island_iaeda.certificates.checker import verify
from island_iaeda.errors import InputError, IslandError
from island_iaeda.formats.graphs import dense
from island_iaeda.formats.instances import Instance, read_instance
from island_iaeda.formats.tours.reading import TourLike, read_walk
from island_iaeda.job import Job, PathLike, plan
from island_iaeda.options.keywords import check_keywords, lists_options
from island_iaeda.options.table import ALL_GROUPS, INPUTS
from island_iaeda.printable import printable
from island_iaeda.problem.constraints import forbidden_steps
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer, Progress
from island_iaeda.result import Bound, Result
from island_iaeda.runtime.run import raise_bound, run_job, run_unwatched
from island_iaeda.runtime.stop import Clock
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

    from island_iaeda.inspection.contents import Checkpoint

Callback = Callable[[Progress], object]
Outcome = TypeVar("Outcome")


@lists_options(*INPUTS)
def load(instance: Instance, **options: Any) -> Problem:
    """Make a Problem of a file, a fetched name, a recipe, an array, a table or a graph."""
    check_keywords(options, *INPUTS)
    return read_instance(instance, dict(options))


@lists_options(*ALL_GROUPS)
def solve(
    problem: Instance,
    *,
    progress: Callback | None = None,
    ranks: int | None = None,
    comm: "Intracomm | None" = None,
    **options: Any,
) -> Result:
    """Find a short tour. Prints nothing, and writes only the files that it is asked to.

    Ctrl-C stops the run, and the best tour so far is returned. This process is the only rank,
    unless `ranks` or `comm` is given.

    problem: Anything that `load` takes.
    progress: Called between steps with a Progress. It stops the run by returning True.
    ranks: Start this many on this machine.
    comm: An mpi4py communicator. Every rank calls with the same options, runs its islands, and gets
        the same Result. Only rank 0's `problem` is read.

    Raises InputError for input that cannot be used, and IslandError for any other failure.
    """
    clock, stop_flag, job = Clock(), StopFlag(leave=_interrupt), plan(**options)
    observer = _CallbackObserver(progress, stop_flag)
    if progress is None and ranks is None and comm is None:
        with stop_flag.catching_ctrl_c():
            return run_unwatched(problem, job, observer, clock, stop_flag)
    work = functools.partial(_solve_with_labels, problem, clock=clock)
    result = _on_ranks(work, job, ranks, comm, observer, stop_flag)
    if observer.failure:
        raise observer.failure
    return result


def _solve_with_labels(problem: Instance, job: Job, world: Communicator, **rest: Any) -> Result:
    """Only rank 0 has read them."""
    result = run_job(problem, job, world, **rest)
    if world.size == 1:
        return result
    return dataclasses.replace(result, labels=world.broadcast_object(result.labels))


@lists_options(*ALL_GROUPS)
def solve_many(
    problems: Iterable[Instance] | PathLike,
    *,
    ranks: int | None = None,
    comm: "Intracomm | None" = None,
    **options: Any,
) -> list[Result | InputError | IslandError]:
    """Solve each problem on one rank, as `solve` would. The list is in the order of the input.

    A problem that cannot be solved has its error in its place, and so has one that Ctrl-C left.

    problems: Any that `load` takes, a B×N×2 or B×N×N array, or what `island-iaeda batch` takes.
    ranks: Start this many on this machine.
    comm: As in `solve`.

    The options are those of `solve` that name no file, and hold for each problem.
    """
    from island_iaeda.batch.batch import entries_of, solve_in_memory

    stop_flag, job = StopFlag(leave=_interrupt), plan(**options)
    if job.output or job.checkpoint or job.certificate or job.initial_tour:
        raise InputError("solve_many takes no output, checkpoint, certificate or initial_tour")
    if ranks not in (None, 1):  # a generator cannot be handed over
        problems = cast(Any, entries_of(problems, job, _warn))
    work = functools.partial(solve_in_memory, problems)
    return _on_ranks(work, job, ranks, comm, _CallbackObserver(None, stop_flag), stop_flag)


def _on_ranks(
    work: Callable[..., Outcome],
    job: Job,
    ranks: int | None,
    comm: "Intracomm | None",
    observer: Observer,
    stop_flag: StopFlag,
) -> Outcome:
    if ranks is not None and comm is not None:
        raise InputError("give ranks or comm, not both")
    with stop_flag.catching_ctrl_c(), Communicator(comm).duplicate() as world:
        if ranks is None or ranks == 1:
            return work(job, world=world, observer=observer, stop_flag=stop_flag)
        from island_iaeda.farm.local_ranks import run_locally

        return run_locally(work, job, ranks, observer, stop_flag)


def read_checkpoint(path: PathLike) -> "Checkpoint":
    """A run's best tour, population, history and model. Safe while its job runs."""
    from island_iaeda.inspection.contents import read_contents

    return read_contents(Path(path), _warn)


@lists_options(*INPUTS)
def bound(
    problem: Instance,
    *,
    time_limit: float | str | None = None,
    comm: "Intracomm | None" = None,
    **options: Any,
) -> Bound:
    """Find a length that no tour is shorter than.

    With no time limit, that is the Held-Karp bound. With one, branch and cut raises it until then,
    or until it is the optimum. The ranks of `comm` share the work, as in `solve`.
    """
    check_keywords(options, *INPUTS)
    clock, stop_flag = Clock(), StopFlag(leave=_interrupt)
    given, observer = {**options, "time_limit": time_limit}, _CallbackObserver(None, stop_flag)
    with stop_flag.catching_ctrl_c(), Communicator(comm).duplicate() as world:
        return raise_bound(problem, given, world, observer, clock, stop_flag)


@lists_options(*INPUTS)
def check(
    problem: Instance,
    tour: TourLike | None = None,
    *,
    certificate: PathLike | None = None,
    **options: Any,
) -> float:
    """The length of a tour, given as a file or as cities from 0. InputError if it is not valid.

    With rules, the tour is a result's `routes`, and the error names the first rule that is broken.

    certificate: Also verify that this file proves the tour optimal. With no tour, it must prove
        that there is none, and the length is inf.
    """
    problem, walk = load(problem, **options), None
    if certificate is not None and not problem.is_plain:
        raise InputError(f"{problem.name}: a certificate is available only for a plain tour")
    if tour is not None:
        walk = read_walk(problem, tour)
        if steps := forbidden_steps(problem, walk):
            raise InputError(f"the tour takes forbidden edges: {steps}")
    elif certificate is None:
        raise InputError("check needs a tour, or a certificate that there is none")
    if certificate is not None:
        verify(dense(problem, "a certificate"), walk, Path(certificate))
    return math.inf if walk is None else problem.walk_length(walk)


@lists_options(*INPUTS)
def plot(
    source: Instance,
    tour: TourLike | None = None,
    *,
    output: PathLike,
    swap_axes: bool = False,
    model: bool = False,
    timeline: bool = False,
    **options: Any,
) -> None:
    """Draw a problem and its tour, or else a checkpoint's route or model, and its convergence."""
    from island_iaeda.inspection.pictures import Picture, draw

    check_keywords(options, *INPUTS)
    if tour is None and not isinstance(source, str | os.PathLike):
        raise InputError("plot needs a tour with a problem, or else the path of a checkpoint")
    draw(source, tour, Path(output), Picture(swap_axes, model, timeline), dict(options), _warn)


class _CallbackObserver(Observer):
    """An exception in the callback is kept until all ranks have stopped and saved."""

    def __init__(self, callback: Callback | None, stop_flag: StopFlag) -> None:
        self._callback, self._stop_flag = callback, stop_flag
        self.failure: Exception | None = None

    def warning(self, text: str) -> None:
        _warn(text)

    def wants_progress(self, seconds: float) -> bool:
        return self._callback is not None

    def progress(self, progress: Progress) -> None:
        try:
            stop: Any = self._callback and not self.failure and self._callback(progress)
        except Exception as error:
            stop = self.failure = error
        if stop:
            self._stop_flag.ask(Request.CALLBACK)


def _warn(text: str) -> None:
    warnings.warn(printable(text), stacklevel=2)


def _interrupt(_request: Request) -> None:
    raise KeyboardInterrupt
