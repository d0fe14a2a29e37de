"""One rank against the peers, each on one core: a table, and a plot of gap against time."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean

import matplotlib.figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from hpc.benchmarks.runner import US, Outcome, Run, Runner, one_a_core
from hpc.benchmarks.table import Table, gap_and_time, mean_gap, mean_wall

# LKH's limit in seconds, and the number of its seeds.
CONTESTS = {
    "mona-lisa100K": (600, 1),
    "pla33810": (300, 1),
    "usa13509": (120, 2),
    "ja9847": (120, 2),
}
OTHERS = {
    "d15112": 120,
    "brd14051": 120,
    "stipple:20000": 60,
    "flight:12000": 60,
    "grid:15000:7": 60,
}
FITS_FAST_TSP = ("ja9847",)
"""It needs a whole matrix of distances under 65,536."""
OUR_SEEDS = {1 / 20: 5, 1 / 5: 2}
"""By our share of LKH's wall time. Short runs differ the most."""
OUR_COLUMNS = "Ours, 1/20 of LKH's time", "Ours, 1/5"
HALF = 1 / 2
"""The share of fast-tsp."""
EXIT_SECONDS = 0.5
"""Taken off our limit, so that the whole process ends within its share."""

Curves = dict[tuple[str, str], dict[float, list[Outcome]]]
"""By instance and solver, and then by share of LKH's time."""


def peers(runner: Runner) -> Table:
    theirs = [
        (1.0, Run(instance, seed + 1, limit, solver="LKH"))
        for instance, (limit, seeds) in CONTESTS.items()
        for seed in range(seeds)
    ]
    theirs += [
        (HALF, Run(name, 1, CONTESTS[name][0] * HALF, solver="fast-tsp")) for name in FITS_FAST_TSP
    ]
    curves = _measure(runner, theirs)
    _plot(curves, runner.folder / "gap-against-time.png")
    rows = []
    for instance in reversed(CONTESTS):
        ours = [gap_and_time(curves[instance, US][share]) for share in OUR_SEEDS]
        fast = curves[instance, "fast-tsp"].get(HALF)
        peers = gap_and_time(curves[instance, "LKH"][1]), gap_and_time(fast) if fast else ""
        rows.append([instance, *peers, *ours])
    return Table(["Instance", "LKH", "fast-tsp", *OUR_COLUMNS], rows)


def others(runner: Runner) -> Table:
    """Two more maps, and three instances that no default was tuned on."""
    theirs = [(1.0, Run(name, 1, limit, solver="LKH")) for name, limit in OTHERS.items()]
    curves, rows = _measure(runner, theirs), []
    for instance in OTHERS:
        (lkh,) = curves[instance, "LKH"][1]
        row = [instance, f"{lkh.length} in {lkh.wall:.0f} s"]
        for share in OUR_SEEDS:
            ours = curves[instance, US][share]
            row.append(
                f"{fmean(excess(run, lkh) for run in ours):+.4f}% in {mean_wall(ours):.0f} s"
            )
        rows.append(row)
    return Table(["Instance", "LKH", *OUR_COLUMNS], rows)


def our_limit(share: float, wall: float) -> float:
    return max(round(share * wall - EXIT_SECONDS, 1), 0.1)


def excess(ours: Outcome, theirs: Outcome) -> float:
    """In percent."""
    return 100 * (ours.length / theirs.length - 1)


def _measure(runner: Runner, theirs: list[tuple[float, Run]]) -> Curves:
    """The peers' runs, each with its share, and then ours."""
    curves: Curves = defaultdict(lambda: defaultdict(list))

    def run_all(planned: list[tuple[float, Run]]) -> None:
        planned.sort(key=lambda plan: -(plan[1].seconds or 0))  # so the cores finish together
        outcomes = one_a_core(runner, [run for _, run in planned])
        for (share, run), outcome in zip(planned, outcomes, strict=True):
            curves[run.instance, run.solver][share].append(outcome)

    run_all(theirs)
    walls = {run.instance: mean_wall(curves[run.instance, "LKH"][1]) for _, run in theirs}
    run_all(
        [
            (share, Run(instance, seed + 1, our_limit(share, wall)))
            for share, seeds in OUR_SEEDS.items()
            for instance, wall in walls.items()
            for seed in range(seeds)
        ]
    )
    return curves


def _plot(curves: Curves, path: Path) -> None:
    figure = matplotlib.figure.Figure(figsize=(11, 3.3), layout="constrained")
    panels = figure.subplots(1, len(CONTESTS), sharey=True)
    styles = {US: ("tab:blue", "o"), "LKH": ("tab:red", "s"), "fast-tsp": ("tab:gray", "^")}
    for axes, instance in zip(panels, reversed(CONTESTS), strict=True):
        for solver, (colour, marker) in styles.items():
            points = [runs for _, runs in sorted(curves[instance, solver].items())]
            walls, gaps = list(map(mean_wall, points)), list(map(mean_gap, points))
            axes.plot(walls, gaps, color=colour, marker=marker, label=solver)
        axes.set(title=instance, xlabel="wall time on one core (s)", xscale="log")
        axes.set_yscale("symlog", linthresh=0.001, linscale=0.4)
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="gap to best known (%)", ylim=(0, 2 * panels[0].get_ylim()[1]))
    panels[-1].legend(loc="lower left")
    figure.savefig(path, dpi=110)
