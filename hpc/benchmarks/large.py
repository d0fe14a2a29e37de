"""Large instances of several kinds, on two ranks."""

from hpc.benchmarks.runner import Run, Runner
from hpc.benchmarks.table import Table


def kinds(runner: Runner) -> Table:
    return _table(runner, {f"{kind}:100000": 100 for kind in ("uniform", "clustered", "grid")})


def boards(runner: Runner) -> Table:
    return _table(runner, {"pla33810": 600, "fna52057": 600, "pla85900": 1800})


def _table(runner: Runner, limits: dict[str, int]) -> Table:
    outcomes = [runner(Run(instance, 1, seconds, 2)) for instance, seconds in limits.items()]
    rows = [
        [o.run.instance, f"{o.run.seconds} s", o.length, f"{o.megabytes:.0f} MB"] for o in outcomes
    ]
    return Table(["Instance", "Limit", "Length", "Peak a rank"], rows)
