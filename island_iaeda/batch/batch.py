"""A batch from start to end, into a folder or into a list. Only rank 0 needs the inputs."""

import contextlib
import dataclasses
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from island_iaeda.batch.ledger import Ledger, check_options
from island_iaeda.batch.results import Results, Tally, as_record
from island_iaeda.batch.solving import Read, Solved, Solver, problem_of, read_file
from island_iaeda.batch.sources import Entry, Source, find_sources
from island_iaeda.errors import InputError, IslandError, Warn
from island_iaeda.farm.tasks import claim_folder
from island_iaeda.job import Job
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer
from island_iaeda.reports.progress import counted, describe_limits, format_duration
from island_iaeda.result import Result
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag

NOTICE_SECONDS = 2.0
MOST_LINES = 20
"""Of warnings on stderr, and of a dry run's report. The table has all."""


class Ending(NamedTuple):
    request: Request  # that stopped it early
    tally: Tally


def rehearse(inputs: list[str], job: Job, folder: Path, warn: Warn) -> list[str]:
    """Read each file, or its first instance, and write nothing. Returns what would run."""
    sources, total, lines = _checked_sources(inputs, job, folder, warn), 0, []
    check_options(folder, _options_of(job), warn)
    for source in sources:
        for count, entry in enumerate(source.entries(warn), 1):
            if count == 1 or isinstance(entry.content, InputError):
                first = problem_of(entry, job.inputs)[0].describe()
        total += count
        lines.append(
            f"read {source.path}: {count} instances, from {first}" if count > 1 else f"read {first}"
        )
    more = [f"and {len(lines) - MOST_LINES} more files"] if len(lines) > MOST_LINES else []
    plan = (
        f"would solve {counted(total, 'instance')}, each {describe_limits(job.limits, job.exact)}"
    )
    return [*lines[:MOST_LINES], *more, f"{plan}, into {folder}"]


def _checked_sources(inputs: list[str], job: Job, folder: Path, warn: Warn) -> list[Source]:
    results = folder.resolve()
    for each in inputs:
        path = Path(each).resolve()
        if path in (results, results / "results.csv") or path.is_relative_to(results / "tours"):
            raise InputError(f"{each}: the results would be written over the input, or among it")
    return find_sources(inputs, job.inputs, warn)


def run_batch(
    inputs: list[str],
    job: Job,
    folder: Path,
    world: Communicator,
    observer: Observer,
    stop_flag: StopFlag,
) -> Ending:
    solver, tally = Solver(job, folder, stop_flag), Tally()
    with contextlib.ExitStack() as held:
        batch = None
        with world.collective_errors():
            if world.is_root:
                sources = _checked_sources(inputs, job, folder, observer.warning)
                held.enter_context(claim_folder(folder, observer.warning, "tours"))
                ledger = Ledger(folder, _options_of(job), observer.warning)
                held.callback(ledger.close)
                batch = _Batch(sources, job.inputs, folder, ledger, observer)
        if batch:
            left = batch.entries_left()
            request = solver.solve_all(left, batch.keep, world, observer, ledger.save_if_due)
        else:
            request = solver.solve_all([], lambda _solved: None, world, observer)
        with world.collective_errors():
            if batch:
                ledger.save()
                tally = batch.results.write_all(sources)
    return Ending(request, world.broadcast_object(tally))


def _options_of(job: Job) -> dict[str, Any]:
    """Those that were given, as the folder's first run has stored them."""
    given = {
        **job.chosen,
        **dataclasses.asdict(job.limits),
        **job.inputs,
        "bound": job.bound,
        "exact": job.exact,
    }
    kept = {name: v for name, v in given.items() if v is not None and v is not False and v != ()}
    if os.path.isfile(costs := kept.get("costs", "")):  # Other costs make other results.
        kept["costs"] = f"{costs} ({Entry('', costs).key()[:8]})"
    return kept | ({"lon_first": True} if given.get("lat_first") is False else {})


class _Batch:
    """What rank 0 does: it lists the instances, hands on those that are left, and keeps results."""

    def __init__(
        self,
        sources: list[Source],
        inputs: dict[str, Any],
        folder: Path,
        ledger: Ledger,
        observer: Observer,
    ) -> None:
        self._sources, self._inputs, self._ledger, self._observer = (
            sources,
            inputs,
            ledger,
            observer,
        )
        self.results = Results(folder, inputs, ledger, observer.warning)
        self._files: dict[str, tuple[Source, Problem]] = {}  # [key]: those that are being solved
        for number, source in enumerate(sources):
            for entry in source.entries(observer.warning):
                ledger.enter(number, entry, entry.key())
        self._counts = [ledger.count(number) for number in range(len(sources))]
        self._total = sum(listed for listed, _ in self._counts)
        self._done = sum(solved for _, solved in self._counts)
        self._warned, self._due = 0, 0.0
        self._first: tuple[float, int] | None = None  # when the first results came, and the count
        observer.notice(counted(self._total, "instance"))

    def entries_left(self) -> Iterator[tuple[str, Entry]]:
        """One that failed is tried again, since the cause may be gone."""
        for number, (source, (listed, solved)) in enumerate(
            zip(self._sources, self._counts, strict=True)
        ):
            for entry in source.entries() if solved < listed else ():
                self._ledger.enter(number, entry, key := entry.key())
                if self._ledger.has_tour(key):
                    continue
                entry = read_file(entry, self._inputs)
                if isinstance(entry.content, Read) and isinstance(entry.content.problem, Problem):
                    self._files[key] = source, entry.content.problem
                yield key, entry

    def keep(self, solved: list[Solved]) -> None:
        self._ledger.add(list(map(as_record, solved)))
        self._done += len(solved)
        for each in solved:
            file, remarks = self._files.pop(each.key, None), each.warnings
            if not isinstance(each.outcome, Result):
                remarks = [*remarks, str(each.outcome).removeprefix(f"{each.name}: ")]
            elif file:
                self.results.write_single(*file, each.outcome.tour)
            for text in remarks[: MOST_LINES - self._warned]:
                self._warned += 1
                self._observer.warning(f"{each.name}: {text}")
        if time.monotonic() >= self._due or self._done == self._total:
            self._due = time.monotonic() + NOTICE_SECONDS
            self._observer.notice(f"{self._done} of {self._total} are done{self._time_left()}")

    def _time_left(self) -> str:
        """By the rate since the first results, which have waited for the set-up too."""
        self._first = since, done = self._first or (time.monotonic(), self._done)
        if self._done in (done, self._total):
            return ""
        seconds = (time.monotonic() - since) / (self._done - done) * (self._total - self._done)
        return f", about {format_duration(seconds)} left"


def solve_in_memory(
    problems: Any, job: Job, world: Communicator, observer: Observer, stop_flag: StopFlag
) -> list[Result | InputError | IslandError]:
    """On all ranks. What a request left unsolved has an IslandError."""
    entries: list[Entry] = []
    with world.collective_errors():
        if world.is_root:
            entries = entries_of(problems, job, observer.warning)
    stopped = IslandError("the batch was stopped before this instance was solved")
    outcomes: list[Result | InputError | IslandError] = [stopped] * len(entries)

    def keep(solved: list[Solved]) -> None:
        for each in solved:
            outcomes[each.key] = each.outcome
            for text in each.warnings:
                observer.warning(f"{each.name}: {text}")

    Solver(job, None, stop_flag).solve_all(enumerate(entries), keep, world, observer)
    return list(world.broadcast_object(outcomes))


def entries_of(problems: Any, job: Job, warn: Warn) -> list[Entry]:
    if isinstance(problems, str | os.PathLike):
        problems = [problems]
    is_one = getattr(problems, "ndim", 1) == 2 or isinstance(problems, Mapping)
    if is_one or not isinstance(problems, Iterable):
        raise InputError("solve_many takes a list or a stack of problems, a file or a folder")
    entries: list[Entry] = []
    for index, each in enumerate(problems):
        if isinstance(each, str | os.PathLike):
            for source in find_sources([os.fspath(each)], job.inputs, warn):
                entries += source.entries(warn)
        else:
            entries.append(each if isinstance(each, Entry) else Entry(f"problem {index}", each))
    return entries
