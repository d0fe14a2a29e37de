"""One simulated rank: its clock, and the calls of mpi4py that `system/mpi.py` makes."""

import os
import time
from collections.abc import Callable, Iterable
from multiprocessing.connection import Connection
from statistics import fmean
from typing import Any, NoReturn

import numpy as np

from hpc.simulate.network import Call
from island_iaeda.arrays import Array


class Clock:
    """The processor's time outside MPI. A call moves it on to when the network answers."""

    def __init__(self, now: float) -> None:
        self._lag = 0.0  # of the slowest island here, behind the mean
        self._timed: set[object] = set()  # by `once`, since the last call of MPI
        self.set(now)

    def __call__(self) -> float:
        return self._offset + time.thread_time()

    def set(self, now: float) -> None:
        self._offset = now - time.thread_time()

    def of_slowest_island(self) -> float:
        lag, self._lag, self._timed = self._lag, 0.0, set()
        return self() + lag

    def once(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """For work that a process does for each island in turn: only the first takes time."""

        def call(*arguments: Any) -> Any:
            start, result = self(), function(*arguments)
            if function in self._timed:
                self.set(start)
            self._timed.add(function)
            return result

        return call

    def side_by_side(self, items: Iterable[Any], work: Callable[[Any], object]) -> list[Any]:
        """As `Archipelago.each`, but as if each island had a rank."""
        start, results, times = self(), [], []
        for item in items:
            results.append(work(item))
            times.append(self() - start)
            self.set(start)
        if times:
            self._lag += max(times) - fmean(times)
            self.set(start + fmean(times))
        return results


class _Request:
    def __init__(self, finish: Callable[[], object] = lambda: None) -> None:
        self._finish = finish

    def Test(self) -> bool:
        self._finish()
        return True


class Comm:
    def __init__(self, pipe: Connection, clock: Clock, own: int, members: tuple[int, ...]) -> None:
        self._pipe, self._clock, self._own, self._members = pipe, clock, own, members
        self.rank, self.size = members.index(own), len(members)

    def _call(self, kind: str, ranks: tuple[int, ...], data: Any, into: Array) -> _Request:
        def finish() -> None:
            self._pipe.send(Call(kind, ranks, self._clock.of_slowest_island(), data))
            now, answer = self._pipe.recv()
            into.reshape(-1)[:] = answer.reshape(-1)
            self._clock.set(now)

        return _Request(finish)

    def Iallgather(self, mine: Array, rows: Array) -> _Request:
        return self._call("allgather", self._members, mine, rows)

    def Iallreduce(self, mine: Array, total: Array, operation: object) -> _Request:
        from mpi4py import MPI

        kind = next(name for name in ("SUM", "MIN", "BOR") if getattr(MPI, name) is operation)
        return self._call(kind, self._members, mine, total)

    def Ibcast(self, array: Array, root: int) -> _Request:
        return self._call("broadcast", self._members, array if self.rank == root else None, array)

    def Irecv(self, array: Array, source: int, _tag: int) -> _Request:
        return self._call("receive", (self._members[source],), None, array)

    def Isend(self, array: Array, destination: int) -> _Request:
        now = self._clock.of_slowest_island()
        self._pipe.send(Call("send", (self._members[destination],), now, array))
        self._clock.set(now)
        return _Request()

    Issend = Isend

    def Split(self, colour: int) -> "Comm":
        colours = np.zeros(self.size, np.int64)
        self.Iallgather(np.array([colour], np.int64), colours).Test()
        members = tuple(np.array(self._members)[colours == colour].tolist())
        return Comm(self._pipe, self._clock, self._own, members)

    def Split_type(self, _kind: object) -> "Comm":
        """All ranks are on this host, and divide its memory."""
        return self

    def Free(self) -> None:
        """It holds nothing."""

    def Abort(self, code: int) -> NoReturn:
        os._exit(code)
