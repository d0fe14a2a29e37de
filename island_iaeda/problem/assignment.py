"""The assignment problem and its duals: each city gets the cheapest successor of its own.

Idea: successive shortest augmenting paths. scipy solves the same problem, but keeps the duals, and
would copy the matrix.
Cost: N² on most costs, and N³ at worst.
Source: Jonker and Volgenant (1987).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Ints, LongRows, Longs, ints
from island_iaeda.deadline import NEVER, Deadline
from island_iaeda.jit import inline, kernel

_FAR = 2**61
ROWS_A_CALL = 10


class Assignment(NamedTuple):
    """No entry is less than its row's dual plus its column's, and the chosen ones equal that."""

    successors: Ints  # [row]
    predecessors: Ints  # [column]
    row_duals: Longs
    column_duals: Longs


class Paths(NamedTuple):
    lengths: Longs  # [column]
    via: Ints  # [column]: the row before it
    columns: Ints  # those that are not settled come first


def assign(matrix: Longs, deadline: Deadline = NEVER) -> Assignment | None:
    """Give each of two or more cities another as its successor. Returns None if time runs out."""
    cities = len(matrix)
    found = Assignment(*ints(2, cities, fill=NONE), *np.zeros((2, cities), np.int64))
    paths = Paths(np.zeros(cities, np.int64), ints(cities), ints(cities))
    for first in range(0, cities, ROWS_A_CALL):  # so that a signal is heard
        _augment(matrix, found, paths, first, min(first + ROWS_A_CALL, cities))
        if deadline.has_passed():
            return None
    return found


@inline
def _shortest_path(matrix: LongRows, found: Assignment, paths: Paths, row: int) -> int:
    """Dijkstra's search for a free column. Returns that one's place in `paths.columns`."""
    lengths, via, columns = paths
    left, reached = len(matrix), 0
    for column in range(left):
        lengths[column], columns[column] = _FAR, column
    while row != NONE:
        nearest, least, start = 0, _FAR, reached - found.row_duals[row]
        for k in range(left):
            column = columns[k]
            length = start + matrix[row, column] - found.column_duals[column]
            if length < lengths[column] and column != row:
                lengths[column], via[column] = length, row
            is_free = found.predecessors[column] == NONE
            if lengths[column] < least + is_free:  # ties go to a free column
                nearest, least = k, lengths[column]
        left, reached = left - 1, least
        columns[left], columns[nearest] = columns[nearest], columns[left]
        row = found.predecessors[columns[left]]
    return left


@kernel
def _augment(matrix: LongRows, found: Assignment, paths: Paths, first: int, end: int) -> None:
    for row in range(first, end):
        settled = paths.columns[_shortest_path(matrix, found, paths, row) :]
        column = settled[0]
        found.row_duals[row] += paths.lengths[column]
        for other in settled[1:]:
            slack = paths.lengths[column] - paths.lengths[other]
            found.row_duals[found.predecessors[other]] += slack
            found.column_duals[other] -= slack
        while column != NONE:
            before = found.predecessors[column] = paths.via[column]
            found.successors[before], column = column, found.successors[before]
