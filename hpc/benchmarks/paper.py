"""The paper's experiment, cut to what two cores can do, beside the figures of its Table III."""

import csv
import os
import subprocess
from pathlib import Path
from typing import Any

from hpc.benchmarks.runner import SMOKE_INSTANCE, US, Run, Runner, launcher
from hpc.benchmarks.table import Table
from island_iaeda.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, PUBLISHED
from island_iaeda.experiments import statistics
from island_iaeda.experiments.records import read_records
from island_iaeda.experiments.report import by_instance
from island_iaeda.paper import protocol

NAMES = protocol.INSTANCES.split()
PLAN = (  # instances, algorithms, runs, and generations where they are not Table II's
    (["ja9847"], PUBLISHED, 1, 1000),
    (["mona-lisa100K"], PUBLISHED, 1, 50),
    (["ja9847", "mona-lisa100K"], [DEFAULT_ALGORITHM], 1, None),
    (["att532"], ALGORITHMS, 4, None),
    (NAMES[:16], ALGORITHMS, 30, None),
)
SMOKE_PLAN = (([SMOKE_INSTANCE], ALGORITHMS, 1, 2),)

Figures = dict[tuple[str, str], dict[str, Any]]
"""By instance and algorithm."""


def _published() -> Figures:
    with Path(__file__).with_name("published.csv").open() as file:
        return {(row["instance"], row["algorithm"]): row for row in csv.DictReader(file)}


def _measured(runner: Runner) -> Figures:
    folder = runner.folder / "paper"
    for instances, algorithms, runs, generations in SMOKE_PLAN if runner.smoke else PLAN:
        command = [*launcher(len(os.sched_getaffinity(0))), US, "experiment", "--quiet"]
        command += [*map(runner.source, instances), "--algorithms", ",".join(algorithms)]
        command += [f"--runs={runs}", f"--results={folder}"]
        command += [f"--generations={generations}"] if generations else []
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    instances_runs = by_instance(read_records(folder)).items()
    return {(i, row["algorithm"]): row for i, r in instances_runs for row in statistics.summary(r)}


def gaps(runner: Runner) -> Table:
    measured, published, rows = _measured(runner), _published(), []
    for name in NAMES[: 1 if runner.smoke else None]:
        usual = measured[name, "ia-pbil"]
        row = [name, usual["runs"], usual["generations"]]
        for algorithm in ALGORITHMS:
            ours, theirs = measured[name, algorithm], published.get((name, algorithm))
            cell = "{pdm:.2f} / {pdb:.2f}" if ours["pdm"] < 100 else "{pdm:.0f}"
            row.append(
                cell.format(**ours) + (" ({pdm} / {pdb})".format(**theirs) if theirs else "")
            )
        rows.append(row)
    remark = "PDM / PDB, with the paper's in brackets."
    return Table(["Instance", "Runs", "Generations", *ALGORITHMS], rows, remark)


def times(runner: Runner) -> Table:
    measured, published, rows = _measured(runner), _published(), []
    for name in NAMES[: 1 if runner.smoke else 17]:
        row = [name]
        for algorithm in ALGORITHMS:
            seconds, theirs = measured[name, algorithm]["seconds"], published.get((name, algorithm))
            ratio = f" ({float(theirs['seconds']) / seconds:.0f}×)" if theirs else ""
            row.append(f"{seconds:.2f}{ratio}")
        rows.append(row)
    remark = "Mean seconds of a run on one core, and how many times as long the paper's took."
    return Table(["Instance", *ALGORITHMS], rows, remark)


def large(runner: Runner) -> Table:
    """The most demanding variant, on two ranks."""
    flags = "--algorithm ia-pbil --generations 5"
    outcomes = [runner(Run(name, 1, None, 2, flags)) for name in NAMES[17:]]
    rows = [[o.run.instance, f"{o.wall:.1f} s", f"{o.megabytes:.0f} MB"] for o in outcomes]
    return Table(["Instance", "Time", "Peak a rank"], rows, f"Two ranks, with `{flags}`.")
