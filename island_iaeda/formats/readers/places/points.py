"""From places with names and other facts to points. Each reader of places ends here."""

import contextlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from island_iaeda.errors import InputError
from island_iaeda.formats.contents import MOST_CELLS, Fault, Points
from island_iaeda.formats.readers.tables.cells import as_cell
from island_iaeda.formats.readers.tables.headings import columns_for
from island_iaeda.formats.readers.tables.rule_columns import rule_columns
from island_iaeda.formats.text import name_of, quote
from island_iaeda.options.table import OF_COSTS, OF_TABLES, ReadOptions
from island_iaeda.problem.metrics import REAL_METRICS
from island_iaeda.problem.source_rows import SourceRows, as_csv


class Place(NamedTuple):
    latitude: Any  # as it is written; y, if the places are projected
    longitude: Any
    facts: dict[str, Any]


def as_points(
    path: Path, kind: str, places: list[Place], options: ReadOptions, projected: bool = False
) -> Points:
    options.refuse(kind, *OF_TABLES, *OF_COSTS, "matrix")
    if not places:
        raise InputError(f"{path}: has no {kind}")

    def fault(city: int, _axis: int, cause: str) -> InputError:
        return InputError(f"{path}: point {city + 1}: {cause}")

    points = np.array([[_number(x, k, fault) for x in place[:2]] for k, place in enumerate(places)])
    if options.lat_first is not None:
        raise InputError(f"{path}: its format says which is the latitude, so no flag may")
    metric = options.metric or ("euclidean" if projected else "great-circle")
    axes = ["lat", "lon"]
    if metric != "great-circle":
        points, axes = points[:, ::-1].copy(), ["x", "y"]
    headings = list(
        dict.fromkeys(key for place in places for key in place.facts if key not in axes)
    )
    if len(headings) * len(places) > MOST_CELLS:  # each place has facts of its own
        headings = [headings[k] for k in columns_for("name", headings)[:1]]
    rows = [
        [*(as_cell(place.facts.get(key)) for key in headings), *point]
        for place, point in zip(places, points.tolist(), strict=True)
    ]
    named = columns_for("name", headings)
    text = as_csv([[*headings, *axes], *rows]).encode(errors="replace").decode()
    source_rows = SourceRows(text, ",", True, named[0] if named else None)
    rules = rule_columns(path, headings, [], lambda k: (row[k] for row in rows), options)
    found = Points(
        name_of(path),
        points,
        REAL_METRICS[metric],
        fault,
        source_rows=source_rows,
        rule_columns=rules,
    )
    return found.noting(kind)


def pass_over(path: Path, what: str, kind: str, options: ReadOptions) -> str:
    """For a feature that is no point. A line is a route, but anything else could be a stop."""
    if not (kind.endswith(("LineString", "Track")) or options.ignores(kind)):
        raise InputError(
            f"{path}: {what[:60]} is {kind}, and has no point to visit. "
            f"To leave out all of its kind, pass --ignore {kind}."
        )
    return "only points"


def _number(written: Any, city: int, fault: Fault) -> float:
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if not isinstance(written, bool) and "_" not in str(written):
            return float(written)
    raise fault(city, 0, f"{quote(str(written))} is not a coordinate")
