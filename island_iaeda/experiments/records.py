"""The folder of an experiment: a record and a trace for each run that has ended."""

import dataclasses
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from island_iaeda.arrays import Floats
from island_iaeda.errors import IslandError
from island_iaeda.farm import finished
from island_iaeda.printable import printable
from island_iaeda.problem.problem import Problem
from island_iaeda.result import Result
from island_iaeda.runtime.traces import BEST, COLUMNS, GENERATION, SECONDS, thinned
from island_iaeda.system.files import write_text

CURVE_STEP = 1.05
"""From one generation on a convergence curve to the next, as a factor."""
TRACE_HEADER = "island,generation,seconds,best,mean,diversity"


class Trial(NamedTuple):
    instance: str
    algorithm: str  # and any settings that it is compared under: "ia-eda sampling=0"
    seed: int

    @property
    def stem(self) -> str:
        return re.sub(r"[^\w.+-]", "_", "{}.{}.{}".format(*self))


@dataclass(frozen=True)
class Record:
    instance: str
    algorithm: str
    seed: int
    fingerprint: str
    options: dict[str, Any]
    cities: int
    best_known: float | None
    length: float  # or with rules, the objective
    generations: int
    seconds: float
    curve: list[list[float]]  # generation and best length
    tour: list[int]
    curve_by_time: list[list[float]] = field(default_factory=list)  # seconds and best length

    @property
    def trial(self) -> Trial:
        return Trial(self.instance, self.algorithm, self.seed)


def read_records(folder: Path) -> list[Record]:
    records = []
    for path in finished.stored_files(folder, "*.json"):
        try:
            (record,) = (Record(**each) for each in finished.records_in(path))
        except (TypeError, ValueError):
            raise finished.damaged(path) from None
        records.append(record)
    return records


def new_record(trial: Trial, problem: Problem, options: dict[str, Any], result: Result) -> Record:
    history = thinned(result.history, CURVE_STEP)
    return Record(
        *trial,
        fingerprint=problem.fingerprint,
        options=options,
        cities=problem.cities,
        best_known=result.best_known,
        length=result.objective,
        generations=result.generations,
        seconds=result.seconds,
        curve=history[:, ::2].tolist(),
        tour=result.tour.tolist(),
        curve_by_time=history[:, 1:].tolist(),
    )


def write_record(folder: Path, record: Record, traces: list[Floats]) -> None:
    """The record comes last, since it is what says that the run has ended."""
    rows = ((island, *row) for island, trace in enumerate(traces) for row in trace.tolist())
    lines = "".join("{},{:.0f},{:.6f},{:.17g},{:.12g},{:.6g}\n".format(*row) for row in rows)
    path = folder / "runs" / f"{record.trial.stem}.csv"
    try:
        write_text(path, f"{TRACE_HEADER}\n{lines}")
    except OSError as error:
        raise IslandError(f"{path}: cannot be written: {error.strerror}") from None
    finished.store(folder, f"{record.trial.stem}.json", [dataclasses.asdict(record)])


def read_traces(folder: Path, record: Record) -> Floats:
    """[island, row], as in `runtime/traces.py`. With no such file, the record's own curves."""
    try:
        path = folder / "runs" / f"{record.trial.stem}.csv"
        rows = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
        return rows[:, 1:].reshape(int(rows[-1, 0]) + 1, -1, len(COLUMNS))
    except (OSError, ValueError, IndexError):
        traces = np.full((1, len(record.curve), len(COLUMNS)), np.nan)
        traces[0, :, GENERATION], traces[0, :, BEST] = np.transpose(record.curve)
        traces[0, :, SECONDS] = [seconds for seconds, _ in record.curve_by_time] or np.nan
        return traces


def read_commands(folder: Path) -> list[str]:
    """Those that made the runs."""
    path = folder / "commands.txt"
    return path.read_text(errors="replace").splitlines() if path.exists() else []


def note_command(folder: Path, command: str) -> None:
    try:
        write_text(
            folder / "commands.txt",
            "\n".join(dict.fromkeys([*read_commands(folder), printable(command)])) + "\n",
        )
    except OSError as error:
        raise IslandError(f"{folder}: cannot hold the results: {error.strerror}") from None
