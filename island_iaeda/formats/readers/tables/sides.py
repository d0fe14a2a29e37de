"""Where a table's matrix lies: under which header, and after how many columns of labels."""

from collections.abc import Sequence
from typing import NamedTuple

from island_iaeda.errors import InputError
from island_iaeda.formats.readers.tables.cells import Cells, Row
from island_iaeda.formats.readers.tables.labels import match_labels
from island_iaeda.formats.readers.tables.numerals import is_number, read_ids
from island_iaeda.formats.readers.tables.values import MISSING, TOTAL, is_value
from island_iaeda.options.table import ReadOptions

MOST_LABELS = 2
MOST_TITLES = 20
"""Columns before a row's costs, and rows above the header."""


class Sides(NamedTuple):
    body: Cells  # a row for each city
    across: list[str]  # the columns' labels, if there are any
    down: list[list[str]]  # each column of labels
    has_totals: bool  # in a last column
    note: str = ""


class _Outline(NamedTuple):
    """A row without its middle, since a large matrix is not kept as cells."""

    start: Row
    width: int


def width_of(row: Row) -> int:
    return next((k for k in range(len(row), 0, -1) if row[k - 1].strip()), 0)


def find_sides(table: Cells, options: ReadOptions) -> Sides:
    outlines = [
        _Outline((*row[:MOST_LABELS], "", "")[:MOST_LABELS], width_of(row)) for row in table.rows
    ]
    for top in range(min(MOST_TITLES, len(outlines) - 1)):
        if sides := _matching_sides(table, outlines, top, options):
            return sides
    return _unmatched_sides(table, outlines)


def _labels(outlines: list[_Outline], count: int) -> list[list[str]]:
    return [[row.start[k].strip() for row in outlines] for k in range(count)]


def _matching_sides(
    table: Cells, outlines: list[_Outline], top: int, options: ReadOptions
) -> Sides | None:
    """If this row has the labels of the rows below, in any order, it is the header."""
    below = outlines[top + 1 :]
    header = [cell.strip() for cell in table.rows[top][: outlines[top].width]]
    total_column = TOTAL.fullmatch(header[-1]) is not None
    total_row = any(TOTAL.fullmatch(cell.strip()) for cell in below[-1].start)
    if total_column and total_row and table.rows[-1][below[-1].width - 1].strip() == "0":
        total_column = total_row = False  # a city of that name, on the diagonal
    last = header[-1] if total_column else next(filter(None, below[-1].start), "")
    header, below = header[: len(header) - total_column], below[: len(below) - total_row]
    cities, body = len(below), table.only(slice(top + 1, top + 1 + len(below)))
    corner, across = header[: len(header) - cities], header[len(header) - cities :]
    if not 0 < cities <= len(header) or len(corner) > MOST_LABELS or any(map(is_value, corner)):
        return None
    widest = max(row.width for row in below) - total_column
    down = _labels(below, min(max(len(corner), widest - cities, 1), MOST_LABELS))
    if all(match_labels(labels, across) is None for labels in down):
        return None
    may_be_costs = all(is_value(cell) or cell.casefold() in MISSING for cell in across)
    if may_be_costs and not _are_ids(corner, across, body, widest, options):
        return None
    note = f"without the totals in {last!r}" if total_row or total_column else ""
    return Sides(body, across, down, total_column, note)


def _are_ids(
    corner: list[str], across: list[str], body: Cells, widest: int, options: ReadOptions
) -> bool:
    """A symmetric matrix with a blank diagonal also has its first row in its first column."""
    if not corner:
        return widest > len(across)
    if len(corner) > 1:  # or they are a name and the diagonal
        return corner[1].casefold() not in MISSING or not corner[0]
    if any(_cell(row, k + 1) != corner[0] for k, row in enumerate(body.rows)):
        return True
    if (ids := read_ids(across)) is None:
        return False
    if (ids == range(ids[0], ids[0] + len(ids))).all() and ids[0] <= 1:
        return True
    cause = "the first row and column may be labels or costs. For labels, put a word in the corner."
    options.doubt(InputError(f"{body.path}: {cause}"))
    return False


def _cell(row: Row, k: int) -> str:
    return row[k].strip() if k < len(row) else ""


def _is_names(cells: Sequence[str]) -> bool:
    return not any(map(is_value, cells)) and not {cell.casefold() for cell in cells} <= MISSING


def _is_rising(cells: Sequence[str]) -> bool:
    numbers = [float(cell) for cell in cells if cell.strip().isdecimal()]
    return len(numbers) == len(cells) and numbers == sorted(set(numbers))


def _are_ids_beside(cells: Sequence[str], body: Cells, first: int) -> bool:
    """Numbers are labels if they rise, or are distinct and leave a diagonal of zeros."""
    has_diagonal = (_cell(row, first + k) in ("0", "0.0", "") for k, row in enumerate(body.rows))
    return _is_rising(cells) or (read_ids(cells) is not None and all(has_diagonal))


def _unmatched_sides(table: Cells, outlines: list[_Outline]) -> Sides:
    """At most one side has labels, or the two have different ones."""
    top = _first_with_costs(table, outlines)
    top += _is_header(table.rows[top][: outlines[top].width], table.only(slice(top + 1, None)))
    body, below = table.only(slice(top, None)), outlines[top:]
    cities, (first, second) = len(below), _labels(below, MOST_LABELS)
    spare = max(row.width for row in below) - cities
    if spare >= 2 and _is_names(second) and (_is_names(first) or read_ids(first) is not None):
        down = [first, second]
    elif (cities > 1 and _is_names(first)) or (spare > 0 and _are_ids_beside(first, body, 1)):
        down = [first]
    else:
        down = []
    header = table.rows[top - 1][: outlines[top - 1].width] if top else ()
    across = [cell.strip() for cell in header[-cities:]] if len(header) >= cities else []
    return Sides(body, across, down, has_totals=False)


def _first_with_costs(table: Cells, outlines: list[_Outline]) -> int:
    """What stands above is a title or a header."""
    rows, widths, full = table.rows, [row.width for row in outlines], len(table.rows[-1])
    top = next((k for k, row in enumerate(rows) if any(map(is_value, row[full > 1 :]))), None)
    if top is None:
        raise table.fault(0, "no row has distances. See --delimiter.")
    if widths[top - 1 : top + 1] == [1, 2] and is_number(rows[top - 1][0]):
        return top - 1  # the tip of a triangle
    if widths[top:] == list(range(widths[top], widths[-1] + 1)):
        return top
    while 2 * widths[top] <= full - 2 and not is_number(rows[top][0]) and top + 1 < len(rows):
        top += 1  # a title with a number in it
    return top


def _is_header(row: Row, body: Cells) -> bool:
    """For a row with numbers in it: by the shape that is left, and by the diagonal."""
    if len(row) == len(body.rows):
        return _is_names(row) or _are_ids_beside(row, body, 0)
    has_bare_corner = len(row) == len(body.rows) + 1 > 2 and not row[0].strip()
    return has_bare_corner and all(_cell(each, k) == "0" for k, each in enumerate(body.rows, 1))
