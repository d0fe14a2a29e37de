"""Changes to the edge counts, and their allreduce. Only the counts that changed are sent.

Idea: the ranks first allreduce a bit for each count, set where one of them has changed it. Then
they allreduce the changes at those places alone.
Cost: 2 bytes a city, and 4 for each changed count. The whole array would take 64 a city.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Counts, Ints, Longs, ints
from island_iaeda.jit import kernel, unsigned
from island_iaeda.jit.simd import ROW, columns_that_differ, take_first
from island_iaeda.system.mpi import Communicator

WORD = 64


class Changes(NamedTuple):
    size: int  # of the counts
    places: Ints  # rising
    amounts: Ints


def no_changes(size: int) -> Changes:
    return Changes(size, ints(0), ints(0))


def difference(counts: Counts, before: Counts) -> Changes:
    """Both are in rows of ROW."""
    places, amounts = np.empty((2, len(counts)), np.int32)
    found = _list_differences(counts, before, places, amounts)
    return Changes(len(counts), places[:found].copy(), amounts[:found].copy())


def add_to(counts: Counts, changes: Changes, sign: int = 1) -> None:
    _add(counts, changes.places, changes.amounts, sign)


def allreduce_changes(terms: Sequence[Changes], world: Communicator) -> Changes:
    """The sum of every rank's terms."""
    if len(terms) == world.size == 1:
        return terms[0]
    marks = np.zeros(terms[0].size // WORD + 1, np.int64)
    for term in terms:
        _mark(marks, term.places)
    marks, places = world.allreduce(marks, "BOR"), np.empty(terms[0].size, np.int32)
    places = places[: _list_marked(marks, places)]
    amounts = ints(len(places))
    for term in terms:
        _add_among(places, amounts, term.places, term.amounts)
    return Changes(terms[0].size, places, world.allreduce(amounts))


@kernel
def _list_differences(counts: Counts, before: Counts, places: Ints, amounts: Ints) -> int:
    found = 0
    for start in range(0, len(counts), ROW):
        columns = columns_that_differ(counts, before, start)
        while columns:
            column, columns = take_first(columns)
            place = unsigned(start + column)
            places[unsigned(found)], amounts[unsigned(found)] = place, counts[place] - before[place]
            found += 1
    return found


@kernel
def _add(counts: Counts, places: Ints, amounts: Ints, sign: int) -> None:
    for k in range(len(places)):
        counts[unsigned(places[k])] += sign * amounts[k]


@kernel
def _mark(marks: Longs, places: Ints) -> None:
    for place in places:
        marks[unsigned(place // WORD)] |= 1 << place % WORD


@kernel
def _list_marked(marks: Longs, places: Ints) -> int:
    found = 0
    for word in range(len(marks)):
        bits = marks[word]
        while bits:
            bit, bits = take_first(bits)
            places[unsigned(found)], found = WORD * word + bit, found + 1
    return found


@kernel
def _add_among(places: Ints, sums: Ints, some: Ints, amounts: Ints) -> None:
    """`some` are among the `places`."""
    at = 0
    for k in range(len(some)):
        while places[unsigned(at)] != some[k]:
            at += 1
        sums[unsigned(at)] += amounts[k]
