"""A route as a table: the user's own rows in visiting order, and our columns beside them."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array
from island_iaeda.formats.readers.tables.cells import SAMPLE
from island_iaeda.formats.readers.tables.numerals import is_number
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.routes import left_out, timetable
from island_iaeda.problem.source_rows import as_csv
from island_iaeda.problem.walks import whole_walk


class Style(NamedTuple):
    """How the user's table writes numbers and times."""

    has_decimal_comma: bool = False
    has_seconds: bool = False
    has_twelve_hours: bool = False
    pads_hours: bool = False

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], delimiter: str) -> "Style":
        text = "\n".join(cell.strip() for row in rows[:SAMPLE] for cell in row)
        commas, points = (re.search(rf"(?m)^-?\d+[{mark}]\d+$", text) for mark in ",.")
        patterns = r"\d:\d\d:\d\d", r"(?i)\d ?[ap]\.?m\b", r"\b0[1-9]:\d\d"
        return cls(
            not points and bool(commas or delimiter == ";"),
            *(bool(re.search(each, text)) for each in patterns),
        )

    def number(self, value: float) -> str:
        text = str(value) if isinstance(value, int) else f"{value:.12g}"
        return text.replace(".", ",") if self.has_decimal_comma else text

    def duration(self, minutes: float) -> str:
        whole, seconds = (
            divmod(round(60 * minutes), 60) if self.has_seconds else (round(minutes), 0)
        )
        text = f"{whole // 60:0{1 + self.pads_hours}}:{whole % 60:02}"
        return f"{text}:{seconds:02}" if self.has_seconds else text

    def moment(self, minutes: float) -> str:
        hours, _, rest = self.duration(minutes).partition(":")
        if not self.has_twelve_hours or int(hours) >= 24:
            return f"{hours}:{rest}"
        return f"{(int(hours) - 1) % 12 + 1}:{rest} {'AM' if int(hours) < 12 else 'PM'}"


class RouteTable(NamedTuple):
    header: list[str] | None
    rows: list[list[str]]  # the user's, in visiting order
    added: dict[str, list[float]]  # by our name for each column. Stops left out come past its end.
    style: Style


def table_of(problem: Problem) -> tuple[list[str] | None, list[list[str]]]:
    """The header, and a row for each city: the user's own, where there are any."""
    if problem.source_rows:
        header, rows = problem.source_rows.header_and_rows()
        if header is None and problem.rules.binds:
            header = [f"column {k + 1}" for k in range(max(map(len, rows)))]
        return header, rows
    if problem.places is None:
        return ["id"], [[str(each)] for each in problem.ids.tolist()]
    degrees = problem.degrees
    axes, points = ("xyz", problem.places) if degrees is None else (("lat", "lon"), degrees)
    pairs = zip(problem.ids.tolist(), points.tolist(), strict=True)
    return ["id", *axes[: points.shape[1]]], [
        [str(each), *map(str, point)] for each, point in pairs
    ]


def route_table(problem: Problem, tour: Array) -> RouteTable:
    """A table with no header gets no columns, since nothing would say what they are."""
    header, rows = table_of(problem)
    style = Style.of(rows, problem.source_rows.delimiter if problem.source_rows else ",")
    cities, added = visits_of(problem, tour)
    cities += left_out(problem, tour).tolist()
    if problem.end_columns is not None:
        for city in tour[problem.strokes(tour).is_turned].tolist():
            rows[city] = turned(rows[city], problem.end_columns.tolist())
    if header is None:
        return RouteTable(None, [rows[city] for city in cities], {}, style)
    width, taken = len(header), {heading.strip().casefold() for heading in header}
    header = header + [f"tour_{name}" if name in taken else name for name in added]
    return RouteTable(
        header, [(rows[city] + [""] * width)[:width] for city in cities], added, style
    )


def turned(row: Sequence[str], columns: list[int]) -> list[str]:
    """A segment's row, with its two ends exchanged."""
    cells = list(row)
    for here, there in zip(columns, columns[2:] + columns[:2], strict=True):
        cells[here] = row[there]
    return cells


def visits_of(problem: Problem, tour: Array) -> tuple[list[int], dict[str, list[float]]]:
    """The cities in turn, and our figures for each. A route with rules ends with its return."""
    if not problem.rules.binds:
        walk = whole_walk(problem, tour)
        legs = np.append(0, problem.edge_lengths(np.column_stack([walk[:-1], walk[1:]])))
        if problem.far_ends is not None:
            legs = np.append(0, problem.strokes(walk).travel[1:])
        order = list(range(1, len(walk) + 1))
        return walk.tolist(), {
            "order": order,
            "leg": legs.tolist(),
            "total": legs.cumsum().tolist(),
        }
    rules, routes = problem.rules, timetable(problem, tour)
    visits = [visit for route in routes for visit in route]
    added: dict[str, list[float]] = {
        "vehicle": [number for number, route in enumerate(routes, 1) for _ in route],
        "order": [order for route in routes for order in range(1, len(route) + 1)],
        "leg": [visit.leg for visit in visits],
        "total": [sum_ for each in routes for sum_ in np.cumsum([v.leg for v in each]).tolist()],
        **{
            name: [getattr(visit, name) for visit in visits] for name in ("arrival", "wait", "load")
        },
    }
    applies = {
        "vehicle": rules.fleet_size(problem.cities) > 1,
        "arrival": rules.is_timed,
        "wait": rules.has_windows,
        "load": rules.capacity is not None,
    }
    return [visit.city for visit in visits], {
        k: v for k, v in added.items() if applies.get(k, True)
    }


def writer_for(problem: Problem, column: str, style: Style) -> Callable[[float], str]:
    if problem.rules.by_the_clock and column in ("arrival", "wait"):
        return style.moment if column == "arrival" else style.duration
    return style.number


def as_text(row: Sequence[str]) -> list[str]:
    """An apostrophe keeps a spreadsheet from running a cell as a formula."""
    return [
        "'" + cell if cell.lstrip().startswith(tuple("=+-@")) and not is_number(cell) else cell
        for cell in row
    ]


def as_delimited(problem: Problem, tour: Array, delimiter: str | None = None) -> str:
    table = route_table(problem, tour)
    delimiter = delimiter or (problem.source_rows.delimiter if problem.source_rows else ",")
    text = as_csv(list(_text_rows(problem, table)), delimiter)
    return text if text.isascii() else "\ufeff" + text  # or Excel takes it for a code page


def _text_rows(problem: Problem, table: RouteTable) -> Iterator[list[str]]:
    if table.header:
        yield as_text(table.header)
    ours = zip(
        *(map(writer_for(problem, name, table.style), each) for name, each in table.added.items()),
        strict=True,
    )
    for row in table.rows:
        yield [*as_text(row), *next(ours, [""] * len(table.added))]
