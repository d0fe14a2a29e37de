"""A million and ten million cities: the first tour, the last, and the memory that they take."""

import contextlib
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import psutil

from hpc.benchmarks.runner import Run, Runner, one_a_core
from hpc.benchmarks.table import Table
from island_iaeda.problem.generated import SIDE

USUAL_CONSTANT = 0.7124
"""A shortest tour of N uniform points in a unit square tends to this times the root of N."""
MILLION = "uniform:1000000"
ON_ONE_CORE = [
    ("uniform:10000000", 300),
    ("clustered:10000000", 300),
    (MILLION, 70),
    ("uniform:10000000", 40),
    ("clustered:10000000", 40),
]
RANKS, RANKS_SECONDS = 16, 150
SAMPLE_SECONDS = 0.5


def on_one_core(runner: Runner) -> Table:
    def row(work: tuple[str, int]) -> list[Any]:
        outcome = runner(Run(work[0], 1, work[1], flags="--json"))
        result, megabytes = outcome.result, outcome.megabytes
        spent, usual = result["time_spent"], USUAL_CONSTANT * SIDE * result["cities"] ** 0.5
        first = result["seconds"] - spent["search"] - spent["exchange"] - spent["waiting"]
        over = f"{result['length'] / usual - 1:.2%}" if work[0].startswith("uniform") else ""
        figures = f"{first:.0f} s", f"{result['length']:,}", over, f"{megabytes / 1e3:.2f} GB"
        return [work[0], f"{work[1]} s", *figures]

    columns = ["Instance", "Limit", "First tour", "Length", "Over the usual optimum", "Peak"]
    return Table(columns, one_a_core(row, ON_ONE_CORE[: 1 if runner.smoke else None]))


def on_one_host(runner: Runner) -> Table:
    """The ranks may share cores, so only their memory is a figure."""
    run = Run(MILLION, 1, RANKS_SECONDS, RANKS)
    peak = runner.once(("peak of all", run), lambda: _peak_of_all(runner, run))
    return Table(["Instance", "Ranks", "Peak of all"], [[MILLION, RANKS, f"{peak / 1e3:.2f} GB"]])


def _peak_of_all(runner: Runner, run: Run) -> float:
    peak = 0.0
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(runner, run)
        while not solving.done():
            peak = max(peak, _megabytes_of_children())
            time.sleep(SAMPLE_SECONDS)
        solving.result()
    return peak


def _megabytes_of_children() -> float:
    """By their proportional set sizes, in which a shared page counts once."""
    total = 0
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            total += child.memory_full_info().pss
    return total / 1e6
