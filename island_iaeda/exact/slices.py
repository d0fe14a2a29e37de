"""Work in slices of equal time, between which the ranks exchange what they have found."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from island_iaeda.system.mpi import Communicator

SECONDS = 0.1
SEARCH_SHARE = 0.15
"""Islands get this share of the time until they converge, since a better tour prunes more."""
LONGEST_DEBT = 1.0
"""Seconds. A longer pause is the search's first epoch, or a save, and is not held against it."""


def work_a_slice(work: Iterator[None], world: Communicator) -> None:
    """Go on until the time is up, or the work ends. An error is raised on all ranks.

    HiGHS ties its settings to the thread that calls it, so it gets one of its own.
    """

    def go_on() -> None:
        ends = time.monotonic() + SECONDS
        for _ in work:
            if time.monotonic() >= ends:
                return

    with world.collective_errors(), ThreadPoolExecutor(1) as thread:
        thread.submit(go_on).result()


class Turns:
    """It keeps the islands to their share of the time. Rank 0's clock decides."""

    def __init__(self, world: Communicator) -> None:
        self._world, self._search_ahead, self._left_at = world, 0.0, time.monotonic()

    def is_provers_turn(self, began: float) -> bool:
        """Call it after each step of the prover, with the time at which that began."""
        searched, self._left_at = min(began - self._left_at, LONGEST_DEBT), time.monotonic()
        owed = (self._left_at - began) * SEARCH_SHARE / (1 - SEARCH_SHARE)
        self._search_ahead = max(self._search_ahead + searched, 0) - owed
        return bool(self._world.allgather(self._search_ahead > 0)[0, 0])
