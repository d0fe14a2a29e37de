"""The gate for any change to the search: the same work here and at another commit, side by side.

Each kind of instance is solved with the same seeds by both versions, at the same time and on a core
each. They swap cores from seed to seed. The paired differences then go through Student's t-test.
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
from scipy import stats

from hpc.benchmarks import commits
from hpc.benchmarks.runner import Runner
from hpc.benchmarks.table import Table
from island_iaeda.arrays import Floats


class Kind(NamedTuple):
    instance: str
    options: dict[str, Any]
    reading: dict[str, Any] = {}  # noqa: RUF012


def _epoch(population: int, generations: int, **more: Any) -> dict[str, Any]:
    return {"population": population, "generations": generations, **more}


KINDS = {
    "uniform": Kind("uniform:5000", _epoch(40, 55)),
    "clustered, 4 islands": Kind("clustered:5000", _epoch(40, 55, islands=4)),
    "art": Kind("stipple:10000", _epoch(24, 45)),
    "map, open path": Kind("flight:6000", _epoch(30, 50), {"open": True}),
    "board": Kind("grid:8000", _epoch(30, 50)),
    "large, in regions": Kind("uniform:210000", _epoch(2, 3)),
    "roads": Kind("roads:700", _epoch(80, 70)),
    "job families": Kind("families:500", _epoch(80, 70)),
    "flow shop": Kind("flow-shop:400", _epoch(80, 70)),
    "random symmetric": Kind("symmetric:1000", _epoch(80, 70)),
    "small, to convergence": Kind("uniform:600", {}),
    "the paper's": Kind("uniform:150", {"algorithm": "ia-ripbil", "generations": 4000}),
}
SEEDS = 6
CHANCE = 0.05
"""That a gate on two equally good versions reports any difference at all."""
LEAST_TIME = 0.03
"""A smaller change of time is noise, since two processes of one version differ that much."""


class Measured(NamedTuple):
    """Each is indexed by seed, and then by version: the other commit's first."""

    lengths: Floats
    tours: Floats  # their hashes
    seconds: Floats


class Change(NamedTuple):
    mean: float  # as a share of the other commit's figure
    is_beyond_noise: bool

    def __str__(self) -> str:
        verdict = ("worse" if self.mean > 0 else "better") if self.is_beyond_noise else "noise"
        return f"{100 * self.mean:+.4g}% ({verdict})"


def change(pairs: Floats, chance: float, least: float = 0.0) -> Change:
    """From a row of the old and the new figure for each seed."""
    logs = np.log(pairs[:, 1] / pairs[:, 0])
    margin = stats.t.isf(chance / 2, len(logs) - 1) * stats.sem(logs)
    return Change(float(np.expm1(logs.mean())), bool(abs(logs.mean()) > max(margin, least)))


@contextlib.contextmanager
def _worker(folder: Path) -> Iterator["subprocess.Popen[str]"]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("gate_worker.py"))]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(folder)}, **pipes) as worker:
        yield worker


def _solve_by_both(workers: list[Any], request: list[Any], turn: int) -> list[list[float]]:
    """With one core, they run one after the other."""
    cores, answers = sorted(os.sched_getaffinity(0)), []
    for together in [workers] if len(cores) > 1 else [workers[:1], workers[1:]]:
        for k, worker in enumerate(together):
            os.sched_setaffinity(worker.pid, {cores[-1 if (k + turn) % 2 else 0]})
            print(json.dumps(request), file=worker.stdin, flush=True)
        answers += [worker.stdout.readline() for worker in together]
    if not all(answers):
        raise RuntimeError(f"a solver failed on {request[0]}")
    return list(map(json.loads, answers))


def _measure(workers: list[Any], source: str, kind: Kind, seeds: int) -> Measured:
    """A first run of few generations compiles and loads the kernels."""
    _solve_by_both(workers, [source, kind.reading, kind.options | {"generations": 1}], 0)
    requests = ([source, kind.reading, kind.options | {"seed": seed}] for seed in range(seeds))
    answers = [_solve_by_both(workers, request, k) for k, request in enumerate(requests)]
    return Measured(*np.array(answers, float).transpose(2, 0, 1))


def _row(name: str, measured: Measured, chance: float) -> list[Any]:
    same = int((measured.tours[:, 0] == measured.tours[:, 1]).sum())
    changes = change(measured.lengths, chance), change(measured.seconds, chance, LEAST_TIME)
    return [
        name,
        f"{same} of {len(measured.tours)}",
        *changes,
        f"{measured.seconds[:, 1].mean():.1f} s",
    ]


@click.command()
@click.argument("commit", default="HEAD")
@click.option("--kind", "names", multiple=True, type=click.Choice(list(KINDS)), help="Only these.")
def main(commit: str, names: tuple[str, ...]) -> None:
    """Compare the working tree with COMMIT. Exits 1 if anything is worse beyond noise."""
    measured = {}
    with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as held:
        old, new, runner = Path(scratch, "old"), Path(scratch, "new"), Runner(Path(), Path(scratch))
        old.mkdir()
        shutil.copytree(commits.ROOT / commits.PACKAGE, new / commits.PACKAGE)
        try:
            commits.export(commit, old)
            workers = [held.enter_context(_worker(folder)) for folder in (old, new)]
            for name in names or KINDS:
                click.echo(f"measuring: {name}", err=True)
                kind = KINDS[name]
                measured[name] = _measure(workers, runner.source(kind.instance), kind, SEEDS)
        except RuntimeError as error:
            raise click.UsageError(str(error)) from None
    measured["all"] = Measured(*map(np.concatenate, zip(*measured.values(), strict=True)))
    rows = [_row(name, each, CHANCE / (2 * len(measured))) for name, each in measured.items()]
    columns = ["Kind", "Same tour", "Length", "Processor time", "A run"]
    click.echo(Table(columns, rows, f"{commits.working_tree()} against {commit}").markdown())
    changes = [each for row in rows for each in row if isinstance(each, Change)]
    sys.exit(any(each.is_beyond_noise and each.mean > 0 for each in changes))


if __name__ == "__main__":
    main(prog_name="hpc/benchmarks/gate")
