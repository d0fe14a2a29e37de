"""A table with a row for each edge: an edge list, or origins and destinations."""

import functools
import re
import unicodedata

import numpy as np

from island_iaeda.arrays import Floats, Longs
from island_iaeda.errors import InputError
from island_iaeda.formats.contents import Edges
from island_iaeda.formats.readers.tables.cells import SAMPLE, Cells
from island_iaeda.formats.readers.tables.coordinates import titles
from island_iaeda.formats.readers.tables.costs import CostReader
from island_iaeda.formats.readers.tables.headings import columns_for, coordinate_columns, names_ends
from island_iaeda.formats.readers.tables.labels import labelled
from island_iaeda.formats.readers.tables.numerals import read_ids
from island_iaeda.formats.readers.tables.one_way import way_columns, with_ways
from island_iaeda.formats.readers.tables.points import check_widths, find_column, wanted_columns
from island_iaeda.formats.readers.tables.values import count_values, is_missing, is_value
from island_iaeda.options.table import ReadOptions

MOST_TITLES = 20
MOST_COLUMNS = 30


def _header_row(table: Cells) -> int | None:
    """The row that names an origin and a destination, and no coordinates."""
    for k, row in enumerate(table.rows[:MOST_TITLES]):
        if count_values(row[:MOST_COLUMNS]) >= 2 or len(row) > MOST_COLUMNS:
            break
        if names_ends(row):
            return k
    return None


def is_edge_table(table: Cells, options: ReadOptions) -> bool:
    if options.metric:
        return False
    if not options.matrix and (options.directed is not None or options.weight):
        return True
    if options.columns is not None:
        return False
    if (top := _header_row(table)) is not None:  # a matrix may have cities of such names
        return not options.matrix or len(table.rows) - top > len(table.rows[top]) + 1
    rows = table.rows[1:SAMPLE]
    if not options.matrix and _links_names(table):
        return True
    names_and_a_cost = (
        len(row) == 3 and not count_values(row[:2]) and is_value(row[2]) for row in rows
    )
    return not options.matrix and len(rows) > 1 and all(names_and_a_cost)


def _links_names(table: Cells) -> bool:
    """Whether the first two columns name the same few places again and again."""
    rows = table.rows[1:SAMPLE]
    if any(len(row) < 2 or count_values(row[:2]) for row in rows):
        return False
    origins, destinations = ({row[k].strip() for row in rows} for k in (0, 1))
    is_linked = all(row[0] != row[1] for row in rows) and 2 * len(origins & destinations) > len(
        origins
    )
    return (
        is_linked
        and not coordinate_columns(table.rows[0])
        and len(origins | destinations) <= len(rows)
    )


def read_edge_table(name: str, table: Cells, options: ReadOptions) -> Edges:
    header, body = _split(table)
    sides = [*columns_for("from", header), *columns_for("to", header)]
    check_widths(body, header, sides, options)
    origin, destination, cost = _columns(table, header, body, options)
    body.refuse_demands(header, [origin, destination, *sides], options)
    labels, ends = _read_ends(body, origin, destination, options)
    reader = CostReader(options, [] if cost is None else body.only(slice(SAMPLE)).column(cost))

    def read_costs(column: int) -> Floats:
        return reader.read(body.column(column), lambda k, cause: body.fault(k, cause, column))

    costs = np.ones(len(ends)) if cost is None else read_costs(cost)
    used = [k for k in (origin, destination, cost) if k is not None]
    unit = "each costs 1" if cost is None else f"in {reader.unit or 'its own units'}"
    found = Edges(
        name, labels, ends, costs, options.directed, True, notes=(titles(header, used),), unit=unit
    )
    return labelled(with_ways(found, body, header, cost, read_costs, options), labels)


def _read_ends(
    body: Cells, origin: int, destination: int, options: ReadOptions
) -> tuple[list[str], Longs]:
    """The cities' labels, and each edge's two cities."""
    cells = [list(map(functools.cache(_label), body.column(k))) for k in (origin, destination)]
    for column, labels in zip((origin, destination), cells, strict=True):
        for missing in {"", "#N/A", "#REF!", "null"}.intersection(labels):
            raise body.fault(labels.index(missing), "the city is missing", column)
    labels = list(dict.fromkeys(label for pair in zip(*cells, strict=True) for label in pair))
    if read_ids(labels) is not None:
        labels.sort(key=int)
    spellings: dict[tuple[str, ...], str] = {}
    for label in labels:
        words = tuple(re.findall(r"-(?=\d)|[^\s.,'_-]+", re.sub(r"^0+\B", "", label.casefold())))
        if (twin := spellings.setdefault(words, label)) != label:
            options.doubt(InputError(f"{body.path}: {twin!r} and {label!r} may be one city."))
    places = {label: city for city, label in enumerate(labels)}
    return labels, np.array([[places[label] for label in each] for each in cells]).T


def _label(cell: str) -> str:
    """One form of each character, and of a whole number that a program has made a float."""
    label = unicodedata.normalize("NFC", cell).strip()
    if (
        re.fullmatch(r"[0-9](\.[0-9]{1,20})?[eE]\+(0?[0-9]|1[0-4])", label)
        and float(label) % 1 == 0
    ):
        return str(int(float(label)))
    return re.sub(r"^([0-9]+)\.0+$", r"\1", label)


def _split(table: Cells) -> tuple[list[str], Cells]:
    """The header, which may be empty, and the rows below."""
    filled = [
        k
        for k, row in enumerate(table.rows)
        if row[0][:1] != "#" or is_missing(row[0]) or (count_values(row[1:]) and row[0] != "#")
    ]
    if (top := _header_row(table)) is None and filled:
        first = table.rows[filled[0]]
        top = filled[0] if len(first) > 2 and not count_values(first) else None
    below = [k for k in filled if top is None or k > top]
    if not below:
        raise table.fault(len(table.rows) - 1, "there is no edge")
    header = [] if top is None else [cell.strip() for cell in table.rows[top]]
    return header, table.without(set(range(len(table.rows))) - set(below))


def _columns(
    table: Cells, header: list[str], body: Cells, options: ReadOptions
) -> tuple[int, int, int | None]:
    """Of the origin, the destination and the cost."""
    chosen = [find_column(table, header, each) for each in wanted_columns(options)]
    sides = [columns_for(role, header) for role in ("from", "to")]
    if len(chosen) == 1 or (not chosen and all(sides) and len(sides[0]) != len(sides[1])):
        raise InputError(
            f"{table.path}: name the origin and the destination, as in --columns A,B --directed"
        )
    origin, destination = chosen[:2] or ([side[0] for side in sides] if all(sides) else (0, 1))
    if (weight := options.weight) is not None:
        wanted = int(weight[:9]) - 1 if weight.isdecimal() else weight
        return origin, destination, find_column(table, header, wanted)
    if len(chosen) == 3:
        return origin, destination, chosen[2]
    taken = {
        origin,
        destination,
        *sides[0],
        *sides[1],
        *columns_for("id", header),
        *way_columns(header),
    }
    return origin, destination, _cost_column(header, body.only(slice(SAMPLE)), taken)


def _cost_column(header: list[str], sample: Cells, taken: set[int]) -> int | None:
    """None if there is no other column."""
    others = [k for k in range(max(map(len, sample.rows))) if k not in taken]
    numeric = [k for k in others if any(map(is_value, sample.column(k)))]
    costs = [k for k in numeric if k < len(header) and columns_for("cost", [header[k]])]
    if len(costs := costs or numeric) > 1:
        rivals = ", ".join(header[k] if k < len(header) else str(k + 1) for k in costs)
        raise InputError(
            f"{sample.path}: the cost may be in any of {rivals}. Choose with --weight."
        )
    if others and not costs:
        raise InputError(f"{sample.path}: no column holds costs. Name it with --weight.")
    return costs[0] if costs else None
