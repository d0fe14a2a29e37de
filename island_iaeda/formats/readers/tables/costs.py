"""Cells that hold costs: numbers, times or nothing, all by one convention."""

import math
from collections.abc import Sequence

import numpy as np

from island_iaeda.arrays import Floats
from island_iaeda.formats.readers.tables.numerals import decimal_mark, read_numbers, read_plain
from island_iaeda.formats.readers.tables.values import (
    MISSING,
    Fault,
    is_clock,
    read_minutes,
    unit_of,
    without_unit,
)
from island_iaeda.formats.text import quote
from island_iaeda.options.table import ReadOptions

MINUTES = "minutes"


class CostReader:
    """It is given the cells in blocks. The first that tells the convention binds the rest."""

    def __init__(self, options: ReadOptions, sample: Sequence[str]) -> None:
        self._point = options.decimal
        self._missing = MISSING | {text.casefold() for text in options.no_edge}
        self._is_plain = not options.no_edge
        self.unit = (
            MINUTES if any(map(is_clock, sample)) else next(filter(None, map(unit_of, sample)), "")
        )

    def read(self, cells: Sequence[str], fault: Fault) -> Floats:
        """NaN stands for no edge."""
        numbers = read_plain(cells, self._point) if self._is_plain and not self.unit else None
        if numbers is not None and not (numbers == -math.inf).any():
            self._point = self._point or decimal_mark(cells, numbers)
            return numbers
        filled = [k for k, cell in enumerate(cells) if cell.strip().casefold() not in self._missing]
        numbers = np.full(len(cells), math.nan)
        if filled:
            numbers[filled] = self._read_filled(
                [cells[k] for k in filled], lambda k, cause: fault(filled[k], cause)
            )
        return numbers

    def _read_filled(self, cells: list[str], fault: Fault) -> Floats:
        if self.unit == MINUTES:
            minutes = [read_minutes(cell) for cell in cells]
            if None in minutes:
                k = minutes.index(None)
                raise fault(k, f"{quote(cells[k])} is not a time such as 1:30, as others are")
            return np.array(minutes)
        cells = without_unit(cells, self.unit, fault) if self.unit else cells
        numbers = read_numbers(cells, self._point, fault)
        self._point = self._point or decimal_mark(cells, numbers)
        return numbers
