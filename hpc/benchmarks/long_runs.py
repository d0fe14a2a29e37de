"""What more time buys: on mona-lisa100K, on a look at a long run, and after a resume."""

import dataclasses

from hpc.benchmarks.runner import LARGE, Outcome, Run, Runner
from hpc.benchmarks.table import Table
from island_iaeda import read_checkpoint
from island_iaeda.problem.known import best_known


def record(runner: Runner) -> Table:
    """Separate runs on two ranks. No search is told of the record."""
    rows = []
    for limit, seed in (600, 1), (1800, 1), (1800, 2), (1800, 3):
        outcome = _record_run(runner, limit, seed)
        over = outcome.length - (best_known(runner.problem(LARGE)) or 0)
        rows.append([f"{limit} s", seed, outcome.length, over, f"{outcome.megabytes:.0f} MB"])
    return Table(["Limit", "Seed", "Length", "Over the record", "Peak a rank"], rows)


def looking_in(runner: Runner) -> Table:
    """The first hour of a run of three days, beside runs whose limit is a third of the time."""
    looks, checkpoint = (30, 90, 300, 900, 1800, 2700, 3600), runner.folder / "three-days.h5"
    flags = f"--checkpoint {checkpoint} --resume"
    runner(Run(LARGE, 1, 3 * 86_400, 2, flags, interrupt_after=looks[-1]))
    _, seconds, lengths = read_checkpoint(checkpoint).history.T
    best = best_known(runner.problem(LARGE)) or 0
    rows = []
    for look in looks:
        short = runner(Run(LARGE, 1, look / 3, 2))
        rows.append([f"{look} s", int(lengths[seconds <= look].min()) - best, short.length - best])
    return Table(["Over the record", "Limit of three days", "Limit of a third of the time"], rows)


def resumed(runner: Runner) -> Table:
    """A finished run of ten minutes, extended to forty."""
    first = _record_run(runner, 600, 1)
    later = runner(dataclasses.replace(first.run, seconds=2400))
    return Table(["600 s", "Resumed to 2,400 s"], [[first.length, later.length]])


def _record_run(runner: Runner, limit: int, seed: int) -> Outcome:
    """Its checkpoint is left in the results."""
    checkpoint = runner.folder / ("record.h5" if runner.smoke else f"record-{limit}-{seed}.h5")
    return runner(Run(LARGE, seed, limit, 2, f"--checkpoint {checkpoint} --resume"))
