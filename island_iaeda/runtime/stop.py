"""When a run stops, and why."""

import time
from dataclasses import dataclass
from typing import NamedTuple

from island_iaeda import deadline
from island_iaeda.algorithm import Island
from island_iaeda.arrays import Longs
from island_iaeda.deadline import NEVER, Deadline
from island_iaeda.exact.prover import Prover
from island_iaeda.exact.units import NO_BOUND
from island_iaeda.options.table import Limits
from island_iaeda.runtime.archipelago import Archipelago
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag

_PAUSE_FOR = {
    Request.INTERRUPT: "interrupted",
    Request.CALLBACK: "callback",
    Request.STOP_COMMAND: "stop_command",
    Request.PAUSE: "signal",
}
PAUSES = (*_PAUSE_FOR.values(), "stop_after")
"""The reasons that leave a run unfinished."""
MICROSECONDS = 1e6
"""Ranks exchange their times as whole microseconds."""


class Clock:
    def __init__(self, started: float | None = None) -> None:
        """`started` is by `time.monotonic`, and is now unless it is given."""
        self._started = time.monotonic() if started is None else started
        self._origin = deadline.now() - self.invocation()

    def add_earlier(self, seconds: float) -> None:
        """Count the time of the invocations that this one resumes."""
        self._origin -= seconds

    def invocation(self) -> float:
        return time.monotonic() - self._started

    def seconds(self) -> float:
        """The time that counts against the limit. Compiling does not."""
        return deadline.now() - self._origin

    def deadline(self, limits: Limits) -> Deadline:
        return NEVER if limits.time_limit is None else Deadline(self._origin + limits.time_limit)


class RunState(NamedTuple):
    """What all islands know in common after a step. Every joint decision is a function of it."""

    invocation: float  # by rank 0's clock
    seconds: float  # summed over resumes, and without stalls
    request: Request
    length: int  # the best of all
    lengths: Longs  # [island]: its best
    reports: Longs  # [island]: its `report`


@dataclass(frozen=True)
class Stop:
    limits: Limits  # with the target as a cost
    stop_after: float | None
    clock: Clock
    stop_flag: StopFlag
    needs_bound: bool = False  # whether the run has nothing to give before its first bound

    def allgather_state(self, archipelago: Archipelago, world: Communicator) -> RunState:
        ours = (
            round(MICROSECONDS * self.clock.invocation()),
            round(MICROSECONDS * self.clock.seconds()),
            round(MICROSECONDS * world.stalled_seconds),
            self.stop_flag.request,
        )
        rows = archipelago.allgather(lambda island: (*ours, island.best_length, *island.report()))
        invocations, seconds, stalls, requests, lengths = rows[:, : len(ours) + 1].T.tolist()
        return RunState(
            invocation=invocations[0] / MICROSECONDS,
            seconds=(seconds[0] - max(stalls)) / MICROSECONDS,
            request=Request(max(requests)),
            length=min(lengths),
            lengths=rows[:, len(ours)],
            reports=rows[:, len(ours) + 1 :],
        )

    def end_of_search(self, island: Island, run_state: RunState) -> str | None:
        limits = self.limits
        if limits.target is not None and run_state.length <= limits.target:
            return "target"
        if limits.generations is not None and island.generation >= limits.generations:
            return "generations"
        if self._is_out_of_time(run_state):
            return "time_limit"
        return "converged" if island.finished else None

    def reason(self, end_of_search: str | None, prover: Prover, run_state: RunState) -> str | None:
        """A run that has reached its end is finished, whatever else asks it to stop.

        One whose search is over goes on until its bound is finished or its time is up.
        """
        if self.needs_bound and prover.cost == NO_BOUND:
            return None
        if end_of_search and (
            prover.finished or (end_of_search == "target" and prover.is_open_ended)
        ):
            return end_of_search
        if self._is_out_of_time(run_state):
            return "time_limit" if prover.is_open_ended else end_of_search
        is_late = self.stop_after is not None and run_state.invocation >= self.stop_after
        return _PAUSE_FOR.get(run_state.request, "stop_after" if is_late else None)

    def _is_out_of_time(self, run_state: RunState) -> bool:
        return self.limits.time_limit is not None and run_state.seconds >= self.limits.time_limit
