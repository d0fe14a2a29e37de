"""Join a table of stops to a matrix of their costs, which may hold more stops than it does."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from island_iaeda.errors import InputError, suggestion
from island_iaeda.formats.building import build
from island_iaeda.formats.contents import Edges, Found, Matrix, Points, Segments, Stops
from island_iaeda.formats.graphs import dense
from island_iaeda.formats.readers.tables.labels import loosely
from island_iaeda.formats.text import quote
from island_iaeda.options.table import ReadOptions
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem


def with_costs(
    stops: Found | Stops, options: ReadOptions, costs: Found, cost_options: ReadOptions
) -> Problem:
    if not isinstance(stops, Points | Stops) or isinstance(stops, Segments):
        raise InputError(f"{stops.name}: has costs of its own, so it takes no --costs")
    if isinstance(costs, Points):
        raise InputError(f"{costs.name}: holds points, and --costs takes a matrix")
    matrix = dense(build(costs, cost_options), "--costs")
    if isinstance(stops, Points):
        problem = build(stops, options)
        degrees = problem.degrees
        places = {"plane_places": problem.numbers} if degrees is None else {"globe_places": degrees}
    else:
        nowhere = np.zeros((stops.cities, 2))
        facts = {each.name: getattr(stops, each.name) for each in dataclasses.fields(stops)}
        del facts["cities"]
        points = Points(numbers=nowhere, metric=Metric.EUCLIDEAN, fault=_fault, **facts)
        problem, places = build(points, options), {}
    rows, how = _rows_of(problem, stops.ids is not None, costs, matrix)
    return dataclasses.replace(
        problem,
        metric=Metric.EXPLICIT,
        numbers=matrix.numbers[np.ix_(rows, rows)],
        has_gaps=matrix.has_gaps,
        unit=matrix.unit,
        reading="; ".join([*stops.notes, f"costs from {matrix.name}, {how}", matrix.reading]),
        **places,
    )


def _fault(_city: int, _axis: int, cause: str) -> InputError:
    return InputError(cause)


def _rows_of(
    stops: Problem, has_ids: bool, found: Matrix | Edges, matrix: Problem
) -> tuple[Sequence[int], str]:
    """Each stop's row in the matrix, and how they were matched."""
    labels = matrix.names or ([] if found.ids is None else list(map(str, found.ids.tolist())))
    best: list[int | None] = []
    for column in _identifying_columns(stops, has_ids) if labels else ():
        for key in str.strip, loosely:
            rows = {key(label): row for row, label in enumerate(labels)}
            matched = [rows.get(key(cell)) for cell in column]
            if len(rows) == len(labels) and (not best or matched.count(None) < best.count(None)):
                best = matched
    if best and None not in best:
        return best, "by label"  # type: ignore[return-value]
    is_counted = labels in ([str(k + first) for k in range(len(labels))] for first in (0, 1))
    is_reply = isinstance(found, Matrix) and found.is_reply
    if is_reply or (is_counted and not (has_ids and labels)):
        if matrix.cities != stops.cities:
            raise InputError(
                f"{matrix.name}: has {matrix.cities} rows and no labels to choose them by, but "
                f"{stops.name} has {stops.cities} stops"
            )
        return range(stops.cities), "in order"
    if len(set(labels)) < len(labels):
        twice = next(label for k, label in enumerate(labels) if label in labels[:k])
        raise InputError(f"{matrix.name}: has two rows called {quote(twice)}")
    missing = [stops.label(city) for city, row in enumerate(best or [None]) if row is None]
    more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
    raise InputError(
        f"{matrix.name}: has no costs for {', '.join(map(quote, missing[:5]))}{more}."
        + suggestion(missing[0], labels)
    )


def _identifying_columns(stops: Problem, has_ids: bool) -> list[list[str]]:
    """The names, the ids, and any other column of text, such as an address."""
    columns = [stops.names] if stops.names else []
    if stops.keys:
        columns.append(list(map(str, stops.keys)))
    if has_ids:
        columns.append(list(map(str, stops.ids.tolist())))
    if stops.source_rows:
        rows = stops.source_rows.header_and_rows()[1]
        others = [list(cells) for cells in zip(*rows, strict=False)]
        is_alone = len(others) == 1
        columns += [c for c in others if is_alone or any(map(str.isalpha, "".join(c[:99])))]
    return columns
