"""Read a tour from any solver, and check it against its problem."""

import contextlib
import os
import re
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from island_iaeda.arrays import Longs
from island_iaeda.errors import InputError
from island_iaeda.formats.readers.tables.cells import csv_rows
from island_iaeda.formats.readers.workbooks import is_workbook, read_sheets
from island_iaeda.formats.text import decode, read_bytes, with_line_feeds
from island_iaeda.formats.tours.routes import (
    Visits,
    as_walk,
    visits_by_number,
    visits_in_solution,
    visits_in_table,
)
from island_iaeda.formats.tours.saved_again import read_saved_again
from island_iaeda.formats.tours.tables import as_text, table_of
from island_iaeda.formats.tours.visits import Entries, match_visits
from island_iaeda.problem.constraints import breach
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.source_rows import as_csv

TourLike: TypeAlias = str | os.PathLike[str] | ArrayLike


def read_tour(problem: Problem, tour: TourLike) -> Longs:
    """From a file, or from cities counted from 0. It holds the fixed edges and ends."""
    walk = read_walk(problem, tour)
    if len(walk) == problem.cities or problem.rules.binds:
        return walk
    last = walk[-1:] if problem.open and walk[-1] != walk[0] else walk[:0]
    firsts = walk[np.sort(np.unique(walk, return_index=True)[1])]
    return _checked(
        problem, "the walk's first visits", np.append(firsts[~np.isin(firsts, last)], last)
    )


def read_walk(problem: Problem, tour: TourLike) -> Longs:
    """As `read_tour`, but with its repeated cities, if the problem allows any."""
    if isinstance(tour, str | os.PathLike):
        return _checked(problem, os.fspath(tour), _read_file(problem, Path(tour)))
    if problem.rules.binds:
        return _checked(problem, "the routes", as_walk(problem, problem.as_walk(tour)))
    if isinstance(tour, list) and len(tour) == 1 and isinstance(tour[0], list):
        tour = tour[0]  # the `routes` of a plain tour
    if problem.roads is not None and np.ndim(tour) == 1:
        problem.as_tour(np.unique(tour))
        return _checked(problem, "the tour", np.asarray(tour, np.int64))
    return _checked(problem, "the tour", problem.as_tour(tour))


def _checked(problem: Problem, source: str, cities: Longs) -> Longs:
    if cause := breach(problem, cities):
        raise InputError(f"{source}: {cause}")
    return cities


def read_tour_text(path: Path) -> str:
    """A workbook's first sheet comes as CSV."""
    if is_workbook(data := read_bytes(path)):
        return as_csv(next(iter(read_sheets(path, data, None).values()), []))
    return with_line_feeds(decode(data, path, None)[0])


def listed_numbers(problem: Problem, text: str) -> list[tuple[int, str]] | None:
    """Each with its line, if the text is a TSPLIB tour or a bare list, and not a table's rows."""
    section = re.search(r"^\s*TOUR_SECTION[^\S\n]*:?", text, re.IGNORECASE | re.MULTILINE)
    if not section and re.search(r"[^\d\s,\[\]-]", text.upper().rstrip().removesuffix("EOF")):
        return None
    start = section.end() if section else 0
    words = _words(text[start:], 1 + text.count("\n", 0, start))
    has_repeats = problem.roads is not None or problem.rules.binds
    is_list = section or not problem.source_rows or has_repeats or len(words) <= problem.cities + 1
    return words if is_list else None


def read_visits(problem: Problem, path: Path, text: str) -> Visits:
    if visits := visits_in_solution(problem, text):
        return visits
    if words := listed_numbers(problem, text):
        return visits_by_number(problem, [(line, word.lstrip("0") or "0") for line, word in words])
    return visits_in_table(problem, path, text)


def _read_file(problem: Problem, path: Path) -> Longs:
    text = read_tour_text(path)
    if problem.rules.binds:
        return as_walk(problem, read_visits(problem, path, text).require_known(problem, path))
    if visits := visits_in_solution(problem, text):
        entries: Entries = [(1, city) for city in visits.require_known(problem, path)]
        return match_visits(problem, path, entries, range(problem.cities))
    if (words := listed_numbers(problem, text)) is not None:
        return _by_number(problem, path, words)
    return _by_row(problem, path, text)


def _words(text: str, first_line: int) -> list[tuple[int, str]]:
    words: list[tuple[int, str]] = []
    for line, content in enumerate(text.split("\n"), first_line):
        for word in re.findall(r"[^\s,\[\]]+", content):
            if word == "-1" or word.upper() == "EOF":
                return words
            words.append((line, word))
    return words


def _by_number(problem: Problem, path: Path, words: list[tuple[int, str]]) -> Longs:
    """Ids, or places from 0. Concorde puts the count first, and linkern lists edges."""
    count, texts = str(problem.cities), [word for _, word in words]
    if texts[:2] == [count, count] and len(words) == 3 * problem.cities + 2:
        words = words[2::3]
    elif texts[:1] == [count] and len(words) == problem.cities + 1 and texts[-1] != count:
        words = words[1:]
    entries: Entries = [(line, word.lstrip("0") or "0") for line, word in words]
    ids = [str(each) for each in problem.ids.tolist()]
    if "0" not in ids and any(word == "0" for _, word in entries):
        ids = [str(city) for city in range(problem.cities)]
    return match_visits(problem, path, entries, ids)


def _by_row(problem: Problem, path: Path, text: str) -> Longs:
    """The rows that we write as CSV, or a name on each line."""
    header, rows = table_of(problem)
    lines = [(k, line.strip()) for k, line in enumerate(text.split("\n"), 1) if line.strip()]
    if problem.names and lines and lines[0][1] in problem.names:
        return match_visits(problem, path, list(lines), problem.names)
    usual = problem.source_rows.delimiter if problem.source_rows else ","
    found = csv_rows(path, text, "\t" if path.suffix == ".tsv" else usual)
    entries: Entries = [(line, tuple(row[: len(header or row)])) for line, row in found]
    headed = header and entries and entries[0][1] == tuple(as_text(header))
    with contextlib.suppress(InputError):
        return match_visits(
            problem, path, entries[1:] if headed else entries, [tuple(as_text(row)) for row in rows]
        )
    return read_saved_again(problem, path, text)
