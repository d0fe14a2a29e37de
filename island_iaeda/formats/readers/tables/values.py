"""Cells that hold more than a number: a unit, a time, an angle, or a whole point."""

import re
from collections.abc import Callable, Sequence

from island_iaeda.errors import InputError
from island_iaeda.formats.readers.tables.numerals import is_number
from island_iaeda.formats.text import quote

Fault = Callable[[int, str], InputError]
"""Makes the error for a cell's index and a cause."""

MISSING = frozenset(
    ["", "null", "na", "n/a", "#n/a", "nan", "none", "<na>", "-", "\u2013", "\u2014"]
)
TOTAL = re.compile(
    r"(grand |sub|row |column )?(totals?|sums?|all|summe|gesamt\w*|ergebnis|somme|totale?|合計|合计"
    r"|average|mean)\b",
    re.IGNORECASE,
)

_UNIT = re.compile(
    r"\s*(.*\d)\s*(mm|cm|km|m|[uµμ]m|nm|mils?|in|inch|ft|yd|mi|miles|px|s|sec|min|h|€|\$|£)\.?\s*"
)
_CLOCK = re.compile(r"\s*([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?\s*")
_PART = r"([0-9]{1,3}(?:[.,][0-9]+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([-+]?){_PART}(?:\s*(?:[°º˚:d ]|deg)\s*(?:{_PART}(?:\s*['\u2032\u2019:m ]\s*"
    rf"(?:{_PART}\s*(?:[\"\u2033\u201d]|''|\u2032\u2032)?)?)?)?)?\s*([NSEWnsew]?)"
)
_REAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_WKT = re.compile(
    rf"(SRID=[0-9]+;)?\s*POINT\s*(?:ZM|Z|M)?\s*\(\s*({_REAL})\s+({_REAL})(?:\s+{_REAL}){{0,2}}\s*\)",
    re.IGNORECASE,
)
_BETWEEN = re.compile(r"\s*;\s*|,\s+|(?<=[NSns])\s+|,|\s+")
LONGEST = 120
"""Characters. A longer cell is none of these."""


def is_missing(cell: str) -> bool:
    """Blank, a word such as null, or a spreadsheet's error such as #REF!."""
    return cell.strip().casefold() in MISSING or bool(re.fullmatch(r"#[A-Z/0]+[!?]|#NV", cell))


def is_value(cell: str) -> bool:
    """A number, a time or an angle, with or without a unit."""
    if is_number(cell):
        return True
    if len(cell) > LONGEST:
        return False
    return bool(unit_of(cell) or is_clock(cell) or read_angle(cell))


def count_values(row: Sequence[str], points: bool = True) -> int:
    return sum(
        1 if is_value(cell) else 2 * (points and split_point(cell) is not None) for cell in row
    )


def unit_of(cell: str) -> str:
    found = _UNIT.fullmatch(cell[:LONGEST])
    return found[2] if found and is_number(found[1]) else ""


def without_unit(cells: Sequence[str], unit: str, fault: Fault) -> list[str]:
    """Every cell must have this unit, or be zero. Converting would guess at what "m" means."""
    bare = []
    for k, cell in enumerate(cells):
        found = _UNIT.fullmatch(cell) if len(cell) <= LONGEST else None
        if (
            (found[2] if found else "") != unit
            and (found or is_number(cell))
            and cell.strip() != "0"
        ):
            raise fault(k, f"{quote(cell)} is not in {unit}, as others are")
        bare.append(found[1] if found else cell)
    return bare


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(cell) is not None


def read_minutes(cell: str) -> float | None:
    """From h:mm or h:mm:ss."""
    if (found := _CLOCK.fullmatch(cell)) is None:
        return 0.0 if cell.strip() == "0" else None
    return 60 * float(found[1]) + float(found[2]) + float(found[3] or 0) / 60


def read_angle(cell: str) -> tuple[float, str] | None:
    """Degrees, and any hemisphere, from `59.91 N` or `10°45'30"E`. None for a plain number."""
    text = cell.strip().replace("\u2212", "-")
    if len(text) > LONGEST or (found := _ANGLE.fullmatch(text)) is None:
        return None
    before, sign, *parts, after = found.groups()
    side, parts = (before + after).upper(), [part for part in parts if part]
    numbers = [float(part.replace(",", ".")) for part in parts]
    is_marked = side or (len(parts) > 1 and re.search("[°º˚:d]", text))
    is_whole = all(number % 1 == 0 for number in numbers[:-1]) and max(numbers[1:], default=0) <= 60
    if not (is_marked and is_whole) or len(side) > 1 or (sign == "-" and side):
        return None
    degrees = sum(number / 60**k for k, number in enumerate(numbers))
    return -degrees if sign == "-" or side in ("S", "W") else degrees, side


def split_point(cell: str) -> tuple[str, str] | None:
    """The two coordinates of `POINT (10.75 59.91)` or `59.91, 10.75`, as they are written."""
    text = cell.strip()
    if len(text) > LONGEST or is_number(text):
        return None
    if wkt := _WKT.fullmatch(text):
        return wkt[2], wkt[3]
    text = text.strip("()[] ")
    for between in _BETWEEN.finditer(text):
        halves = text[: between.start()], text[between.end() :]
        if all(is_number(half) or read_angle(half) for half in halves):
            is_plain = is_number(halves[0])
            if is_plain == is_number(halves[1]) and (
                between[0].strip() or not is_plain or "." in text
            ):
                return halves
    return None


def wkt_reference(cell: str) -> str | None:
    """None if it is no WKT point. Else its `SRID=...;`, which may be empty."""
    found = _WKT.fullmatch(cell.strip())
    return found and (found[1] or "").upper()
