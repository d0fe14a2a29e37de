"""One invocation from start to end: set up, search, save, and hand back the result."""

import collections
import contextlib
from pathlib import Path

import numpy as np

from island_iaeda.arrays import Ints
from island_iaeda.errors import IslandError
from island_iaeda.formats.files import write_text
from island_iaeda.formats.tsplib import format_tour
from island_iaeda.immune.island import ImmuneIsland
from island_iaeda.immune.schedule import Budget
from island_iaeda.island import Island
from island_iaeda.islands import checkpoint_file, loop, transfer
from island_iaeda.islands.archipelago import Archipelago
from island_iaeda.islands.checkpoint_file import Head, Reader, Summary
from island_iaeda.islands.history import History
from island_iaeda.islands.memory import available_bytes
from island_iaeda.islands.setup import Setup, set_up, shared_layout
from island_iaeda.islands.signals import Alarm
from island_iaeda.islands.stop import Census, Clock, Stop
from island_iaeda.islands.warm_up import warm_up
from island_iaeda.job import Job, PathLike
from island_iaeda.problem.graph import build_graph
from island_iaeda.problem.known import best_known, gap_percent
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer, Progress
from island_iaeda.result import Result


def run_job(
    instance: Problem | PathLike,
    job: Job,
    archipelago: Archipelago,
    observer: Observer,
    clock: Clock,
    alarm: Alarm,
) -> Result:
    setup, reader = set_up(instance, job, archipelago)
    with contextlib.closing(reader) if reader else contextlib.nullcontext():
        clock.credit = setup.earlier_seconds - warm_up(archipelago, observer, alarm)
        run = _Run(setup, reader, job, archipelago, observer)
    stop = Stop(setup.limits, job.stop_after, clock, alarm)
    census, reason = loop.run(run.island, archipelago, setup.settings, stop, run.between_steps)
    return run.finish(census, reason)


class _Run:
    """Wires an island to its checkpoint, its history and its observer."""

    def __init__(
        self,
        setup: Setup,
        reader: Reader | None,
        job: Job,
        archipelago: Archipelago,
        observer: Observer,
    ) -> None:
        self._setup, self._job, self._archipelago, self._observer = (
            setup,
            job,
            archipelago,
            observer,
        )
        problem, settings, islands = setup.problem, setup.settings, archipelago.size
        self._layout = shared_layout(problem, reader, archipelago)
        self._best_known = best_known(problem)
        self._history = History()
        self._saved_at: float | None = None
        memory = archipelago.gather(available_bytes() // archipelago.ranks_on_this_host()).min()
        budget = Budget(setup.limits, islands, int(memory))
        with archipelago.jointly():
            graph = build_graph(problem, self._layout)
            self.island: Island = ImmuneIsland(graph, settings, budget, archipelago.rank)
        observer.notice(
            f"{problem.name}: {problem.cities} cities, {settings.algorithm} on {islands} "
            f"island{'s' * (islands > 1)}, seed {settings.seed}"
        )
        if setup.earlier_islands:
            self._restore(reader)

    def _restore(self, reader: Reader | None) -> None:
        archipelago = self._archipelago
        state = transfer.deal(reader, archipelago)
        tour = archipelago.share_array(reader.head.tour if reader else None)
        self._history = History(state.private.pop("history"))
        with archipelago.jointly():
            regrouped = self._setup.earlier_islands != archipelago.size
            best = np.argsort(self._layout.original).astype(np.int32)[tour]
            self.island.restore(state, best if regrouped else None)
        self._observer.notice(
            f"resumed {self._job.checkpoint} at generation {self.island.generation}, "
            f"after {self._setup.earlier_seconds:.1f} s"
        )

    def between_steps(self, census: Census) -> None:
        island, path = self.island, self._job.checkpoint
        self._history.record(island.generation, census.seconds, island.best_length)
        gap = gap_percent(census.length, self._best_known)
        self._observer.progress(
            Progress(
                census.seconds,
                island.generation,
                island.population,
                census.length,
                gap,
                self._setup.limits,
            )
        )
        if self._saved_at is None:
            self._saved_at = census.invocation  # count from the end of a save, however long it took
        elif path and census.invocation >= self._saved_at + self._job.checkpoint_every:
            self._saved_at = None
            if failure := self._save(path, census, self._best_tour(census), ""):
                self._observer.warning(f"{failure}. Searching on, and will try again.")

    def finish(self, census: Census, reason: str) -> Result:
        problem, settings, job = self._setup.problem, self._setup.settings, self._job
        self._history.record(self.island.generation, census.seconds, self.island.best_length)
        tour = self._best_tour(census)
        failures = [  # each is written even if the other fails
            self._write_tour(job.output, tour) if job.output else None,
            self._save(job.checkpoint, census, tour, reason) if job.checkpoint else None,
        ]
        if any(failures):
            raise IslandError("; ".join(filter(None, failures)))
        return Result(
            tour=tour,
            name=problem.name,
            cities=problem.cities,
            length=census.length,
            best_known=self._best_known,
            gap_percent=gap_percent(census.length, self._best_known),
            generations=self.island.generation,
            seconds=census.seconds,
            seed=settings.seed,
            islands=self._archipelago.size,
            population=self.island.population,
            algorithm=settings.algorithm,
            stop_reason=reason,
        )

    def _best_tour(self, census: Census) -> Ints:
        """The best tour of all islands, in the problem's numbering, from its first city."""
        holder = int(census.lengths.argmin())
        tour = self._layout.original[self._archipelago.share_array(self.island.best_tour(), holder)]
        return np.roll(tour, -int(tour.argmin()))

    def _write_tour(self, path: Path, tour: Ints) -> str | None:
        failure = None
        if self._archipelago.leader:
            try:
                write_text(path, format_tour(self._setup.problem, tour))
            except OSError as error:
                failure = f"{path}: cannot write the tour: {error.strerror}"
        return self._archipelago.share(failure)

    def _save(self, path: Path, census: Census, tour: Ints, reason: str) -> str | None:
        """Write the checkpoint. Returns, on all ranks, why that failed, if it did."""
        setup, island, archipelago = self._setup, self.island, self._archipelago
        state = island.state()
        state.private["history"] = self._history.rows()
        slabs, failure = transfer.collect(state, archipelago), None
        if archipelago.leader:
            summary = Summary(
                census.seconds,
                island.generation,
                archipelago.size,
                island.population,
                census.length,
                reason,
            )
            head = Head(setup.problem, self._layout, setup.settings, setup.limits, summary, tour)
            try:
                checkpoint_file.write(path, head, slabs)
            except OSError as error:
                failure = f"{path}: cannot write the checkpoint: {error.strerror}"
        collections.deque(slabs, maxlen=0)  # after a failure, other ranks are still sending
        return archipelago.share(failure)
