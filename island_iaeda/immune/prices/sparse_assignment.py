"""The assignment problem and its duals, on the listed arcs of a sparse graph.

Idea: successive shortest augmenting paths, as for a matrix, with the reached columns in a heap.
Cost: each search stops at the first free column, so all but the last few are short.
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Ints, LongRows, Longs, ints
from island_iaeda.deadline import Deadline
from island_iaeda.jit import inline, kernel
from island_iaeda.problem.assignment import Assignment

_FAR = 2**61
ROWS_A_CALL = 20


class Arcs(NamedTuple):
    starts: Ints  # [row]: where its arcs begin; one more entry ends the last
    heads: Ints
    costs: Longs  # none is negative


class Paths(NamedTuple):
    lengths: Longs  # [column]: _FAR between searches
    via: Ints  # [column]: the row before it
    reached: Ints  # the columns that have a length
    heap: LongRows  # [k]: a length and its column, the shortest first. Outdated entries stay.


def assign_arcs(arcs: Arcs, deadline: Deadline) -> Assignment | None:
    """None if some city can have no successor of its own, or if time runs out."""
    cities = len(arcs.starts) - 1
    found = Assignment(*ints(2, cities, fill=NONE), *np.zeros((2, cities), np.int64))
    heap = np.zeros((len(arcs.heads) + 1, 2), np.int64)
    paths = Paths(np.full(cities, _FAR), ints(cities), ints(cities), heap)
    for first in range(0, cities, ROWS_A_CALL):
        if deadline.has_passed() or not _augment(
            arcs, found, paths, first, min(first + ROWS_A_CALL, cities)
        ):
            return None
    return found


@inline
def _push(heap: LongRows, size: int, length: int, column: int) -> None:
    while size and heap[(size - 1) // 2, 0] > length:
        above = (size - 1) // 2
        heap[size, 0], heap[size, 1], size = heap[above, 0], heap[above, 1], above
    heap[size, 0], heap[size, 1] = length, column


@inline
def _drop_first(heap: LongRows, size: int) -> None:
    """`size` is that of the heap afterwards."""
    length, column, place = heap[size, 0], heap[size, 1], 0
    while 2 * place + 1 < size:
        below = 2 * place + 1
        if below + 1 < size and heap[below + 1, 0] < heap[below, 0]:
            below += 1
        if heap[below, 0] >= length:
            break
        heap[place, 0], heap[place, 1], place = heap[below, 0], heap[below, 1], below
    heap[place, 0], heap[place, 1] = length, column


@inline
def _search(arcs: Arcs, found: Assignment, paths: Paths, row: int) -> tuple[int, int]:
    """Dijkstra's search. Returns the nearest free column or NONE, and how many were reached."""
    length = size = reached = 0
    while True:
        for k in range(arcs.starts[row], arcs.starts[row + 1]):
            head = arcs.heads[k]
            longer = length + arcs.costs[k] - found.row_duals[row] - found.column_duals[head]
            if longer < paths.lengths[head]:
                if paths.lengths[head] == _FAR:
                    paths.reached[reached], reached = head, reached + 1
                paths.lengths[head], paths.via[head] = longer, row
                _push(paths.heap, size, longer, head)
                size += 1
        column = NONE
        while size and column == NONE:
            length, head, size = paths.heap[0, 0], paths.heap[0, 1], size - 1
            _drop_first(paths.heap, size)
            if length == paths.lengths[head]:
                column = head
        if column == NONE or found.predecessors[column] == NONE:
            return column, reached
        row = found.predecessors[column]


@kernel
def _augment(arcs: Arcs, found: Assignment, paths: Paths, first: int, end: int) -> bool:
    for row in range(first, end):
        column, reached = _search(arcs, found, paths, row)
        if column == NONE:
            return False
        length = paths.lengths[column]
        found.row_duals[row] += length
        for other in paths.reached[:reached]:
            if paths.lengths[other] < length:
                found.row_duals[found.predecessors[other]] += length - paths.lengths[other]
                found.column_duals[other] -= length - paths.lengths[other]
            paths.lengths[other] = _FAR
        while column != NONE:
            before = found.predecessors[column] = paths.via[column]
            found.successors[before], column = column, found.successors[before]
    return True
