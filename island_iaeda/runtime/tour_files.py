"""Write a run's tour where the user asked, without destroying what could not be made again.

The only file that is simply replaced is one that we wrote for the same problem, with a tour that
is no shorter. Any other is kept beside the new one.
"""

import contextlib
import re
from pathlib import Path

import numpy as np

from island_iaeda.arrays import Ints, Longs
from island_iaeda.checkpoint.hdf5 import is_hdf5
from island_iaeda.errors import InputError, IslandError, Warn
from island_iaeda.formats.tours.reading import read_tour
from island_iaeda.formats.tours.stamps import objective_stamped
from island_iaeda.formats.tours.writing import STAMPED, as_file, check_format, write_tour
from island_iaeda.problem.constraints import require_allowed
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.routes import objective, objective_name
from island_iaeda.system.files import beside, has_content, set_aside


def check_output(path: Path, problem: Problem, warn: Warn, from_checkpoint: bool) -> None:
    """Refuse, before the search, a path that is surely a slip.

    A checkpoint does not say where its instance is, so that file is known by its name.
    """
    if is_hdf5(path) or beside(path, ".lock").exists():
        raise InputError(f"{path}: the tour would overwrite a checkpoint")
    has_its_name = (
        from_checkpoint and path.stem == problem.name and path.suffix not in (".tour", ".sol")
    )
    if has_its_name and has_content(path) and _objective_written(path, problem) is None:
        raise InputError(f"{path}: the tour would overwrite the instance")
    check_format(path, problem, warn)


def save_tour(path: Path, problem: Problem, tour: Ints, warn: Warn) -> None:
    require_allowed(problem, tour)
    check_format(path, problem)
    content = as_file(path, problem, tour)
    try:
        if has_content(path) and not _is_our_table(path.read_bytes(), content, is_in_order=False):
            written = _objective_written(path, problem)
            if written is None:
                set_aside(path, "something else than our tour of this instance", warn)
            elif written < objective(problem, tour):
                better = "better routes" if problem.rules.binds else "a shorter tour"
                set_aside(path, f"{better}, of {objective_name(problem)} {written:.10g}", warn)
    except OSError as error:
        raise IslandError(f"{path}: cannot keep the old file: {error.strerror}") from None
    write_tour(path, problem, tour, content)


def rows_path(output: Path, problem: Problem) -> list[Path]:
    """Where `--with-rows` puts the user's own rows, if there are any."""
    has_rows = problem.source_rows and output.suffix.lower() != ".csv"
    return [output.with_suffix(".csv")] if has_rows else []


def renew(output: Path, checkpoint: Path, problem: Problem, tour: Ints) -> list[Path]:
    """Bring a run's earlier tour files up to date, and return those that were.

    The run's folder may have moved. Only our own longer tours are touched, since these paths come
    from the checkpoint and not from the user.
    """
    renewed, length = [], objective(problem, tour)
    for place in dict.fromkeys([output, checkpoint.resolve().with_name(output.name)]):
        for path in filter(has_content, [place, *rows_path(place, problem)]):
            if (written := _objective_written(path, problem)) is not None and written > length:
                write_tour(path, problem, tour)
                renewed.append(path)
    return renewed


def _objective_written(path: Path, problem: Problem) -> float | None:
    """That of a file's tour, if the file is just what we would write for that tour."""
    with contextlib.suppress(OSError, ValueError):
        if path.suffix.lower() in STAMPED:
            return objective_stamped(path.read_bytes(), problem)
        tour = _read_back(path, problem).astype(np.int32)
        content, ours = path.read_bytes(), as_file(path, problem, tour)
        if path.suffix.lower() in (".csv", ".tsv"):
            is_ours = _is_our_table(content, ours, is_in_order=bool((np.diff(tour) == 1).all()))
        else:
            is_ours = content == ours
        return objective(problem, tour) if is_ours else None
    return None


def _is_our_table(table: bytes, ours: bytes, is_in_order: bool) -> bool:
    """One that lacks the columns which we add is ours too, unless it may be the instance itself."""
    added = re.search(rb"([,;\t])(?:tour_)?order\1(?:tour_)?leg\1", ours.partition(b"\n")[0])
    if not added:
        return table == ours and not is_in_order
    rows_alone = [line.rsplit(added[1], 3)[0] for line in ours.splitlines()]
    return table == ours or (table.splitlines() == rows_alone and not is_in_order)


def _read_back(path: Path, problem: Problem) -> Longs:
    is_plain = problem.roads is None and not problem.rules.binds
    if not is_plain or path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".sol"):
        return read_tour(problem, path)
    ids = path.read_bytes().partition(b"TOUR_SECTION")[2].split()[:-2]  # in a tenth of the time
    tour = np.zeros(len(ids), np.int64)
    tour[np.array(ids, float).argsort()] = problem.ids.argsort()
    return problem.as_tour(tour)
