"""Cuts as sparse rows over a list of edges. A row is pairs of an edge and its boundary weight."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import cached_property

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

    def __init__(self, shape: Ints, row: Ints) -> None:
        self.shape, self.row, self.floor = shape, row, int(shape[FLOOR])

    @cached_property
    def key(self) -> int:
        """Its name on every rank and in a checkpoint."""
        digest = hashlib.blake2b(self.shape.data, digest_size=8).digest()
        return int.from_bytes(digest, "little", signed=True)

    @cached_property
    def largest_entry(self) -> int:
        """No boundary weight is over twice this in size."""
        return int(self.shape[HEADER + 2 * self.shape[STEPS] + 1 :].view(np.uint8).max())

    @property
    def is_subtour(self) -> bool:
        return self.floor == 2 and self.shape[ATOMS] == 2


class RowMaker:
    def __init__(self, nodes: int, ends: IntRows) -> None:
        self._ends, self._atom_of = ends, ints(nodes)
        self._rows = room_for(1000, 2 * len(ends) + 2**18)

    def cuts(self, shapes: Sequence[Ints]) -> list[Cut]:
        return list(map(Cut, shapes, self._each_row(joined(shapes))))

    def _each_row(self, shapes: Lists) -> Iterator[Ints]:
        done = 0
        while done < shapes.size[0]:
            _make_rows(shapes, done, self._ends, self._atom_of, self._rows)
            made = int(self._rows.size[0])
            yield from (copy_of(self._rows, k) for k in range(made))
            done += made


@kernel
def _make_rows(shapes: Lists, first: int, ends: IntRows, atom_of: Ints, rows: Lists) -> None:
    """Of the shapes from the first on, as many as fit."""
    clear(rows)
    for k in range(first, shapes.size[0]):
        shape = shapes.firsts[k]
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
