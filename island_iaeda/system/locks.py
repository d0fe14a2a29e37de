"""A lock on a path, which the system releases when its holder dies, however it dies.

Some file systems have no `flock`, and on others it holds only within a host. So a job also signs
its lock file and keeps touching it, and a fresh signature from another host counts as a lock. That
of the same SLURM job does not, or a killed job would block its own requeue.
"""

import contextlib
import os
import re
import socket
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TextIO

import psutil

from island_iaeda.errors import InputError

PATIENCE = 3.0
"""Seconds to wait for a job's lock, which one that was just killed may still hold."""
HEARTBEAT, SILENCE = 20.0, 120.0
"""Seconds. A job touches its lock file this often, since on some file systems another host cannot
see the lock itself. There, it counts as dead once it has not for so long."""


class Taken(Exception):
    """Another live process holds the lock. The message says which."""


@contextlib.contextmanager
def locked(path: Path, patience: float, sign: bool = False) -> Iterator[bool]:
    """Hold the lock, waiting for it some seconds at most. Yields False if there are no locks."""
    try:
        file = _acquire(path, time.monotonic() + patience, sign)
    except (OSError, ImportError):
        file = None
    try:
        yield file is not None
    finally:
        if file is not None or not _is_anothers(path):
            with contextlib.suppress(OSError):
                path.unlink()
        if file is not None:
            with contextlib.suppress(OSError):  # on a full disk, the holder's name is lost
                file.close()


def _is_anothers(path: Path) -> bool:
    return not os.access(path, os.W_OK)


@contextlib.contextmanager
def claimed(path: Path, lock: Path, warn: Callable[[str], None]) -> Iterator[None]:
    """Keep other jobs off a path that the user has named."""
    with contextlib.suppress(OSError), lock.open(errors="replace") as file:
        if not re.fullmatch(r"(?:process \d+ on .*)?", file.read(200).strip("\0")):
            raise InputError(
                f"{lock}: is in the way of our lock file. Move it, or name another path."
            )
    with contextlib.ExitStack() as held:
        try:
            exclusive = held.enter_context(locked(lock, PATIENCE, sign=True))
        except Taken as job:
            raise InputError(
                f"{path}: is in use by a live job ({job}). Wait for it, or name another path."
            ) from None
        if not exclusive:
            warn(f"{path}: cannot be locked, so only its lock file keeps a second job off it")
            with contextlib.suppress(OSError), lock.open("a") as file:
                _sign(file)
        ended = threading.Event()
        threading.Thread(target=_keep_touching, args=(lock, ended), daemon=True).start()
        held.callback(ended.set)
        yield


def _keep_touching(lock: Path, ended: threading.Event) -> None:
    while not ended.wait(HEARTBEAT):
        with contextlib.suppress(OSError):
            os.utime(lock)


def holder(path: Path) -> str | None:
    """Who holds the lock, if anyone does. Writes nothing."""
    with contextlib.suppress(OSError), path.open(errors="replace") as file:
        with contextlib.suppress(OSError, ImportError):
            if not _try_lock(file, shared=True):
                return file.read() or "another process"
            return _unseen_holder(file, has_locks=True)
        return _unseen_holder(file, has_locks=False)
    return None


def _unseen_holder(file: TextIO, has_locks: bool) -> str | None:
    """A job whose lock could not be seen from here, if it has touched the file of late."""
    file.seek(0)
    if not (signed := re.match(r"process (\d{1,9}) on ([^\s,]+).*", file.read())):
        return None
    if signed[2] == socket.gethostname() and (has_locks or not psutil.pid_exists(int(signed[1]))):
        return None
    age = time.time() - os.fstat(file.fileno()).st_mtime
    return f"{signed[0]}, last heard from {max(age, 0):.0f} s ago" if age < SILENCE else None


def _refuse_unseen_holder(file: TextIO, has_locks: bool) -> None:
    if (job := _unseen_holder(file, has_locks)) and not (
        _slurm_job() and f"{_slurm_job()}," in job
    ):
        raise Taken(f"{job}; it counts as dead after {SILENCE:.0f} s")


def _acquire(path: Path, deadline: float, sign: bool) -> TextIO:
    while True:
        with contextlib.ExitStack() as on_failure:
            file = on_failure.enter_context(_open(path))
            try:  # NFS gives an exclusive lock only on a file that is open for writing
                is_free = _try_lock(file, shared=not file.writable()) and _is_still_at(path, file)
            except (OSError, ImportError):
                _refuse_unseen_holder(file, has_locks=False)
                raise
            if is_free:
                _refuse_unseen_holder(file, has_locks=True)
                if not file.writable() and _remove(path):
                    continue
                if _try_lock(file, shared=False):
                    on_failure.pop_all()
                    if sign:
                        _sign(file)
                    return file
        if time.monotonic() > deadline:
            raise Taken(holder(path) or "another process")
        time.sleep(0.05)


def _open(path: Path) -> TextIO:
    """Another user's lock file can at most be read, which is enough to see whether it is held."""
    try:
        return path.open("a+", errors="replace")
    except PermissionError:
        if not os.path.lexists(path):
            raise
    try:
        return path.open(errors="replace")
    except PermissionError:
        raise Taken(f"another user's, whose {path.name} cannot be opened") from None


def _remove(path: Path) -> bool:
    with contextlib.suppress(OSError):
        path.unlink()
    return not os.path.lexists(path)


def _try_lock(file: TextIO, shared: bool) -> bool:
    import fcntl  # Windows has none

    try:
        fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _is_still_at(path: Path, file: TextIO) -> bool:
    """The last holder may have removed the file between our opening it and locking it."""
    try:
        return os.path.samestat(path.stat(), os.fstat(file.fileno()))
    except FileNotFoundError:
        return False


def _slurm_job() -> str:
    """A job's number stays the same when it is requeued."""
    return f", SLURM job {os.environ['SLURM_JOB_ID']}" if "SLURM_JOB_ID" in os.environ else ""


def _sign(file: TextIO) -> None:
    with contextlib.suppress(OSError):
        file.truncate(0)
        file.write(f"process {os.getpid()} on {socket.gethostname()}{_slurm_job()}")
        file.flush()
