"""Many ranks, simulated by `hpc/simulate`, beside two real ones."""

import itertools
import json
import math
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np

from hpc.benchmarks.runner import LARGE, US, Run, Runner, launcher, one_a_core
from hpc.benchmarks.table import Table
from island_iaeda import read_checkpoint
from island_iaeda.arrays import Floats
from island_iaeda.formats.tours.writing import write_tour
from island_iaeda.immune.planning.epoch import COOLED
from island_iaeda.immune.planning.sizing import usual_generations
from island_iaeda.problem.known import best_known

SHARES = ("search", "exchange", "waiting")
SEEDS = (1, 2, 3)
LIMITS = {16: 44, 64: 13.5}
"""By ranks: the work of two for 300 s at an efficiency of 90%, and 3 s to start."""
CROWD = 3072
"""Antibodies: four times what the record takes, and half of what a checkpoint may hold."""
PARTS = {
    "Everything on": "",
    "No allreduce": "--model-interval 0",
    "No sampling from the model": "--sampling 0",
    "No migration": "--migration-interval 0",
    "Both exchanges half as often": "--model-interval 2 --migration-interval 2",
}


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
    rows: list[list[Any]] = []
    for name in LARGE, "pla85900":
        best = best_known(runner.problem(name)) or 0
        real = [runner(Run(name, seed, 300, 2)).length for seed in SEEDS]
        rows.append([name, "2, real", "300 s", _over(real, best), *[""] * 5])
        for ranks, limit in LIMITS.items():
            results = [runner.simulated(Run(name, seed, limit, ranks)) for seed in SEEDS]
            over, first = _over([each["length"] for each in results], best), results[0]
            figures = first["population"], *_seconds(first, ("set_up", *SHARES))
            rows.append(["", f"{ranks}, simulated", f"{limit} s", over, *figures])
    columns = ["Instance", "Ranks", "Limit", "Over the best known", "Population", "Set-up"]
    note = "The population and the times are of the first seed."
    return Table([*columns, "Search", "Exchange", "Waiting"], rows, note)


def record(runner: Runner) -> Table:
    """In 1/25 and 1/64 of two ranks' half hour. No search is told of the record."""
    best, rows = best_known(runner.problem(LARGE)) or 0, []
    for ranks, limit in (64, 72), (256, 28):
        result = runner.simulated(Run(LARGE, 1, limit, ranks))
        figures = result["length"] - best, result["population"]
        rows.append([ranks, f"{limit} s", *figures, *_seconds(result, ("set_up", *SHARES))])
    columns = ["Simulated ranks", "Limit", "Over the record", "Population", "Set-up"]
    return Table([*columns, "Search", "Exchange", "Waiting"], rows)


def set_up(runner: Runner) -> Table:
    """Up to the main loop, by when each island has seeded its memory cell."""
    rows = []
    for name, processes in (LARGE, 64), ("uniform:1000000", 16):
        result = runner.simulated(Run(name, 1, None, 64, "--generations 0"), processes)
        peak = f"{result['simulated']['peak_megabytes']} MB"
        rows.append([name, processes, *_seconds(result, ("set_up",)), peak])
    return Table(["64 simulated ranks", "Processes", "Set-up", "Peak a process"], rows)


def crowds(runner: Runner) -> Table:
    """A few generations of each phase of an epoch. The late start from a small epoch's tours."""
    tours = " ".join(f"--initial-tour {path}" for path in _cooled_tours(runner))
    stages = {
        "early": ("--generations 4", "hpc.simulate"),
        "late": (f"--generations 7 {tours}", "hpc.benchmarks.nearly_cooled"),
    }
    rows = []
    for ranks, (stage, (flags, module)) in itertools.product((256, 1024), stages.items()):
        run = Run(LARGE, 1, 3 * 86_400, ranks, f"--population {CROWD} {flags}")
        result = runner.simulated(run, 2, module)
        for phase, spent in {**result["simulated"]["phases"], "all": result["time_spent"]}.items():
            whole = sum(spent[what] for what in SHARES)
            shares = (f"{spent[what] / whole:.0%}" for what in SHARES)
            rows += [[ranks, f"{phase}, {stage}", *shares]] * (whole > 0)
    return Table(["Simulated ranks", "Phase", "Search", "Exchange", "Waiting"], rows)


def _cooled_tours(runner: Runner, size: int = 64) -> list[Path]:
    checkpoint = runner.folder / "cooled.h5"
    generations = math.floor(COOLED * usual_generations(size))
    flags = f"--population {size} --generations {generations} --checkpoint {checkpoint} --resume"
    runner(Run(LARGE, 1, None, 2, flags))
    saved = read_checkpoint(checkpoint)
    paths = [runner.folder / f"cooled-{k}.tour" for k in range(len(saved.population))]
    for path, tour in zip(paths, saved.population, strict=True):
        write_tour(path, saved.problem, tour)
    return paths


def parts(runner: Runner) -> Table:
    """At equal simulated time on 64 islands: art, a map and a board.

    The limits hold one brief epoch of two antibodies an island. With more, all reach the optimum.
    """
    limits = {"stipple:20000": 1.05, "d15112": 0.95, "rl11849": 0.85}
    runs = [
        Run(name, seed, limit, 64, flags)
        for seed in range(1, 11)
        for name, limit in limits.items()
        for flags in PARTS.values()
    ]
    results = one_a_core(lambda run: runner.simulated(run, processes=1), runs)
    lengths = np.reshape([each["length"] for each in results], (-1, len(limits), len(PARTS))).T
    best = [best_known(runner.problem(n)) or lengths[:, k].min() for k, n in enumerate(limits)]
    rows = [
        [part, *map(_quartiles, 100 * (each.T / best - 1).T)]
        for part, each in zip(PARTS, lengths, strict=True)
    ]
    note = "Gap in percent over 10 seeds. That of art is to the shortest of all these runs."
    return Table(["64 simulated ranks", *limits], rows, note)


def _over(lengths: list[float], best: float) -> str:
    return ", ".join(f"{length - best:.0f}" for length in lengths)


def _quartiles(gaps: Floats) -> str:
    """A slow start can take all of so short a run's search, which would swamp a mean."""
    lower, median, upper = np.percentile(gaps, [25, 50, 75])
    return f"{median:.4f} ({lower:.4f} to {upper:.4f})"


def _seconds(result: dict[str, Any], activities: tuple[str, ...]) -> list[str]:
    return [f"{result['time_spent'][what]:.1f} s" for what in activities]
