"""What a reader finds in an input: points, a matrix or edges. `building.py` makes the Problem."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, TypeAlias

from island_iaeda.arrays import Array, Floats, Longs
from island_iaeda.errors import InputError
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import MOST_CITIES
from island_iaeda.problem.rules import Rules
from island_iaeda.problem.source_rows import SourceRows

MOST_MATRIX_CITIES = 20_000
MOST_CELLS = 50_000_000
"""Of a sheet, or of the table that JSON's records make."""

Fault = Callable[[int, int, str], InputError]
"""Makes the error for a row, a column and a cause."""


@dataclass(frozen=True, kw_only=True)
class Contents:
    """The members that `Problem` has too mean the same."""

    ids: Longs | None = None
    keys: Sequence[Hashable] | None = None
    row_labels: Sequence[Hashable] | None = None
    source_rows: SourceRows | None = None
    properties: str | None = None
    fixed_edges: Sequence[tuple[int, int]] = ()
    fixed_edge_fault: Callable[[int, str], InputError] = lambda _edge, cause: InputError(cause)
    start: int | None = None
    end: int | None = None  # of an open path that the input itself asks for
    rules: Rules = field(default_factory=Rules)
    rule_columns: Mapping[str, Sequence[int]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # where in the input the numbers are, and how they were taken
    unit: str = ""

    def noting(self, *notes: str) -> Self:
        """With these words before its own, in the line that tells what was read."""
        return replace(self, notes=(*filter(None, notes), *self.notes))


@dataclass(frozen=True)
class Points(Contents):
    name: str
    numbers: Floats
    metric: Metric
    fault: Fault

    @property
    def cities(self) -> int:
        return len(self.numbers)


@dataclass(frozen=True)
class Segments(Points):
    """Its points are where they begin."""

    far_ends: Floats
    end_columns: Longs
    is_one_way: bool


@dataclass(frozen=True)
class Matrix(Contents):
    name: str
    numbers: Array  # the builder takes it over
    fault: Fault
    gaps: int = 0  # entries that were left out, and are now inf
    is_reply: bool = False  # of a routing service, whose labels are streets and not the stops

    @property
    def cities(self) -> int:
        return len(self.numbers)


@dataclass(frozen=True)
class Edges(Contents):
    name: str
    labels: Sequence[object]  # [city]
    ends: Longs  # [edge, 2]
    costs: Floats  # NaN for no edge
    directed: bool | None = None  # if the input itself says
    zeros_in_doubt: bool = False  # as in a table, where one may be typed for no edge

    @property
    def cities(self) -> int:
        return len(self.labels)


@dataclass(frozen=True)
class Stops(Contents):
    """A table with no coordinates, whose costs come from another input."""

    name: str
    cities: int


Found: TypeAlias = Points | Matrix | Edges


def check_size(source: object, cities: int, matrix: bool) -> None:
    most, kind = (MOST_MATRIX_CITIES, "a matrix") if matrix else (MOST_CITIES, "coordinates")
    if cities > most:
        raise InputError(f"{source}: {cities:,} cities are beyond the limit of {most:,} for {kind}")
