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
}
MAP = "d15112"
SEEDS = range(1, 11)


def on_two_ranks(runner: Runner) -> Table:
    """At equal time. The limit is short, since with more time all variants near the optimum."""
    by_seed = [
        [runner(Run(MAP, seed, 10, 2, flags)).gap for flags in PARTS.values()] for seed in SEEDS
    ]
    rows = [
        [part, f"{fmean(gaps):.4f} ± {sem(gaps):.4f}"]
        for part, gaps in zip(PARTS, np.transpose(by_seed), strict=True)
    ]
    return Table(
        ["2 ranks", f"{MAP}, 10 s"], rows, "The mean gap in percent, and its standard error."
    )


def on_64_ranks(runner: Runner) -> Table:
    """At equal simulated time, which holds one brief epoch of two antibodies an island.

    The limit leaves out the set-up, which is longer and varies by as much.
    """
    runs = [Run(MAP, seed, 0.4, 64, flags) for seed in SEEDS for flags in PARTS.values()]
    results = one_a_core(lambda run: runner.simulated(run, 1, "hpc.benchmarks.after_set_up"), runs)
    lengths = np.reshape([each["length"] for each in results], (-1, len(PARTS))).T
    gaps = 100 * (lengths / (best_known(runner.problem(MAP)) or 0) - 1)
    rows = [[part, _quartiles(each)] for part, each in zip(PARTS, gaps, strict=True)]
    return Table(["64 simulated ranks", f"{MAP}, 0.4 s"], rows, "The gap in percent, as quartiles.")


def _quartiles(gaps: Floats) -> str:
    """One delay can take much of so short a run, which would swamp a mean."""
    lower, median, upper = np.percentile(gaps, [25, 50, 75])
    return f"{median:.4f} ({lower:.4f} to {upper:.4f})"
