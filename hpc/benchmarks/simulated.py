"""Many ranks, simulated by `hpc/simulate`, beside two real ones."""

from dataclasses import replace
from typing import Any

from hpc.benchmarks.runner import LARGE, Run, Runner
from hpc.benchmarks.table import Table
from island_iaeda.problem.known import best_known

SHARES = ("search", "exchange", "waiting")
COLUMNS = "Instance Ranks Limit Over Population Set-up Search Exchange Waiting".split()  # noqa: SIM905
TWO_RANKS_SECONDS = {LARGE: 60, "pla33810": 30, "usa13509": 20}
"""Art, a board and a map."""
SEEDS = 1, 2, 3
MANY_RANKS, MORE_WORK, SET_UP_SECONDS = (16, 64), 1.1, 3
"""They get a little more than the core-seconds of two, and the time to start."""
RECORD_RUN, LARGEST_RUN = Run(LARGE, 1, 15, 256), Run(LARGE, 1, 5, 1024)


def agreement(runner: Runner) -> Table:
    """The same work on two real ranks and two simulated ones."""
    run = Run(LARGE, 1, None, 2, "--population 32 --generations 41 --json")
    real, made = runner(run), runner.simulated(run)
    to_exit = made["simulated"]["seconds_to_exit"]
    both = ("Real", real.result, real.wall), ("Simulated", made, to_exit)
    rows = [
        [name, result["length"], *_seconds(result, SHARES), f"{whole:.1f} s"]
        for name, result, whole in both
    ]
    return Table(["Two ranks", "Length", "Search", "Exchange", "Waiting", "To exit"], rows)


def scaling(runner: Runner) -> Table:
    rows: list[list[Any]] = []
    for name, seconds in TWO_RANKS_SECONDS.items():
        lengths = [runner(Run(name, seed, seconds, 2)).length for seed in SEEDS]
        rows.append([name, "2, real", f"{seconds} s", _over(runner, name, lengths), *[""] * 5])
        for ranks in MANY_RANKS:
            limit = round(MORE_WORK * 2 * seconds / ranks + SET_UP_SECONDS, 1)
            rows.append(_row(runner, Run(name, 1, limit, ranks)))
    return Table(COLUMNS, rows)


def record(runner: Runner) -> Table:
    """About the work of two ranks' half hour. No search is told of the record."""
    return Table(COLUMNS, [_row(runner, RECORD_RUN)])


def phases(runner: Runner) -> Table:
    """Each phase's time, and the share of that which is search."""
    runs = RECORD_RUN, LARGEST_RUN
    spent = [runner.simulated(run)["simulated"]["phases"] for run in runs]
    rows = [[phase, *(_in_search(each.get(phase)) for each in spent)] for phase in spent[0]]
    return Table(["Phase", *(f"{run.ranks} ranks, {run.seconds} s" for run in runs)], rows)


def _in_search(spent: dict[str, float] | None) -> str:
    if not (spent and (seconds := sum(spent.values()))):
        return ""
    return f"{spent['search'] / seconds:.0%} of {seconds:.2f} s"


def _row(runner: Runner, run: Run) -> list[Any]:
    """For all seeds. The population and the times are those of the first."""
    results = [runner.simulated(replace(run, seed=seed)) for seed in SEEDS]
    over, first = _over(runner, run.instance, [each["length"] for each in results]), results[0]
    figures = first["population"], *_seconds(first, ("set_up", *SHARES))
    return [run.instance, f"{run.ranks}, simulated", f"{run.seconds} s", over, *figures]


def _over(runner: Runner, name: str, lengths: list[float]) -> str:
    best = best_known(runner.problem(name)) or 0
    return ", ".join(f"{length - best:.0f}" for length in lengths)


def _seconds(result: dict[str, Any], activities: tuple[str, ...]) -> list[str]:
    return [f"{result['time_spent'][what]:.1f} s" for what in activities]
