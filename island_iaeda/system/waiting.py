"""Wait for MPI's requests without hogging a core, and name the ranks that never come.

Blocking calls spin, hear no signal, and wait for ever. So every call is a nonblocking one, which is
polled here. When a wait outlasts the watchdog, the waiting ranks hold a roll call.
"""

import os
import sys
import time
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm, Request

SPIN_SECONDS = 0.002
SHORTEST_NAP, LONGEST_NAP = 5e-5, 5e-3
NAP_SHARE = 1 / 16
"""Of the wait so far. After spinning, a rank naps between looks, so ranks may outnumber cores."""
LONGEST_TICK = 1.0
"""A longer gap between two looks means that this process was suspended, which is no wait."""
STALL_SECONDS = 15.0
"""Of one wait. What is beyond this is not charged to the time limit."""
ROLL_CALL_SECONDS = 5.0
ROLL_CALL_TAG = 1
NAMED = 8

_yield_core = getattr(os, "sched_yield", lambda: None)


class Waiter:
    def __init__(self, comm: "Intracomm") -> None:
        self._comm = comm
        self.watchdog: float | None = None  # seconds
        self.stalled = 0.0  # seconds, in all waits so far

    def wait(self, request: "Request", bulky: bool = False) -> None:
        """A bulky transfer moves only while it is polled, so it naps only once it seems stuck."""
        waited, last = 0.0, time.monotonic()
        while not request.Test():
            if waited < (LONGEST_TICK if bulky else SPIN_SECONDS):
                _yield_core()
            else:
                time.sleep(min(max(NAP_SHARE * waited, SHORTEST_NAP), LONGEST_NAP))
            before, last = last, time.monotonic()
            waited += min(last - before, LONGEST_TICK)
            if self.watchdog is not None and waited > self.watchdog:
                self._give_up(waited)
        self.stalled += max(waited - STALL_SECONDS, 0)

    def _give_up(self, waited: float) -> NoReturn:
        """Each waiting rank answers to a few listeners. The lowest one that is waiting speaks."""
        comm = self._comm
        listeners = sorted({0, 1, comm.size // 2, comm.size - 1})
        sent = [comm.Isend(b"", rank, ROLL_CALL_TAG) for rank in listeners]
        silent, ends = set(range(comm.size)), time.monotonic() + ROLL_CALL_SECONDS
        while time.monotonic() < ends:
            silent -= {rank for rank in silent if comm.Iprobe(rank, ROLL_CALL_TAG)}
            sent = [request for request in sent if not request.Test()]
            time.sleep(0.01)
        if comm.rank == next((rank for rank in listeners if rank not in silent), None):
            print(
                f"error: {_blame(sorted(silent))} for {waited:.0f} s", file=sys.stderr, flush=True
            )
            time.sleep(0.5)  # for the launcher to pass it on
        else:
            time.sleep(ROLL_CALL_SECONDS)
        comm.Abort(1)


def _blame(silent: list[int]) -> str:
    if not silent:
        return "all ranks are alive, but their messages have not arrived"
    if len(silent) == 1:
        return f"rank {silent[0]} has been silent"
    more = f" and {len(silent) - NAMED} more" if len(silent) > NAMED else ""
    return f"ranks {', '.join(map(str, silent[:NAMED]))}{more} have been silent"
