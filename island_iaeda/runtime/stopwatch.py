"""Where an invocation's time goes."""

import contextlib
import time
from collections.abc import Iterator

from island_iaeda.result import TimeSpent
from island_iaeda.system.mpi import Communicator


class Stopwatch:
    def __init__(self) -> None:
        self._seconds = dict.fromkeys(TimeSpent._fields, 0.0)
        self._activity, self._since = "waiting", time.monotonic()

    @contextlib.contextmanager
    def timing(self, activity: str) -> Iterator[None]:
        """Time that no activity claims is spent waiting."""
        self._start(activity)
        yield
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
