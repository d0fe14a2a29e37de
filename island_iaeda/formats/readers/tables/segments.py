"""A table with a row for each segment: x1, y1, x2, y2."""

import dataclasses

import numpy as np

from island_iaeda.errors import InputError
from island_iaeda.formats.contents import Segments
from island_iaeda.formats.demands import words_of
from island_iaeda.formats.readers.tables.cells import SAMPLE, Cells, Row
from island_iaeda.formats.readers.tables.coordinates import read_coordinates, titles
from island_iaeda.formats.readers.tables.points import (
    as_source_rows,
    check_widths,
    find_column,
    id_column,
    name_column,
    wanted_columns,
    without_comments,
)
from island_iaeda.formats.readers.tables.rule_columns import rule_columns
from island_iaeda.formats.readers.tables.values import count_values
from island_iaeda.options.table import ReadOptions

_ENDS = (
    *(("1", "2"), ("0", "1"), ("start", "end"), ("from", "to"), ("begin", "end")),
    *(("a", "b"), ("s", "e")),
)


def end_columns(header: Row | list[str]) -> list[int] | None:
    """Those of the first point and the second, if a header names them."""
    headings = ["".join(words_of(cell[:40])) for cell in header[:SAMPLE]]
    for ends in _ENDS:
        found = [
            [k for k, heading in enumerate(headings) if heading in (axis + end, end + axis)]
            for end in ends
            for axis in "xy"
        ]
        if all(len(columns) == 1 for columns in found):
            return [columns[0] for columns in found]
    return None


def read_segment_table(name: str, table: Cells, options: ReadOptions) -> Segments | None:
    """None for any other table. Four --columns choose the ends too."""
    wanted = [] if options.matrix else wanted_columns(options)
    if options.matrix or len(wanted) not in (0, 4):
        return None
    data = next(
        (k for k, row in enumerate(table.rows[:SAMPLE]) if count_values(row[:SAMPLE]) > 1), 0
    )
    headers = [k for k in range(data) if wanted or end_columns(table.rows[k])]
    if not (wanted or headers):
        return None
    header = [cell.strip() for cell in table.rows[headers[-1]]] if headers else []
    columns = [find_column(table, header, each) for each in wanted] or end_columns(header)
    assert columns is not None
    options.refuse("segments", "no_edge", "weight")
    if options.metric == "great-circle":
        raise InputError(f"{table.path}: segments lie in a plane, so they take no great circles")
    body = without_comments(table.only(slice(headers[-1] + 1 if headers else 0, None)), columns)
    check_widths(body, header, columns, options)
    rules = rule_columns(body.path, header, columns, body.column, options)
    flat = dataclasses.replace(options, metric=options.metric or "euclidean")
    points, _, metric, unit = read_coordinates(body, header, columns, "euclidean", flat)
    return Segments(
        name,
        points[:, :2].copy(),
        metric,
        lambda city, _axis, cause: body.fault(city, cause),
        points[:, 2:].copy(),
        np.array(columns),
        bool(options.directed),
        ids=id_column(body, header, columns),
        source_rows=as_source_rows(header, body, name_column(body, header, columns, rules)),
        rule_columns=rules,
        notes=(titles(header, columns),),
        unit=unit,
    )
