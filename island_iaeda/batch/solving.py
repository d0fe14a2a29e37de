"""Solve entries on all ranks, a few at a time."""

import collections
import dataclasses
import functools
import itertools
import math
import operator
import os
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from island_iaeda.algorithm import algorithm_named
from island_iaeda.algorithms import DEFAULT_ALGORITHM
from island_iaeda.arrays import Array, Ints, clip
from island_iaeda.batch.sources import Entry
from island_iaeda.errors import InputError, IslandError
from island_iaeda.exact.prover import Goal, kernels_for
from island_iaeda.farm.dispatch import dispatch
from island_iaeda.farm.tasks import Serving, checkpoint_in, forget_checkpoint, run_task
from island_iaeda.formats.batches import Line
from island_iaeda.formats.instances import read_instance
from island_iaeda.job import Job
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer
from island_iaeda.result import Result
from island_iaeda.runtime.warm_up import WarmUp
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag

TASK_SECONDS = 0.5
MOST_ENTRIES = 500
"""A task has enough entries that handing it out costs little, and a kill loses little."""
SAVED_FROM = 1000
"""Cities. A smaller run starts over after a stop, since a checkpoint would cost more than that."""


class Solved(NamedTuple):
    key: Any  # the caller's
    name: str
    outcome: Result | InputError | IslandError
    given_length: float | None  # of the tour that came with it
    warnings: list[str]


class Read(NamedTuple):
    """A file's instance, which rank 0 has read with the user's options."""

    problem: Problem | InputError


class _Item(NamedTuple):
    key: Any
    entry: Entry


class _Task(NamedTuple):
    size_class: int
    items: list[_Item]


class _Outcome(NamedTuple):
    solved: list[Solved]
    seconds: float
    rest: _Task  # what it gives back, because it took longer than was foreseen


def read_file(entry: Entry, inputs: dict[str, Any]) -> Entry:
    """Other ranks may not see the file."""
    if not isinstance(entry.content, str | os.PathLike):
        return entry
    try:
        return Entry(entry.name, Read(read_instance(entry.content, inputs)))
    except InputError as error:
        return Entry(entry.name, Read(error))


def problem_of(entry: Entry, inputs: dict[str, Any]) -> tuple[Problem, Array | None]:
    """With any tour that came in its line."""
    content, tour = entry.content, None
    if isinstance(content, Read):
        content, inputs = content.problem, {}
    if isinstance(content, InputError):
        raise content
    if isinstance(content, Line):
        (content, tour), inputs = content.read(entry.name), {**inputs, "matrix": False}
    return read_instance(content, inputs), tour


def _size_class(entry: Entry) -> int:
    """Instances of one class differ in size by a quarter at most."""
    content = entry.content.problem if isinstance(entry.content, Read) else entry.content
    if isinstance(content, Line):
        cities = content.parts()[0].count(b" ") // 2
    else:
        cities = getattr(content, "cities", None) or operator.length_hint(content)
    return int(math.log(cities + 1, 1.25))


def _may_be_reversed(problem: Problem) -> bool:
    has_an_end = problem.open and not (problem.start is None and problem.end is None)
    is_simple = problem.is_plain and problem.roads is None and problem.cities > 1
    return is_simple and not (problem.traits.is_directed or has_an_end)


def _one_way_round(problem: Problem, tour: Ints) -> Ints:
    """The lower of the first city's neighbours comes next, or the lower end of a path first.

    So the same tour is always the same label for machine learning.
    """
    if tour[0 if problem.open else 1] <= tour[-1]:
        return tour
    return tour[::-1].copy() if problem.open else np.roll(tour[::-1], 1)


class Solver:
    """`folder` gets the checkpoints of stopped runs, which are named by their keys."""

    def __init__(self, job: Job, folder: Path | None, stop_flag: StopFlag) -> None:
        self._job, self._folder, self._stop_flag = job, folder, stop_flag
        self._at_once: dict[int, int] = {}  # [size class]: the entries of a task

    def solve_all(
        self,
        entries: Iterable[tuple[Any, Entry]],
        keep: Callable[[list[Solved]], None],
        world: Communicator,
        observer: Observer,
        meanwhile: Callable[[], None] = lambda: None,
    ) -> Request:
        """Collective. Only rank 0 takes the keys and entries, reads files, and calls back."""
        algorithm = self._job.chosen.get("algorithm", DEFAULT_ALGORITHM)
        kernels = algorithm_named(algorithm).kernels(None)
        if self._job.exact:
            kernels = (*kernels, *kernels_for(Goal.PROOF))
        WarmUp(world, observer, self._stop_flag).compile_together(kernels)
        self._job = dataclasses.replace(self._job, runs_on_host=world.ranks_on_this_host())

        def keep_task(outcome: _Outcome) -> list[_Task]:
            solved, seconds, (size_class, rest) = outcome
            fit = int(TASK_SECONDS * len(solved) / max(seconds, 1e-9))
            most = min(2 * self._at_once.get(size_class, 1), MOST_ENTRIES)
            self._at_once[size_class] = size = clip(fit, 1, most)
            keep(solved)
            for each in solved:
                if isinstance(each.outcome, Result) and (
                    path := self._checkpoint(each.key, each.outcome.cities)
                ):
                    forget_checkpoint(path)
            return [_Task(size_class, rest[k : k + size]) for k in range(0, len(rest), size)]

        tasks = self._tasks(entries)
        return dispatch(tasks, self._run, keep_task, world, self._stop_flag, meanwhile)

    def _tasks(self, entries: Iterable[tuple[Any, Entry]]) -> Iterator[_Task]:
        """A task has entries of one size, so that no finished one waits behind a large one."""
        items = (_Item(key, read_file(entry, self._job.inputs)) for key, entry in entries)
        for size_class, alike in itertools.groupby(items, lambda item: _size_class(item.entry)):
            while some := list(itertools.islice(alike, self._at_once.get(size_class, 1))):
                yield _Task(size_class, some)

    def _run(self, task: _Task, serve: Callable[[], None]) -> _Outcome:
        started, solved, rest = time.monotonic(), [], collections.deque(task.items)
        while (
            rest and not self._stop_flag.request and time.monotonic() < started + 2 * TASK_SECONDS
        ):
            if each := self._solve(rest.popleft(), Serving(serve)):
                solved.append(each)
            serve()
        return _Outcome(solved, time.monotonic() - started, task._replace(items=list(rest)))

    def _solve(self, item: _Item, observer: Serving) -> Solved | None:
        """None if it was stopped."""
        outcome: Result | InputError | IslandError | None
        given = None
        try:
            problem, given = self._read(item.entry, observer)
            job, checkpoint = self._bare_job, self._checkpoint(item.key, problem.cities)
            outcome = run_task(problem, job, checkpoint, observer, self._stop_flag)
            if outcome and self._folder and _may_be_reversed(problem):
                outcome = dataclasses.replace(outcome, tour=_one_way_round(problem, outcome.tour))
        except (InputError, IslandError) as error:
            outcome = error.with_traceback(None)
        warnings = observer.warnings
        return Solved(item.key, item.entry.name, outcome, given, warnings) if outcome else None

    @functools.cached_property
    def _bare_job(self) -> Job:
        """For a problem that has been read."""
        return dataclasses.replace(self._job, inputs={})

    def _read(self, entry: Entry, observer: Serving) -> tuple[Problem, float | None]:
        problem, tour = problem_of(entry, self._job.inputs)
        try:
            return problem, None if tour is None else problem.tour_length(tour)
        except InputError:
            observer.warning("its given tour does not hold each city once")
            return problem, None

    def _checkpoint(self, key: Any, cities: int) -> Path | None:
        return checkpoint_in(self._folder, key) if self._folder and cities >= SAVED_FROM else None
