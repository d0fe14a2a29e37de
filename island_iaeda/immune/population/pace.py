"""Under a time limit, islands give a step equal time and not equal turns, so that none waits.

Turns differ in cost, and cores in speed. A step lasts as long as its turns would take at the mean
speed of all islands in the step before. A slow island leaves some out, and a fast one adds some.
A long turn also ends when the step does, since the slowest of many islands would overrun it.
"""

import math
from collections.abc import Callable, Iterator

from island_iaeda.arrays import Longs
from island_iaeda.jit.clock import processor_seconds

LAPS = 2
"""An island takes at most this many times its share of turns, and at least that fraction of it."""
SHORTEST_BATCH = 5e-4
"""Seconds. Beside this, the call of a kernel costs little."""


class Pace:
    def __init__(self, clock: Callable[[], float] = processor_seconds) -> None:
        """The clock is the processor's, since ranks may share a core."""
        self._clock = clock
        self.nanoseconds = 0  # of a turn in this island's last step; 0 before the first
        self._common_seconds = 0.0

    def agree(self, nanoseconds: Longs) -> None:
        """Take in every island's. Without this, every step has exactly its share of turns."""
        speeds = 1e9 / nanoseconds[nanoseconds > 0]
        self._common_seconds = float(1 / speeds.mean()) if len(speeds) else 0.0

    def batches(self, share: int) -> Iterator[tuple[slice, float]]:
        """Of a step's turns, each with its deadline. The caller takes one before it asks again."""
        started, turn = self._clock(), self._common_seconds
        taken, batch = 0, math.ceil(share / LAPS) if turn else share
        deadline = started + share * turn if turn > SHORTEST_BATCH else math.inf
        while batch > 0:
            yield slice(taken, taken := taken + batch), deadline
            spent = self._clock() - started
            if taken == batch or started + spent < deadline:  # a turn cut short is no measure
                self.nanoseconds = round(1e9 * spent / taken)
            batch = min(self._next_batch(share * turn - spent), LAPS * share - taken) if turn else 0

    def _next_batch(self, seconds_left: float) -> int:
        """For a third of the time left, so that the last batches are short."""
        seconds = min(max(seconds_left / 3, SHORTEST_BATCH, self._common_seconds), seconds_left)
        return round(seconds / self._common_seconds)
