"""Costs with no geometry, beside LKH; the memory that a matrix takes; and small problems."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

import island_iaeda
from hpc.benchmarks import generated
from hpc.benchmarks.runner import US, Run, Runner, one_a_core, timed
from hpc.benchmarks.side_by_side import EXIT_SECONDS
from hpc.benchmarks.table import Table

KINDS = ("asymmetric:1000", "flow-shop:800", "symmetric:3000", "roads:1000", "towns:1000")
LKH_SECONDS = 20


def against_lkh(runner: Runner) -> Table:
    """One core each. We get half of LKH's wall time."""
    theirs = one_a_core(runner, [Run(kind, 1, LKH_SECONDS, solver="LKH") for kind in KINDS])
    halves = [Run(o.run.instance, 1, round(o.wall / 2 - EXIT_SECONDS, 1)) for o in theirs]
    rows = [
        [
            f"`{lkh.run.instance}`",
            f"{lkh.length} in {lkh.wall:.0f} s",
            f"{100 * (ours.length / lkh.length - 1):+.4f}% in {ours.wall:.0f} s",
        ]
        for lkh, ours in zip(theirs, one_a_core(runner, halves), strict=True)
    ]
    return Table(["Instance", "LKH", "Ours"], rows)


def memory(runner: Runner) -> Table:
    """The peak of a solve, less that of a tiny one, in bytes for each entry."""
    cities = 30 if runner.smoke else 4000
    matrix, rows = generated.KINDS["asymmetric"](np.random.RandomState(0), cities), []
    with tempfile.TemporaryDirectory(dir=runner.folder) as name:
        folder = Path(name)
        np.save(folder / "tiny.npy", matrix[:20, :20])
        np.save(folder / "whole.npy", matrix)
        np.save(folder / "real.npy", matrix / 7)
        np.savetxt(folder / "whole.csv", matrix, "%d", ",")
        (folder / "whole.atsp").write_text(generated.as_tsplib("asymmetric", cities))

        def peak(file: str) -> float:
            flags = ["--generations=0", "--json", *["--matrix"] * file.endswith("csv")]
            return timed([US, "solve", folder / file, *flags])[1]

        base = peak("tiny.npy")
        for file in "whole.npy", "real.npy", "whole.atsp", "whole.csv":
            rows.append([f"`{file}`", f"{(peak(file) - base) * 1e6 / cities**2:.1f}"])
    return Table([f"{cities:,} cities", "Bytes an entry"], rows)


def in_a_loop(runner: Runner) -> Table:
    """From Python, with no limit, beside elkai's default. Random points, as a rounded matrix."""
    import elkai

    rows, instances = [], 2 if runner.smoke else 20
    island_iaeda.solve(np.ones((9, 9)))
    for cities in (10,) if runner.smoke else (10, 20, 30, 50, 100):
        seconds, longer, shorter = np.zeros(2), 0, 0
        for seed in range(instances):
            points = np.random.default_rng(seed).random((cities, 2)) * 1e4
            matrix = np.rint(cdist(points, points)).astype(int)
            started = time.perf_counter()
            ours, between = island_iaeda.solve(matrix, seed=seed), time.perf_counter()
            theirs = elkai.DistanceMatrix(matrix.tolist()).solve_tsp()[:-1]
            seconds += between - started, time.perf_counter() - between
            change = ours.length - island_iaeda.check(matrix, theirs)
            longer, shorter = longer + (change > 0), shorter + (change < 0)
        rows.append([cities, *(f"{1000 * s / instances:.1f} ms" for s in seconds), shorter, longer])
    columns = ["Cities", "Ours", "LKH", "Ours is shorter", "Ours is longer"]
    return Table(columns, rows, f"Means over {instances} instances.")
