"""Cuts as sparse rows over a list of edges. A row is pairs of an edge and its boundary weight."""

import hashlib
from collections.abc import Sequence

import numpy as np

from island_iaeda.arrays import Floats, IntRows, Ints, Longs, ints
from island_iaeda.exact.cutting.lists import Lists, append, clear, copy_of, finish, joined, room_for
from island_iaeda.exact.cutting.shapes import (
    ATOMS,
    FLOOR,
    HEADER,
    STEPS,
    boundary_weight,
    label_nodes,
)
from island_iaeda.jit import kernel, unsigned


class Cut:
    """Every tour's weights in this row add up to `floor`, or to an even number more."""

    __slots__ = ("floor", "key", "row", "shape")

    def __init__(self, shape: Ints, row: Ints) -> None:
        self.shape, self.row, self.floor = shape, row, shape.item(FLOOR)
        digest = hashlib.sha1(shape.data, usedforsecurity=False).digest()
        self.key = int.from_bytes(digest[:8], "little", signed=True)  # its name on every rank

    @property
    def largest_entry(self) -> int:
        """No boundary weight is over twice this in size."""
        return int(self.shape[HEADER + 2 * self.shape[STEPS] + 1 :].view(np.uint8).max())

    @property
    def is_subtour(self) -> bool:
        return self.floor == 2 and self.shape[ATOMS] == 2


class RowMaker:
    def __init__(self, nodes: int, ends: IntRows) -> None:
        self._ends, self._atom_of = ends, ints(nodes)
        self._room = room_for(1000, 2 * len(ends) + 2**18)

    def cuts(self, shapes: Sequence[Ints]) -> list[Cut]:
        rows = self.rows(joined(shapes))
        return [Cut(shape, copy_of(rows, k)) for k, shape in enumerate(shapes)]

    def rows(self, shapes: Lists) -> Lists:
        """They last until the next call. An empty shape has an empty row."""
        _make_rows(shapes, self._ends, self._atom_of, self._room)
        while self._room.size[0] < shapes.size[0]:
            self._room = room_for(max(1000, shapes.size[0]), 2 * len(self._room.words))
            _make_rows(shapes, self._ends, self._atom_of, self._room)
        return self._room._replace(firsts=self._room.firsts[: shapes.size[0] + 1])


@kernel
def _make_rows(shapes: Lists, ends: IntRows, atom_of: Ints, rows: Lists) -> None:
    """Write as many as fit."""
    clear(rows)
    for k in range(shapes.size[0]):
        shape = shapes.firsts[k]
        atom_of[:] = 0
        if shape < shapes.firsts[k + 1]:
            label_nodes(shapes.words, shape, atom_of)
        for edge in range(len(ends)):
            a, b = atom_of[unsigned(ends[edge, 0])], atom_of[unsigned(ends[edge, 1])]
            if a != b:
                weight = boundary_weight(shapes.words, shape, a, b)
                if weight:
                    append(rows, edge)
                    append(rows, weight)
        if not finish(rows):
            return


def rows_of(cuts: Sequence[Cut]) -> Lists:
    return joined([cut.row for cut in cuts])


def floors_of(cuts: Sequence[Cut]) -> Floats:
    return np.array([cut.floor for cut in cuts], float)


def products(rows: Lists, values: Floats) -> Floats:
    """Of each row with a value for each edge."""
    result = np.empty(rows.size[0])
    _multiply(rows, values, result)
    return result


@kernel
def _multiply(rows: Lists, values: Floats, result: Floats) -> None:
    for row in range(len(result)):
        total = 0.0
        for k in range(rows.firsts[row], rows.firsts[row + 1], 2):
            total += values[unsigned(rows.words[unsigned(k)])] * rows.words[unsigned(k + 1)]
        result[row] = total


@kernel
def take_off(rows: Lists, duals: Longs, costs: Longs) -> None:
    """Lower each edge's cost by its weight in each row, times that row's dual."""
    for row in range(len(duals)):
        for k in range(rows.firsts[row], rows.firsts[row + 1], 2):
            costs[unsigned(rows.words[k])] -= duals[row] * rows.words[k + 1]


@kernel
def restrict(rows: Lists, column_of: Ints, starts: Ints, columns: Ints, weights: Floats) -> None:
    """Write the rows as a compressed matrix, without the edges whose column is negative."""
    size = 0
    for row in range(rows.size[0]):
        for k in range(rows.firsts[row], rows.firsts[row + 1], 2):
            columns[size], weights[size] = column_of[rows.words[k]], rows.words[k + 1]
            if columns[size] >= 0:
                size += 1
        starts[row + 1] = size
