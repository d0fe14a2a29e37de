"""What is no part of a table: first lines that count, and text on the right of a matrix."""

import dataclasses

from island_iaeda.formats.readers.tables.cells import SAMPLE, Cells, Row
from island_iaeda.formats.readers.tables.sides import MOST_TITLES, width_of
from island_iaeda.formats.readers.tables.values import MISSING, is_value
from island_iaeda.options.table import ReadOptions

MOST_COUNTS = 3
"""Lines, such as those of the cities, the first city and the edges of a contest's problem."""


def without_counts(table: Cells, options: ReadOptions) -> Cells:
    """They are narrower than the rows below, and must agree with those."""
    if len(table.rows) < 3 or not (counts := _counts_in(table.rows[0])):
        return table
    if all(len(row) == 1 and is_value(row[0].split()[0]) for row in table.rows[1:SAMPLE]):
        table = table.changed(lambda row: tuple(" ".join(row).split()))  # taken for whole points
    width, top = width_of(table.rows[-1]), 0
    while top < MOST_COUNTS and 0 < len(_counts_in(table.rows[top])) < width:
        top += 1
    rest = table.only(slice(max(top, 1), None))
    counts = [count for row in table.rows[:top] for count in _counts_in(row)] or counts
    is_narrower = top > 0 and bool(rest.rows) and width_of(rest.rows[0]) == width
    if options.matrix:
        return rest if is_narrower and counts in ([len(rest.rows)], [width] * 2) else table
    if options.directed is None and not options.weight:
        if not is_narrower or not is_value(rest.rows[0][-1]):
            return table
        agree, found = len(rest.rows) in counts, f"{len(rest.rows)} rows"
    else:
        cities, edges = {cell.strip() for row in rest.rows for cell in row[:2]}, len(rest.rows)
        agree = counts in ([len(cities)], [edges]) or [counts[0], counts[-1]] == [
            len(cities),
            edges,
        ]
        found = f"{len(cities)} cities and {edges} edges"
        if not is_narrower:  # above edges that have no cost, two counts look like one more edge
            may_be_an_edge = set(map(str, counts)) <= cities and len(set(counts)) == 2
            if agree and may_be_an_edge:
                options.doubt(table.fault(0, "may be an edge, or count. If it counts, remove it."))
            return rest if agree and not may_be_an_edge else table
    if not agree:
        options.doubt(
            table.fault(0, f"counts {' and '.join(map(str, counts))}, but {found} follow.")
        )
    return rest


def _counts_in(row: Row) -> list[int]:
    words = " ".join(row[:SAMPLE]).split()
    is_counting = len(words) <= 3 and all(word.isdecimal() and len(word) < 10 for word in words)
    return list(map(int, words)) if is_counting else []


def squared(table: Cells, options: ReadOptions) -> tuple[Cells, str]:
    """A matrix with its labels first, no remarks and all its rows, and a note of any remarks."""
    header = [cell.strip() for cell in table.rows[0] if cell.strip()]
    if len(header) == len(table.rows) - 1 > 1 and width_of(table.rows[1]) == 2:
        *down, last = (row[0].strip() for row in table.rows[1:])
        if down == header[1:] and last not in header:  # a triangle with no diagonal
            rows = [("", *header, last), (header[0],), *(r[: width_of(r)] for r in table.rows[1:])]
            return dataclasses.replace(table, rows=rows, lines=[1, *table.lines]), ""
    no_cost = MISSING | {text.casefold() for text in options.no_edge}
    rows = [row for row in table.rows[1:MOST_TITLES] if any(map(is_value, row[1:SAMPLE]))]
    rows = rows[1:] if len(rows) > 2 else rows  # it may be a header of numbers
    full = width = max(map(width_of, rows), default=0)
    while width >= len(table.rows) and width > 2:
        cells = {row[width - 1].strip().casefold() for row in rows if len(row) >= width}
        if cells <= no_cost or any(map(is_value, cells)):
            break
        width -= 1
        if cells <= set(map(str.casefold, header)):  # such text is the rows' labels
            return table.changed(lambda row, k=width: row[k : k + 1] + row[:k]), ""  # type: ignore[misc]
    if width == full or not all(width_of(row[:width]) for row in table.rows):
        return table, ""
    headings = list(table.rows[0]) if len(table.rows[0]) >= full else []
    table.only(slice(1, None)).refuse_demands(headings, range(width), options)
    return table.changed(lambda row: row[:width]), f"without the text in column {width + 1}"
