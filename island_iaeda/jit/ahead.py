"""Load or compile kernels before they are called, on several cores if there are any.

Every process that needs a kernel goes through the same list, the largest first, and takes those
that no other has locked. So the ranks of a job share the work, and so do the assistants that a lone
process starts.
"""

import contextlib
import importlib
import math
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from numba.core import event

from island_iaeda.jit.cache import KernelCache, cache_folder
from island_iaeda.jit.dependencies import PACKAGE, functions_reached
from island_iaeda.jit.signatures import argument_types
from island_iaeda.system.locks import Taken, locked

Report = Callable[[float], None]
"""Hears what share of the work is done."""


class Kernel:
    """A compiled function, for the types of its annotations."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher, self._arguments = dispatcher, argument_types(dispatcher.py_func)

    @property
    def is_ready(self) -> bool:
        is_loaded = self._arguments in self._dispatcher.overloads
        return is_loaded or self._dispatcher._cache.read(self._arguments) is not None

    def load(self) -> None:
        """From the cache, or else by compiling it."""
        self._dispatcher.compile(self._arguments)

    def sizes(self) -> dict[tuple[str, str], int]:
        """The bytecode of each function in it, by which the time to compile it goes."""
        functions = functions_reached(self._dispatcher.py_func)
        return {(f.__module__, f.__qualname__): len(f.__code__.co_code) for f in functions}

    def locked(self, patience: float) -> contextlib.AbstractContextManager[object]:
        path = self._dispatcher._cache.path(self._arguments)
        return locked(path.with_suffix(".lock"), patience) if path else contextlib.nullcontext()


def kernels_in(modules: Iterable[str]) -> list[Kernel]:
    """The modules are named from the package down."""
    return [
        Kernel(each)
        for module in (f"{PACKAGE}.{name}" for name in dict.fromkeys(modules))
        for each in vars(importlib.import_module(module)).values()
        if isinstance(getattr(each, "_cache", None), KernelCache) and each.__module__ == module
    ]


def load_kernels(modules: Iterable[str]) -> None:
    for kernel in kernels_in(modules):
        kernel.load()


def compile_missing(modules: Sequence[str], assistants: int, report: Report) -> None:
    """Return once every kernel of these modules is ready, whoever has compiled it."""
    missing = missing_kernels(modules)
    with _assisted(modules, min(assistants, len(missing) - 1)), _Progress(missing, report) as meter:
        for patience in 0, math.inf:
            for kernel in missing:
                _compile_unless_taken(kernel, patience)
                meter.note_ready_kernels()


def missing_kernels(modules: Sequence[str]) -> list[Kernel]:
    """The largest comes first."""
    missing = (kernel for kernel in kernels_in(modules) if not kernel.is_ready)
    return sorted(missing, key=lambda kernel: -sum(kernel.sizes().values()))


def _compile_unless_taken(kernel: Kernel, patience: float) -> None:
    if not kernel.is_ready:
        with contextlib.suppress(Taken), kernel.locked(patience):
            kernel.load()


@contextlib.contextmanager
def _assisted(modules: Sequence[str], assistants: int) -> Iterator[None]:
    """An assistant that fails or cannot start is not missed, since this process does the rest."""
    started = []
    command = [sys.executable, "-P", "-m", __name__, str(os.getpid()), *modules]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    silent: dict[str, Any] = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
    try:
        with contextlib.suppress(OSError):
            for _ in range(assistants if cache_folder() else 0):
                started.append(subprocess.Popen(command, env=environment, **silent))
        yield
    finally:
        for process in started:
            process.kill()
            process.wait()


class _Progress(event.Listener):
    """It counts the functions that this process has compiled, and those of finished kernels."""

    def __init__(self, kernels: list[Kernel], report: Report) -> None:
        self._waiting, self._report = kernels, report
        self._left = {name: size for kernel in kernels for name, size in kernel.sizes().items()}
        self._total = sum(self._left.values()) or 1

    def __enter__(self) -> "_Progress":
        event.register("numba:run_pass", self)
        return self

    def __exit__(self, *_error: object) -> None:
        event.unregister("numba:run_pass", self)

    def on_start(self, _event: Any) -> None:
        """Only the end of a pass counts."""

    def on_end(self, ended: Any) -> None:
        if ended.data["name"].startswith("native_lowering"):
            self._left.pop((ended.data["module"], ended.data["qualname"]), None)
            self.note_ready_kernels()

    def note_ready_kernels(self) -> None:
        self._waiting = [kernel for kernel in self._waiting if not kernel.is_ready]
        needed = {name for kernel in self._waiting for name in kernel.sizes()}
        left = sum(size for name, size in self._left.items() if name in needed)
        self._report(1 - left / self._total)


def _assist(parent: int, modules: Sequence[str]) -> None:
    for kernel in missing_kernels(modules):
        if os.getppid() == parent:
            _compile_unless_taken(kernel, 0)


if __name__ == "__main__":
    _assist(int(sys.argv[1]), sys.argv[2:])
