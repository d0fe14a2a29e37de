"""Benchmark files of routing that have no keywords: Solomon's, SOPLIB's and those of one tour with
windows (Lopez-Ibanez and Blum's collection)."""

import dataclasses
import re
from pathlib import Path

import numpy as np

from island_iaeda.formats.contents import Found, Matrix, Points, check_size
from island_iaeda.formats.readers.tsplib.rules import as_ordered
from island_iaeda.formats.readers.tsplib.sections import Section
from island_iaeda.formats.text import name_of
from island_iaeda.options.table import OF_COSTS, OF_TABLES, ReadOptions
from island_iaeda.problem.metrics import REAL_METRICS, Metric
from island_iaeda.problem.rules import Rules

_FLEET = re.compile(
    r"^[ \t]*(?:VEHICLES?\s+)?NUMBER\s+"
    r"(?:CAPACITY\s+(?P<below>\d{1,9})|(?P<beside>\d{1,9})\s+CAPACITY)"
    r"\s+(?P<capacity>\d{1,15}(?:\.\d*)?)[ \t]*\n",
    re.IGNORECASE | re.MULTILINE,
)
"""What marks one of Solomon's files, whatever its title and its other headings are."""
_ROW_OF_NUMBERS = re.compile(r"^[ \t]*[-\d]|\Z", re.MULTILINE)
HEAD_CHARACTERS = 2000
_COUNT_AND_ROW = re.compile(r"\s*(?:#.*\s+)*(\d{1,6})[^\S\n]*\n\s*([-\d. \t]+)\n")


def read_routing_text(path: Path, text: str, options: ReadOptions) -> Found | None:
    """None for any other text."""
    if head := _FLEET.search(text, 0, HEAD_CHARACTERS):
        return _read_solomon(path, text, head, options)
    head = _COUNT_AND_ROW.match(text)
    if not head or (cities := int(head[1])) < 4 or len(head[2].split()) != cities:
        return None
    last_row = re.sub(r"#.*", "", text[-(2**18) :]).split("\n")
    last_row = next((row.split() for row in reversed(last_row) if row.strip()), [])
    rows = len(re.findall(r"(?m)^[^\S\n]*[-\d]", text[head.start(2) :]))
    has_windows = len(last_row) == 2 and rows == 2 * cities
    is_ordered = (
        rows == cities and last_row == ["-1"] * (cities - 1) + ["0"] and not options.no_edge
    )
    if not (has_windows or is_ordered):
        return None
    check_size(path, cities, matrix=True)
    section = _numbers_from(path, text, head.start(2))
    if len(numbers := section.numbers) != cities * (cities + 2 * has_windows):
        raise section.fault(len(numbers) - 1, f"its matrix does not have {cities} rows of {cities}")
    matrix, windows = numbers[: cities**2].reshape(cities, -1), numbers[cities**2 :].reshape(-1, 2)
    found = Matrix(name_of(path), matrix, lambda a, b, why: section.fault(a * cities + b, why))
    if is_ordered:
        return as_ordered(found)
    rules = Rules(opens=windows[:, 0].copy(), closes=windows[:, 1].copy())
    return dataclasses.replace(found, rules=rules, ids=np.arange(cities))


def _numbers_from(path: Path, text: str, start: int) -> Section:
    return Section(path, 1 + text.count("\n", 0, start), text, range(start, len(text)), False)


def _read_solomon(path: Path, text: str, head: re.Match[str], options: ReadOptions) -> Points:
    options.refuse("one of Solomon's files", *OF_TABLES, *OF_COSTS, "matrix")
    section = _numbers_from(path, text, next(_ROW_OF_NUMBERS.finditer(text, head.end())).start())
    widths = section.widths[section.widths > 0]
    if not len(widths) or (widths != 7).any():
        cause = (
            "a customer needs 7 numbers: id, x, y, demand, ready time, due date and service time"
        )
        raise section.fault(7 * int((widths != 7).argmax()) if len(widths) else 0, cause)
    rows = section.numbers.reshape(-1, 7)
    if not np.array_equal(rows[:, 0] - rows[0, 0], np.arange(len(rows))):
        raise section.fault(0, "the customers are not numbered in order. Is one missing?")
    demands, opens, closes, service = rows[:, 3:].T.copy()
    vehicles, capacity = int(head["below"] or head["beside"]), float(head["capacity"])
    rules = Rules(None, opens, closes, service, demands, vehicles=vehicles, capacity=capacity)
    return Points(
        text[: head.start()].strip().rpartition("\n")[2].strip() or name_of(path),
        rows[:, 1:3].copy(),
        REAL_METRICS[options.metric] if options.metric else Metric.TENTHS,
        lambda city, _axis, why: section.fault(7 * city, why),
        ids=rows[:, 0].astype(np.int64),
        rules=rules,
    )
