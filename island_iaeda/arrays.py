"""Names for the array types that kernels take. numba compiles once for each, so they are exact."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Counts: TypeAlias = NDArray[np.int16]

NONE = -1
"""Stands where an array of cities has no city."""


def ints(*shape: int, fill: int = 0) -> Ints:
    return np.full(shape, fill, np.int32)


def counter() -> Longs:
    """One mutable integer, since the fields of a named tuple cannot be assigned to."""
    return np.zeros(1, np.int64)
