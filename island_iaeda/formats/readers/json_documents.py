"""Find the stops, the matrix or the edges in JSON, and see that nothing beside them is lost."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from island_iaeda.errors import InputError
from island_iaeda.formats.contents import MOST_CELLS, Edges, Found, Matrix
from island_iaeda.formats.demands import refuse_demands
from island_iaeda.formats.readers.arrays import read_array
from island_iaeda.formats.readers.places.geojson import as_geojson, read_geojson
from island_iaeda.formats.readers.tables.cells import as_cell, cells_of_rows
from island_iaeda.formats.readers.tables.headings import columns_for, coordinate_columns, names_ends
from island_iaeda.formats.readers.tables.labels import labelled
from island_iaeda.formats.readers.tables.reading import read_table
from island_iaeda.formats.readers.tables.values import split_point
from island_iaeda.formats.text import name_of, quote
from island_iaeda.options.table import ReadOptions

Members = dict[str, Any]
"""A document's tables and other values, each under its path of keys, joined by dots."""

UNITS = {"durations": "seconds", "distances": "metres"}
"""Of a routing service's reply, unless it names another."""
SNAPPING = 10
"""Seconds or metres. Such a service may put two stops at one address less than nothing apart."""


def read_json(path: Path, document: Any, options: ReadOptions) -> Found:
    if geojson := as_geojson(document):
        return read_geojson(path, geojson, options)
    members = dict(_members("", document, options))
    key = _choose(path, members, options)
    for name, value in members.items():  # The reader of tables sees to the chosen one's columns.
        given = {name.rpartition(".")[2]: value if isinstance(value, list) else [value]}
        is_read = name == key or _lists_edges(value)
        refuse_demands(path, given if is_read else given | _columns(value), options)
    table = members.pop(key)
    if options.weight and _is_called(key, options.weight):
        members = {k: v for k, v in members.items() if _is_square(table) or not _is_table(v)}
        options = dataclasses.replace(options, weight=None)
    depot = members.get("depot")
    if isinstance(table, list) and _holds_place(depot) and type(depot) is type(table[0]):
        table, depot = [members.pop("depot"), *table], 0
    if _is_square(table) and (options.matrix or _names_costs(key)):
        found = _read_matrix(path, key, table, members, options)
    else:
        if options.directed is None and isinstance(members.get("directed"), bool):
            options = dataclasses.replace(options, directed=members["directed"])
        found = _read_rows(path, key, table, options)
    _refuse_what_is_left_out(path, found, members)
    return dataclasses.replace(found, start=depot if type(depot) is int else None)


def _members(key: str, value: Any, options: ReadOptions) -> Iterator[tuple[str, Any]]:
    """A list for each heading becomes records."""
    if not isinstance(value, dict):
        yield key, value
        return
    value = {name: member for name, member in value.items() if not options.ignores(name)}
    lists = {
        k: v if isinstance(v, dict) else dict(enumerate(v))
        for k, v in value.items()
        if isinstance(v, list | dict) and not _is_table(v)
    }
    are_stops = all(_holds_place(value[k]) and len(v) + 1 < len(lists) for k, v in lists.items())
    if not are_stops and (coordinate_columns(list(lists)[:99]) or _lists_edges([lists])):
        rows = dict.fromkeys(row for column in lists.values() for row in column)
        yield key, [{name: column.get(row) for name, column in lists.items()} for row in rows]
        value = {name: member for name, member in value.items() if name not in lists}
    elif _is_table(value) or (key and coordinate_columns(list(value)[:99])):
        yield key, value
        return
    for name, member in value.items():
        yield from _members(f"{key}.{name}".lstrip("."), member, options)


def _rows(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return list(value.values())
    return value if isinstance(value, list) else []


def _is_table(value: Any) -> bool:
    """A list of rows or records, or a mapping of names to those."""
    rows = [row for row in _rows(value) if row is not None]
    if not (rows and all(isinstance(row, list | dict) for row in rows)):
        return False
    if isinstance(value, list):
        return True
    if all(isinstance(row, dict) and [*row] == [*rows[0]] for row in rows):
        return len(rows) > 1 and not any(map(_is_square, rows[0].values()))
    return not any(map(_is_table, rows))


def _is_square(table: Any) -> bool:
    is_numeric = _is_table(table) and _is_of_numbers(table)
    return is_numeric and all(isinstance(row, list) and len(row) == len(table) for row in table)


def _is_of_numbers(table: Any) -> bool:
    first = table[0] if isinstance(table, list) else {}
    return isinstance(first, list) and not any(isinstance(cell, str) for cell in first)


def _is_called(key: str, name: str) -> bool:
    return key in (name, f"{name}s") or key.endswith((f".{name}", f".{name}s"))


def _names_costs(key: str) -> bool:
    last = key.rpartition(".")[2]
    return bool(columns_for("cost", [last.removesuffix("s")])) or "matrix" in last.lower()


def _lists_edges(table: Any) -> bool:
    first = next(iter(_rows(table)), None)
    return isinstance(first, dict) and names_ends(list(first)[:99])


def _holds_place(value: Any) -> bool:
    if isinstance(value, str):
        return "." in value and split_point(value) is not None
    if isinstance(value, dict) and coordinate_columns(list(value)[:99]):
        return True
    rows = _rows(value)
    is_point = len(rows) in (2, 3) and all(type(each) in (int, float) for each in rows)
    return (is_point and isinstance(value, list)) or any(map(_holds_place, rows[:20]))


def _choose(path: Path, members: Members, options: ReadOptions) -> str:
    """The key of the table that --weight names, or else of the only one that could be meant."""
    tables = {key: value for key, value in members.items() if _is_table(value)}
    named = [key for key in tables if options.weight and _is_called(key, options.weight)]
    squares = [key for key in tables if _is_square(tables[key])]
    matrices = [key for key in squares if options.matrix or _names_costs(key)]
    likely = [k for k, v in tables.items() if k in squares or _lists_edges(v) or _holds_place(v)]
    keys = named or matrices or likely or list(tables)
    if not keys:
        said = f" It says {quote(str(members['message']))}." if "message" in members else ""
        raise InputError(f"{path}: is JSON with no list of cities.{said}")
    if len(keys) > 1:
        held = ", ".join(map(quote, keys[:9]))
        raise InputError(f"{path}: is JSON with {held}. Choose with --weight, or join them.")
    return keys[0]


def _refuse_what_is_left_out(path: Path, found: Found, members: Members) -> None:
    """Beside points, any other place could be a stop. Beside costs, a longer list of stops."""
    cities = found.cities
    for key, value in members.items():
        if isinstance(found, Matrix | Edges):
            kinds = set(map(type, _rows(value)))
            is_left_out = len(_rows(value)) > cities and kinds <= {str, dict}
        else:
            is_left_out = _holds_place(value)
        if is_left_out:
            raise InputError(
                f"{path}: {quote(key)} may hold a stop beside the {cities} that were read. Put it "
                f"among them, or pass --ignore {quote(key.rpartition('.')[2])}."
            )


def _read_matrix(path: Path, key: str, rows: Any, members: Members, options: ReadOptions) -> Found:
    sides = [_columns(members.get(side)).get("location") for side in ("sources", "destinations")]
    if all(sides) and sides[0] != sides[1]:
        raise InputError(f"{path}: its sources are not its destinations. Ask for the whole table.")
    is_reply = key in UNITS and bool(members.keys() & {"code", "sources"})
    if is_reply and not options.no_edge:
        rows = [
            [0 if type(x) in (int, float) and -SNAPPING < x < 0 else x for x in row] for row in rows
        ]
    nulls = ["nan"] if is_reply or any(None in row for row in rows) else []
    options = dataclasses.replace(options, matrix=True, no_edge=(*options.no_edge, *nulls))
    found = read_array(name_of(path), rows, options)
    assert isinstance(found, Matrix)
    for value in members.values():
        names = _columns(value).get("name", _rows(value))
        if len(names) == len(rows) == len({name for name in names if name and type(name) is str}):
            found = labelled(found, list(map(as_cell, names)))
    stated = [str(v)[:20] for k, v in members.items() if _is_called(k, "unit") and "dist" in key]
    unit = next(iter(stated), UNITS[key] if is_reply else "")
    guessed = len(_rows(members.get("fallback_speed_cells")))
    note = f"{guessed} entries along a straight line" if guessed else ""
    return dataclasses.replace(found, unit=unit, is_reply=is_reply).noting(key, note)


def _read_rows(path: Path, key: str, table: Any, options: ReadOptions) -> Found:
    """Pairs under a key may have the longitude first, as many services write them."""
    has_edges = options.weight or (options.directed is not None and not options.matrix)
    if _is_of_numbers(table) and (_is_square(table) or not (options.columns or has_edges)):
        return read_array(name_of(path), table, options, lat_first=None if key else True)
    options.refuse("JSON", "delimiter")
    source, rows = f"{path}: {key}" if key else path, _rows(table)
    if any(isinstance(row, dict) for row in rows):
        columns = _columns(table)
        for name, cells in columns.items():
            if any(
                _is_table(c) and isinstance(_rows(c)[0], dict) and _holds_place(c)
                for c in cells[:99]
            ) and not options.ignores(name):
                raise InputError(f"{source}: its records hold further stops, under {quote(name)}")
        rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    has_header = len(rows) > len(table)
    if isinstance(table, dict):
        names = ["name", *table] if has_header else table
        rows = [[name, *(row or [])] for name, row in zip(names, rows, strict=True)]
    rows = [row if any(cell not in (None, "") for cell in row or []) else ["null"] for row in rows]
    table = cells_of_rows(source, rows, "item", 0 if has_header else 1)
    options = dataclasses.replace(options, decimal=options.decimal or ".")
    return read_table(name_of(path), table, options)


def _columns(table: Any) -> dict[str, list[Any]]:
    """Of a table's records, by heading. Anything else has none."""
    records = [dict(_flattened("", row)) if isinstance(row, dict) else {} for row in _rows(table)]
    headings = dict.fromkeys(key for record in records for key in record)
    if len(headings) * len(records) > MOST_CELLS:
        raise InputError("the JSON's records have too many different keys for a table")
    return {key: [record.get(key) for record in records] for key in headings}


def _flattened(key: str, record: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(f"{key}{name} ", value)
        else:
            yield key + name, value
