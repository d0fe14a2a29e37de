"""Run one solver as a whole process, time it from outside, and measure its tour afresh.

Each outcome is saved as it ends, and is never run again, so a benchmark can be resumed.
"""

import dataclasses
import functools
import json
import os
import queue
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from zlib import crc32

import numpy as np

from hpc.benchmarks import generated
from island_iaeda import Problem, check, load
from island_iaeda.problem.known import best_known, gap_percent

US = "island-iaeda"
LARGE = "mona-lisa100K"
SMOKE_INSTANCE = "eil51"
NAME_LENGTH = 100

Item = TypeVar("Item")


@dataclass(frozen=True)
class Run:
    instance: str
    seed: int
    seconds: float | None = None  # the solver's own time limit
    ranks: int = 1
    flags: str = ""
    solver: str = US


@dataclass(frozen=True)
class Outcome:
    run: Run
    wall: float
    length: float
    gap: float  # in percent; NaN for a generated instance
    megabytes: float  # the peak of the largest process
    result: dict[str, Any]  # what a run with --json printed, without its tour


class Timed(NamedTuple):
    seconds: float
    megabytes: float
    printed: str


class Runner:
    def __init__(self, instances: Path, folder: Path, smoke: bool = False) -> None:
        """With `smoke`, runs are cut to a moment: that tries the scripts, and measures nothing."""
        self.instances, self.folder, self.smoke = instances.resolve(), folder, smoke
        folder.mkdir(parents=True, exist_ok=True)
        self._lock = threading.Lock()

    def source(self, instance: str) -> str:
        instance = SMOKE_INSTANCE if self.smoke else instance
        kind, *numbers = instance.split(":")
        if kind in generated.KINDS:
            path = self.folder / f"{kind}{'-'.join(numbers)}.tsp"
            with self._lock:
                if not path.exists():
                    path.write_text(generated.as_tsplib(kind, *map(int, numbers)))
            return str(path)
        if ":" in instance:
            return instance
        asymmetric = [
            *self.instances.glob(f"{instance}.atsp"),
            *self.instances.glob(f"../atsp/{instance}.atsp"),
        ]
        return str(asymmetric[0] if asymmetric else self.instances / f"{instance}.tsp")

    def problem(self, instance: str) -> Problem:
        return _load(self.source(instance))

    def __call__(self, run: Run) -> Outcome:
        done = _shortened(run) if self.smoke else run
        return Outcome(run, **self.once(done, lambda: self._perform(done, self._command(done))))

    def simulated(
        self, run: Run, processes: int = 64, module: str = "hpc.simulate"
    ) -> dict[str, Any]:
        """The JSON of `hpc.simulate`, in at most so many processes, once its tour is checked."""
        run = _shortened(dataclasses.replace(run, flags="")) if self.smoke else run
        simulator = [module, f"--ranks={run.ranks}", f"--processes={min(processes, run.ranks)}"]
        command = [sys.executable, "-m", *simulator, *self._words(run)]
        return dict(self.once((run, simulator), lambda: self._perform(run, command))["result"])

    def once(self, key: object, measure: Callable[[], Any]) -> Any:
        """What `measure` gives, by way of a JSON file that later calls with this key only read."""
        words = re.sub(r"\w+=|\W+", " ", str(key)).split()
        saved = self.folder / f"{'-'.join(words)[:NAME_LENGTH]}-{crc32(str(key).encode()):08x}.json"
        if not saved.exists():
            text = json.dumps(measure())
            with self._lock:  # In a smoke run, two threads may have done the same.
                saved.write_text(text)
            print("measured", *words, file=sys.stderr, flush=True)
        with self._lock:
            return json.loads(saved.read_text())

    def _perform(self, run: Run, command: list[Any]) -> dict[str, Any]:
        """The figures of an outcome. The command lacks only the path of its tour, at its end."""
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch) / "best.tour"
            wall, megabytes, printed = timed([*command, output])
            problem = self.problem(run.instance)
            length = check(problem, output)
        whole = json.loads(printed) if printed.startswith("{") else {}
        result = {name: value for name, value in whole.items() if name not in ("tour", "routes")}
        if whole and (reported := whole["length"]) != length:
            raise RuntimeError(f"{run} reported {reported}, but its tour measures {length}")
        gap = gap_percent(length, best_known(problem))
        figures = {"wall": wall, "length": length, "gap": np.nan if gap is None else gap}
        return figures | {"megabytes": megabytes, "result": result}

    def _command(self, run: Run) -> list[Any]:
        if run.solver == US:
            return [*launcher(run.ranks), US, *self._words(run)]
        peer, source = Path(__file__).with_name("peer.py"), self.source(run.instance)
        return [sys.executable, peer, run.solver, source, run.seconds, run.seed]

    def _words(self, run: Run) -> list[Any]:
        limit = ["--time-limit", run.seconds] if run.seconds else []
        words = ["solve", self.source(run.instance), "--quiet", "--seed", run.seed, *limit]
        return [*words, *run.flags.split(), "--output"]


_load = functools.cache(load)


def _shortened(run: Run) -> Run:
    """Many runs come to the same one, which is then done once. A proof is left to finish."""
    flags = re.sub(r"(--population|--generations|--target) \S+", "", run.flags).strip()
    seconds = None if "--exact" in flags else 0.1
    return Run(SMOKE_INSTANCE, 1, seconds, min(run.ranks, 2), flags, run.solver)


def launcher(ranks: int) -> list[str]:
    return [] if ranks == 1 else ["mpirun", "-n", str(ranks)]


def timed(command: list[Any], code: int = 0) -> Timed:
    """The peak is by GNU time, since a child of our own would inherit ours."""
    with tempfile.NamedTemporaryFile("r") as peak:
        command = ["time", "--quiet", "--format=%M", "--output", peak.name, *command]
        started = time.monotonic()
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        wall = time.monotonic() - started
        if done.returncode != code:
            raise RuntimeError(f"{done.args} exited {done.returncode}: {done.stderr}")
        return Timed(wall, int(peak.read()) * 1024 / 1e6, done.stdout)


def one_a_core(work: Callable[[Item], Any], items: Iterable[Item]) -> list[Any]:
    """Do single-core work side by side, each item pinned to a core of its own."""
    cores: queue.SimpleQueue[int] = queue.SimpleQueue()
    for core in os.sched_getaffinity(0):
        cores.put(core)

    def pin() -> None:
        os.sched_setaffinity(0, {cores.get()})  # of this thread, and the processes that it starts

    with ThreadPoolExecutor(cores.qsize(), initializer=pin) as pool:
        return list(pool.map(work, items))
