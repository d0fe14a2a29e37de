"""From the contents of an input to a Problem. Every input comes this way, and is checked here."""

import dataclasses

import numpy as np

from island_iaeda.arrays import Array, Floats, row_blocks
from island_iaeda.errors import InputError
from island_iaeda.formats import gaps, graphs
from island_iaeda.formats.contents import Edges, Fault, Found, Matrix, Points, Segments, check_size
from island_iaeda.formats.degrees import failed_geocode, fit_the_globe
from island_iaeda.options.table import ReadOptions
from island_iaeda.problem.constraints import CannotHold, constrained
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem, describe_metric

LARGEST_REAL = 1e290
"""So that a tour's length is finite."""


def build(found: Found, options: ReadOptions) -> Problem:
    if isinstance(found, Points):
        numbers, metric = _checked_points(found), found.metric
        reading = describe_metric(metric, found.unit)
    elif isinstance(found, Matrix):
        numbers, metric = _checked_matrix(found.numbers, found.fault), Metric.EXPLICIT
        reading = describe_metric(metric, found.unit)
        reading += f"; no edge in {found.gaps} entries" if found.gaps else ""
    else:
        numbers, metric, reading = _checked_edges(found, options)
    problem = Problem(
        found.name,
        metric,
        numbers,
        np.arange(1, found.cities + 1) if found.ids is None else found.ids,
        source_rows=found.source_rows,
        properties=found.properties,
        keys=found.keys,
        rules=found.rules,
        rule_columns=found.rule_columns,
        unit=found.unit,
        row_labels=found.row_labels,
        reading="; ".join([*found.notes, reading]),
        has_gaps=found.gaps > 0 if isinstance(found, Matrix) else isinstance(found, Edges),
    )
    if isinstance(found, Segments):
        far_ends = _checked_points(dataclasses.replace(found, numbers=found.far_ends))
        return dataclasses.replace(
            problem,
            open=True,
            far_ends=far_ends,
            is_one_way=found.is_one_way or None,
            end_columns=found.end_columns,
        )
    if metric is Metric.GREAT_CIRCLE and (city := failed_geocode(numbers)) is not None:
        cause = f"the stop {problem.label(city)} is at 0, 0, as after a failed geocode."
        options.doubt(found.fault(city, 0, cause))  # type: ignore[union-attr]
    try:
        return constrained(problem, fixed_edges=found.fixed_edges)
    except CannotHold as error:
        raise found.fixed_edge_fault(error.edge, str(error)) from None


def _require(good: Array, numbers: Array, fault: Fault, cause: str, first_row: int = 0) -> None:
    if not good.all():
        row, column = divmod(int(good.argmin()), good.shape[1])
        raise fault(first_row + row, column, f"{numbers[row, column]:.15g} {cause}")


def _checked_points(found: Points) -> Floats:
    name, points, fault = found.name, found.numbers, found.fault
    check_size(name, len(points), matrix=False)
    _require(~np.isnan(points), points, fault, "is not a number")
    _require(abs(points) <= LARGEST_REAL, points, fault, "is too large for a coordinate")
    if found.metric in (Metric.GREAT_CIRCLE, Metric.GEOM):
        if points.shape[1] != 2:
            raise InputError(
                f"{name}: great-circle distances take two columns: latitude, longitude"
            )
        cause = "is not a latitude, from -90 to 90"
        if fit_the_globe(points[:, ::-1]):
            cause += ". If it is a longitude, tell the order with --lat-first or --lon-first."
        _require(abs(points[:, :1]) <= 90, points, fault, cause)
        on_earth = (points >= -180) & (points <= 360)
        _require(on_earth, points, fault, "is not a longitude, from -180 to 360")
    return points


def _checked_matrix(matrix: Array, fault: Fault) -> Array:
    """The diagonal is ignored, and whole numbers become integers, in place."""
    np.fill_diagonal(matrix, 0)
    whole = matrix.dtype.kind == "f"
    for rows in row_blocks(*matrix.shape) if whole else ():
        block, sizes = matrix[rows], abs(matrix[rows])
        cause = "is not a distance. A forbidden edge is inf, or see --no-edge."
        _require(block > -np.inf, block, fault, cause, rows.start)
        fits = (sizes <= LARGEST_REAL) | (sizes == np.inf)
        _require(fits, block, fault, "is too large. Use inf.", rows.start)
        whole = whole and sizes.max() <= 2**53 and bool((block == np.rint(block)).all())
    for rows in row_blocks(*matrix.shape) if whole else ():
        matrix.view(np.int64)[rows] = matrix[rows].astype(np.int64)
    return matrix.view(np.int64) if whole else matrix


def _checked_edges(edges: Edges, options: ReadOptions) -> tuple[Array, Metric, str]:
    name, labels = edges.name, edges.labels
    rows, reading = graphs.cheapest_edges(edges, options)

    def fault(a: int, b: int, cause: str) -> InputError:
        return InputError(f"{name}: from {labels[a]} to {labels[b]}, {cause}")

    if graphs.stays_sparse(rows, len(labels)):
        for a, b, cost in rows[rows[:, 2] > LARGEST_REAL][:1].tolist():
            raise fault(int(a), int(b), f"{cost:.15g} is too large. Use inf.")
        return rows, Metric.SPARSE, reading
    matrix = _checked_matrix(graphs.as_matrix(name, rows, len(labels)), fault)
    gaps.refuse_stand_ins(name, matrix, options, edges.zeros_in_doubt)
    return matrix, Metric.EXPLICIT, reading
