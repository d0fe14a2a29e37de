"""One simulated rank's communicator: the calls of mpi4py that `system/mpi.py` makes."""

import os
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NoReturn

import numpy as np

from hpc.simulate.clock import Clock
from hpc.simulate.network import Call
from island_iaeda.arrays import Array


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
