"""MPI's calls, under MPI's names. The only importer of mpi4py.

Methods are collective unless they say otherwise. They send buffers. With no
communicator there is one rank, and MPI is never loaded.
"""

import contextlib
import json
import math
import pickle
from collections.abc import Callable, Iterable, Iterator
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, NoReturn, cast

import numpy as np

from island_iaeda.arrays import Array, Longs, aligned
from island_iaeda.errors import InputError, IslandError
from island_iaeda.system.shared_memory import attach, offering
from island_iaeda.system.waiting import Waiter

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

MESSAGE = 2**24
"""Elements in one message: far below MPI's limit of 2**31, and small enough to buffer."""
SHARED_FROM = 2**20
"""Elements. Of a smaller array, each rank has its own copy."""


def _messages(array: Array) -> Iterator[Array]:
    flat = array.reshape(-1)
    return (flat[start : start + MESSAGE] for start in range(0, len(flat), MESSAGE))


def _encode(value: Any) -> Array:
    return np.frombuffer(json.dumps(value).encode(), np.uint8)


class _CollectiveErrors(NamedTuple):
    """Every step enters it twice, and a class is quicker to enter than a generator."""

    agree_on: Callable[[Exception | None], None]

    def __enter__(self) -> None:
        """There is nothing to prepare."""

    def __exit__(self, _kind: object, failure: BaseException | None, _traceback: object) -> None:
        if failure is None or isinstance(failure, Exception):
            self.agree_on(failure)


class Communicator:
    def __init__(self, comm: "Intracomm | None" = None) -> None:
        self._comm = comm
        self.rank = 0 if comm is None else comm.rank
        self.size = 1 if comm is None else comm.size
        self._waiter = Waiter(cast("Intracomm", comm))

    @property
    def stalled_seconds(self) -> float:
        """What this rank has lost to far too long waits, since the watchdog was set."""
        return self._waiter.stalled

    @contextlib.contextmanager
    def watchdog(self, seconds: float) -> Iterator[None]:
        """Inside the block, a wait this long names the silent ranks and aborts. Not collective."""
        self._waiter.watchdog, self._waiter.stalled = seconds, 0.0
        try:
            yield
        finally:
            self._waiter.watchdog = None

    @property
    def is_root(self) -> bool:
        """Rank 0 alone reads, writes and prints."""
        return self.rank == 0

    @contextlib.contextmanager
    def duplicate(self) -> Iterator["Communicator"]:
        """The same ranks in a communicator that the caller's own messages cannot cross."""
        comm = None if self._comm is None else self._comm.Dup()
        try:
            yield Communicator(comm)
        finally:
            if comm is not None:
                comm.Free()

    def library(self) -> str | None:
        if self._comm is None:
            return None
        from mpi4py import MPI

        name, version = MPI.get_vendor()
        return f"{name} {'.'.join(map(str, version))}"

    @contextlib.contextmanager
    def _split(self, colour: int | None = None) -> Iterator["Communicator"]:
        """The ranks that give the same colour or, with none, those of this host."""
        if self._comm is None:
            yield self
            return
        from mpi4py import MPI

        self.allgather(0)  # splitting blocks, so come to it together
        comm = self._comm
        part = comm.Split_type(MPI.COMM_TYPE_SHARED) if colour is None else comm.Split(colour)
        try:
            yield Communicator(cast("Intracomm", part))
        finally:
            part.Free()

    def allgather_on_host(self, value: Any) -> list[Any]:
        """The JSON value of each rank of this host."""
        with self._split() as host:
            return [host.broadcast(value, rank) for rank in range(host.size)]

    def ranks_on_this_host(self) -> int:
        with self._split() as host:
            return host.size

    def allreduce(self, array: Array, op: Literal["SUM", "MIN", "BOR"] = "SUM") -> Array:
        if self._comm is None:
            return array
        from mpi4py import MPI

        total = np.empty_like(array)
        for mine, summed in zip(_messages(array), _messages(total), strict=True):
            self._waiter.wait(self._comm.Iallreduce(mine, summed, getattr(MPI, op)), bulky=True)
        return total

    def exchange(
        self, sends: Iterable[tuple[Array, int]], receives: Iterable[tuple[Array, int]]
    ) -> None:
        """Arrays, each with another rank. Between two ranks, both list them in the same order."""
        if (comm := self._comm) is not None:
            requests = [comm.Irecv(p, rank, 0) for each, rank in receives for p in _messages(each)]
            requests += [comm.Isend(p, rank) for each, rank in sends for p in _messages(each)]
            for request in requests:
                self._waiter.wait(request, bulky=True)

    def allgather(self, *figures: int) -> Array:
        """Every rank's few integers, a row for each rank, on all ranks."""
        mine = np.array([figures], np.int64)
        if self._comm is None:
            return mine
        rows = np.empty((self.size, len(figures)), np.int64)
        self._waiter.wait(self._comm.Iallgather(mine, rows))
        return rows

    def allgather_objects(self, value: Any) -> list[Any]:
        """Every rank's value, by way of a pickle. This rank's is the object itself."""
        if self._comm is None:
            return [value]
        pickled = np.frombuffer(pickle.dumps(value), np.uint8)
        sizes = self.allgather(len(pickled))[:, 0].tolist()
        parts = [
            pickled if rank == self.rank else np.empty(size, np.uint8)
            for rank, size in enumerate(sizes)
        ]
        others = [rank for rank in range(self.size) if rank != self.rank]
        self.exchange(
            [(pickled, rank) for rank in others], [(parts[rank], rank) for rank in others]
        )
        return [value if part is pickled else pickle.loads(part.data) for part in parts]

    def broadcast(self, value: Any, root: int = 0) -> Any:
        """The root's JSON value, on all ranks."""
        if self._comm is None:
            return json.loads(json.dumps(value))
        data = _encode(value if self.rank == root else None)
        size = self.allgather(len(data))[root, 0]
        buffer = data.copy() if self.rank == root else np.empty(size, np.uint8)
        self._broadcast_into(buffer, root)
        return json.loads(buffer.tobytes())

    def broadcast_array(self, array: Array | None, root: int = 0) -> Array:
        """The root's array, on all ranks."""
        if self._comm is None:
            return np.require(array, None, ["C", "W"])
        dtype, shape = self.broadcast(
            None if array is None else (array.dtype.str, array.shape), root
        )
        shared = (
            np.require(array, None, ["C", "W"]) if self.rank == root else np.empty(shape, dtype)
        )
        self._broadcast_into(shared, root)
        return shared

    def broadcast_object(self, value: Any) -> Any:
        """Rank 0's, by way of a pickle."""
        if self.size == 1:
            return value
        pickled = np.frombuffer(pickle.dumps(value if self.is_root else None), np.uint8)
        return pickle.loads(self.broadcast_array(pickled).data)

    def _broadcast_into(self, array: Array, root: int) -> None:
        if self._comm is not None:
            for part in _messages(array):
                self._waiter.wait(self._comm.Ibcast(part, root), bulky=True)

    def broadcast_to_hosts(self, array: Array | None) -> Array:
        """Rank 0's array, of which each host holds one copy if it is large. None may change it."""
        if self._comm is None:
            return self.broadcast_array(array)
        dtype, shape = self.broadcast(None if array is None else (array.dtype.str, array.shape))
        if not self._is_worth_sharing(shape):
            return self.broadcast_array(array)
        shared, is_mine_to_fill = self._allocate_shared(shape, dtype)
        if array is not None:
            shared[:] = array
        with self._split(is_mine_to_fill) as fillers:
            if is_mine_to_fill:
                fillers._broadcast_into(shared, 0)
        self.allgather(0)
        return shared

    def make_shared(self, shape: tuple[int, ...], fill: Callable[[Longs], None]) -> Longs:
        """As `make_private`, but one rank of each host fills a large array for all."""
        if self._is_worth_sharing(shape):
            array, is_mine_to_fill = self._allocate_shared(shape, np.int64)
        else:
            array, is_mine_to_fill = aligned(shape, np.int64), True
        with self.collective_errors():
            if is_mine_to_fill:
                fill(array)
        return array

    def _is_worth_sharing(self, shape: tuple[int, ...]) -> bool:
        return self.size > 1 and math.prod(shape) >= SHARED_FROM

    def _allocate_shared(self, shape: tuple[int, ...], dtype: Any) -> tuple[Array, bool]:
        """Zeros, and whether this rank must fill them. One that cannot share gets its own."""
        size = math.prod(shape) * np.dtype(dtype).itemsize
        with self._split() as host, contextlib.ExitStack() as held:
            offered = held.enter_context(offering(size)) if host.is_root else None
            memory = attach(host.broadcast(offered))
            is_first_attached = host.allgather(memory is not None)[0, 0]
        if memory is None or not is_first_attached:
            return np.zeros(shape, dtype), True
        return np.frombuffer(memory, dtype).reshape(shape), host.is_root

    def send_or_receive(self, array: Array, source: int, destination: int) -> None:
        """Copy the source's array into the destination's. Only those two need call."""
        if self._comm is None or source == destination:
            return
        for part in _messages(array):
            if self.rank == source:  # unsent until wanted, so nothing piles up
                self._waiter.wait(self._comm.Issend(part, destination), bulky=True)
            elif self.rank == destination:
                self._waiter.wait(self._comm.Irecv(part, source, 0), bulky=True)

    def send(self, data: bytes, destination: int) -> None:
        """To one rank that will `receive` it."""
        assert self._comm is not None
        self._comm.Send(data, destination)

    def iprobe(self) -> int | None:
        """A rank that has sent this one a message, if any has. Not collective."""
        if self._comm is None:
            return None
        from mpi4py import MPI

        status = MPI.Status()
        return status.source if self._comm.Iprobe(status=status) else None

    def receive(self, source: int) -> bytearray:
        from mpi4py import MPI

        assert self._comm is not None
        status = MPI.Status()
        self._comm.Probe(source, status=status)
        data = bytearray(status.Get_count())
        self._comm.Recv(data, source)
        return data

    def collective_errors(self) -> _CollectiveErrors:
        """For a block with no collective in it. If it raises on any rank, it raises on all."""
        return _CollectiveErrors(self._agree_on)

    def _agree_on(self, failure: Exception | None) -> None:
        if self._comm is None and failure is None:
            return
        failed = self.allgather(failure is not None).nonzero()[0]
        if len(failed):
            first = int(failed[0])
            bad_input = isinstance(failure, InputError)
            is_ours = isinstance(failure, InputError | IslandError)
            text = (
                str(failure)
                if is_ours
                else f"rank {first} failed: {type(failure).__name__}: {failure}"
            )
            bad_input, text = self.broadcast((bad_input, text), first)
            if bad_input:
                raise InputError(text) from None
            raise IslandError(text) from failure

    def abort(self, code: int) -> NoReturn:
        """End all ranks from this one."""
        if self._comm is not None:
            self._comm.Abort(code)
        raise SystemExit(code)


def load_library() -> ModuleType | None:
    """mpi4py's MPI, not yet initialised, or None if no MPI library can be loaded."""
    import mpi4py

    mpi4py.rc(initialize=False, finalize=True)
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):
        return None
    return MPI


def initialise(mpi: ModuleType) -> "Intracomm":
    if not mpi.Is_initialized():
        mpi.Init_thread(mpi.THREAD_FUNNELED)  # libraries have threads, but only this one calls MPI
    return mpi.COMM_WORLD
