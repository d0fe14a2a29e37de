"""Where an invocation's time goes."""

import contextlib
import time
from collections.abc import Iterator

from island_iaeda.islands.archipelago import Archipelago
from island_iaeda.result import TimeSpent


class Stopwatch:
    """Time goes to the innermost activity that is being timed."""

    def __init__(self) -> None:
        self._seconds = dict.fromkeys(TimeSpent._fields, 0.0)
        self._activities: list[str] = []
        self._since = 0.0

    @contextlib.contextmanager
    def timing(self, activity: str) -> Iterator[None]:
        self._book()
        self._activities.append(activity)
        try:
            yield
        finally:
            self._book()
            self._activities.pop()

    def _book(self) -> None:
        now = time.monotonic()
        if self._activities:
            self._seconds[self._activities[-1]] += now - self._since
        self._since = now

    def mean(self, archipelago: Archipelago) -> TimeSpent:
        """Over all islands. Collective."""
        microseconds = archipelago.gather(*(round(s * 1e6) for s in self._seconds.values()))
        return TimeSpent(*(microseconds.mean(axis=0) / 1e6).round(6).tolist())
