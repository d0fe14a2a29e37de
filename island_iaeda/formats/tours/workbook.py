"""A route's table as an Excel workbook."""

import datetime
import io
import re
from typing import Any

from island_iaeda.arrays import Array
from island_iaeda.errors import InputError
from island_iaeda.formats.readers.tables.values import read_minutes
from island_iaeda.formats.tours.tables import Style, route_table
from island_iaeda.problem.problem import Problem

MOST_ROWS, MINUTES_A_DAY = 2**20 - 1, 1440
_CREATED = datetime.datetime(2000, 1, 1)
"""A fixed date, so that the same route always gives the same bytes."""


def check_workbook(path: object, problem: Problem) -> None:
    try:
        import xlsxwriter  # noqa: F401
    except ImportError:
        raise InputError(f"{path}: writing a workbook needs this package's [excel] extra") from None
    if problem.cities + 2 * problem.rules.fleet_size(problem.cities) > MOST_ROWS:
        raise InputError(f"{path}: a sheet holds at most {MOST_ROWS:,} rows. Write .csv.")


def as_workbook(problem: Problem, tour: Array) -> bytes:
    from xlsxwriter import Workbook

    table, file = route_table(problem, tour), io.BytesIO()
    names = problem.source_rows.name_column if problem.source_rows else None
    with Workbook(file, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        book.set_properties({"created": _CREATED})
        sheet, top = book.add_worksheet("route"), 1 if table.header else 0
        clock = book.add_format(
            {"num_format": "[h]:mm:ss" if table.style.has_seconds else "[h]:mm"}
        )
        bold = book.add_format({"bold": True})
        for column, heading in enumerate(table.header or []):
            sheet.write_string(0, column, heading, bold)
        sheet.freeze_panes(top, 0)
        for line, row in enumerate(table.rows, top):
            for column, cell in enumerate(row):
                _write_cell(sheet, (line, column), cell, column == names, table.style, clock)
        for column, (name, values) in enumerate(table.added.items(), len(table.rows[0])):
            if problem.rules.by_the_clock and name in ("arrival", "wait"):
                sheet.write_column(top, column, [each / MINUTES_A_DAY for each in values], clock)
            else:
                sheet.write_column(top, column, values)
    return file.getvalue()


def _write_cell(
    sheet: Any, place: tuple[int, int], cell: str, is_name: bool, style: Style, clock: Any
) -> None:
    """Only what a sheet would show as it was typed becomes a number. So 00123 stays text."""
    mark = "," if style.has_decimal_comma else "."
    is_number = re.fullmatch(rf"-?(?:0|[1-9][0-9]{{0,10}})(?:[{mark}][0-9]+)?", cell)
    if is_number and not is_name:
        sheet.write_number(*place, float(cell.replace(",", ".")))
    elif not is_name and ":" in cell and (minutes := read_minutes(cell)) is not None:
        sheet.write_number(*place, minutes / MINUTES_A_DAY, clock)
    elif cell:
        sheet.write_string(*place, cell)
