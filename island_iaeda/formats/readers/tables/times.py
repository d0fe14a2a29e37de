"""Times as people type them: 8:00, 08:30:00, 2:15 PM, 9:00-11:30, 1h30, 20 min."""

import re

from island_iaeda.formats.readers.tables.numerals import read_number
from island_iaeda.formats.readers.tables.rule_columns import MINUTES_IN
from island_iaeda.formats.readers.tables.values import LONGEST

DAY = re.compile(r"\d{4}-\d\d-\d\d(?=[ T]\d)|\d\d?[./]\d\d?[./]\d{2,4}(?= \d)")
"""Before a time, as a spreadsheet or pandas may put it."""
_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,3}) days?,? )?(?P<hours>\d{1,4})"
    r"(?:(?::| ?h ?|\.(?=\d\d ?(?:[ap]|uhr)))(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|(?P<word>uhr|h|m|min))?"
)
_DURATION = re.compile(r"([\d.,]+) ?([a-z]+)\.?")
_BETWEEN = re.compile(r"\s*(?:[-\u2013\u2014;]|\.\.|\bto\b|\bbis\b|,\s)\s*")


def minutes_in(cell: str) -> float | None:
    """Of a clock time, or of a duration with its unit. None for anything else, such as a number."""
    text = " ".join(DAY.sub("", cell[:LONGEST]).casefold().split()).removeprefix("t")
    text = {"noon": "12:00", "midday": "12:00"}.get(text, text)
    if (found := _DURATION.fullmatch(text)) and found[2] in (*MINUTES_IN, "m"):
        amount = read_number(found[1].replace(",", "."), ".")
        return None if amount is None else amount * MINUTES_IN.get(found[2], 1)
    found = _CLOCK.fullmatch(text)
    if not found or not (found["minutes"] or found["half"] or found["word"]):
        return None
    hours = int(found["hours"])
    if found["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if found["half"] == "p" else 0)
    hours += 24 * int(found["days"] or 0)
    return 60 * hours + int(found["minutes"] or 0) + float(found["seconds"] or 0) / 60


def split_window(cell: str) -> tuple[str, str] | None:
    """The two ends of `9:00-11:30` or `[20, 45]`. Either may be blank."""
    ends = _BETWEEN.split(DAY.sub("", cell[:LONGEST]).strip(" ()[]"))
    if len(ends) != 2:
        return None
    first, last = ends
    if first.isdecimal() and minutes_in(last) is not None:  # as in 9-11:30
        first += ":00"
    elif last.isdecimal() and minutes_in(first) is not None:
        last += ":00"
    afternoon, closes = minutes_in(f"{first} pm"), minutes_in(last)
    if "p" in last.casefold() and afternoon and closes and afternoon <= closes:  # as in 1-3 PM
        first += " pm"
    return first, last
