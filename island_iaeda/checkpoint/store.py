"""The files at a checkpoint's path: that, the one before it, the lock, and a stop request."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from island_iaeda.checkpoint import hdf5
from island_iaeda.checkpoint.hdf5 import Damaged, Head, Reader, Slab
from island_iaeda.errors import InputError
from island_iaeda.system import locks
from island_iaeda.system.files import beside, link_or_copy, replacing, set_aside


class Store:
    """Used by rank 0 alone."""

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        self.path, self._warn = path, warn
        self._previous, self._lock = beside(path, ".previous"), beside(path, ".lock")
        self._stop = beside(path, ".stop")
        self._sound = False  # whether the file at the path is known to be whole
        self._fell_back = False

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        with locks.claimed(self.path, self._lock, self._warn):
            self._forget_stop()  # it was meant for an earlier job
            try:
                yield
            finally:
                self._forget_stop()

    def request_stop(self) -> str:
        """From another process. Returns who is asked. Another host's lock may not show."""
        if not self._lock.exists():
            raise InputError(f"{self.path}: no job is running on it")
        try:
            self._stop.touch()
        except OSError as error:
            raise InputError(f"{self._stop}: cannot be written: {error.strerror}") from None
        return self.holder() or "its job, if that is alive,"

    def stop_is_requested(self) -> bool:
        return os.path.exists(self._stop)

    def _forget_stop(self) -> None:
        with contextlib.suppress(OSError):
            self._stop.unlink()

    def has_lock_file(self) -> bool:
        """With no holder, that tells of a job that was killed."""
        return self._lock.exists()

    def holder(self) -> str | None:
        return locks.holder(self._lock)

    def exists(self) -> bool:
        return self.path.exists() or self._previous.exists()

    def open(self) -> Reader:
        """The checkpoint or, with a warning, the one before it."""
        try:
            reader = Reader(self.path)
        except Damaged as damage:
            return self._fall_back(damage)
        self._sound = True
        return reader

    def _fall_back(self, damage: Damaged) -> Reader:
        if not self._previous.exists():
            raise damage
        try:
            reader = Reader(self._previous)
        except InputError as too:
            raise InputError(f"{damage}. Nor can the previous one be used: {too}") from None
        self._fell_back = True
        generation = reader.head.summary.generation
        self._warn(f"{damage}. Falling back to {self._previous.name}, at generation {generation}.")
        return reader

    def save(self, head: Head, slabs: Iterable[Slab]) -> None:
        with replacing(self.path) as temporary:
            hdf5.write(temporary, head, slabs)
            self._keep_the_old_file()
        self._sound = True

    def _keep_the_old_file(self) -> None:
        """It also stays at the path, so that a reader always finds a checkpoint there."""
        if not self._sound and not self._fell_back and self._previous.exists():
            set_aside(self._previous, "another run's checkpoint", self._warn)
            self._previous.unlink()
        if self.path.exists():
            with replacing(self._previous if self._sound else beside(self.path, ".damaged")) as new:
                link_or_copy(self.path.resolve(), new)
