"""Run one solver as a whole process, time it from outside, and measure its tour afresh.

Each outcome is added to a file as it ends, and is never run again, so a benchmark can be resumed.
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
import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from hpc.benchmarks import generated
from island_iaeda import Problem, check, load
from island_iaeda.problem.known import best_known, gap_percent

US = "island-iaeda"
LARGE = "mona-lisa100K"
SMOKE_INSTANCE = "eil51"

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


class Runner:
    def __init__(self, instances: Path, folder: Path, smoke: bool = False) -> None:
        """With `smoke`, runs are cut to a moment: that tries the scripts, and measures nothing."""
        self.instances, self.folder, self.smoke = instances.resolve(), folder, smoke
        folder.mkdir(parents=True, exist_ok=True)
        self._log = folder / "runs.jsonl"
        self._log.touch()
        records = map(json.loads, self._log.read_text().splitlines())
        outcomes = [Outcome(**{**record, "run": Run(**record["run"])}) for record in records]
        self._done = {outcome.run: outcome for outcome in outcomes}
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

    def simulated(
        self, run: Run, processes: int = 64, module: str = "hpc.simulate"
    ) -> dict[str, Any]:
        """The JSON of `hpc.simulate`, in at most so many processes, once its tour is checked."""
        run = dataclasses.replace(_shortened(run), flags="") if self.smoke else run
        name = re.sub(r"\W+", "-", f"{run.instance} {run.seed} {run.seconds} {run.ranks}")
        processes = min(processes, run.ranks)
        name += f"-{zlib.crc32(f'{module} {processes} {run.flags}'.encode()):08x}"
        if not (saved := self.folder / f"simulated-{name}.json").exists():
            program = [sys.executable, "-m", module, f"--ranks={run.ranks}"]
            with tempfile.TemporaryDirectory() as scratch:
                output = Path(scratch) / "best.tour"
                command = [*program, f"--processes={processes}", *self._words(run, output)]
                printed = subprocess.check_output(list(map(str, command)))
                length = check(self.problem(run.instance), output)
            if (reported := json.loads(printed)["length"]) != length:
                raise RuntimeError(f"{run} reported {reported}, but its tour measures {length}")
            with self._lock:  # in a smoke run, two threads may have done the same
                saved.write_bytes(printed)
        with self._lock:
            return json.loads(saved.read_text())

    def __call__(self, run: Run) -> Outcome:
        if self.smoke:
            return dataclasses.replace(self._outcome(_shortened(run)), run=run)
        return self._outcome(run)

    def _outcome(self, run: Run) -> Outcome:
        if run not in self._done:
            outcome = self._perform(run)
            with self._lock, self._log.open("a") as log:
                self._done[run] = outcome
                print(json.dumps(dataclasses.asdict(outcome)), file=log)
            print(outcome, file=sys.stderr, flush=True)
        return self._done[run]

    def _perform(self, run: Run) -> Outcome:
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch) / "best.tour"
            wall, megabytes = timed(self._command(run, output))
            problem = self.problem(run.instance)
            length = check(problem, output)
        gap = gap_percent(length, best_known(problem))
        return Outcome(run, wall, length, np.nan if gap is None else gap, megabytes)

    def _command(self, run: Run, output: Path) -> list[Any]:
        if run.solver == US:
            return [*launcher(run.ranks), US, *self._words(run, output)]
        peer, source = Path(__file__).with_name("peer.py"), self.source(run.instance)
        return [sys.executable, peer, run.solver, source, run.seconds, run.seed, output]

    def _words(self, run: Run, output: Path) -> list[Any]:
        limit = ["--time-limit", run.seconds] if run.seconds else []
        words = ["solve", self.source(run.instance), "--quiet", "--seed", run.seed, *limit]
        return [*words, "--output", output, *run.flags.split()]


_load = functools.cache(load)


def _shortened(run: Run) -> Run:
    """Many runs come to the same one, which is then done once."""
    flags = re.sub(r"(--population|--generations|--target) \S+", "", run.flags).strip()
    return Run(SMOKE_INSTANCE, 1, 0.1, min(run.ranks, 2), flags, run.solver)


def launcher(ranks: int) -> list[str]:
    return [] if ranks == 1 else ["mpirun", "-n", str(ranks)]


def timed(
    command: list[Any],
    code: int = 0,
    stdout: Any = subprocess.PIPE,
) -> tuple[float, float]:
    """Seconds and peak megabytes, by GNU time: a child of our own would inherit our peak."""
    with tempfile.NamedTemporaryFile("r") as peak:
        command = ["time", "--quiet", "--format=%M", "--output", peak.name, *command]
        started = time.monotonic()
        done = subprocess.run(
            list(map(str, command)), stdout=stdout, stderr=subprocess.PIPE, text=True
        )
        wall = time.monotonic() - started
        if done.returncode != code:
            raise RuntimeError(f"{done.args} exited {done.returncode}: {done.stderr}")
        return wall, int(peak.read()) * 1024 / 1e6


def one_a_core(work: Callable[[Item], Any], items: Iterable[Item]) -> list[Any]:
    """Do single-core work side by side, each item pinned to a core of its own."""
    cores: queue.SimpleQueue[int] = queue.SimpleQueue()
    for core in os.sched_getaffinity(0):
        cores.put(core)

    def pin() -> None:
        os.sched_setaffinity(0, {cores.get()})  # of this thread, and the processes that it starts

    with ThreadPoolExecutor(cores.qsize(), initializer=pin) as pool:
        return list(pool.map(work, items))
