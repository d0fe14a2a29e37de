"""Hand tasks to ranks as they fall free. Rank 0 runs its share, and serves the rest between steps.

An outcome may add tasks to the queue, so a rank that finds it empty waits until all have finished.
To stop a rank in the middle of a task, rank 0 dismisses it early, and still waits for its outcome.
"""

import collections
import pickle
import time
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from island_iaeda.errors import InputError, IslandError
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

SHORTEST_NAP, LONGEST_NAP = 1e-4, 5e-3
"""Seconds between looks for a message, with nothing else to do. Each is a little longer."""


def dispatch(
    tasks: Iterable[Task],
    run: Callable[[Task, Callable[[], None]], Outcome | None],
    keep: Callable[[Outcome], Iterable[Task] | None],
    world: Communicator,
    stop_flag: StopFlag,
    meanwhile: Callable[[], None] = lambda: None,
) -> Request:
    """Collective. Returns what stopped it early, if anything did.

    Only rank 0 takes `tasks`, each as it is needed. It calls `keep`, which may return further
    tasks, and `meanwhile`, many times a second. `run` calls back between its steps, and gives None
    if it was stopped. The first error stops all ranks, and is raised on all.
    """
    failure = None
    if world.is_root:
        failure = _Manager(tasks, keep, meanwhile, world, stop_flag).manage(run)
    else:
        _work(run, world, stop_flag)
    with world.collective_errors():
        if failure:
            raise failure
    return Request(world.broadcast(stop_flag.request))


def _work(run: Callable[..., Any], world: Communicator, stop_flag: StopFlag) -> None:
    def listen() -> None:
        if world.iprobe() is not None:  # only a dismissal comes unasked
            stop_flag.ask(Request.PAUSE)

    outcome = None
    while True:
        world.send(pickle.dumps((outcome, stop_flag.request)), 0)
        nap = SHORTEST_NAP
        while world.iprobe() is None:
            time.sleep(nap := min(1.1 * nap, LONGEST_NAP))
        if (task := pickle.loads(world.receive(0))) is None:
            return
        try:
            outcome = run(task, listen)
        except (InputError, IslandError) as error:
            outcome = error


class _Manager(Generic[Task, Outcome]):
    def __init__(
        self,
        tasks: Iterable[Task],
        keep: Callable[[Outcome], Iterable[Task] | None],
        meanwhile: Callable[[], None],
        world: Communicator,
        stop_flag: StopFlag,
    ) -> None:
        self._tasks, self._keep, self._meanwhile = iter(tasks), keep, meanwhile
        self._world, self._stop_flag = world, stop_flag
        self._added: collections.deque[Task] = collections.deque()  # these go first
        self._busy = set(range(1, world.size))  # ranks that have yet to report
        self._idle: list[int] = []
        self._dismissed: set[int] = set()
        self._failure: Exception | None = None

    def manage(self, run: Callable[..., Outcome | None]) -> Exception | None:
        """Returns the first failure, if there was one, once every rank has been dismissed."""
        while (task := self._next_task()) is not None or self._busy:
            if task is None:
                time.sleep(LONGEST_NAP)
            else:
                try:
                    self._store(run(task, self._serve))
                except (InputError, IslandError) as error:
                    self._fail(error)
            self._serve()
        self._dismiss(set(self._idle))
        return self._failure

    def _next_task(self) -> Task | None:
        if self._stop_flag.request:
            return None
        try:
            return self._added.popleft() if self._added else next(self._tasks, None)
        except (InputError, IslandError) as error:
            self._fail(error)
            return None

    def _serve(self) -> None:
        while (rank := self._world.iprobe()) is not None:
            outcome, request = pickle.loads(self._world.receive(rank))
            self._stop_flag.ask(request)
            if isinstance(outcome, Exception):
                self._fail(outcome)
                outcome = None
            self._busy.remove(rank)
            self._idle.append(rank)
            self._hand_out()  # first, so that the rank need not wait for the disk
            self._store(outcome)
        self._hand_out()
        if self._stop_flag.request:
            self._dismiss(self._busy)
        self._meanwhile()

    def _hand_out(self) -> None:
        while self._idle and (task := self._next_task()) is not None:
            self._busy.add(rank := self._idle.pop())
            self._world.send(pickle.dumps(task), rank)

    def _dismiss(self, ranks: set[int]) -> None:
        for rank in ranks - self._dismissed:
            self._dismissed.add(rank)
            self._world.send(pickle.dumps(None), rank)

    def _store(self, outcome: Outcome | None) -> None:
        try:
            if outcome is not None:
                self._added.extend(self._keep(outcome) or ())
        except IslandError as error:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        self._failure = self._failure or error
        self._stop_flag.ask(Request.PAUSE)
