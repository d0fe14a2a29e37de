"""Costs with no geometry, beside LKH, and small problems."""

import time
from statistics import fmean, median

import numpy as np
from scipy.spatial.distance import cdist

import island_iaeda
from hpc.benchmarks.runner import Run, Runner, one_a_core
from hpc.benchmarks.side_by_side import OUR_COLUMNS, OUR_SEEDS, excess, our_limit
from hpc.benchmarks.table import Table, mean_wall

KINDS = """families:200 families:1000 roads:1000 towns:1000 flow-shop:800 asymmetric:1000
symmetric:3000"""
LKH_SECONDS = 20
SEEDS = range(1, 6)
"""Of the generator and the solvers."""


def against_lkh(runner: Runner) -> Table:
    """One core each. Our figures are the mean excess over LKH's length, and the worst."""
    rows = []
    for kind in KINDS.split():
        runs = [Run(f"{kind}:{seed}", seed, LKH_SECONDS, solver="LKH") for seed in SEEDS]
        theirs = one_a_core(runner, runs)
        row = [f"`{kind}`", f"{mean_wall(theirs):.1f} s"]
        for share in OUR_SEEDS:
            runs = [
                Run(lkh.run.instance, lkh.run.seed, our_limit(share, lkh.wall)) for lkh in theirs
            ]
            ours = one_a_core(runner, runs)
            over = list(map(excess, ours, theirs))
            row.append(f"{fmean(over):+.4f}% ({max(over):+.4f}%) in {mean_wall(ours):.1f} s")
        rows.append(row)
    return Table(["Instance", "LKH's time", *OUR_COLUMNS], rows)


def in_a_loop(runner: Runner) -> Table:
    """From Python, with no limit, beside elkai's default. Random points, as a rounded matrix."""
    import elkai

    rows, instances = [], 2 if runner.smoke else 50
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
        rows.append([cities, *(f"{1000 * s / instances:.2f} ms" for s in seconds), shorter, longer])
    columns = ["Cities", "Ours", "LKH", "Ours is shorter", "Ours is longer"]
    whole = median(runner(Run("uniform:100", seed)).wall for seed in range(1, 10))
    remark = f"Means over {instances} instances. The command on 100 cities takes {whole:.2f} s."
    return Table(columns, rows, remark)
