"""When and how the islands save a run and take it up again. Every method is collective."""

import collections
import math

import numpy as np

from island_iaeda.arrays import Floats, Ints
from island_iaeda.checkpoint import transfer
from island_iaeda.checkpoint.hdf5 import Head, Reader, Summary
from island_iaeda.checkpoint.store import Store
from island_iaeda.problem.space import Space
from island_iaeda.runtime.archipelago import Archipelago
from island_iaeda.runtime.proving import Proving
from island_iaeda.runtime.setup import Setup
from island_iaeda.runtime.stop import RunState
from island_iaeda.runtime.traces import BEST, Trace
from island_iaeda.system.mpi import Communicator


class Checkpointing:
    """Saving returns why it failed, or None. With no store, it does nothing."""

    def __init__(
        self,
        store: Store | None,
        every: float,
        setup: Setup,
        space: Space,
        archipelago: Archipelago,
        proving: Proving,
        world: Communicator,
    ) -> None:
        self._store, self._every, self._setup, self._space = store, every, setup, space
        self._archipelago, self._proving, self._world = archipelago, proving, world
        self.traces = [Trace() for _ in archipelago.islands]
        self._due: float | None = None

    def restore(self, reader: Reader | None) -> None:
        world, archipelago, space = self._world, self._archipelago, self._space
        states = transfer.scatter(reader, archipelago.size, world)
        version = world.broadcast(reader and reader.version)
        tour = world.broadcast_array(reader.head.tour if reader else None)
        if world.broadcast(reader and reader.head.limits != self._setup.limits):
            self._due = -math.inf  # A kill must not leave the old limits, perhaps as finished.
        if reader:
            reader.close()  # An open file would keep its space on disk after it is replaced.
        with world.collective_errors():
            is_regrouped = self._setup.earlier_islands != archipelago.size
            best = space.to_nodes(tour) if is_regrouped else None
            self.traces = [Trace(state.private.pop("history")) for state in states]
            states = [self._setup.algorithm.migrated(state, version, space) for state in states]
            archipelago.each(
                zip(archipelago.islands, states, strict=True),
                lambda pair: pair[0].restore(pair[1], best),
            )

    def record(self, run_state: RunState) -> None:
        """Add to each island's trace. The loop calls this after every step."""
        self._archipelago.each(
            zip(self.traces, self._archipelago.islands, strict=True),
            lambda pair: pair[0].record(pair[1], run_state.seconds, self._setup.canonical),
        )

    def is_due(self, run_state: RunState) -> bool:
        if self._store is None:
            return False
        if self._due is None:  # count from the end of a save, however long it took
            self._due = run_state.invocation + self._every
        elif run_state.invocation >= self._due:
            self._due = None
        return self._due is None

    def save(self, run_state: RunState, tour: Ints, stop_reason: str) -> str | None:
        store, world, archipelago = self._store, self._world, self._archipelago
        if store is None:
            return None
        states = archipelago.each(archipelago.islands, lambda island: island.state())
        for state, trace in zip(states, self.traces, strict=True):
            state.private["history"] = trace.rows()
        slabs, failure = transfer.gather(states, world), None
        if world.is_root:
            try:
                store.save(self._head(run_state, tour, stop_reason), slabs)
            except OSError as error:
                failure = f"{store.path}: cannot write the checkpoint: {error.strerror}"
        collections.deque(slabs, maxlen=0)  # on other ranks, this is what sends
        return world.broadcast(failure)

    def history(self) -> Floats:
        """The course of the best length on any island."""
        best = np.min([trace.rows()[:, : BEST + 1] for trace in self.traces], axis=0)
        return self._world.allreduce(best, "MIN")

    def _head(self, run_state: RunState, tour: Ints, stop_reason: str) -> Head:
        setup, island = self._setup, self._archipelago.first
        length = setup.problem.tour_length(tour)
        summary = Summary(
            seconds=run_state.seconds,
            generation=island.generation,
            islands=self._archipelago.size,
            population=island.population,
            length=length,
            stop_reason=stop_reason,
            output=setup.output,
            lower_bound=self._proving.verdict.lower_bound,
            proven_optimal=self._proving.verdict.is_proven,
        )
        return Head(
            setup.problem,
            self._space.layout,
            setup.settings,
            setup.limits,
            summary,
            tour,
            self._proving.prover.state(),
        )
