"""Many ranks, simulated by `hpc/simulate`, beside two real ones."""

import json
import subprocess
import time
from collections.abc import Sequence
from typing import Any

from hpc.benchmarks.runner import LARGE, US, Run, Runner, launcher
from hpc.benchmarks.table import Table
from island_iaeda.problem.known import best_known

SHARES = ("search", "exchange", "waiting")
COLUMNS = "Instance Ranks Limit Over Population Set-up Search Exchange Waiting".split()  # noqa: SIM905
LIMITS = {16: 44, 64: 13.5}
"""By ranks: the work of two for 300 s at an efficiency of 90%, and 3 s to start."""


def agreement(runner: Runner) -> Table:
    """The same work on two real ranks and two simulated ones."""
    flags = "" if runner.smoke else "--population 32 --generations 41"
    words = ["solve", runner.source(LARGE), "--seed=1", "--quiet", "--json", *flags.split()]
    started = time.monotonic()
    real = json.loads(subprocess.check_output([*launcher(2), US, *words]))
    wall, made = time.monotonic() - started, runner.simulated(Run(LARGE, 1, None, 2, flags))
    both = ("Real", real, wall), ("Simulated", made, made["simulated"]["seconds_to_exit"])
    rows = [
        [name, result["length"], *_seconds(result, SHARES), f"{whole:.1f} s"]
        for name, result, whole in both
    ]
    return Table(["Two ranks", "Length", "Search", "Exchange", "Waiting", "To exit"], rows)


def scaling(runner: Runner) -> Table:
    real = _over(runner, LARGE, [runner(Run(LARGE, 1, 300, 2)).length])
    rows = [_row(runner, LARGE, ranks, limit, [1]) for ranks, limit in LIMITS.items()]
    return Table(COLUMNS, [[LARGE, "2, real", "300 s", real, *[""] * 5], *rows])


def record(runner: Runner) -> Table:
    """In 1/25 and 1/64 of two ranks' half hour. No search is told of the record."""
    limits = {64: 72, 256: 28}
    return Table(COLUMNS, [_row(runner, LARGE, *each, seeds=[1]) for each in limits.items()])


def _row(runner: Runner, name: str, ranks: int, limit: float, seeds: Sequence[int]) -> list[Any]:
    results = [runner.simulated(Run(name, seed, limit, ranks)) for seed in seeds]
    over, first = _over(runner, name, [each["length"] for each in results]), results[0]
    figures = first["population"], *_seconds(first, ("set_up", *SHARES))
    return [name, f"{ranks}, simulated", f"{limit} s", over, *figures]


def _over(runner: Runner, name: str, lengths: list[float]) -> str:
    best = best_known(runner.problem(name)) or 0
    return ", ".join(f"{length - best:.0f}" for length in lengths)


def _seconds(result: dict[str, Any], activities: tuple[str, ...]) -> list[str]:
    return [f"{result['time_spent'][what]:.1f} s" for what in activities]
