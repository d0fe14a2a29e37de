"""Up to 1,024 simulated ranks in two processes, for a few generations of a long run."""

import contextlib
import math
import shutil
from pathlib import Path

from hpc.benchmarks.runner import LARGE, Run, Runner
from hpc.benchmarks.simulated import SHARES
from hpc.benchmarks.table import Table
from island_iaeda import read_checkpoint
from island_iaeda.checkpoint.hdf5 import Reader, Summary
from island_iaeda.formats.tours.writing import write_tour
from island_iaeda.immune.planning.epoch import COOLED
from island_iaeda.immune.planning.sizing import usual_generations

THREE_DAYS = 3 * 86_400
POPULATION = 3072
"""Four times what the record takes, and half of what a checkpoint may hold."""


def phases(runner: Runner) -> Table:
    """The early runs share one seeding. The late ones start from a small epoch's tours."""
    early = f"--checkpoint {runner.folder / 'early.h5'} --resume"
    late = " ".join(f"--initial-tour {path}" for path in _cooled_tours(runner))
    rows = []
    for ranks, stage, flags, module in (
        (1024, "early", f"--generations 4 {early}", "hpc.simulate"),
        (256, "early", f"--generations 7 {early}", "hpc.simulate"),
        (1024, "late", f"--generations 6 {late}", "hpc.benchmarks.nearly_cooled"),
        (256, "late", f"--generations 6 {late}", "hpc.benchmarks.nearly_cooled"),
    ):
        run = Run(LARGE, 1, THREE_DAYS, ranks, f"--population {POPULATION} {flags}")
        result = runner.simulated(run, 2, module)
        for phase, spent in {**result["simulated"]["phases"], "all": result["time_spent"]}.items():
            if whole := sum(spent[what] for what in SHARES):
                shares = (f"{spent[what] / whole:.0%}" for what in SHARES)
                rows.append([ranks, f"{phase}, {stage}", f"{whole:.2f} s", *shares])
    return Table(["Simulated ranks", "Phase", "Time", "Search", "Exchange", "Waiting"], rows)


def _cooled_tours(runner: Runner, size: int = 64) -> list[Path]:
    checkpoint = runner.folder / "cooled.h5"
    generations = math.floor(COOLED * usual_generations(size))
    flags = f"--population {size} --generations {generations} --checkpoint {checkpoint} --resume"
    runner(Run(LARGE, 1, None, 2, flags))
    saved = read_checkpoint(checkpoint)
    paths = [runner.folder / f"cooled-{k}.tour" for k in range(len(saved.population))]
    for path, tour in zip(paths, saved.population, strict=True):
        write_tour(path, saved.problem, tour)
    return paths


def million(runner: Runner) -> Table:
    """A run on two real ranks goes on for two generations on more: it seeds, and begins to cool.

    Only where a process holds one island is its peak that of a rank.
    """
    name, first = "uniform:1000000", runner.folder / "million.h5"
    real = runner(Run(name, 1, 300, 2, f"--checkpoint {first}"))
    rows: list[list[object]] = [["2, real", 2, f"{real.megabytes:.0f} MB", *_size(first)]]
    for ranks, processes in (16, 16), (1024, 2):
        if not (saved := first.with_stem(f"million-{ranks}")).exists():
            shutil.copy(first, saved)
        flags = f"--checkpoint {saved} --resume --generations {_summary(first).generation + 2}"
        result = runner.simulated(Run(name, 1, THREE_DAYS, ranks, flags), processes)
        peak = f"{result['simulated']['peak_megabytes']} MB"
        rows.append([f"{ranks}, simulated", processes, peak, *_size(saved)])
    columns = ["Ranks", "Processes", "Peak a process", "Population", "Checkpoints"]
    return Table(columns, rows, f"The two real ranks end on {real.length} after 300 s.")


def _size(checkpoint: Path) -> tuple[int, str]:
    """The population, and the sizes of the last two saves."""
    saves = sorted(checkpoint.parent.glob(f"{checkpoint.name}*"), reverse=True)
    sizes = (f"{each.stat().st_size / 1e6:.0f} MB" for each in saves if each.suffix != ".lock")
    return _summary(checkpoint).population, ", ".join(sizes)


def _summary(checkpoint: Path) -> Summary:
    with contextlib.closing(Reader(checkpoint)) as reader:
        return reader.head.summary
