"""Routes with rules, beside PyVRP, HGS and LKH-3. Each is a whole process, checked by its file.

The instances are in a folder `routing` in or above that of the tours, with `best-known.csv`.
"""

import csv
import math
import re
import sys
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from hpc.benchmarks.runner import US, Runner, launcher, one_a_core, timed
from hpc.benchmarks.table import Table
from island_iaeda import InputError, load
from island_iaeda.formats.tours.reading import read_walk
from island_iaeda.problem.routes import objective, prize_of


class Kind(NamedTuple):
    instances: str  # each by the start of its path in `best-known.csv`
    seconds_a_stop: float
    peers: tuple[str, ...] = ()


KINDS = {
    "Capacities": Kind(
        "cvrp: X-n819 X-n586 X-n524 X-n376 X-n313 X-n289 X-n242 X-n219 X-n172 X-n148 X-n125 X-n101",
        0.05,
        ("PyVRP", "HGS"),
    ),
    "Capacities and windows": Kind(
        "vrptw: R1_10_1 RC1_10_8 C2_10_8 R101 R112 R204 RC104 RC204 C104", 0.05, ("PyVRP",)
    ),
    "One tour with windows": Kind(
        """tsptw: OhlmannThomas-n200w140 OhlmannThomas-n150w140 Dumas-n200w20 AFG-rbg152
        GendreauDumasExtended-n100w160 GendreauDumasExtended-n80w180 Dumas-n100w40 AFG-rbg055a
        SolomonPotvinBengio-rc_204.1 SolomonPotvinBengio-rc_208.2 SolomonPesant-rc207.2""",
        0.1,
    ),
    "Sequential ordering": Kind(
        """sop: R.400.100.15 rbg358a rbg253a R.200.1000.30 R.200.100.1. rbg150a kro124p.1 prob.100
        ft70.1 ft53.2 ry48p.3 p43.3 ESC78""",
        0.1,
        ("LKH-3",),
    ),
    "Balanced salesmen": Kind(
        "mtsp: nrw1379_5 pcb1173_3 lin318_5 mtsp150_5 mtsp100_5 mtsp51_3", 0.1
    ),
    "Prizes": Kind(
        "op: fl1400-gen2 d493-gen1 a280-gen2 kroA150-gen1 kroA150-gen2 berlin52-gen3", 0.1
    ),
}
SHORTEST = 3
"""Seconds."""
LARGE, LARGE_SECONDS = "cvrp/Antwerp1", 300
ON_RANKS = "cvrp/X-n242", "cvrp/X-n313"
SMALLEST = {"cvrp": "X-n101", "vrptw": "R101", "tsptw": "AFG-rbg017", "sop": "ESC12"}
SMALLEST |= {"mtsp": "mtsp51", "op": "berlin52-gen1"}


class Run(NamedTuple):
    instance: str
    seconds: float  # with 0, as its kind has it
    solver: str = US
    ranks: int = 1
    flags: str = ""
    seed: int = 1


class Instance(NamedTuple):
    path: Path
    best: float
    options: dict[str, Any]


def find(runner: Runner, name: str) -> Instance:
    folders = (each / "routing" for each in (runner.instances, *runner.instances.parents))
    if not (folder := next((each for each in folders if each.is_dir()), None)):
        raise RuntimeError(f"there is no folder `routing` in or above {runner.instances}")
    kind = name.partition("/")[0]
    name = f"{kind}/{SMALLEST[kind]}" if runner.smoke else name
    with (folder / "best-known.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["file"].startswith(name))
    salesmen = re.fullmatch(r"mtsp/.*_(\d+)\..*", row["file"])
    options = {"vehicles": int(salesmen[1]), "objective": "longest"} if salesmen else {}
    return Instance(folder / row["file"], float(row["value"]), options)


def measure(runner: Runner, run: Run) -> tuple[float, float]:
    """The gap in percent, which is inf for routes that break a rule, and the peak in megabytes."""
    path, best, options = find(runner, run.instance)
    if runner.smoke:
        run = Run(path.name, 0.1, run.solver, min(run.ranks, 3))
    solution = runner.folder / ("routes-" + re.sub(r"\W+", "-", " ".join(map(str, run))) + ".sol")
    command = _command(run, path, options, solution)
    megabytes = runner.once(solution.stem, lambda: timed(command).megabytes)
    problem = load(path, **options)
    try:
        walk = read_walk(problem, solution)
    except InputError:
        return math.inf, megabytes
    if problem.rules.budget is not None:
        return 100 * (1 - prize_of(problem, walk) / best), megabytes
    return 100 * (objective(problem, walk) / best - 1), megabytes


def _command(run: Run, path: Path, options: dict[str, Any], solution: Path) -> list[Any]:
    """More than two ranks are simulated."""
    if run.solver != US:
        peer = [sys.executable, "-m", "hpc.benchmarks.routing_peer", run.solver]
        return [*peer, path, run.seconds, run.seed, solution]
    words = ["solve", path, f"--time-limit={run.seconds}", f"--seed={run.seed}", "-qo", solution]
    words += [f"--{name}={value}" for name, value in options.items()] + run.flags.split()
    if run.ranks > 2:
        return [sys.executable, "-m", "hpc.simulate", f"--ranks={run.ranks}", *words]
    return [*launcher(run.ranks), US, *words]


def _seconds(runner: Runner, name: str, seconds_a_stop: float) -> float:
    stops = load(find(runner, name).path).cities - 1
    return round(max(seconds_a_stop * stops, SHORTEST), 2)


def against_peers(runner: Runner) -> Table:
    rows = []
    for title, kind in KINDS.items():
        folder, *names = kind.instances.replace(":", "").split()
        names = [f"{folder}/{name}" for name in names][: 1 if runner.smoke else None]
        solvers, limits = (
            (US, *kind.peers),
            [_seconds(runner, n, kind.seconds_a_stop) for n in names],
        )
        runs = [
            Run(*each, solver) for each in zip(names, limits, strict=True) for solver in solvers
        ]
        gaps = [gap for gap, _ in one_a_core(lambda run: measure(runner, run), runs)]
        ours, *theirs = (gaps[k :: len(solvers)] for k in range(len(solvers)))
        peers = ", ".join(
            f"{peer} {_mean(each)}" for peer, each in zip(kind.peers, theirs, strict=True)
        )
        worst = f"{max(ours):z.2f}% ({names[ours.index(max(ours))].partition('/')[2]})"
        rows.append([title, len(names), f"{kind.seconds_a_stop} s", _mean(ours), worst, peers])
    return Table(["Kind", "Instances", "Time a stop", "Mean gap", "Worst", "Peers"], rows)


def _mean(gaps: list[float]) -> str:
    valid = [gap for gap in gaps if gap < math.inf]
    failed = f" (no routes on {len(gaps) - len(valid)})" if len(valid) < len(gaps) else ""
    return f"{fmean(valid or [math.nan]):z.2f}%{failed}"


def large(runner: Runner) -> Table:
    gap, megabytes = measure(runner, Run(LARGE, LARGE_SECONDS))
    row = [LARGE.partition("/")[2], f"{LARGE_SECONDS} s", f"{gap:.2f}%", f"{megabytes:.0f} MB"]
    return Table(["Instance", "Time", "Gap", "Peak"], [row])


def on_ranks(runner: Runner) -> Table:
    """Two ranks get half a second a stop. Sixteen get an eighth of that, and a second to start."""
    rows = []
    for name in ON_RANKS[: 1 if runner.smoke else None]:
        seconds = _seconds(runner, name, 0.5)
        runs = Run(name, seconds, ranks=2), Run(name, round(seconds / 8 + 1, 1), ranks=16)
        cells = (f"{measure(runner, run)[0]:.2f}% in {run.seconds:g} s" for run in runs)
        rows.append([name.partition("/")[2], *cells])
    return Table(["Instance", "Two ranks", "16 simulated"], rows)


def parts(runner: Runner) -> Table:
    """What the model and migration are worth, on four islands with the same work each."""
    names = ["cvrp/X-n148", "cvrp/X-n172", "cvrp/X-n242"][: 1 if runner.smoke else None]
    changes = {"All": "", "No model": "--sampling=0", "No migration": "--topology=none"}
    runs = [
        Run(name, 12, flags=f"--islands=4 {flags}", seed=seed)
        for flags in changes.values()
        for name in names
        for seed in (1, 2)
    ]
    gaps = [
        gap
        for gap, _ in one_a_core(
            lambda run: measure(runner, run), runs[: 1 if runner.smoke else None]
        )
    ]
    each = max(len(gaps) // len(changes), 1)
    rows = [[title, _mean(gaps[k * each : (k + 1) * each])] for k, title in enumerate(changes)]
    return Table(["Parts", "Mean gap"], rows)
