"""A table with a row for each city."""

from collections.abc import Callable

import numpy as np

from island_iaeda.arrays import Floats, Longs
from island_iaeda.errors import InputError, suggestion
from island_iaeda.formats.contents import Points
from island_iaeda.formats.readers.tables.cells import SAMPLE, Cells, Row
from island_iaeda.formats.readers.tables.coordinates import read_coordinates, titles
from island_iaeda.formats.readers.tables.headings import columns_for, coordinate_columns
from island_iaeda.formats.readers.tables.numerals import is_number, read_ids
from island_iaeda.formats.readers.tables.rule_columns import ALWAYS_BINDING, rule_columns
from island_iaeda.formats.readers.tables.values import (
    TOTAL,
    count_values,
    is_missing,
    is_value,
    split_point,
)
from island_iaeda.options.table import ReadOptions
from island_iaeda.problem.source_rows import SourceRows, as_csv


def read_point_table(name: str, table: Cells, options: ReadOptions) -> Points:
    wanted = wanted_columns(options)
    header, body = _find_header(table, wanted)
    above = table.only(slice(len(table.rows) - len(body.rows) - bool(header)))
    chosen = [find_column(table, header, each) for each in wanted]
    columns, named = _choose(header, body, chosen, options)
    body = without_comments(body, columns)
    check_widths(body, header, columns, options)
    rules = rule_columns(body.path, header, columns, body.column, options)
    points, axes, metric, unit = read_coordinates(body, header, columns, named, options)
    names, ids = name_column(body, header, axes, rules), id_column(body, header, axes)
    _doubt_titles(above, body, axes, None if header else names, options)
    _doubt_totals(body, points, names, options)
    if not (named or chosen or options.metric) and _may_be_edges(points):
        raise InputError(
            f"{table.path}: may list edges or points. For edges, pass --undirected or --directed. "
            "For points, pass --metric euclidean."
        )
    return Points(
        name,
        points,
        metric,
        lambda city, axis, cause: body.fault(city, cause, axes[axis]),
        ids=ids,
        source_rows=as_source_rows(header, body, names),
        rule_columns=rules,
        notes=(titles(header, axes),),
        unit=unit,
    )


def as_source_rows(header: list[str], body: Cells, names: int | None) -> SourceRows:
    delimiter = ";" if body.delimiter == ";" else ","
    text = as_csv([header, *body.rows] if header else body.rows, delimiter)
    return SourceRows(text, delimiter, bool(header), names)


def _choose(
    header: list[str], body: Cells, chosen: list[int], options: ReadOptions
) -> tuple[list[int], str | None]:
    """The columns of the coordinates, and the metric that their headings name, if they do."""
    if named := _named_columns(body, header, chosen, options.metric):
        if options.lat_first is not None:  # that speaks of the user's order, or else the file's
            return chosen or sorted(named[0]), named[1]
        return named
    if len(chosen) == 1 and not _holds_numbers(body, chosen[0], split_point):
        raise InputError(
            f"--columns takes 2 or 3 columns, or one of points, not {options.columns!r}"
        )
    return chosen or _column_of_points(body, header) or _numeric_columns(body, header), None


def _column_of_points(body: Cells, header: list[str]) -> list[int]:
    width = min(len(body.rows[0]), SAMPLE)
    columns = [k for k in range(width) if _holds_numbers(body, k, split_point)]
    if len(columns) > 1:
        rivals = ", ".join(header[k] if k < len(header) else str(k + 1) for k in columns)
        raise InputError(f"{body.path}: points may be in any of {rivals}. Choose with --columns.")
    return columns


def wanted_columns(options: ReadOptions) -> list[str | int]:
    """Headings, or places from 0. As text, places count from 1."""
    if options.columns is None:
        return []
    given = options.columns.split(",") if isinstance(options.columns, str) else options.columns
    wanted = [each.strip() if isinstance(each, str) else each for each in given]
    if len(wanted) not in (1, 2, 3, 4) or len(set(wanted)) < len(wanted):
        raise InputError(
            f"--columns takes 2 or 3 different columns, or 4 of segments, not {options.columns!r}"
        )
    return [
        int(c) - 1 if isinstance(c, str) and c.isdecimal() and len(c) < 19 else c for c in wanted
    ]


def _find_header(table: Cells, wanted: list[str | int]) -> tuple[list[str], Cells]:
    """The header, which may be empty, and the rows below. What stands above is a title."""
    headings = {each.casefold() for each in wanted if isinstance(each, str)}
    sample = [_unhashed(row, table.delimiter) for row in table.rows[:SAMPLE]]
    numbers = [count_values(row[:SAMPLE]) for row in sample]
    named = [
        k
        for k, row in enumerate(sample)
        if numbers[k] < 2
        and (headings <= {cell.casefold() for cell in row} if headings else coordinate_columns(row))
    ]
    data = [k for k, count in enumerate(numbers) if count >= 2 and not _is_remark(table.rows[k])]
    if named:  # a title may name coordinates too, so take the last before the numbers
        first = next((k for k in data if k > named[0]), len(sample))
        place = max(k for k in named if k < first)
        header, first = sample[place], place + 1
    elif data:
        first, width = data[0], len(table.rows[data[0]])
        while first and len(sample[first - 1]) == width and _has_a_value(sample[first - 1]):
            first -= 1  # a city with a fault, and no title
        is_headed = first and len(sample[first - 1]) == width and sample[first - 1][-1]
        header = sample[first - 1] if is_headed else []
    else:
        raise table.fault(0, "no row has two numbers. See --delimiter.")
    if first == len(table.rows):
        raise table.fault(first - 1, "no city follows the header")
    return header, table.only(slice(first, None))


def _has_a_value(row: list[str]) -> bool:
    """Or a mark for one that is missing, such as #N/A."""
    return any(is_value(cell) or (cell and is_missing(cell)) for cell in row)


def _unhashed(row: Row, delimiter: str) -> list[str]:
    """numpy writes a header as a comment."""
    cells = [row[0].removeprefix("# ").strip(), *(cell.strip() for cell in row[1:])]
    return cells[1:] if cells[0] == "#" and delimiter == " " and len(cells) > 1 else cells


def find_column(table: Cells, header: list[str], wanted: str | int) -> int:
    width = max(map(len, table.rows[:SAMPLE]))
    if isinstance(wanted, int) and 0 <= wanted < width:
        return wanted
    if isinstance(wanted, int):
        raise InputError(f"{table.path}: has {width} columns, and so no column {wanted + 1}")
    found = [k for k, cell in enumerate(header) if cell.casefold() == str(wanted).casefold()]
    if len(found) != 1:
        close = "Give its number." if found else suggestion(str(wanted), header).strip()
        raise InputError(
            f"{table.path}: has {len(found)} columns called {wanted!r}. {close}".strip()
        )
    return found[0]


def _named_columns(
    table: Cells, header: list[str], chosen: list[int], metric: str | None
) -> tuple[list[int], str] | None:
    """The columns and the metric, if the headings tell them. Latitude, or x, comes first."""
    kinds = coordinate_columns(
        [c if not chosen or k in chosen else "" for k, c in enumerate(header)]
    )
    if len(kinds) == 2 and metric:
        kinds = [kinds[metric != "great-circle"]]
    if not kinds:
        return None
    usual, axes = kinds[0]
    if len(kinds) > 1 or max(map(len, axes)) > 1:
        rivals = ", ".join(header[k] for _, each in kinds for axis in each for k in axis)
        raise InputError(
            f"{table.path}: coordinates may be in any of {rivals}. Choose with --columns."
        )
    columns = [axis[0] for axis in axes]
    if len(columns) < len(chosen):
        return None
    return columns[:2] if metric == "great-circle" else columns, usual


def _holds_numbers(body: Cells, column: int, test: Callable[[str], object] = is_number) -> bool:
    cells = body.only(slice(SAMPLE)).column(column)
    return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def _counts_rows(body: Cells, column: int) -> bool:
    cells = (row[column].strip() if column < len(row) else "" for row in body.rows)
    first = next(cells)
    return first in ("0", "1") and all(
        cell == str(k) for k, cell in enumerate(cells, int(first) + 1)
    )


def _numeric_columns(body: Cells, header: list[str]) -> list[int]:
    width = min(max(map(len, body.rows[:SAMPLE])), SAMPLE)
    ids = columns_for("id", header)
    columns = [k for k in range(width) if _holds_numbers(body, k) and k not in ids]
    if len(columns) < 2:
        columns = [k for k in range(width) if _holds_numbers(body, k, is_value) and k not in ids]
    may_be_matrix = len(body.rows) == len(columns) and all(
        row[k : k + 1] == ("0",) for row, k in zip(body.rows, columns, strict=True)
    )
    if len(columns) == 3 and _counts_rows(body, columns[0]) and not may_be_matrix:
        columns = columns[1:]
    quantities = {*columns_for("cost", header), *columns_for("quantity", header)}
    if len(columns) != 2 or may_be_matrix or quantities & set(columns):
        raise InputError(
            f"{body.path}: has {len(columns)} columns of numbers, and no heading such as x and y "
            "or lat and lon. Choose with --columns, or pass --matrix for a table of distances, "
            "or --directed or --undirected for a list of edges."
        )
    return columns


def _is_remark(row: Row) -> bool:
    return row[0][:1] == "#" and not is_missing(row[0])


def without_comments(body: Cells, columns: list[int]) -> Cells:
    """A row that starts with # is a comment, unless it has the cells of a stop, such as #12."""

    def is_a_stop(row: Row) -> bool:
        if row[0] == "#" or len(row) <= max(columns):
            return False
        return row[0][1].isdecimal() or all(count_values([row[k]]) for k in columns)

    comments = {k for k, row in enumerate(body.rows) if _is_remark(row) and not is_a_stop(row)}
    return body.without(comments) if comments else body


def check_widths(body: Cells, header: list[str], used: list[int], options: ReadOptions) -> None:
    """A cell too many, as from a comma in a name or a number, would shift the coordinates.

    So would a heading of two words where spaces part the columns. It can be ruled out if all
    columns between the first and the last are `used` as coordinates or as the ends of edges.
    """
    widths = np.fromiter(map(len, body.rows), int, len(body.rows))
    widest = int(widths.max())
    if body.delimiter == " " and len(header) > widest and set(range(1, widest - 1)) - set(used):
        cause = (
            f"has {widths[0]} cells, under a header of {len(header)} words. "
            "Quote each heading that has a space, or put two spaces between the headings."
        )
        options.doubt(body.fault(0, cause))
    usual = len(header) or int(np.bincount(widths).argmax())
    for k in np.flatnonzero(widths > usual).tolist():
        if "".join(body.rows[k][usual:]).strip():
            raise body.fault(
                k,
                f"has {widths[k]} cells, where {'the header has' if header else 'most rows have'} "
                f"{usual}. Quote a cell that holds the delimiter, or see --delimiter.",
            )


def _may_be_edges(points: Floats) -> bool:
    """Pairs of different whole numbers, each of which comes again. A rectangle's corners do too."""
    if (points % 1).any() or (points[:, 0] == points[:, 1]).any() or len(points) < 3:
        return False
    values, counts = np.unique(points, return_counts=True)
    return bool(counts.min() >= 2 and (len(points) > 4 or np.ptp(values) < len(values)))


def _doubt_titles(
    above: Cells, body: Cells, axes: list[int], names: int | None, options: ReadOptions
) -> None:
    """A row above the table could be a stop if it has coordinates or, with no header, a name."""
    for k, row in enumerate(above.rows):
        if len(row) == len(body.rows[0]) and not _is_remark(row):
            is_named = names is not None and k + 1 == len(above.rows)
            if is_named or all(count_values(row[axis : axis + 1]) for axis in axes):
                options.doubt(above.fault(k, "may be a stop, but stands where a title does."))


def _doubt_totals(body: Cells, points: Floats, names: int | None, options: ReadOptions) -> None:
    """A row that has the sum or the mean of those above, or of all others, and no stop's name."""
    if (cities := len(points)) < 3 or not np.isfinite(points.sum()) or (points == points[0]).all():
        return
    above, others = points.cumsum(axis=0) - points, points.sum(axis=0) - points
    is_total = np.zeros(cities, bool)
    for figures in above, others, others / (cities - 1):
        is_total |= (abs(figures - points) <= 1e-4 * abs(points)).all(axis=1)
    is_total[1] = False  # the second row may repeat the first
    for k in np.flatnonzero(is_total & points.all(axis=1)).tolist():
        row = body.rows[k]
        is_unnamed = names is not None and not "".join(row[names : names + 1]).strip()
        is_beyond_chance = k == cities - 1 > 3 and np.allclose(above[k], points[k], 1e-9, 0)
        if is_unnamed or is_beyond_chance or any(map(TOTAL.match, map(str.strip, row))):
            options.doubt(body.fault(k, "is a total of other rows, and no city. Remove it."))


def name_column(
    body: Cells, header: list[str], coordinates: list[int], rules: dict[str, list[int]]
) -> int | None:
    texts = (k for k in range(len(body.rows[0])) if body.rows[0][k] and not _holds_numbers(body, k))
    taken = {
        *coordinates,
        *(k for role in (*ALWAYS_BINDING, "service") for k in rules.get(role, [])),
    }
    return next((k for k in (*columns_for("name", header), *texts) if k not in taken), None)


def id_column(body: Cells, header: list[str], coordinates: list[int]) -> Longs | None:
    """From a column of distinct whole numbers that is called an id, or that counts the rows."""
    called = columns_for("id", header)
    column = called[0] if called else 0
    if column in coordinates or not (called or _counts_rows(body, column)):
        return None
    return read_ids(body.column(column))
