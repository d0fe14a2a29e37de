"""One invocation from start to end. It only wires the parts together."""

import contextlib
import dataclasses
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from island_iaeda.arrays import NONE, Ints
from island_iaeda.checkpoint.hdf5 import Reader
from island_iaeda.checkpoint.store import Store
from island_iaeda.errors import IslandError
from island_iaeda.exact.prover import kernels_for
from island_iaeda.formats.instances import Instance, read_instance
from island_iaeda.job import Job, plan
from island_iaeda.problem.known import best_known
from island_iaeda.problem.walks import whole_walk
from island_iaeda.reports.observer import Observer
from island_iaeda.result import Bound, Result
from island_iaeda.runtime import loop, parts, shortcut
from island_iaeda.runtime.checkpointing import Checkpointing
from island_iaeda.runtime.delivery import Keep, certify, deliver
from island_iaeda.runtime.narration import Narration
from island_iaeda.runtime.proving import Proving
from island_iaeda.runtime.results import Course, build_result
from island_iaeda.runtime.setup import Setup, set_up
from island_iaeda.runtime.stop import PAUSES, Clock, RunState, Stop
from island_iaeda.runtime.stop_requests import StopRequests
from island_iaeda.runtime.stopwatch import Stopwatch
from island_iaeda.runtime.warm_up import WarmUp
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag


def run_job(
    instance: Instance | None,
    job: Job,
    world: Communicator,
    observer: Observer,
    clock: Clock,
    stop_flag: StopFlag,
    keep: Keep = lambda _problem, _tour: None,
) -> Result:
    with started(instance, job, world, observer, clock, stop_flag) as run:
        return run.finish(*run.search(), keep)


def run_unwatched(
    instance: Instance, job: Job, observer: Observer, clock: Clock, stop_flag: StopFlag
) -> Result:
    """Run as one process, for an observer that need not see the steps. That allows a shortcut."""
    if shortcut.asks_only_for_a_tour(job):
        instance = read_instance(instance, job.inputs)
        if result := shortcut.solve_small(instance, job, observer, clock, stop_flag):
            return result
        job = dataclasses.replace(job, inputs={})
    return run_job(instance, job, Communicator(), observer, clock, stop_flag)


def raise_bound(
    instance: Instance,
    options: dict[str, Any],
    world: Communicator,
    observer: Observer,
    clock: Clock,
    stop_flag: StopFlag,
) -> Bound:
    """A run whose tour is not wanted. With no time limit it needs none, and has no generations."""
    generations = 0 if options.get("time_limit") is None else None
    job = dataclasses.replace(plan(generations=generations, **options), wants_tour=False)
    with started(instance, job, world, observer, clock, stop_flag) as run:
        run_state, reason = run.search()
    problem, bound = run.setup.problem, run.proving.verdict.lower_bound
    if reason not in PAUSES:
        reason = "converged" if run.proving.prover.finished or reason == "optimal" else "time_limit"
    assert bound is not None
    return Bound(
        problem.name, problem.cities, bound, best_known(problem), run_state.seconds, reason
    )


@contextlib.contextmanager
def started(
    instance: Instance | None,
    job: Job,
    world: Communicator,
    observer: Observer,
    clock: Clock,
    stop_flag: StopFlag,
) -> Iterator["Run"]:
    """A run that is set up, and holds its checkpoint's lock."""
    store = Store(job.checkpoint, observer.warning) if job.checkpoint else None
    with contextlib.ExitStack() as held:
        at_once = stop_flag.exiting_at_once(Request.INTERRUPT)
        with at_once if job.exits_in_set_up else contextlib.nullcontext():
            setup, reader = held.enter_context(
                set_up(instance, job, store, world, observer.warning)
            )
            run = Run(setup, reader, job, store, world, observer, clock, stop_flag)
        with world.watchdog(job.watchdog):
            yield run


class Run:
    def __init__(
        self,
        setup: Setup,
        reader: Reader | None,
        job: Job,
        store: Store | None,
        world: Communicator,
        observer: Observer,
        clock: Clock,
        stop_flag: StopFlag,
    ) -> None:
        self.setup, self._job, self._world, self._observer = setup, job, world, observer
        self._warm_up = WarmUp(world, observer, stop_flag)
        kernels = (
            *setup.algorithm.kernels(setup.canonical.problem),
            *kernels_for(setup.goal, setup.canonical.nodes),
        )
        self._warm_up.compile_together(kernels)
        clock.add_earlier(setup.earlier_seconds)
        budget = parts.new_budget(setup, job, world, clock.deadline(setup.limits))
        space = parts.new_space(setup, reader, budget, world)
        archipelago = parts.new_archipelago(setup, job, space, budget, world, observer.warning)
        prover = parts.new_prover(setup, space, reader, world)
        self._archipelago = archipelago
        self.proving = Proving(prover, space, archipelago, setup.goal, setup.limits.max_gap)
        self._checkpoints = Checkpointing(
            store, job.checkpoint_every, setup, space, archipelago, self.proving, world
        )
        if setup.earlier_islands:
            self._checkpoints.restore(reader)
        if len(setup.initial_tours):
            tours = (row[row != NONE] for row in setup.initial_tours)
            archipelago.adopt(np.array(list(map(space.to_nodes, tours))))
        limits = setup.limits
        if limits.target is not None:
            limits = dataclasses.replace(limits, target=setup.canonical.cost(limits.target))
        self._stop = Stop(limits, job.stop_after, clock, stop_flag, needs_bound=not job.wants_tour)
        self._requests, self._watch = StopRequests(store, stop_flag), Stopwatch()
        self._narration = Narration(setup, archipelago, self.proving, observer)

    def search(self) -> tuple[RunState, str]:
        """Returns where the run stands, and why it has stopped."""
        self._narration.opening(self._world.size)
        return loop.run(
            self._archipelago,
            self.proving,
            self._world,
            self._stop,
            self._watch,
            self._between_steps,
        )

    def _between_steps(self, run_state: RunState) -> None:
        if self._world.is_root:
            self._requests.poll()
        self._warm_up.compile(self._archipelago.first.kernels)
        self._checkpoints.record(run_state)
        self._narration.progress(run_state, self._checkpoints.traces[0].diversity)
        if self._checkpoints.is_due(run_state):
            began = time.monotonic()
            with self._watch.timing("saving"):
                tour = self.proving.best_tour(run_state)
                failure = self._checkpoints.save(run_state, tour, stop_reason="")
            self._narration.saved(
                self._job.checkpoint, run_state, time.monotonic() - began, failure
            )

    def finish(self, run_state: RunState, reason: str, keep: Keep) -> Result:
        """Deliver the tour, and save the run."""
        setup, job, world = self.setup, self._job, self._world
        self._checkpoints.record(run_state)
        tour, failures = self.proving.best_tour(run_state), []
        with self._watch.timing("saving"):
            if world.is_root:
                failures.append(deliver(tour, reason, setup, job, keep, self._observer))
                if job.certificate:
                    failures.append(certify(self.proving.prover, job.certificate, self._observer))
            failures = world.broadcast(failures)
            if job.save_at_the_end or reason in PAUSES:
                failures.append(self._checkpoints.save(run_state, tour, reason))
        if any(failures):
            raise IslandError("; ".join(filter(None, failures)))
        if reason not in PAUSES and self.proving.prover.optimum is None:
            setup.canonical.require_resolved(tour)
        course, walk = self._course(run_state, reason), self._walk(tour)
        result = build_result(
            setup.problem, setup.settings, tour, self.proving.verdict, course, walk
        )
        self._narration.closing(result)
        return result

    def _course(self, run_state: RunState, reason: str) -> Course:
        return Course(
            stop_reason=reason,
            seconds=run_state.seconds,
            time_spent=self._watch.mean(self._world),
            history=self._checkpoints.history(),
            traces=[trace.rows() for trace in self._checkpoints.traces],
            generations=self._archipelago.first.generation,
            islands=self._archipelago.size,
            population=self._archipelago.first.population,
            nodes=self.proving.prover.explored_nodes,
        )

    def _walk(self, tour: Ints) -> Ints | None:
        problem, world = self.setup.problem, self._world
        if problem.roads is None:
            return None
        return world.broadcast_array(whole_walk(problem, tour) if world.is_root else None)
