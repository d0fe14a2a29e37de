"""Names for the array types that kernels take. numba compiles once for each, so they are exact."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Counts: TypeAlias = NDArray[np.int32]
# In a kernel's arguments, the names above are of one dimension, and these of two or three.
IntRows: TypeAlias = Annotated[Ints, 2]
LongRows: TypeAlias = Annotated[Longs, 2]
FloatRows: TypeAlias = Annotated[Floats, 2]
IntBlocks: TypeAlias = Annotated[Ints, 3]
LongBlocks: TypeAlias = Annotated[Longs, 3]
Number = TypeVar("Number", int, float)

NONE = -1
"""Stands where an array of cities has no city."""
BLOCK = 2**16
"""Entries of a matrix that are worked on at once, so that no temporary is as large as it is."""
CACHE_LINE = 64

Make: TypeAlias = Callable[[tuple[int, ...], Callable[[Longs], None]], Longs]
"""Makes an array of a shape, and has a function fill it. Ranks may share the result."""


def clip(value: Number, low: Number, high: Number) -> Number:
    return min(max(value, low), high)


def ints(*shape: int, fill: int = 0) -> Ints:
    return np.full(shape, fill, np.int32) if fill else np.zeros(shape, np.int32)


def padded(rows: Sequence[Array]) -> Ints:
    """NONE fills up the shorter ones."""
    table = ints(len(rows), max(map(len, rows), default=0), fill=NONE)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def aligned(shape: tuple[int, ...], dtype: type, fill: int = 0) -> Array:
    """An array that starts on a cache line, so that its rows lie in as few as they can."""
    size = math.prod(shape)
    room: Array = np.zeros(size + CACHE_LINE, dtype)  # Zeros take no memory until they are written.
    if fill:
        room[:] = fill
    skipped = -room.ctypes.data % CACHE_LINE // room.itemsize
    return room[skipped : skipped + size].reshape(shape)


def aligned_records(count: int, layout: np.dtype) -> Any:
    """Records of zeros, whose fields are attributes in Python as they are in kernels."""
    return aligned((count * layout.itemsize,), np.uint8).view(layout).view(np.recarray)


def counter() -> Longs:
    """One mutable integer, since the fields of a named tuple cannot be assigned to."""
    return np.zeros(1, np.int64)


def row_blocks(rows: int, columns: int) -> Iterator[slice]:
    at_once = max(1, BLOCK // columns)
    return (slice(first, min(first + at_once, rows)) for first in range(0, rows, at_once))


def is_asymmetric(matrix: Array) -> bool:
    """Square tiles keep a column in the cache."""
    side = math.isqrt(BLOCK)
    tiles = [slice(first, first + side) for first in range(0, len(matrix), side)]
    pairs = itertools.combinations_with_replacement(tiles, 2)
    return any((matrix[a, b] != matrix[b, a].T).any() for a, b in pairs)


def make_private(shape: tuple[int, ...], fill: Callable[[Longs], None]) -> Longs:
    array = aligned(shape, np.int64)
    fill(array)
    return array
