"""Tours in little over half a byte a city, for checkpoints and for a population's ancestors.

A row starts with four bits for each city, low bits first: its column among the candidates of the
city before it, or OTHER. Then come the OTHER cities in order, each in four bytes, little-endian.
The first city is always one of those. Rows may be padded at their end.
"""

import numpy as np
from numpy.typing import NDArray

from island_iaeda.arrays import NONE, IntRows, Ints, ints
from island_iaeda.jit import kernel, unsigned
from island_iaeda.jit.simd import ROW, find_in_row

OTHER = ROW - 1

Packed = NDArray[np.uint8]


def pack(neighbours: Ints, tours: Ints) -> Packed:
    columns, others = np.zeros((len(neighbours) + 1) // 2, np.uint8), ints(len(neighbours))
    rows = []
    for tour in tours:
        listed = others[: _pack(neighbours, tour, columns, others)]
        rows.append(np.concatenate([columns, listed.astype("<i4").view(np.uint8)]))
    packed = np.zeros((len(rows), max(map(len, rows), default=0)), np.uint8)
    for into, row in zip(packed, rows, strict=True):
        into[: len(row)] = row
    return packed


def pack_without_candidates(tours: Ints) -> Packed:
    """It unpacks with any."""
    return pack(ints(tours.shape[1], ROW, fill=NONE), np.ascontiguousarray(tours, np.int32))


def unpack(neighbours: Ints, packed: Packed, tours: Ints) -> None:
    split = (len(neighbours) + 1) // 2
    for row, tour in zip(packed, tours, strict=True):
        _unpack(neighbours, row[:split], row[split:].view("<i4").astype(np.int32), tour)


@kernel
def _pack(neighbours: IntRows, tour: Ints, columns: Packed, others: Ints) -> int:
    listed = 0
    for k in range(len(tour)):
        column = min(find_in_row(neighbours, tour[k - 1], tour[k]), OTHER) if k else OTHER
        columns[k >> 1] = columns[k >> 1] | column << 4 if k & 1 else column
        others[unsigned(listed)] = tour[k]
        listed += column == OTHER
    return listed


@kernel
def _unpack(neighbours: IntRows, columns: Packed, others: Ints, tour: Ints) -> None:
    city = listed = 0
    for k in range(len(tour)):
        column = columns[k >> 1] >> 4 * (k & 1) & OTHER
        tour[k] = city = others[listed] if column == OTHER else neighbours[unsigned(city), column]
        listed += column == OTHER
