"""What minutes and half hours buy on two ranks. No search is told of the best known length."""

from hpc.benchmarks.runner import LARGE, Run, Runner
from hpc.benchmarks.table import Table
from island_iaeda.problem.known import best_known


def record(runner: Runner) -> Table:
    limits_and_seeds = (600, 1), (1800, 1), (1800, 2), (1800, 3)
    return _table(runner, [Run(LARGE, seed, limit, 2) for limit, seed in limits_and_seeds])


def boards(runner: Runner) -> Table:
    limits = {"pla33810": 600, "fna52057": 600, "pla85900": 1800}
    return _table(runner, [Run(name, 1, limit, 2) for name, limit in limits.items()])


def _table(runner: Runner, runs: list[Run]) -> Table:
    rows = []
    for run in runs:
        outcome, best = runner(run), best_known(runner.problem(run.instance)) or 0
        over, peak = outcome.length - best, f"{outcome.megabytes:.0f} MB"
        rows.append([run.instance, f"{run.seconds} s", run.seed, over, peak])
    return Table(["Instance", "Limit", "Seed", "Over the best known", "Peak a rank"], rows)
