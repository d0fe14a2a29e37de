"""Our own route CSV, after a spreadsheet has saved it again.

It may come back with another delimiter or decimal mark, a title, other columns, and numbers
that are rounded. So each way of reading it is tried, until one gives a tour.
"""

import contextlib
import math
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Floats, Longs
from island_iaeda.errors import InputError
from island_iaeda.formats.readers.tables.cells import SAMPLE, Cells, read_cells
from island_iaeda.formats.readers.tables.headings import columns_for
from island_iaeda.formats.readers.tables.numerals import read_number
from island_iaeda.formats.tours.tables import table_of, turned
from island_iaeda.formats.tours.visits import Entries, match_visits
from island_iaeda.problem.problem import Problem

Rows = Sequence[Sequence[str]]
Key = tuple[str | float, ...]

ROUNDING = 1e-4
"""Of a column's largest number: how far a saved one may have moved."""


class Reading(NamedTuple):
    entries: Entries
    keys: Sequence[Hashable]  # [city]
    is_by_name: bool = False
    rows: Rows = ()  # [entry]
    header: Sequence[str] = ()  # in lower case

    @property
    def known(self) -> int:
        return len(set(self.keys).intersection(key for _, key in self.entries))

    def column(self, name: str) -> list[str] | None:
        """One of those that we add, which has a longer name beside one of the user's."""
        places = [self.header.index(each) for each in (f"tour_{name}", name) if each in self.header]
        return [_cell(row, places[0]) for row in self.rows] if places else None


def read_saved_again(problem: Problem, path: Path, text: str) -> Longs:
    best = Reading([], range(problem.cities))
    for reading in readings(problem, path, text):
        with contextlib.suppress(InputError):
            return match_visits(problem, path, _trimmed(reading), reading.keys)
        if reading.known > best.known or not best.entries:
            best = reading
    return match_visits(problem, path, _trimmed(best) if best.known else best.entries, best.keys)


def _trimmed(reading: Reading) -> Entries:
    """Without titles and footers. An unknown row among the cities stays, and is a fault."""
    keys = set(reading.keys)
    known = [k for k, (_, key) in enumerate(reading.entries) if key in keys]
    is_whole = len(known) >= len(reading.keys)
    return reading.entries[known[0] : known[-1] + 1] if is_whole else reading.entries


def readings(problem: Problem, path: Path, text: str) -> Iterator[Reading]:
    header, ours = table_of(problem)
    name = problem.source_rows.name_column if problem.source_rows else None
    for delimiter in (each for each in ",;\t| " if each in text or each == ","):
        try:
            table = read_cells(path, text, delimiter)
        except InputError:
            continue
        body, places, theirs_above = _columns(table, header or [], max(map(len, ours)), name)
        is_headed = bool(theirs_above)
        for columns in _identifying(problem, header or [], ours, list(places), is_headed):
            mine = [[_cell(row, k) for k in columns] for row in ours]
            theirs = [[_cell(row, places[k]) for k in columns] for row in body.rows]
            for point in ".,":
                keys, found = _keys(mine, theirs, point)
                if problem.end_columns is not None and {*problem.end_columns} <= {*columns}:
                    ends = [columns.index(k) for k in problem.end_columns]
                    found = _either_way(
                        keys,
                        found,
                        _keys(mine, [turned(r, ends) for r in theirs], point)[1],
                        problem,
                    )
                entries: Entries = list(zip(body.lines, found, strict=True))
                yield Reading(entries, keys, columns == [name], body.rows, theirs_above)


def _either_way(
    keys: list[Key], found: list[Key], backwards: list[Key], problem: Problem
) -> list[Key]:
    """A segment may be listed from its far end. Two may be the same but for their way."""
    if problem.is_one_way:
        return found
    left, chosen = Counter(keys), []
    for key, other in zip(found, backwards, strict=True):
        chosen.append(other if left[other] > 0 >= left[key] else key)
        left[chosen[-1]] -= 1
    return chosen


def _cell(row: Sequence[str], k: int) -> str:
    text = unicodedata.normalize("NFKC", row[k] if k < len(row) else "")
    return " ".join(text.split()).removeprefix("'")


def _columns(
    table: Cells, header: list[str], width: int, name: int | None
) -> tuple[Cells, dict[int, int], list[str]]:
    """The rows below any header, where each of our columns is among them, and that header."""
    wanted = [_cell(header, k).casefold() for k in range(len(header))]
    for top, row in enumerate(table.rows[:SAMPLE]):
        theirs = [_cell(row, k).casefold() for k in range(len(row))]
        places = {
            k: theirs.index(w)
            for k, w in enumerate(wanted)
            if w and theirs.count(w) == wanted.count(w) == 1
        }
        if 2 * len(places) > len(wanted) or name in places:
            return table.only(slice(top + 1, None)), places, theirs
    return table, {k: k for k in range(width)}, []


def _identifying(
    problem: Problem, header: list[str], ours: Rows, present: list[int], is_headed: bool
) -> Iterator[list[int]]:
    """Sets of columns that tell the cities apart as well as whole rows do, the surest first."""
    sample = ours[:SAMPLE]
    numeric = [k for k in present if all(_number(_cell(row, k)) is not None for row in sample)]
    name = problem.source_rows.name_column if problem.source_rows else None
    singles = [k for k in (name, *columns_for("id", header)[: int(is_headed)]) if k in present]
    coordinates = [k for k in numeric if k not in singles]
    distinct = len({tuple(row) for row in ours})
    for columns in present, *([k] for k in singles if k is not None), numeric, coordinates:
        if columns and len({tuple(_cell(row, k) for k in columns) for row in ours}) >= distinct:
            yield columns


def _number(cell: str, marks: str = ".,") -> float | None:
    numbers = (read_number(cell, point) for point in marks)
    return next((n for n in numbers if n is not None and math.isfinite(n)), None)


def _keys(ours: Rows, theirs: Rows, point: str) -> tuple[list[Key], list[Key]]:
    """Numbers count by their values, and rows of numbers alone may have been rounded."""
    has_commas = any(
        _number(cell, ".") is None and _number(cell, ",") for row in ours for cell in row
    )
    keys = [_key(row, ",." if has_commas else ".,") for row in ours]
    found = [_key(row, point) for row in theirs]
    numeric = [k for k, key in enumerate(found) if _is_numeric(key)]
    if len(keys[0]) > 1 and numeric and all(map(_is_numeric, keys)):
        nearest = _nearest(np.array(keys), np.array([found[k] for k in numeric]))
        for k, city in zip(numeric, nearest, strict=True):
            found[k] = keys[city] if city < len(keys) else found[k]
    return keys, found


def _key(row: Sequence[str], marks: str) -> Key:
    return tuple(cell if (number := _number(cell, marks)) is None else number for cell in row)


def _is_numeric(key: Key) -> bool:
    return all(isinstance(each, float) for each in key)


def _nearest(ours: Floats, theirs: Floats) -> list[int]:
    """For each of their rows, ours that is within rounding of it, or else one past the last."""
    from scipy.spatial import KDTree

    scale = abs(ours).max(axis=0).clip(1e-100)
    tree, theirs = KDTree(ours / scale), theirs.clip(-2 * scale, 2 * scale) / scale
    return tree.query(theirs, p=np.inf, distance_upper_bound=ROUNDING)[1].tolist()
