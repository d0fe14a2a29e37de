"""A plotter's travel, beside vpype's if `vpype` is on the PATH. Each is measured from its SVG."""

import math
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from hpc.benchmarks.runner import US, Runner, one_a_core, timed
from hpc.benchmarks.table import Table

SIZES, SIDE, STROKE = (10_000, 100_000), 1000, 3
PASSES = {10_000: 250, 100_000: 1}
"""Of vpype's 2-opt, whose time grows as the square of the segments. Its default is 250."""


def against_vpype(runner: Runner) -> Table:
    """Short strokes at random places, on one core each. Ours has its default limit."""
    solvers = [US, *filter(shutil.which, ["vpype"])]
    runs = [(size, solver) for size in ([20] if runner.smoke else SIZES) for solver in solvers]
    outcomes = one_a_core(lambda run: _draw(*run), runs)
    rows = [[*run, *outcome] for run, outcome in zip(runs, outcomes, strict=True)]
    return Table(["Segments", "Solver", "Travel", "Time"], rows)


def _draw(size: int, solver: str) -> tuple[str, str]:
    random = np.random.default_rng(0)
    starts = SIDE * random.random((size, 2))
    strokes = np.c_[starts, starts + random.normal(0, STROKE, (size, 2))].round(3)
    with tempfile.TemporaryDirectory() as scratch:
        table, drawing, output = (Path(scratch, name) for name in ("a.csv", "a.svg", "b.svg"))
        np.savetxt(table, strokes, "%.3f", ",", header="x1,y1,x2,y2", comments="")
        lines = "".join('<line x1="{}" y1="{}" x2="{}" y2="{}"/>'.format(*row) for row in strokes)
        drawing.write_text(f'<svg xmlns="http://www.w3.org/2000/svg">{lines}</svg>')
        command: list[Any] = [US, "solve", table, "--seed=1", "--quiet", "--output", output]
        if solver != US:
            sorting = ["linesort", "--two-opt", f"--passes={PASSES.get(size, 1)}"]
            command = [solver, "read", "--no-crop", drawing, *sorting, "write", output]
        seconds = timed(command).seconds
        shapes = ElementTree.parse(output).iterfind(".//{*}g/*")
        ends = np.array([_ends_of(shape.attrib) for shape in shapes], float)
    if ends.shape != strokes.shape:
        raise RuntimeError(f"{solver} drew {len(ends)} of {size} segments")
    return f"{sum(map(math.dist, ends[:-1, 2:], ends[1:, :2])):,.0f}", f"{seconds:.0f} s"


def _ends_of(shape: dict[str, str]) -> list[str]:
    """Of a path with two points, or of a line."""
    if "d" in shape:
        return re.findall(r"[^ML, ]+", shape["d"])
    return [shape[name] for name in ("x1", "y1", "x2", "y2")]
