"""Give a problem the groups whose stops stay together."""

import dataclasses
import unicodedata
from typing import Any

import numpy as np

from island_iaeda.errors import InputError, suggestion
from island_iaeda.formats.graphs import dense
from island_iaeda.formats.readers.tables.numerals import read_number
from island_iaeda.formats.stop_values import Column
from island_iaeda.problem.problem import Problem


def with_groups(problem: Problem, group: Any) -> Problem:
    """From a column's heading, or from a value for each stop. A blank is in no group."""
    if problem.roads is not None:
        raise InputError(f"{problem.name}: --revisit cannot be combined with groups")
    values = _column(problem, group) if isinstance(group, str) else group
    cells = Column.of_keyword(problem, "group", values).cells
    keys = {cell: _key(cell) for cell in set(cells)}
    numbers: dict[object, int] = {}
    groups = np.array(
        [
            numbers.setdefault(keys[cell] if cell else k, len(numbers))
            for k, cell in enumerate(cells)
        ]
    )
    if len(numbers) in (1, len(groups)):  # Any tour keeps such groups together.
        return problem
    ends = [groups[city] for city in (problem.start, problem.end) if city is not None]
    if len(ends) == 2 and ends[0] == ends[1]:
        raise InputError(
            f"{problem.name}: its start and its end are in one group, which is then split"
        )
    return dataclasses.replace(dense(problem, "--group"), groups=groups)


def _key(cell: str) -> str:
    """A tool is the same in any case, and a number with any trailing zeros."""
    is_code = cell[:1] == "0" and cell[1:2].isdecimal()
    number = None if is_code or len(cell) > 15 else read_number(cell.replace(",", "."), ".")
    return (
        " ".join(unicodedata.normalize("NFKC", cell).casefold().split())
        if number is None
        else repr(number)
    )


def _column(problem: Problem, wanted: str) -> list[str]:
    if problem.source_rows is None:
        raise InputError(f"{problem.name}: --group names a column, and this is no table")
    header, rows = problem.source_rows.header_and_rows()
    headings = [each.strip().casefold() for each in header or []]
    places = [k for k, heading in enumerate(headings) if heading == wanted.strip().casefold()]
    if not places and wanted in map(str, range(1, len(rows[0]) + 1)):
        places = [int(wanted) - 1]
    if len(places) != 1:
        close = suggestion(wanted, header or [])
        raise InputError(f"{problem.name}: has {len(places)} columns called {wanted!r}.{close}")
    return [row[places[0]] if places[0] < len(row) else "" for row in rows]
