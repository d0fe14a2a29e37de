"""Compile the kernels that the cache lacks before they are needed, and off the run's clock."""

import time
from collections.abc import Sequence

from island_iaeda.deadline import uncounted
from island_iaeda.jit import ahead
from island_iaeda.reports.observer import Observer
from island_iaeda.system.local_launch import usable_cores
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import StopFlag

MOST_ASSISTANTS = 3
"""More would only wait for the largest kernel."""

_seen_ready: set[str] = set()
"""Modules that this process need not look at again. A small solve takes less time than a look."""


class WarmUp:
    """Its methods take the names of modules, counted from the package."""

    def __init__(self, world: Communicator, observer: Observer, stop_flag: StopFlag) -> None:
        self._world, self._observer, self._stop_flag = world, observer, stop_flag
        self.seconds = 0.0  # spent compiling

    def compile(self, modules: Sequence[str]) -> None:
        """Ranks that call this at the same time share the work, through locks in the cache."""
        if _seen_ready.issuperset(modules):
            return
        if ahead.missing_kernels(modules):
            self._compile_missing(modules)
        _seen_ready.update(modules)

    def compile_together(self, modules: Sequence[str]) -> None:
        """Also wait for hosts that have another cache. This is collective."""
        is_missing = not _seen_ready.issuperset(modules) and bool(ahead.missing_kernels(modules))
        if self._world.allgather(is_missing).any():
            self.compile(modules)
            with uncounted():
                self._world.allgather(0)
        _seen_ready.update(modules)

    def _compile_missing(self, modules: Sequence[str]) -> None:
        if not self.seconds:
            self._observer.notice(
                "compiling the kernels for this machine. It is done once, "
                "and is not counted against the time limit."
            )
        spare_cores = len(usable_cores()) - 1 if self._world.size == 1 else 0
        started = time.monotonic()
        with self._stop_flag.exiting_at_once(), uncounted():
            assistants = min(spare_cores, MOST_ASSISTANTS)
            ahead.compile_missing(modules, assistants, self._observer.compiling)
        self.seconds += time.monotonic() - started
