"""How time and memory grow with ranks and with cities."""

import itertools

from hpc.benchmarks.runner import Run, Runner, one_a_core, one_epoch
from hpc.benchmarks.table import Table, gap_and_time, mean_wall


def ranks(runner: Runner) -> Table:
    """The same population and generations, one whole epoch, on one rank and on two.

    Cores that share a host slow each other. Separate runs on both at once show by how much.
    """
    rows = []
    for population, seeds in (200, (1, 2, 3, 4)), (600, (1, 2)):
        flags = f"--population {population} --generations {one_epoch(population)}"
        in_turns = [runner(Run("ja9847", s, None, n, flags)) for s in seeds for n in (1, 2)]
        one, two = in_turns[::2], in_turns[1::2]
        busy = one_a_core(runner, [Run("ja9847", s + len(seeds), None, 1, flags) for s in seeds])
        speed_ups = ", ".join(f"{mean_wall(each) / mean_wall(two):.2f}" for each in (one, busy))
        rows.append([f"`{flags}`", len(seeds), *map(gap_and_time, (one, busy, two)), speed_ups])
    columns = ["ja9847", "Seeds", "One rank", "One, both cores busy", "Two ranks", "Speed-ups"]
    return Table(columns, rows)


def cities(runner: Runner) -> Table:
    """Uniform cities, on two ranks, to convergence."""
    flags = "--population 12"
    outcomes = [runner(Run(f"uniform:{10**power}", 1, None, 2, flags)) for power in (4, 5, 6)]
    rows = [[o.run.instance, f"{o.wall:.1f} s", f"{o.megabytes:.0f} MB", "", ""] for o in outcomes]
    for row, (before, after) in zip(rows[1:], itertools.pairwise(outcomes), strict=True):
        time, memory = after.wall / before.wall, after.megabytes / before.megabytes
        row[3:] = f"{time:.1f}", f"{memory:.1f}"
    columns = ["Instance", "Time", "Peak a rank", "Time ratio", "Memory ratio"]
    return Table(columns, rows, f"With `{flags}`.")
