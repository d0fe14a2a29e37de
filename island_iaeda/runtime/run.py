"""One invocation from start to end. It only wires the parts together."""

import contextlib
import dataclasses
import functools
import math
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from island_iaeda.algorithm import Budget
from island_iaeda.arrays import Ints
from island_iaeda.bounds.held_karp import HeldKarp
from island_iaeda.bounds.units import proven_gap_percent
from island_iaeda.checkpoint.hdf5 import Reader
from island_iaeda.checkpoint.store import Store
from island_iaeda.deadline import Deadline
from island_iaeda.errors import IslandError
from island_iaeda.formats.instances import Instance, read_instance
from island_iaeda.formats.options import Warn
from island_iaeda.job import Job
from island_iaeda.problem.constraints import forbidden_steps, require_allowed
from island_iaeda.problem.graph import Graph, build_graph
from island_iaeda.problem.known import best_known, gap_percent
from island_iaeda.problem.labels import Labels
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.walks import whole_walk
from island_iaeda.reports.observer import Observer, Progress
from island_iaeda.reports.progress import counted
from island_iaeda.result import Result
from island_iaeda.runtime import loop, small, tour_files
from island_iaeda.runtime.algorithms import island_maker
from island_iaeda.runtime.archipelago import Archipelago
from island_iaeda.runtime.bounding import Bounding, HeldKarpBounding
from island_iaeda.runtime.checkpointing import Checkpointing
from island_iaeda.runtime.layout import broadcast_layout
from island_iaeda.runtime.renumbering import Renumbering
from island_iaeda.runtime.setup import Setup, broadcast_bound, set_up
from island_iaeda.runtime.stop import PAUSES, Clock, RunState, Stop
from island_iaeda.runtime.stop_requests import StopRequests
from island_iaeda.runtime.stopwatch import Stopwatch
from island_iaeda.runtime.warm_up import kernel_families, warm_up
from island_iaeda.settings import DEFAULT_ALGORITHM
from island_iaeda.system.memory import available_bytes
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag

Keep = Callable[[Problem, Ints], None]
"""Gets the best tour on rank 0, if the job names no file for it."""

SAVE_NOTICE_SECONDS = 1.0
"""The least time between two notices of a save."""


def run_job(
    instance: Instance | None,
    job: Job,
    world: Communicator,
    observer: Observer,
    clock: Clock,
    stop_flag: StopFlag,
    keep: Keep = lambda _problem, _tour: None,
) -> Result:
    store = Store(job.checkpoint, observer.warning) if job.checkpoint else None
    with contextlib.ExitStack() as held:
        at_once = stop_flag.exiting_at_once(Request.INTERRUPT)
        with at_once if job.exits_in_set_up else contextlib.nullcontext():
            setup, reader = held.enter_context(
                set_up(instance, job, store, world, observer.warning)
            )
            families = kernel_families(setup.settings.algorithm, setup.problem, setup.bounded)
            clock.credit = setup.earlier_seconds - warm_up(families, world, observer, stop_flag)
            run = _Run(setup, reader, job, store, world, observer, clock.deadline(setup.limits))
        with world.watchdog(job.watchdog):
            return run.to_the_end(clock, stop_flag, StopRequests(store, stop_flag), keep)


def run_unwatched(
    instance: Instance, job: Job, observer: Observer, clock: Clock, stop_flag: StopFlag
) -> Result:
    """As one process, for an observer that need see no step. A small problem then takes none."""
    world = Communicator()
    if small.asks_only_for_a_tour(job):
        instance = problem = read_instance(instance, job.inputs)
        if small.is_small(problem):
            families = kernel_families(DEFAULT_ALGORITHM, problem)
            clock.credit = -warm_up(families, world, observer, stop_flag)
            if result := small.solve_small(problem, job, clock):
                return result
        job = dataclasses.replace(job, inputs={})
    return run_job(instance, job, world, observer, clock, stop_flag)


class _Run:
    def __init__(
        self,
        setup: Setup,
        reader: Reader | None,
        job: Job,
        store: Store | None,
        world: Communicator,
        observer: Observer,
        deadline: Deadline,
    ) -> None:
        self._setup, self._job, self._world, self._observer = setup, job, world, observer
        layout = broadcast_layout(setup, reader, world, deadline)
        with world.collective_errors():
            graph = build_graph(setup.canonical, layout)
        self._archipelago = archipelago = _new_archipelago(
            setup, job, graph, world, observer.warning, deadline
        )
        self._island = archipelago.first
        self._renumbering = Renumbering(setup, layout)
        self._bounding = Bounding(setup.canonical, graph, layout)
        if setup.bounded:
            held_karp = HeldKarp(graph, world, broadcast_bound(reader, world))
            self._bounding = HeldKarpBounding(held_karp, setup, graph, layout, self._best_tour)
        self._checkpoints = Checkpointing(
            store, job.checkpoint_every, setup, layout, archipelago, self._bounding, world
        )
        if setup.earlier_islands:
            self._checkpoints.restore(reader, self._renumbering)
        if len(setup.initial_tours):
            tours = np.array([self._renumbering.to_search(tour) for tour in setup.initial_tours])
            archipelago.each(archipelago.islands, lambda island: island.adopt(tours))
        self._known, self._watch = best_known(setup.problem), Stopwatch()
        self._save_noticed = -SAVE_NOTICE_SECONDS

    def to_the_end(
        self, clock: Clock, stop_flag: StopFlag, requests: StopRequests, keep: Keep
    ) -> Result:
        setup, job, world, limits = self._setup, self._job, self._world, self._setup.limits

        def between_steps(run_state: RunState) -> None:
            if world.is_root:
                requests.poll()
            self._checkpoints.record(run_state)
            self._observer.progress(self._progress(run_state))
            if self._checkpoints.is_due(run_state):
                self._save_on_the_way(run_state)

        self._observer.notice(_opening(setup, self._archipelago, world.size))
        target = None if limits.target is None else setup.canonical.cost(limits.target)
        stop = Stop(dataclasses.replace(limits, target=target), job.stop_after, clock, stop_flag)
        run_state, reason = loop.run(
            self._archipelago, self._bounding, world, stop, self._watch, between_steps
        )
        self._checkpoints.record(run_state)
        if self._island.proven:
            self._bounding.accept(run_state.length)
        tour = self._best_tour(run_state)
        with self._watch.timing("saving"):
            failures = [self._deliver(tour, reason, keep)]
            if job.save_at_the_end or reason in PAUSES:
                failures.append(self._checkpoints.save(run_state, tour, reason))
        if any(failures):
            raise IslandError("; ".join(filter(None, failures)))
        if reason not in PAUSES:
            setup.canonical.require_resolved(tour)
        result = self._result(run_state, tour, reason)
        if limits.max_gap is not None and reason not in (*PAUSES, "max_gap", "optimal"):
            self._observer.warning(_gap_unmet(limits.max_gap, result))
        return result

    def _best_tour(self, run_state: RunState) -> Ints:
        return self._bounding.settle(self._renumbering.best_tour(self._archipelago, run_state))

    def _progress(self, run_state: RunState) -> Progress:
        island, canonical, bound = self._island, self._setup.canonical, self._bounding.lower_bound
        length, (phase, mean) = canonical.length(run_state.length), island.activity()
        return Progress(
            seconds=run_state.seconds,
            generation=island.generation,
            population=island.population,
            length=length,
            gap_percent=gap_percent(length, self._known),
            limits=self._setup.limits,
            lower_bound=bound,
            proven_gap_percent=proven_gap_percent(length, bound),
            phase=phase,
            mean_length=None if mean is None else canonical.length(round(mean)),
            diversity=None if mean is None else self._checkpoints.traces[0].diversity,
        )

    def _save_on_the_way(self, run_state: RunState) -> None:
        started = time.monotonic()
        with self._watch.timing("saving"):
            failure = self._checkpoints.save(run_state, self._best_tour(run_state), stop_reason="")
        if failure:
            self._observer.warning(f"{failure}. Searching on, and will try again.")
        elif run_state.invocation >= self._save_noticed + SAVE_NOTICE_SECONDS:
            self._save_noticed, took = run_state.invocation, time.monotonic() - started
            self._observer.notice(
                f"{run_state.seconds:8.1f} s  saved {self._job.checkpoint} in {took:.1f} s"
            )

    def _deliver(self, tour: Ints, reason: str, keep: Keep) -> str | None:
        """Write the tour. Returns why it cannot, so that the checkpoint is still written."""
        problem, path, failure = self._setup.problem, self._job.output, None
        if self._world.is_root and not (reason in PAUSES and forbidden_steps(problem, tour)):
            try:
                require_allowed(problem, tour)
                if path is None:
                    keep(problem, tour)
                    self._renew_files(tour)
                else:
                    rows = tour_files.rows_path(path, problem) if self._job.with_rows else []
                    for each in path, *rows:
                        tour_files.save_tour(each, problem, tour, self._observer.warning)
            except IslandError as error:
                failure = str(error)
        return self._world.broadcast(failure)

    def _renew_files(self, tour: Ints) -> None:
        """A resumed run leaves no older tour behind as if that were its result."""
        if (output := self._setup.output) and (checkpoint := self._job.checkpoint):
            for path in tour_files.renew(Path(output), checkpoint, self._setup.problem, tour):
                self._observer.notice(f"renewed the tour in {path}")

    def _walk(self, tour: Ints) -> Ints | None:
        problem, world = self._setup.problem, self._world
        if not world.broadcast(problem.roads is not None):
            return None
        return world.broadcast_array(whole_walk(problem, tour) if world.is_root else None)

    def _result(self, run_state: RunState, tour: Ints, reason: str) -> Result:
        problem, settings = self._setup.problem, self._setup.settings
        length, bound = problem.tour_length(tour), self._bounding.lower_bound
        return Result(
            tour=tour,
            name=problem.name,
            cities=problem.cities,
            length=length,
            best_known=self._known,
            gap_percent=gap_percent(length, self._known),
            generations=self._island.generation,
            seconds=run_state.seconds,
            seed=settings.seed,
            islands=self._archipelago.size,
            population=self._island.population,
            algorithm=settings.algorithm,
            stop_reason=reason,
            time_spent=self._watch.mean(self._world),
            lower_bound=bound,
            proven_gap_percent=proven_gap_percent(length, bound),
            proven_optimal=self._bounding.is_proven,
            history=self._checkpoints.history(),
            traces=[trace.rows() for trace in self._checkpoints.traces],
            walk=self._walk(tour),
            labels=Labels.of(problem),
        )


def _new_archipelago(
    setup: Setup, job: Job, graph: Graph, world: Communicator, warn: Warn, deadline: Deadline
) -> Archipelago:
    settings, islands = setup.settings, setup.settings.islands or world.size
    a_rank = math.ceil(islands / world.size)
    sharers = world.ranks_on_this_host() * job.runs_on_host * a_rank
    budget = Budget(
        setup.limits,
        islands,
        int(world.allgather(available_bytes() // sharers).min()),
        functools.cache(warn),
        setup.canonical.longest,
        a_rank,
        settings.keeps_islands_apart,
        job.merges,
        bool(setup.earlier_islands),
        deadline,
    )
    with world.collective_errors():
        new = island_maker(graph, settings, budget, job.variant, job.operator)
        return Archipelago(new, settings, world)


def _gap_unmet(max_gap: float, result: Result) -> str:
    gap = result.proven_gap_percent
    proven = "no gap is proven" if gap is None else f"the proven gap is {gap:.4g}%"
    return (
        f"--max-gap {max_gap:g}% was not reached: {proven}. "
        "The bound can lie a percent or more under the optimum, so the true gap may be less."
    )


def _opening(setup: Setup, archipelago: Archipelago, ranks: int) -> str:
    settings, islands, generation = setup.settings, archipelago.size, archipelago.first.generation
    on_ranks = f" on {counted(ranks, 'rank')}" if islands > ranks else ""
    resumed = f", resumed at generation {generation}" if setup.earlier_islands else ""
    return (
        f"{setup.problem.describe()}, {settings.algorithm} on "
        f"{counted(islands, 'island')}{on_ranks}, seed {settings.seed}{resumed}"
    )
