"""A simulated rank's clock. In a process with several islands, it is that of their mean."""

import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

Function = Callable[..., Any]


class Clock:
    """The processor's time outside MPI. A call moves it on to when the network answers."""

    def __init__(self, now: float, islands: int = 1) -> None:
        self._lags = np.zeros(islands)  # of each behind the mean, since the last call of MPI
        self._timed: set[object] = set()  # by `once`, since then
        self._rate = 1.0
        self.set(now)

    def __call__(self) -> float:
        return self._then + self._rate * (time.process_time() - self._processor)

    def set(self, now: float) -> None:
        self._then, self._processor = now, time.process_time()

    def of_slowest_island(self) -> float:
        lag, self._lags[:], self._timed = float(self._lags.max()), 0, set()
        return self() + lag

    def side_by_side(self, items: Iterable[Any], work: Callable[[Any], object]) -> list[Any]:
        """As `Archipelago.each`, but as if each island had a rank."""
        rate, results, times = self._run_at(1.0), [], np.zeros(len(self._lags))
        start = self()
        for k, item in enumerate(items):
            results.append(work(item))
            times[k] = self() - start
            self.set(start)
        self._lags += times - times.mean()
        self._rate = rate
        self.set(start + times.mean())
        return results

    def divided(self, function: Function) -> Function:
        """For work of which each island's rank would do its own part, such as its messages."""

        def call(*arguments: Any) -> Any:
            rate = self._run_at(1 / len(self._lags))
            try:
                return function(*arguments)
            finally:
                self._run_at(rate)

        return call

    def once(self, function: Function) -> Function:
        """For pieces of work that would each have a rank: only the first takes time."""

        def call(*arguments: Any) -> Any:
            start, result = self(), function(*arguments)
            if function in self._timed:
                self.set(start)
            self._timed.add(function)
            return result

        return call

    def _run_at(self, rate: float) -> float:
        """Returns the rate until now."""
        self.set(self())
        before, self._rate = self._rate, rate
        return before
