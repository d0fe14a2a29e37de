"""What becomes of a tour when no file is named for it. It is never just dropped."""

import contextlib
import itertools
import re
import sys
import tempfile
from pathlib import Path

from island_iaeda.arrays import Ints
from island_iaeda.errors import IslandError
from island_iaeda.formats.tours.writing import as_tsplib
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.walks import whole_walk

MOST_SHOWN = 200
"""Cities."""


def print_tour(problem: Problem, tour: Ints) -> None:
    try:
        sys.stdout.write(as_tsplib(problem, tour))
        sys.stdout.flush()
    except OSError as error:
        raise IslandError(f"cannot write the tour to stdout: {error.strerror}") from None


def show_or_keep(problem: Problem, tour: Ints) -> str:
    """Returns the words for it."""
    if problem.cities <= MOST_SHOWN:
        labels = map(problem.label, whole_walk(problem, tour).tolist())
        return "tour: " + (" -> " if problem.names else " ").join(labels)
    stem = re.sub(r"[^\w-]+", "_", problem.name)[:50]
    for folder in Path(), Path(tempfile.gettempdir()):
        try:
            path = _write_new(folder, stem, as_tsplib(problem, tour))
        except OSError as error:
            cause = error.strerror
        else:
            return f"the tour is in {path}. To choose the file, pass --output."
    raise IslandError(f"cannot keep the tour in a file: {cause}")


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
