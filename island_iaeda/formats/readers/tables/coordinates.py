"""From the cells of the chosen columns to points."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from island_iaeda.arrays import Floats
from island_iaeda.errors import InputError
from island_iaeda.formats import degrees
from island_iaeda.formats.readers.tables.cells import SAMPLE, Cells
from island_iaeda.formats.readers.tables.headings import columns_for
from island_iaeda.formats.readers.tables.numerals import read_numbers
from island_iaeda.formats.readers.tables.values import (
    Fault,
    read_angle,
    split_point,
    unit_of,
    without_unit,
    wkt_reference,
)
from island_iaeda.formats.text import quote
from island_iaeda.options.table import ReadOptions
from island_iaeda.problem.metrics import Metric

_FLAT = re.compile(r"(?i)easting|northing|(?<![a-z])(?:[mck]?m|mils?|inch|ft|px|metres|meters)\b")
"""In a heading, these words say that its numbers are no degrees."""


class Coordinates(NamedTuple):
    points: Floats  # latitude first, if they are on the globe
    columns: list[int]  # of each axis
    metric: Metric
    unit: str


def read_coordinates(
    body: Cells, header: list[str], columns: list[int], named: str | None, options: ReadOptions
) -> Coordinates:
    """With one column, each cell holds a whole point. `named` is the metric of their headings."""
    cities, is_whole = len(body.rows), len(columns) == 1
    axes = columns * 2 if is_whole else columns
    headings = [header[k] if k < len(header) else "" for k in axes]

    def fault(k: int, cause: str) -> InputError:
        return body.fault(k % cities, cause, axes[k // cities])

    cells = [cell for k in columns for cell in body.column(k)]
    first, cells = cells[0], _halves(cells, fault) if is_whole else cells
    sample = cells[:: max(1, len(cells) // SAMPLE)]
    unit = next(filter(None, map(unit_of, sample)), "")
    on_globe, lat_first = (
        _from_cell(first, headings[0]) if is_whole else _from_headings(headings, named, options)
    )
    if not unit and len(axes) == 2 and any(map(read_angle, sample)):
        numbers, by_hemispheres = _read_angles(cells, options.decimal, fault)
        on_globe, lat_first = True, lat_first if by_hemispheres is None else by_hemispheres
    else:
        is_small = is_whole or "great-circle" in (named, options.metric)
        cells = without_unit(cells, unit, fault) if unit else cells
        numbers = read_numbers(cells, options.decimal, fault, is_small)
    points = numbers.reshape(-1, cities).T.copy()
    source = f"{body.path}: {titles(header, columns)}"
    if unit or _FLAT.search(" ".join(headings[:2])):
        on_globe = on_globe or False
    if is_whole and on_globe is None and not options.metric and degrees.could_be_degrees(points):
        raise degrees.may_be_degrees(source)
    metric, swaps = degrees.settle(source, points, options, on_globe, lat_first)
    if swaps:
        points, axes = points[:, ::-1].copy(), axes[::-1]
    return Coordinates(points, axes, metric, unit)


def titles(header: list[str], columns: list[int]) -> str:
    names = [header[k] if k < len(header) and header[k] else str(k + 1) for k in columns]
    return f"columns {', '.join(names)}" if len(set(columns)) > 1 else f"column {names[0]}"


def _from_headings(
    headings: list[str], named: str | None, options: ReadOptions
) -> tuple[bool | None, bool | None]:
    """Whether the points are on the globe, and whether the latitude is first, if they say."""
    if named:
        return (True, True) if named == "great-circle" else (None, False)
    north, east = (columns_for(role, headings) for role in ("north-south", "east-west"))
    if not options.columns and (north == [1] or east == [0]):
        return None, False
    return None, True if options.columns or north or east or not any(headings) else None


def _from_cell(cell: str, heading: str) -> tuple[bool | None, bool | None]:
    """The same, for whole points. WKT has x first, and a list in brackets may have either."""
    if (reference := wkt_reference(cell)) is not None:
        return degrees.is_geographic(reference) if reference else None, False
    latitude, longitude = (re.search(word, heading.casefold()) for word in ("lat", "lon|lng"))
    if latitude and longitude:
        return True, latitude.start() < longitude.start()
    return None, None if cell.lstrip().startswith("[") else True


def _read_angles(cells: list[str], point: str | None, fault: Fault) -> tuple[Floats, bool | None]:
    """Their degrees, and whether their hemispheres put the latitude first."""
    angles = [read_angle(cell) for cell in cells]
    plain = ["0" if angle else cell for cell, angle in zip(cells, angles, strict=True)]
    numbers, lat_first = read_numbers(plain, point, fault, small=True), None
    for k, angle in enumerate(angles):
        numbers[k], side = angle or (numbers[k], "")
        if side:
            says_first = (side in "NS") == (2 * k < len(cells))
            if lat_first not in (None, says_first):
                raise fault(k, f"{quote(cells[k])} is of the other axis than the cells before it")
            lat_first = says_first
    return numbers, lat_first


def _halves(cells: Sequence[str], fault: Fault) -> list[str]:
    """All first coordinates, and then all second."""
    pairs = []
    for k, cell in enumerate(cells):
        if (pair := split_point(cell)) is None:
            raise fault(
                k, f"{quote(cell)} is not a point, such as 59.91, 10.75 or POINT (10.75 59.91)"
            )
        pairs.append(pair)
    return [pair[axis] for axis in (0, 1) for pair in pairs]
