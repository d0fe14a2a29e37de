"""A table of stops whose costs come from another input, so that it needs no coordinates."""

from island_iaeda.formats.contents import Points, Stops
from island_iaeda.formats.readers.tables.cells import SAMPLE, Cells, Row
from island_iaeda.formats.readers.tables.headings import columns_for, coordinate_columns
from island_iaeda.formats.readers.tables.points import (
    as_source_rows,
    check_widths,
    id_column,
    name_column,
    read_point_table,
)
from island_iaeda.formats.readers.tables.rule_columns import names_a_rule, rule_columns
from island_iaeda.formats.readers.tables.sides import width_of
from island_iaeda.formats.readers.tables.values import count_values, is_value
from island_iaeda.options.table import ReadOptions


def read_stop_table(name: str, table: Cells, options: ReadOptions) -> Points | Stops:
    top = table.rows[:SAMPLE]
    if options.columns or any(coordinate_columns(row) for row in top if count_values(row) < 2):
        return read_point_table(name, table, options)
    if table.delimiter == " " and not any(len(row) > 1 and is_value(row[-1]) for row in top[-1:]):
        table = table.changed(lambda row: (" ".join(row),))  # a list of names with spaces in them
    width = max(map(width_of, table.rows[:SAMPLE]))
    place = next((k for k, row in enumerate(table.rows[:SAMPLE]) if _is_header(row, width)), -1)
    header = [cell.strip() for cell in table.rows[place]] if place >= 0 else []
    if place + 1 == len(table.rows):
        raise table.fault(place, "no stop follows the header")
    body = table.only(slice(place + 1, None))
    check_widths(body, header, [], options)
    rules = rule_columns(table.path, header, [], body.column, options)
    taken = [k for columns in rules.values() for k in columns]
    return Stops(
        name,
        len(body.rows),
        ids=id_column(body, header, taken),
        source_rows=as_source_rows(header, body, name_column(body, header, [], rules)),
        rule_columns=rules,
    )


def _is_header(row: Row, width: int) -> bool:
    """A title above it is narrower, and a stop called "Bus stop" is no heading."""
    if width_of(row) < min(width, 2) or any(map(is_value, row)):
        return False
    words = [cell for cell in row if len(cell.split()) == 1 or width > 1]
    if any(names_a_rule(cell) and cell.strip().casefold() != "depot" for cell in words):
        return True
    return bool(columns_for("name", words) or columns_for("id", words))
