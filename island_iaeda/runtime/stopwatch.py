"""Where an invocation's time goes."""

import time
from typing import Self

from island_iaeda.result import TimeSpent
from island_iaeda.system.mpi import Communicator


class Stopwatch:
    def __init__(self) -> None:
        self._seconds = dict.fromkeys(TimeSpent._fields, 0.0)
        self._activity, self._since = "waiting", time.monotonic()

    def timing(self, activity: str) -> Self:
        """For a `with` block. Time that no activity claims is spent waiting."""
        self._start(activity)
        return self

    def __enter__(self) -> None:
        """`timing` has started the watch."""

    def __exit__(self, *_failure: object) -> None:
        self._start("waiting")

    def _start(self, activity: str) -> None:
        now = time.monotonic()
        self._seconds[self._activity] += now - self._since
        self._activity, self._since = activity, now

    def so_far(self) -> TimeSpent:
        """Where this rank's time has gone."""
        self._start(self._activity)
        return TimeSpent(**self._seconds)

    def mean(self, world: Communicator) -> TimeSpent:
        """The mean over all ranks. This is collective."""
        microseconds = world.allgather(*(round(s * 1e6) for s in self.so_far()))
        return TimeSpent(*(microseconds.mean(axis=0) / 1e6).round(6).tolist())
