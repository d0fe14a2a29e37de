"""Work in slices of equal time, between which the ranks exchange what they have found."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from island_iaeda.system.mpi import Communicator

SECONDS = 0.1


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
