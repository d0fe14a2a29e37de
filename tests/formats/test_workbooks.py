"""Workbooks, as openpyxl writes them and as an .ods file is packed."""

import datetime
import io
import zipfile

import openpyxl
import pytest

from island_iaeda import InputError
from tests.support import read

STOPS = [["name", "x", "y"], ["a", 0, 0], ["b", 3, 0], ["c", 3, 4]]
OTHERS = [["name", "x", "y"], ["d", 1, 1], ["e", 2, 7]]


def workbook(hidden=(), change=lambda book: None, **sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(data)
    return data.getvalue()


def ods(rows):
    names = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table")
    )
    table = (
        f'<office:spreadsheet><table:table table:name="s">{rows}</table:table></office:spreadsheet>'
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        body = f"<office:body>{table}</office:body>"
        archive.writestr(
            "content.xml", f"<office:document-content {names}>{body}</office:document-content>"
        )
    return data.getvalue()


def test_a_cover_and_a_hidden_sheet_are_passed_over():
    data = workbook(["old"], cover=[["Stops of May"]], old=OTHERS, today=[["Title"], [], *STOPS])
    problem = read(data, "it.xlsx")
    assert problem.names == list("abc") and "sheet today" in problem.describe()


def test_two_sheets_of_stops_need_a_choice():
    data = workbook(monday=STOPS, tuesday=OTHERS)
    with pytest.raises(InputError, match=r"'monday', 'tuesday'\. Choose with --sheet"):
        read(data, "it.xlsx")
    assert read(data, "it.xlsx", sheet="Tuesday").names == list("de")
    with pytest.raises(InputError, match="Did you mean monday"):
        read(data, "it.xlsx", sheet="mondy")


@pytest.mark.parametrize("row", [[None, "=B2+1", "=C2+1"], [None, "#N/A", "#N/A"]])
def test_a_row_of_errors_or_of_formulas_with_no_value_is_named(row):
    with pytest.raises(InputError, match="row 5"):
        read(workbook(stops=[*STOPS, row]), "it.xlsx")


def test_durations_may_be_a_day_or_more():
    minutes = [[0, 90, 1440], [1500, 0, 4000], [30, 100_000, 0]]
    times = [[datetime.timedelta(minutes=each) for each in row] for row in minutes]
    assert read(workbook(times=times), "it.xlsx", matrix=True).numbers.tolist() == minutes


def test_cells_that_are_only_formatted_do_not_count_towards_the_limit():
    def format_a_far_cell(book):
        book["stops"].cell(9000, 16_000).number_format = "0.00"

    assert read(workbook(change=format_a_far_cell, stops=STOPS), "it.xlsx").cities == 3


def test_a_workbook_that_is_damaged_or_past_the_limits_is_refused():
    far = workbook(stops=[["x", "y"], *[[]] * 9000, {16_000: 1}])
    cell = 'table:number-columns-repeated="1000" office:value-type="float" office:value="1"'
    repeated = 'table:number-rows-repeated="99000"'
    row = f"<table:table-row {repeated}><table:table-cell {cell}/></table:table-row>"
    whole = workbook(stops=STOPS)
    with zipfile.ZipFile(packed := io.BytesIO(whole), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding", bytes(2**25))
    faults = {far: "cells", ods(row): "cells", packed.getvalue(): "50 times"}
    for data, cause in (faults | {whole[:-30]: "not a work"}).items():
        with pytest.raises(InputError, match=cause):
            read(data, "it.xlsx")
