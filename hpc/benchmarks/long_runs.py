"""What more time buys: on mona-lisa100K, on a look at a long run, and after a resume."""

from hpc.benchmarks.runner import LARGE, Outcome, Run, Runner
from hpc.benchmarks.table import Table
from island_iaeda.problem.known import best_known


def record(runner: Runner) -> Table:
    """One run on two ranks, extended through its checkpoint, which is left in the results.

    The record decides only whether another piece is begun. No search is told of it.
    """
    rows = []
    for limit in 600, 1800, 3600, 7200, 14_400:
        outcome = _record_run(runner, limit)
        over = outcome.length - (best_known(runner.problem(LARGE)) or 0)
        rows.append([f"{limit} s", outcome.length, over, f"{outcome.megabytes:.0f} MB"])
        if over <= 0:
            break
    return Table(["Limit", "Length", "Over the record", "Peak a rank"], rows)


def looking_in(runner: Runner) -> Table:
    """Ctrl-C on a run of three days, beside a run whose limit is a third of that time."""
    rows = []
    for seconds in 30, 90:
        looked = runner(Run(LARGE, 1, 3 * 86_400, 2, interrupt_after=seconds))
        short = runner(Run(LARGE, 1, seconds / 3, 2))
        rows.append([f"{seconds} s", f"{looked.gap:.4f}%", f"{short.gap:.4f}%"])
    return Table([LARGE, "Limit of three days", "Limit of a third of the time"], rows)


def resumed(runner: Runner) -> Table:
    """A finished run whose limit is doubled, beside one that had the longer limit at once."""
    flags = f"--checkpoint {runner.folder / 'resumed.h5'} --resume"
    halves = [runner(Run(LARGE, 1, limit, 2, flags)) for limit in (300, 600)]
    row = [f"{outcome.gap:.5f}%" for outcome in (*halves, _record_run(runner, 600))]
    return Table(["300 s", "Resumed to 600 s", "600 s at once"], [row])


def _record_run(runner: Runner, limit: int) -> Outcome:
    return runner(Run(LARGE, 1, limit, 2, f"--checkpoint {runner.folder / 'record.h5'} --resume"))
