"""Python's own tables and graphs. They are known by their methods, so none is a dependency."""

import dataclasses
import numbers
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from island_iaeda.arrays import Array
from island_iaeda.errors import InputError
from island_iaeda.formats.contents import Edges, Found, Points, Stops
from island_iaeda.formats.demands import refuse_demands
from island_iaeda.formats.readers.arrays import read_array
from island_iaeda.formats.readers.tables.cells import read_cells
from island_iaeda.formats.readers.tables.edges import is_edge_table
from island_iaeda.formats.readers.tables.headings import coordinate_columns, names_ends
from island_iaeda.formats.readers.tables.labels import column_order, labelled, match_labels
from island_iaeda.formats.readers.tables.numerals import read_ids
from island_iaeda.formats.readers.tables.reading import read_table
from island_iaeda.formats.readers.tables.segments import end_columns
from island_iaeda.options.table import OF_TABLES, ReadOptions


def read_object(given: Any, options: ReadOptions) -> Found:
    if hasattr(given, "to_csv") and hasattr(given, "columns") and hasattr(given, "index"):
        return _read_frame(given, options)
    if hasattr(given, "is_directed") and hasattr(given, "edges"):
        return _read_graph(given, options)
    if hasattr(given, "tocoo"):
        return _read_sparse(given, options)
    if isinstance(given, Mapping):
        return _read_dict(given, options)
    return read_array("array", given, options)


def _keyed(found: Any, keys: Sequence[Hashable]) -> Any:
    if len(set(keys)) < len(keys):
        return found
    if found.source_rows is None:
        found = labelled(found, [str(key) for key in keys])
    return dataclasses.replace(found, keys=list(keys))


def _is_point(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, Mapping | str)


def _read_dict(points: Mapping[Hashable, Any], options: ReadOptions) -> Found:
    if options.matrix or not all(map(_is_point, points.values())):
        raise InputError(
            "a dict must give each name a point. For costs, pass a DataFrame or a graph."
        )
    if coordinate_columns([key for key in points if isinstance(key, str)][:9]) and len(points) < 9:
        sizes = {np.size(each) for each in points.values()}
        if not sizes <= {2, 3}:
            raise InputError("a dict must give each name a point. For columns, pass a DataFrame.")
    as_points = dataclasses.replace(options, matrix=False)
    return _keyed(read_array("dict", list(points.values()), as_points), list(points))


def _read_graph(graph: Any, options: ReadOptions) -> Found:
    options.refuse("a graph", *OF_TABLES, "metric", "encoding")
    nodes, weight = list(graph.nodes), options.weight or "weight"
    places, facts = {node: k for k, node in enumerate(nodes)}, list(graph.nodes.values())
    keys = {key for each in facts for key in each}
    refuse_demands("graph", {str(k): (f.get(k) for f in facts) for k in keys}, options)
    edges = [(a, b, cost) for a, b, cost in graph.edges(data=weight) if a != b]
    for a, b, cost in edges:
        if not isinstance(cost, numbers.Real):
            has = ", ".join(map(repr, next(iter(graph.edges(a, data=True)))[2])) or "none"
            raise InputError(
                f"graph: the edge from {a!r} to {b!r} has no number as its {weight!r}. "
                f"Name the attribute with weight= (it has: {has})."
            )
    ends = np.array([(places[a], places[b]) for a, b, _ in edges], np.int64).reshape(-1, 2)
    costs = np.array([cost for *_, cost in edges], float)
    return _keyed(Edges("graph", nodes, ends, costs, graph.is_directed()), nodes)


def _read_sparse(matrix: Any, options: ReadOptions) -> Found:
    """As in scipy's csgraph, what is stored is an edge, even a zero."""
    options.refuse("a sparse matrix", *OF_TABLES, "metric", "encoding", "weight")
    if len(matrix.shape) != 2 or len(set(matrix.shape)) > 1 or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"a sparse matrix must be square and real, not {matrix.shape} of {matrix.dtype}"
        )
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    ends = np.column_stack([entries.row, entries.col]).astype(np.int64)
    return Edges("sparse matrix", range(matrix.shape[0]), ends, entries.data.astype(float))


def _read_frame(frame: Any, options: ReadOptions) -> Found:
    down, across = [str(each) for each in frame.index], [str(each) for each in frame.columns]
    is_numeric = all(getattr(kind, "kind", "O") in "biuf" for kind in frame.dtypes)
    is_named = options.columns is not None or options.has_costs or bool(coordinate_columns(across))
    is_named |= names_ends(across) or end_columns(across) is not None
    if is_numeric and len(down) == len(across) and _is_matrix(down, across, is_named, options):
        return _read_square(frame, down, across, options)
    has_labels = any(not isinstance(each, int) for each in frame.index.tolist())
    needs_index = bool(options.matrix or options.has_costs) and has_labels
    text = frame.to_csv(index=needs_index, lineterminator="\n")
    table, is_bare = read_cells(Path("DataFrame"), text, ","), all(map(str.isdecimal, across))
    found: Any
    if is_numeric and is_bare and not is_named and not is_edge_table(table, options):
        found = read_array("DataFrame", _numbers(frame), options)
    else:
        as_written = dataclasses.replace(options, decimal=".")
        found = read_table("DataFrame", table, as_written)
    if isinstance(found, Edges) and found.ids is not None:
        return _keyed(found, found.ids.tolist())
    if not isinstance(found, Points | Stops):
        return found
    if (cities := found.cities) != len(down):
        raise InputError(f"DataFrame: only {cities} of its {len(down)} rows hold a point")
    if has_labels or frame.index.name:
        return _keyed(found, frame.index.tolist())
    if found.ids is None and found.rule_columns.keys() & {"after", "before"}:
        found = dataclasses.replace(found, ids=read_ids(down))  # which those columns refer to
    has_own = found.ids is not None or (
        found.source_rows and found.source_rows.name_column is not None
    )
    is_plain = has_own or _is_counted(down)
    return found if is_plain else dataclasses.replace(found, row_labels=frame.index.tolist())


def _numbers(frame: Any) -> Array:
    return frame.to_numpy(dtype=float, na_value=np.nan)


def _is_counted(labels: list[str]) -> bool:
    return labels == [str(k) for k in range(len(labels))]


def _is_matrix(down: list[str], across: list[str], is_named: bool, options: ReadOptions) -> bool:
    """For a square of numbers. One of two or three columns may be points."""
    if options.metric or options.matrix is not None:
        return bool(options.matrix)
    has_one_set_of_labels = match_labels(down, across) is not None and not _is_counted(down)
    return has_one_set_of_labels or (len(down) > 3 and not is_named and not options.weight)


def _read_square(frame: Any, down: list[str], across: list[str], options: ReadOptions) -> Found:
    by_columns = _is_counted(down) and match_labels(down, across) is None
    order = column_order("DataFrame", across if by_columns else down, across, options)
    costs = _numbers(frame)[:, order]
    np.fill_diagonal(costs, 0)
    no_edge = (*options.no_edge, *["nan"] * bool(np.isnan(costs).any()))
    as_matrix = dataclasses.replace(options, matrix=True, no_edge=no_edge)
    found = read_array("DataFrame", costs, as_matrix)
    keys = (frame.columns if by_columns else frame.index).tolist()
    return found if keys == list(range(len(keys))) else _keyed(found, keys)
