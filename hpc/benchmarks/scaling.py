"""How time and memory grow with ranks and with cities."""

import itertools

from hpc.benchmarks.runner import Run, Runner
from hpc.benchmarks.table import Table, mean_gap, mean_wall, verdict


def ranks(runner: Runner) -> Table:
    """The same population and generations on one rank and on two."""
    flags = "--population 200 --generations 112"  # one whole epoch
    one, two = ([runner(Run("ja9847", seed, None, n, flags)) for seed in (1, 2)] for n in (1, 2))
    rows = [[o[0].run.ranks, f"{mean_wall(o):.1f} s", f"{mean_gap(o):.4f}%"] for o in (one, two)]
    speed_up = mean_wall(one) / mean_wall(two)
    remark = (
        f"ja9847, `{flags}`, 2 seeds. Two ranks are {speed_up:.2f} times as fast. "
        f"The target is 1.8: {verdict(speed_up >= 1.8)}."
    )
    return Table(["Ranks", "Mean time", "Mean gap"], rows, remark)


def cities(runner: Runner) -> Table:
    """Uniform cities, on two ranks, to convergence."""
    flags = "--population 12"
    outcomes = [runner(Run(f"uniform:{10**power}", 1, None, 2, flags)) for power in (4, 5, 6)]
    rows = [[o.run.instance, f"{o.wall:.1f} s", f"{o.megabytes:.0f} MB", "", ""] for o in outcomes]
    for row, (before, after) in zip(rows[1:], itertools.pairwise(outcomes), strict=True):
        time, memory = after.wall / before.wall, after.megabytes / before.megabytes
        row[3:] = f"{time:.1f}: {verdict(time <= 20)}", f"{memory:.1f}: {verdict(memory <= 11)}"
    columns = [
        "Instance",
        "Time",
        "Peak a rank",
        "Time ratio (at most 20)",
        "Memory ratio (at most 11)",
    ]
    return Table(columns, rows, f"With `{flags}`.")
