"""Files that hold many instances: a stack of arrays, or text with an instance a line."""

import contextlib
import gzip
import itertools
import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from island_iaeda.arrays import Array
from island_iaeda.errors import InputError
from island_iaeda.formats.contents import MOST_MATRIX_CITIES
from island_iaeda.formats.text import decode

LONGEST_LINE = 2**26
"""Characters: over a million cities."""
SNIFFED_LINES = 20
UNREADABLE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class Line:
    """`x y x y ... output 1 5 3 ... 1`, where the tour may be left out."""

    text: bytes

    def parts(self) -> tuple[bytes, bytes]:
        points, _, tour = self.text.lower().partition(b"output")
        return points.strip(), tour.strip()

    def read(self, name: str) -> tuple[Array, Array | None]:
        """Its points, and its tour as cities from 0."""
        points, tour = self.parts()
        try:
            numbers, cities = np.array(points.split(), float), np.array(tour.split(), np.int64)
        except (ValueError, OverflowError) as error:
            raise InputError(f"{name}: is not x y x y ... output 1 5 3 ... 1: {error}") from None
        if len(numbers) % 2 or not len(numbers):
            raise InputError(f"{name}: has {len(numbers)} coordinates, which is no number of pairs")
        if len(cities) == len(numbers) // 2 + 1 and cities[0] == cities[-1]:
            cities = cities[:-1]
        return numbers.reshape(-1, 2), cities - (cities.min() > 0) if len(cities) else None


def has_an_instance_a_line(path: str, options: dict[str, Any]) -> bool:
    """Only if `solve` could not read it: so it has no heading and no ids, and is not square."""
    if any(options.get(name) is not None for name in ("matrix", "columns", "directed", "weight")):
        return False
    rows = [line.text.lower().split() for _, line in itertools.islice(lines(path), SNIFFED_LINES)]
    numbers = re.compile(rb"(?:[-+]?\.?\d[-+.e\d]*+ )++")
    if any(numbers.fullmatch(b" ".join(row).partition(b"output")[0]) for row in rows):
        return True
    paired = [
        row
        for row in rows
        if len(row) in range(8, LONGEST_LINE, 2) and numbers.fullmatch(b" ".join([*row, b""]))
    ]
    if rows[:1] != paired[:1] or 3 * len(paired) <= 2 * len(rows):
        return False
    firsts = [float(row[0]) for row in paired]
    has_ids = len(firsts) > 1 and firsts[0] in (0, 1) and set(np.diff(firsts)) == {1}
    count = sum(1 for _ in itertools.islice(lines(path), len(rows[0]) + 2))
    return bool(options.get("metric")) or not (has_ids or count - len(rows[0]) in (0, 1))


def lines(path: str) -> Iterator[tuple[int, Line]]:
    """Those with text, by their numbers."""
    opener: Any = gzip.open if path.lower().endswith(".gz") else open
    with opener(path, "rb") as file:
        encoding = decode(file.read(1024), Path(path), None)[1]
    with opener(path, "rt", encoding=encoding, errors="replace") as file:
        for number, text in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
            if len(text) == LONGEST_LINE:
                raise ValueError(f"line {number} is over {LONGEST_LINE:,} characters long")
            if text := " ".join(text.strip("\x1a\ufeff").split()):
                yield number, Line(text.encode())


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    npy = np.lib.format
    is_first = npy.read_magic(file) == (1, 0)
    return npy.read_array_header_1_0(file) if is_first else npy.read_array_header_2_0(file)


def is_stack(file: IO[bytes]) -> bool:
    """It closes the file."""
    with file, contextlib.suppress(ValueError):
        return len(_header(file)[0]) == 3
    return False


def stacked(file: IO[bytes]) -> Iterator[Array]:
    """The instances of a .npy file, one at a time."""
    shape, is_by_columns, dtype = _header(file)
    if dtype.kind not in "iuf" or not math.prod(shape):
        raise ValueError("it holds no numbers")

    def read(*extents: int) -> Array:
        if (size := math.prod(extents)) > (most := MOST_MATRIX_CITIES**2):
            raise ValueError(f"{size:,} numbers at once are beyond the limit of {most:,}")
        if len(data := file.read(size * dtype.itemsize)) < size * dtype.itemsize:
            raise EOFError("it is cut short")
        return np.frombuffer(data, dtype).reshape(extents)

    yield from (
        read(*shape[::-1]).T if is_by_columns else (read(*shape[1:]) for _ in range(shape[0]))
    )
