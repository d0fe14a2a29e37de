"""The sheet of a workbook that holds the table."""

import dataclasses
import datetime
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from island_iaeda.errors import InputError, suggestion
from island_iaeda.formats.contents import MOST_CELLS, Found
from island_iaeda.formats.readers.tables.cells import SAMPLE, cells_of_rows
from island_iaeda.formats.readers.tables.reading import read_table
from island_iaeda.formats.readers.tables.values import count_values
from island_iaeda.formats.text import check_unpacked
from island_iaeda.options.table import ReadOptions

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DURATION = re.compile(r"P(?:(\d{1,5})D)?T(\d{1,7})H(?:(\d\d?)M)?(?:(\d\d?(?:\.\d+)?)S)?")
_UNCOMPUTED = "a formula that was never computed"


def is_workbook(data: bytes) -> bool:
    parts = b"xl/workbook", b"opendocument.spreadsheet"
    return data.startswith(_COMPOUND) or (data.startswith(_ZIP) and any(p in data for p in parts))


def read_workbook(path: Path, data: bytes, options: ReadOptions) -> Found:
    """The sheet that --sheet names, or else the only visible one that has numbers."""
    options.refuse("a workbook", "delimiter", "encoding")
    sheets = read_sheets(path, data, options.sheet)
    names = [
        name for name, rows in sheets.items() if any(count_values(row[:SAMPLE]) > 1 for row in rows)
    ]
    names = names or [name for name, rows in sheets.items() if rows]
    if len(names) != 1:
        held = f"the sheets {', '.join(map(repr, names[:9]))}" if names else "no visible table"
        raise InputError(f"{path}: has {held}. Choose with --sheet.")
    as_stored = dataclasses.replace(options, decimal=options.decimal or ".")
    found = read_table(path.stem, cells_of_rows(path, sheets[names[0]], "row"), as_stored)
    return found.noting(f"sheet {names[0]}")


def read_sheets(path: Path, data: bytes, wanted: str | None) -> dict[str, list[list[str]]]:
    try:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum
    except ImportError:
        raise InputError(
            f"{path}: is a workbook. Install this package's [excel] extra, or save it as CSV."
        ) from None
    try:
        book = CalamineWorkbook.from_filelike(_checked(path, data))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if wanted is not None:
            names = [name for name in book.sheet_names if name.casefold() == wanted.casefold()]
            if not names:
                close = suggestion(wanted, book.sheet_names)
                raise InputError(f"{path}: has no sheet {wanted!r}.{close}")
        sheets = (book.get_sheet_by_name(name, load_merged_cells=False) for name in names)
        cells = {s.name: s.to_python(skip_empty_area=False, preserve_errors=True) for s in sheets}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic of the library's is no Exception
        raise InputError(f"{path}: is not a workbook that can be read: {error}") from None
    return {name: [list(map(_as_text, row)) for row in rows] for name, rows in cells.items()}


def _checked(path: Path, data: bytes) -> io.BytesIO:
    """The library gives a formula with no value as an empty cell, so each gets words for one."""
    if not data.startswith(_ZIP):
        return io.BytesIO(data)
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(copy := io.BytesIO(), "w") as new,
    ):
        check_unpacked(path, sum(part.file_size for part in old.infolist()), len(data))
        for name in old.namelist():
            part = old.read(name)
            if re.search(r"worksheets/[^/]*\.xml$|^content\.xml$", name):
                if _cells_spanned(xml := part.decode()) > MOST_CELLS:
                    raise InputError(
                        f"{path}: a sheet spans over the limit of {MOST_CELLS:,} cells"
                    )
                part = _with_formulas_marked(xml).encode()
            new.writestr(name, part)
    return io.BytesIO(copy.getvalue())


def _with_formulas_marked(xml: str) -> str:
    in_xlsx = r'<c( r="\w+")(?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
    in_ods = r"<table:table-cell(?=[^>]*table:formula=)(?![^>]*value-type=)"
    xml = re.sub(in_xlsx, rf'<c\1 t="str"><v>{_UNCOMPUTED}</v></c>', xml)
    return re.sub(in_ods, rf'\g<0> office:string-value="{_UNCOMPUTED}"', xml)


def _cells_spanned(xml: str) -> int:
    """From A1 to the last row and column that hold a value. The library makes all of those."""
    height = width = row = column = 0
    filled = re.findall(r"""c\s[^>]*?\br=["']([A-Za-z]+)([0-9]{1,12})[^>]*+(?<!/)>(?!</)""", xml)
    for letters in {letters.upper() for letters, _ in filled}:
        width = max(width, sum((ord(c) - 64) * 26**k for k, c in enumerate(letters[::-1])))
    height = max((int(number) for _, number in filled), default=0)
    for kind, rest in re.findall(r"<\w+:(?:covered-)?table(-row|-cell|)([\s>][^>]*)", xml):
        repeated = re.search(r"""-repeated=["']([0-9]{1,12})""", rest)
        count = int(repeated[1]) if repeated else 1
        if kind != "-cell":
            row, column = row + count if kind else 0, 0
            continue
        column += count
        if "value" in rest or "formula" in rest:
            height, width = max(height, row), max(width, column)
    return height * width


def _as_text(cell: Any) -> str:
    """A duration of a day or more may come as a date in 1900, or in ISO 8601."""
    if isinstance(cell, datetime.date) and cell.year == 1900:
        cell = datetime.datetime.fromisoformat(cell.isoformat()) - datetime.datetime(1899, 12, 31)
    elif parts := isinstance(cell, str) and _DURATION.fullmatch(cell):
        days, hours, minutes, seconds = (float(each or 0) for each in parts.groups())
        cell = datetime.timedelta(days, seconds, minutes=minutes, hours=hours)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    text = str(getattr(cell, "value", cell))  # an error has one, such as #N/A
    return text.removesuffix(".0") if isinstance(cell, float) else text
