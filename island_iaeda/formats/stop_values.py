"""A value for each stop, from a table's column or from a keyword in Python."""

import math
import numbers
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from island_iaeda.arrays import Floats
from island_iaeda.errors import InputError
from island_iaeda.formats.demands import words_of
from island_iaeda.formats.readers.tables.labels import loosely
from island_iaeda.formats.readers.tables.numerals import is_number, read_numbers
from island_iaeda.formats.readers.tables.rule_columns import MINUTES_IN
from island_iaeda.formats.readers.tables.times import minutes_in, split_window
from island_iaeda.formats.readers.tables.values import MISSING
from island_iaeda.formats.text import quote
from island_iaeda.problem.constraints import CityIndex
from island_iaeda.problem.problem import Problem

_SEPARATORS = (r"\Z", r"[;|\n]", r"[;|\n,]", r"[;|\n,&+/]|\band\b", r"[;|,&+/\s]")
"""Between the names in one cell. The first under which all parts are stops is the one."""
_WITH_UNIT = re.compile(r"([^a-z€$£]*?)\s*([a-z€$£]*)", re.IGNORECASE)


class Times(NamedTuple):
    values: Floats  # NaN for a blank
    is_minutes: bool  # whether its cells or its heading say so. Else it has plain numbers.


class Column:
    def __init__(self, problem: Problem, heading: str, cells: Sequence[Any], decimal: str | None):
        """A cell is text, or else what a keyword holds."""
        self.problem, self.heading, self._decimal, self._given = problem, heading, decimal, cells
        self.cells = list(map(_as_text, cells))

    @classmethod
    def of_keyword(cls, problem: Problem, name: str, values: Any) -> "Column":
        """One value for all stops, a sequence in their order, or a mapping from their labels."""
        if isinstance(values, Mapping):
            find = CityIndex(problem).find
            by_city = {find(stop): value for stop, value in values.items()}
            values = [by_city.get(city) for city in range(problem.cities)]
        elif isinstance(values, str) or not hasattr(values, "__len__"):
            ends = problem.start or 0, problem.end
            is_a_stay = name in ("service", "demand", "prize")
            values = [0 if is_a_stay and k in ends else values for k in range(problem.cities)]
        if len(values) != problem.cities:
            raise InputError(f"{name} has {len(values)} values, for {problem.cities} cities")
        return cls(problem, name, list(values), ".")

    def fault(self, city: int, cause: str) -> InputError:
        place = f"the stop {self.problem.label(city)}, column {quote(self.heading)}"
        return InputError(f"{self.problem.name}: {place}: {cause}")

    @property
    def is_of_words(self) -> bool:
        return not any(is_number(cell) or minutes_in(cell) is not None for cell in self.cells)

    def finite(self, values: Floats) -> Floats:
        for city in np.flatnonzero(values > 1e100)[:1]:
            raise self.fault(city, f"{values[city]:g} is too large")
        return values

    def amounts(self) -> Floats:
        """Numbers of 0 or more, all in one unit or none. A blank is NaN."""
        filled = [city for city, cell in enumerate(self.cells) if cell]
        cells, values = [self.cells[city] for city in filled], np.full(len(self.cells), math.nan)
        parts = [_WITH_UNIT.fullmatch(cell[:100]) for cell in cells if cell[-1].isalpha()]
        units = {part[2].casefold() for part in parts if part and part[1]}
        if len(units) == 1:
            cells = [re.sub(f"(?i){re.escape(min(units))}$", "", cell) for cell in cells]
        if cells:
            values[filled] = read_numbers(
                cells, self._decimal, lambda k, cause: self.fault(filled[k], cause)
            )
        for city in np.flatnonzero(values < 0)[:1]:
            raise self.fault(city, f"{self.cells[city]} is negative, which is not supported")
        return values

    def times(self, is_duration: bool = False) -> Times:
        """Beside clock times, a plain number is minutes only if it is a duration."""
        known = {cell: minutes_in(cell) for cell in set(self.cells)}
        typed = np.array([known[cell] for cell in self.cells], float)
        rest = ["" if known[cell] is not None else cell for cell in self.cells]
        for city, cell in enumerate(rest):
            if cell and not is_number(cell):
                raise self.fault(city, f"{quote(cell)} is not a time, such as 8:30. See --ignore.")
        plain = Column(self.problem, self.heading, rest, self._decimal).amounts()
        words = words_of(re.sub(r"[()\[\]]", " ", self.heading))
        unit = next((MINUTES_IN[word] for word in words[1:] if word in MINUTES_IN), None)
        if np.isnan(typed).all():
            return Times(plain * (unit or 1), unit is not None)
        if not (is_duration or unit):
            for city in np.flatnonzero((plain > 0) & (plain < math.inf))[:1]:
                raise self.fault(city, f"{quote(rest[city])} is no clock time, as others are")
        return Times(np.where(np.isnan(typed), plain * (unit or 1), typed), True)

    def halves(self) -> tuple["Column", "Column"]:
        """Of windows that stand in one cell."""
        pairs = [split_window(cell) if cell else ("", "") for cell in self.cells]
        if None in pairs:
            city = pairs.index(None)
            raise self.fault(city, f"{quote(self.cells[city])} is not one window, as 9:00-11:30 is")
        firsts, lasts = zip(*pairs, strict=True)
        return (
            Column(self.problem, self.heading, firsts, self._decimal),
            Column(self.problem, self.heading, lasts, self._decimal),
        )

    def named_stops(self) -> Iterator[tuple[int, int]]:
        """Each stop with each of those that its cell names."""
        for city, (given, cell) in enumerate(zip(self._given, self.cells, strict=True)):
            try:
                if isinstance(given, list | set | tuple):
                    yield from ((city, self._index.find(each)) for each in given)
                elif cell and isinstance(given, str):
                    yield from ((city, other) for other in self._stops_in(cell))
                elif cell:
                    yield city, self._index.find(int(given) if isinstance(given, float) else given)
            except InputError as error:
                raise self.fault(city, str(error)) from None

    def _stops_in(self, cell: str) -> list[int]:
        faults: list[InputError] = []
        for separator in _SEPARATORS:
            parts = re.split(separator, cell.strip("[]") if faults else cell)
            parts = [part.strip(" '\"") if faults else part for part in parts]
            try:
                return [self._find(part) for part in parts if part]
            except InputError as error:
                faults.append(error)
        raise faults[2]

    def _find(self, name: str) -> int:
        """In any case and spacing, if that leaves no doubt."""
        try:
            return self._index.find(name)
        except InputError:
            if len(found := self._loose_labels.get(loosely(name), [])) == 1 and "," not in name:
                return found[0]
            raise

    @cached_property
    def _index(self) -> CityIndex:
        return CityIndex(self.problem)

    @cached_property
    def _loose_labels(self) -> dict[str, list[int]]:
        cities: dict[str, list[int]] = {}
        for city in range(self.problem.cities):
            cities.setdefault(loosely(self.problem.label(city)), []).append(city)
        return cities


def _as_text(value: Any) -> str:
    """Blank for a missing value."""
    if isinstance(value, numbers.Real):
        return "" if math.isnan(value) or value == -math.inf else repr(float(value))
    text = str(value).strip()
    return "" if text.casefold() in (*MISSING, "nat", "[]") else text
