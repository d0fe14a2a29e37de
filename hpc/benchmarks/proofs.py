"""Proofs of optimality, beside Concorde if `concorde` is on the PATH. All are whole processes."""

import csv
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import NamedTuple

import numpy as np

from hpc.benchmarks.runner import LARGE, US, Run, Runner, one_a_core, timed
from hpc.benchmarks.table import Table
from island_iaeda.problem.known import catalogue

TSPLIB = """vm1748 d1655 vm1084 rl1304 u1060 nrw1379 dsj1000 u1432 u2319 pcb1173 pr2392 si1032
pr1002 rat783 u724 gr666 d657 p654 rat575 u574 pa561 si535 ali535 att532 d493 pcb442 pr439 gr431
fl417 rd400 lin318 pr299 a280 gil262 pr264 pr226 gr229 tsp225 ts225 gr202 kroB200 kroA200"""
GENERATED = "scattered:1000:1 scattered:700:2 clumped:1000:1 clumped:700:2"
LIMIT = 300
BATCHES = {500: 8, 200: 60, 100: 250}
"""By cities: how many instances."""
LARGE_TREE = "tetrahedron:79"
LARGE_LIMITS = {"ja9847": 120, "usa13509": 120, "pla33810": 600, LARGE: 300}
EXACT = "--exact --json"


class Proof(NamedTuple):
    seconds: float
    length: float | None  # None if it is not proven within the limit
    megabytes: float = 0


def _ours(runner: Runner, instance: str, limit: float = LIMIT) -> Proof:
    outcome = runner(Run(instance, 1, limit, flags=EXACT))
    length = outcome.length if outcome.result["proven_optimal"] else None
    return Proof(outcome.wall, length, outcome.megabytes)


def _concorde(runner: Runner, instance: str) -> Proof:
    if shutil.which("concorde") is None:
        return Proof(np.nan, None)
    path = Path(runner.source(instance)).resolve()
    return Proof(*runner.once(("Concorde", instance), lambda: _run_concorde(path)))


def _run_concorde(path: Path) -> Proof:
    with tempfile.TemporaryDirectory() as scratch:
        command = ["timeout", str(LIMIT), "concorde", "-s", "99", "-x", str(path)]
        started = time.monotonic()
        printed = subprocess.run(command, cwd=scratch, capture_output=True, text=True).stdout
    found = re.search(r"Optimal Solution: (\S+)", printed)
    return Proof(time.monotonic() - started, float(found[1]) if found else None)


def against_concorde(runner: Runner) -> Table:
    """One core each. The mean is over those that Concorde proves, with our limit for a failure."""
    names = [*TSPLIB.split(), *GENERATED.split()][: 1 if runner.smoke else None]
    runs = [(solver, name) for name in names for solver in (_concorde, _ours)]
    outcomes, rows, ratios = one_a_core(lambda run: run[0](runner, run[1]), runs), [], []
    for name, theirs, ours in zip(names, outcomes[::2], outcomes[1::2], strict=True):
        if None not in (theirs.length, ours.length) and theirs.length != ours.length:
            raise RuntimeError(f"{name}: Concorde proves {theirs.length}, and we {ours.length}")
        if theirs.length is not None:
            ratios.append(ours.seconds / theirs.seconds)
        rows.append([name, _time(theirs), _time(ours), f"{ours.megabytes:.0f} MB"])
    remark = (
        f"Our time over Concorde's, as a geometric mean: {geometric_mean(ratios or [np.nan]):.2f}."
    )
    return Table(["Instance", "Concorde", "Ours", "Our peak"], rows, remark)


def _time(outcome: Proof) -> str:
    return "no proof" if outcome.length is None else f"{outcome.seconds:.1f} s"


def batches(runner: Runner) -> Table:
    """Seconds an instance on one core. Concorde is started once for each."""
    sizes = {40: 2} if runner.smoke else BATCHES

    def measure(task: tuple[int, bool]) -> list[Proof]:
        cities, is_ours = task
        names = [f"scattered:{cities}:{seed}" for seed in range(sizes[cities])]
        if is_ours:
            proofs = runner.once(("batch", cities), lambda: _our_batch(runner, names))
            return [Proof(*proof) for proof in proofs]
        return [_concorde(runner, name) for name in names]

    outcomes, rows = one_a_core(measure, [(n, ours) for n in sizes for ours in (False, True)]), []
    for cities, theirs, ours in zip(sizes, outcomes[::2], outcomes[1::2], strict=True):
        times = (f"{fmean(proof.seconds for proof in each):.3f} s" for each in (theirs, ours))
        same = sum(a.length == b.length for a, b in zip(theirs, ours, strict=True))
        rows.append([cities, sizes[cities], *times, same])
    return Table(["Cities", "Instances", "Concorde", "Ours", "The same optimum"], rows)


def _our_batch(runner: Runner, names: list[str]) -> list[Proof]:
    """Each instance is given an equal share of the time."""
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, "instances")).mkdir()
        for number, name in enumerate(names):
            shutil.copy(runner.source(name), folder / f"{number:03}.tsp")
        command = [US, "batch", folder, "--exact", "--seed=1", f"--results={scratch}/out"]
        share = timed(command).seconds / len(names)
        with open(f"{scratch}/out/results.csv") as file:
            return [Proof(share, float(row["lower_bound"])) for row in csv.DictReader(file)]


def asymmetric(runner: Runner) -> Table:
    names = [known.name for known in catalogue() if known.source == "atsp"][
        : 1 if runner.smoke else None
    ]
    outcomes = one_a_core(lambda name: _ours(runner, name, 60), names)
    proven, (seconds, slowest) = (
        sum(o.length is not None for o in outcomes),
        max(zip(outcomes, names, strict=True)),
    )
    row = [f"{proven} of {len(names)}", f"{seconds.seconds:.1f} s ({slowest})"]
    return Table(["Asymmetric instances proven", "The slowest"], [row])


def on_ranks(runner: Runner) -> Table:
    rows = []
    for ranks in 1, 2:
        outcome = runner(Run(LARGE_TREE, 1, None, ranks, EXACT))
        rows.append([ranks, outcome.result["nodes"], f"{outcome.wall:.1f} s"])
    result = runner.simulated(Run(LARGE_TREE, 1, None, 16, "--exact"))
    rows.append(
        ["16, simulated", result["nodes"], f"{result['simulated']['seconds_to_exit']:.1f} s"]
    )
    return Table(["Ranks", "Nodes", "Time"], rows)


def large(runner: Runner) -> Table:
    """On two ranks. The gaps are from the bound to our own tour, and to the best known."""
    rows = []
    for name, limit in LARGE_LIMITS.items():
        outcome = runner(Run(name, 1, limit, 2, EXACT))
        result, megabytes = outcome.result, outcome.megabytes
        bound, known = result["lower_bound"], result["best_known"]
        gaps = (f"{gap:.4f}%" for gap in (result["proven_gap_percent"], 100 * (known / bound - 1)))
        rows.append([name, f"{limit} s", bound, *gaps, f"{megabytes:.0f} MB"])
    return Table(
        ["Instance", "Limit", "Bound", "Proven gap", "Of the best known", "Peak a rank"], rows
    )
