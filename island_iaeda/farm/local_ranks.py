"""Work on several ranks of this machine, for a Python program that has no mpirun.

The ranks run this module, and find their work in a private folder. Two named pipes there join rank
0 to the program: `news` carries progress, warnings and the outcome, and `stop` carries a request.
"""

import contextlib
import os
import pickle
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

from island_iaeda.errors import InputError, IslandError
from island_iaeda.job import Job
from island_iaeda.reports.observer import Observer, Progress
from island_iaeda.system.launcher import launched_world
from island_iaeda.system.local_launch import launch
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag

Outcome = TypeVar("Outcome")

PAUSE = 0.02
"""Seconds between reports of progress, and between looks at them."""


def run_locally(
    work: Callable[..., Outcome], job: Job, ranks: int, observer: Observer, stop_flag: StopFlag
) -> Outcome:
    """Each rank calls `work` with the job, and with `world`, `observer` and `stop_flag` by name."""
    if job.variant is not None:
        raise InputError("a variant of one's own cannot be handed to other processes. Use comm.")
    if job.operator and re.search(r"^__main__:|<", job.chosen["operator"]):
        raise InputError("other processes cannot import that operator. Put it in a module.")
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as held:
        folder = Path(name)
        (folder / "job").write_bytes(pickle.dumps(sys.path) + pickle.dumps((work, job)))
        for pipe in "news", "stop":
            os.mkfifo(folder / pipe)
        news = held.enter_context(_connect(folder / "news", os.O_RDONLY))
        stop = held.enter_context(_connect(folder / "stop", os.O_RDWR))
        launched = launch(ranks, __name__, [name], held.enter_context((folder / "log").open("wb")))
        held.callback(launched.wait)
        held.callback(launched.terminate)
        outcome: Any = None
        is_running, passed_on = True, Request.NONE
        while is_running:
            time.sleep(PAUSE)
            is_running = launched.poll() is None
            if stop_flag.request != passed_on:
                stop.send(passed_on := stop_flag.request)
            latest = None
            for item in _unread(news):
                if isinstance(item, Progress):
                    latest = item
                elif isinstance(item, str):
                    observer.warning(item)
                else:
                    outcome = item
            if latest:
                observer.progress(latest)
        if not isinstance(outcome, Exception | None):
            return outcome
        said = (folder / "log").read_text(errors="replace").strip()[-1000:]
        raise outcome or IslandError(f"the ranks ended with code {launched.returncode}: {said}")


def _connect(pipe: Path, mode: int) -> Connection:
    """It does not wait for the other end, since ranks may fail to start."""
    descriptor = os.open(pipe, mode | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return Connection(descriptor)


def _unread(pipe: Connection) -> Iterator[Any]:
    with contextlib.suppress(EOFError, OSError):  # the writer has ended
        while pipe.poll():
            yield pipe.recv()


class _Reporter(Observer):
    def __init__(self, folder: Path, stop_flag: StopFlag) -> None:
        self._news = _connect(folder / "news", os.O_WRONLY)
        self._stop = _connect(folder / "stop", os.O_RDONLY)
        self._stop_flag, self._due = stop_flag, 0.0

    def tell(self, item: object) -> None:
        with contextlib.suppress(BrokenPipeError):  # the program has ended, so the run soon will
            self._news.send(item)

    def warning(self, text: str) -> None:
        self.tell(text)

    def progress(self, progress: Progress) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + PAUSE
            self.tell(progress)
            for request in _unread(self._stop):
                self._stop_flag.ask(request)


def _serve(folder: Path) -> None:
    stop_flag = StopFlag()
    stop_flag.catch_all()
    with (folder / "job").open("rb") as file:
        sys.path += pickle.load(file)  # for the user's own operator
        work, job = pickle.load(file)
    world = Communicator(launched_world(print))
    observer = _Reporter(folder, stop_flag) if world.is_root else Observer()
    outcome: object
    try:
        outcome = work(job, world=world, observer=observer, stop_flag=stop_flag)
    except (InputError, IslandError) as error:
        outcome = error
    except BaseException as error:  # on this rank alone
        print(repr(error), flush=True)
        world.abort(1)
    if isinstance(observer, _Reporter):
        observer.tell(outcome)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
