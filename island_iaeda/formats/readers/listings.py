"""The syntax of JSON, and of an array as a program or its source prints it."""

import math
import re
from pathlib import Path
from typing import Any

from island_iaeda.errors import InputError
from island_iaeda.formats.readers.places.documents import NotJson, parse_json
from island_iaeda.formats.text import quote

_NAME = r"""\s*+(?:[\w.\[\]'" ]{1,80}=\s*+(?:new \w+[\[\] ]*+)?)?"""
PRINTED = re.compile(_NAME + r"(?:[\w.]{1,40}\(\s*+)?[\[({]\s*+(?:(?:#|//).*+\s*+)?[\[({]")
"""The start of `[[0 1]`, `array([[0, 1],`, `points = [(0, 1),` or `int d[2][2] = {{0, 1},`."""


def parse_listing(path: Path, text: str) -> Any:
    try:
        return parse_json(path, text)
    except NotJson:
        if not PRINTED.match(text) or re.search(r"\{\s*[\"']", text):
            raise
    return _printed_rows(path, text.translate(str.maketrans("{}", "[]")))


def _printed_rows(path: Path, text: str) -> list[list[float]]:
    text = re.sub(r"(?:#|//).*|\b(?:np|numpy|math)\.(?=inf|nan)", "", text)
    text = re.sub(r"""(?:np\.)?(?:float|int)\d*\(['"]?([-+.\w]+)['"]?\)""", r"\1", text)
    text = re.sub(r"\bshape=\([\d, ]*\)", "", text)
    if "..." in text:
        raise InputError(f"{path}: has ... for entries that were not printed. Use numpy.savetxt.")
    if text.count("[") != text.count("]") or text.count("(") != text.count(")"):
        raise InputError(f"{path}: a bracket does not close. Is it cut short?")
    row_pattern = r"[\[(]([^\[\]()]*)[\])]"
    body = re.sub(_NAME, "", text, count=1)
    between = re.sub(r"^\s*[\w.]+\(|\bdtype=\S+", "", re.sub(row_pattern, "", body))
    if stray := re.search(r"[^\s,;\[\]()]+", between):
        raise InputError(f"{path}: {quote(stray[0])} stands outside the rows of the array")
    rows = [row.replace(",", " ").split() for row in re.findall(row_pattern, body)]
    return [[_number(path, k, word) for word in row] for k, row in enumerate(rows, 1)]


def _number(path: Path, row: int, word: str) -> float:
    try:
        return math.nan if word in ("None", "null") else float(word)
    except ValueError:
        raise InputError(f"{path}: row {row}: {quote(word)} is not a number") from None
