"""Many instances by `batch`, beside LKH in a loop; and many tours of one by `merge`."""

import csv
import json
import tempfile
import time
from pathlib import Path
from statistics import fmean

import numpy as np
from scipy.spatial.distance import cdist

from hpc.benchmarks.runner import LARGE, US, Runner, launcher, one_a_core, timed
from hpc.benchmarks.table import Table
from island_iaeda import check
from island_iaeda.arrays import Floats
from island_iaeda.problem.known import best_known

SIZES = {20: (40_000, 2000), 100: (800, 50)}
"""By cities: the instances in a batch, and how many of them LKH gets too."""
SCALE = 10**6
"""LKH takes whole numbers."""


def batch(runner: Runner) -> Table:
    """Our rates are of whole processes, and LKH's of its calls alone."""
    rows = []
    for cities, (ours, theirs) in ({20: (4, 2)} if runner.smoke else SIZES).items():
        points = np.random.default_rng(cities).random((ours, cities, 2))
        (one, peak, lengths), (two, _, _) = (_batch(points, ranks) for ranks in (1, 2))
        rate, their_lengths = _lkh(points[:theirs])
        excess = f"{100 * (fmean(lengths[:theirs]) / fmean(their_lengths) - 1):+.5f}%"
        rows.append(
            [cities, ours, *(f"{r:.1f}" for r in (rate, one, two)), excess, f"{peak:.0f} MB"]
        )
    columns = ["Cities", "Instances", "LKH", "One rank", "Two ranks", "Our mean length", "Peak"]
    return Table(columns, rows, "Instances a second.")


def _batch(points: Floats, ranks: int) -> tuple[float, float, list[float]]:
    with tempfile.TemporaryDirectory() as scratch:
        np.save(stack := Path(scratch) / "points.npy", points)
        wall, peak, _ = timed([*launcher(ranks), US, "batch", stack, "--results", f"{scratch}/out"])
        with open(f"{scratch}/out/results.csv") as file:
            return len(points) / wall, peak, [float(row["length"]) for row in csv.DictReader(file)]


def _lkh(points: Floats) -> tuple[float, list[float]]:
    import elkai

    matrices = [np.rint(SCALE * cdist(each, each)).astype(int).tolist() for each in points]
    started = time.monotonic()
    tours = [elkai.DistanceMatrix(matrix).solve_tsp()[:-1] for matrix in matrices]
    return len(points) / (time.monotonic() - started), list(map(check, points, tours))


def merge(runner: Runner) -> Table:
    """Sixteen runs of 20 s on one core each, merged on two ranks."""
    source, problem = runner.source(LARGE), runner.problem(LARGE)
    tours = [runner.folder / f"merged-{seed}.tour" for seed in range(1, 3 if runner.smoke else 17)]

    def solve(seed: int) -> None:
        if not (tour := tours[seed - 1]).exists():
            timed([US, "solve", source, "--time-limit=20", f"--seed={seed}", "-o", tour])

    one_a_core(solve, range(1, len(tours) + 1))
    command = [*launcher(2), US, "merge", source, *tours, "--seed=1", "--json", "--quiet"]
    merged, record = json.loads(timed(command).printed), best_known(problem) or 0
    lengths = min(check(problem, tour) for tour in tours), check(problem, merged["tour"])
    row = [*(length - record for length in lengths), f"{merged['seconds']:.0f} s"]
    return Table(["The best tour, over the record", "Merged", "Time"], [row])
