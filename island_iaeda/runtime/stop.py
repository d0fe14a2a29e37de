"""When a run stops, and why."""

import time
from dataclasses import dataclass, field

from island_iaeda.algorithm import Island
from island_iaeda.arrays import Longs
from island_iaeda.deadline import NEVER, Deadline
from island_iaeda.runtime.archipelago import Archipelago
from island_iaeda.settings import Limits
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag

PAUSES = ("interrupted", "callback", "stop_command", "signal", "stop_after")
"""The reasons that leave a run unfinished."""


@dataclass
class Clock:
    started: float = field(default_factory=time.monotonic)
    credit: float = 0.0  # earlier invocations' time, less the time spent compiling

    def invocation(self) -> float:
        return time.monotonic() - self.started

    def deadline(self, limits: Limits) -> Deadline:
        if limits.time_limit is None:
            return NEVER
        return Deadline(self.started - self.credit + limits.time_limit)


@dataclass(frozen=True)
class RunState:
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

    def allgather_state(self, archipelago: Archipelago, world: Communicator) -> RunState:
        now = self.clock.invocation()
        times = [
            round(1e6 * each) for each in (now, now + self.clock.credit, world.stalled_seconds)
        ]
        ours = *times, self.stop_flag.request
        rows = archipelago.allgather(lambda island: (*ours, island.best_length, *island.report()))
        (invocation, seconds), (stalls, request) = (
            rows[0, :2].tolist(),
            rows[:, 2:4].max(0).tolist(),
        )
        clocks, lengths = (invocation / 1e6, (seconds - stalls) / 1e6), rows[:, 4]
        return RunState(*clocks, Request(request), int(lengths.min()), lengths, rows[:, 5:])

    def end_of_search(self, island: Island, run_state: RunState) -> str | None:
        limits = self.limits
        return _first(
            target=limits.target is not None and run_state.length <= limits.target,
            generations=limits.generations is not None and island.generation >= limits.generations,
            time_limit=self._is_out_of_time(run_state),
            converged=island.finished,
        )

    def reason(self, end_of_search: str | None, bounded: bool, run_state: RunState) -> str | None:
        """A run that has reached its end is finished, whatever else asks it to stop.

        One whose search is over goes on until it is `bounded`, or out of time.
        """
        if end_of_search and (bounded or self._is_out_of_time(run_state)):
            return end_of_search
        return pause_for(run_state.request) or _first(
            stop_after=self.stop_after is not None and run_state.invocation >= self.stop_after
        )

    def _is_out_of_time(self, run_state: RunState) -> bool:
        return self.limits.time_limit is not None and run_state.seconds >= self.limits.time_limit


def pause_for(request: Request) -> str | None:
    return _first(
        interrupted=request is Request.INTERRUPT,
        callback=request is Request.CALLBACK,
        stop_command=request is Request.STOP_COMMAND,
        signal=request is Request.PAUSE,
    )


def _first(**reasons: bool) -> str | None:
    return next((reason for reason, holds in reasons.items() if holds), None)
