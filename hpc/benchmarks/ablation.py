"""Does each part earn its place? Switch off one at a time."""

from statistics import fmean
from typing import Any

from scipy.stats import sem

from hpc.benchmarks.runner import Runner, one_epoch
from hpc.benchmarks.table import Table


def parts(runner: Runner) -> Table:
    """At equal time. The limits are short, since with more time all variants near the optimum."""
    limits = {"usa13509": 10, "d15112": 10}
    return _table(runner, 2, 10, {name: {"time_limit": limit} for name, limit in limits.items()})


def parts_on_16_ranks(runner: Runner) -> Table:
    """At equal generations, so the ranks may outnumber the cores."""
    fours = {"population": 64, "generations": one_epoch(64)}
    threes = {"population": 48, "generations": one_epoch(48)}
    return _table(runner, 16, 10, {"u1817": fours, "pcb3038": fours, "usa13509": threes})


def _table(runner: Runner, ranks: int, seeds: int, options: dict[str, dict[str, Any]]) -> Table:
    columns = [
        runner.in_one_launch("trials", name, ranks, seeds, options[name]) for name in options
    ]
    rows = [
        [variant, *(f"{fmean(gaps[variant]):.4f} ± {sem(gaps[variant]):.4f}" for gaps in columns)]
        for variant in columns[0]
    ]
    heads = [
        name
        + (f", {o['time_limit']} s" if "time_limit" in o else f", {o['population']} antibodies")
        for name, o in options.items()
    ]
    return Table(
        [f"{ranks} ranks", *heads],
        rows,
        f"Mean gap in percent over {seeds} seeds, and its standard error.",
    )
