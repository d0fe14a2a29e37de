"""What becomes of a tour when no file is named for it. It is never just dropped."""

import contextlib
import itertools
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from island_iaeda.arrays import Ints
from island_iaeda.errors import IslandError
from island_iaeda.formats.tours.writing import as_tsplib
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.routes import left_out, report_of, timetable
from island_iaeda.problem.walks import whole_walk
from island_iaeda.reports.progress import describe_length

MOST_SHOWN = 200
"""Cities."""


def print_tour(problem: Problem, tour: Ints) -> None:
    try:
        sys.stdout.write(as_tsplib(problem, tour))
        sys.stdout.flush()
    except OSError as error:
        raise IslandError(f"cannot write the tour to stdout: {error.strerror}") from None


def show_or_keep(problem: Problem, tour: Ints) -> list[str]:
    """Returns the lines to say."""
    if problem.cities <= MOST_SHOWN:
        return list(_lines(problem, tour))
    stem = re.sub(r"[^\w-]+", "_", problem.name)[:50]
    for folder in Path(), Path(tempfile.gettempdir()):
        try:
            path = _write_new(folder, stem, as_tsplib(problem, tour))
        except OSError as error:
            cause = error.strerror
        else:
            return [f"the tour is in {path}. To choose the file, pass --output."]
    raise IslandError(f"cannot keep the tour in a file: {cause}")


def _lines(problem: Problem, tour: Ints) -> Iterator[str]:
    between = " -> " if problem.names else " "
    if not problem.rules.binds:
        yield "tour: " + between.join(map(problem.label, whole_walk(problem, tour).tolist()))
        return
    rules = problem.rules
    for number, visits in enumerate(timetable(problem, tour), 1):
        report = report_of(problem, visits)
        facts = [describe_length(report.length, None)]
        if rules.capacity is not None:
            facts.append(f"load {report.load:.10g}")
        if rules.is_timed:
            facts.append(f"from {rules.time(report.departure)} to {rules.time(report.finish)}")
        labels = between.join(problem.label(visit.city) for visit in visits)
        yield f"route {number} ({', '.join(facts)}): {labels}"
    if len(missing := left_out(problem, tour)):
        yield "left out: " + ", ".join(map(problem.label, missing.tolist()))


def _write_new(folder: Path, stem: str, text: str) -> Path:
    """Never over an existing file."""
    names = (f"{stem}-{k}.tour" if k > 1 else f"{stem}.tour" for k in itertools.count(1))
    while True:
        with (
            contextlib.suppress(FileExistsError),
            (path := folder / next(names)).open("x", encoding="utf-8") as file,
        ):
            file.write(text)
            return path
