"""One rank against the peers, each on one core: a table, and a plot of gap against time."""

from collections import defaultdict
from pathlib import Path

import matplotlib.figure
from matplotlib.ticker import FormatStrFormatter, NullFormatter

from hpc.benchmarks.runner import US, Outcome, Run, Runner, one_a_core
from hpc.benchmarks.table import Table, gap_and_time, mean_gap, mean_wall, verdict

# LKH's limit, and seeds. The largest come first, so that the cores finish together.
CONTESTS = {
    "mona-lisa100K": (600, 1),
    "pla33810": (300, 1),
    "usa13509": (120, 2),
    "ja9847": (120, 2),
}
FITS_FAST_TSP = ("ja9847",)
"""It needs a whole matrix of distances under 65,536."""
OUR_SHARES = (1 / 20, 1 / 5)
"""Of LKH's measured wall time. The target allows a half."""
EXIT_SECONDS = 0.5
"""Taken off our limit, so that the whole process ends within its share."""

Curves = dict[tuple[str, str], dict[float, list[Outcome]]]
"""By instance and solver, and then by share of LKH's time."""


def peers(runner: Runner) -> Table:
    curves = _measure(runner)
    _plot(curves, runner.folder / "gap-against-time.png")
    rows = []
    for instance, (_, seeds) in reversed(CONTESTS.items()):
        lkh, ours = curves[instance, "LKH"][1], curves[instance, US]
        fast = curves[instance, "fast-tsp"].get(1 / 2)
        won = sum(
            a.length <= b.length and 2 * a.wall <= b.wall
            for a, b in zip(ours[1 / 5], lkh, strict=True)
        )
        cells = [
            gap_and_time(runs) if runs else "does not fit"
            for runs in (lkh, fast, ours[1 / 5], ours[1 / 20])
        ]
        rows.append([instance, *cells, f"{verdict(won == seeds)}, {won} of {seeds} seeds"])
    columns = [
        "LKH",
        "fast-tsp",
        "Ours, a fifth of LKH's time",
        "Ours, a twentieth",
        "As short, within half the time",
    ]
    return Table(["Instance", *columns], rows)


def _measure(runner: Runner) -> Curves:
    curves: Curves = defaultdict(lambda: defaultdict(list))

    def run_all(planned: list[tuple[float, Run]]) -> None:
        for (share, run), outcome in zip(
            planned, one_a_core(runner, [run for _, run in planned]), strict=True
        ):
            curves[run.instance, run.solver][share].append(outcome)

    run_all(
        [
            (1, Run(instance, seed, limit, solver="LKH"))
            for instance, (limit, seeds) in CONTESTS.items()
            for seed in range(1, seeds + 1)
        ]
    )
    planned = []
    for instance, (limit, _) in CONTESTS.items():
        for lkh in curves[instance, "LKH"][1]:
            for share in OUR_SHARES:
                seconds = round(share * lkh.wall - EXIT_SECONDS, 1)
                planned.append((share, Run(instance, lkh.run.seed, seconds)))
        if instance in FITS_FAST_TSP:
            planned.append((1 / 2, Run(instance, 1, limit / 2, solver="fast-tsp")))
    run_all(planned)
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
        axes.xaxis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="gap to best known (%)", ylim=(0, None))
    panels[-1].legend(loc="upper right")
    figure.savefig(path, dpi=110)
