"""Does each part earn its place? Switch off one at a time."""

from statistics import fmean

import numpy as np
from scipy.stats import sem

from hpc.benchmarks.runner import Run, Runner, one_a_core
from hpc.benchmarks.table import Table
from island_iaeda.arrays import Floats
from island_iaeda.problem.known import best_known

PARTS = {
    "Everything on": "",
    "No allreduce": "--model-interval 0",
    "No sampling from the model": "--sampling 0",
    "No migration": "--migration-interval 0",
    "Both exchanges half as often": "--model-interval 2 --migration-interval 2",
}


def parts(runner: Runner) -> Table:
    """At equal time. The limits are short, since with more time all variants near the optimum."""
    limits = {"usa13509": 10, "d15112": 10}
    columns = [
        runner.in_one_launch("trials", name, 2, 10, {"time_limit": limit})
        for name, limit in limits.items()
    ]
    rows = [
        [variant, *(f"{fmean(gaps[variant]):.4f} ± {sem(gaps[variant]):.4f}" for gaps in columns)]
        for variant in columns[0]
    ]
    heads = [f"{name}, {limit} s" for name, limit in limits.items()]
    note = "Mean gap in percent over 10 seeds, and its standard error."
    return Table(["2 ranks", *heads], rows, note)


def parts_on_64_islands(runner: Runner) -> Table:
    """At equal simulated time, on art, a map and a board.

    The limits hold one brief epoch of two antibodies an island. With more, all reach the optimum.
    They leave out the set-up, which is longer and varies by as much.
    """
    limits = {"stipple:12000": 0.35, "d15112": 0.4, "rl11849": 0.35}
    runs = [
        Run(name, seed, limit, 64, flags)
        for seed in range(1, 11)
        for name, limit in limits.items()
        for flags in PARTS.values()
    ]
    results = one_a_core(lambda run: runner.simulated(run, 1, "hpc.benchmarks.after_set_up"), runs)
    lengths = np.reshape([each["length"] for each in results], (-1, len(limits), len(PARTS))).T
    best = [best_known(runner.problem(n)) or lengths[:, k].min() for k, n in enumerate(limits)]
    rows = [
        [part, *map(_quartiles, 100 * (each.T / best - 1).T)]
        for part, each in zip(PARTS, lengths, strict=True)
    ]
    note = "Gap in percent over 10 seeds. That of art is to the shortest of all these runs."
    return Table(["64 simulated ranks", *limits], rows, note)


def _quartiles(gaps: Floats) -> str:
    """One delay can take much of so short a run, which would swamp a mean."""
    lower, median, upper = np.percentile(gaps, [25, 50, 75])
    return f"{median:.4f} ({lower:.4f} to {upper:.4f})"
