"""Columns of an edge table that say which ways an edge runs: `oneway`, or a `reverse_cost`."""

import dataclasses
from collections.abc import Callable

import numpy as np

from island_iaeda.arrays import Floats
from island_iaeda.formats.contents import Edges
from island_iaeda.formats.demands import refuse, words_of
from island_iaeda.formats.readers.tables.cells import Cells
from island_iaeda.formats.readers.tables.headings import columns_for
from island_iaeda.formats.text import quote
from island_iaeda.options.table import ReadOptions

FORWARD, BACKWARD, BOTH = 1, -1, 0
_WAYS = {
    **dict.fromkeys(["yes", "y", "true", "t", "1", "1.0", "ft", "f->t", "forward"], FORWARD),
    **dict.fromkeys(["-1", "-1.0", "tf", "reverse", "backward"], BACKWARD),
    **dict.fromkeys(["no", "false", "0", "0.0", "both", "b", ""], BOTH),
}
_REVERSE = {"reverse", "rev", "backward", "back", "return"}


def way_columns(header: list[str]) -> list[int]:
    reverse = [k for k, cell in enumerate(header) if _REVERSE & set(words_of(cell))]
    return [*reverse, *columns_for("oneway", header)]


def with_ways(
    edges: Edges,
    body: Cells,
    header: list[str],
    cost: int | None,
    read_costs: Callable[[int], Floats],
    options: ReadOptions,
) -> Edges:
    """Heeds one such column, and refuses any other. A negative reverse cost means no way."""
    own = set() if cost is None or cost >= len(header) else set(words_of(header[cost]))
    columns = [k for k in way_columns(header) if k != cost and not options.ignores(header[k])]
    if options.directed is False or not columns:
        return edges
    reverse = [k for k in columns if own and set(words_of(header[k])) - _REVERSE in (own, set())]
    heeded = [*reverse, *(k for k in columns_for("oneway", header) if k in columns)][:1]
    refuse(body.path, [header[k] for k in columns if k not in heeded], options)
    forward, ends = edges.costs, edges.ends
    if reverse:
        backward = read_costs(heeded[0])
        forward, backward = (np.where(costs < 0, np.inf, costs) for costs in (forward, backward))
    else:
        ways = np.array([_way(body, row, heeded[0]) for row in range(len(body.rows))])
        cities = len(edges.labels)
        has_own_row = np.isin(ends @ [1, cities], (ends @ [cities, 1])[ways != BACKWARD])
        backward = np.where((ways == FORWARD) | ((ways == BOTH) & has_own_row), np.inf, forward)
        forward = np.where(ways == BACKWARD, np.inf, forward)
    return dataclasses.replace(
        edges,
        ends=np.concatenate([ends, ends[:, ::-1]]),
        costs=np.concatenate([forward, backward]),
        directed=True,
        notes=(*edges.notes, f"ways by {header[heeded[0]]}"),
    )


def _way(body: Cells, row: int, column: int) -> int:
    cell = "".join(body.rows[row][column : column + 1]).strip()
    if cell.casefold() not in _WAYS:
        raise body.fault(row, f"{quote(cell)} is not yes, no or -1, for a one-way edge", column)
    return _WAYS[cell.casefold()]
