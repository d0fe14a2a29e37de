"""An array of points or of distances."""

import io
import math
from pathlib import Path
from typing import Any

import numpy as np

from island_iaeda.arrays import Array
from island_iaeda.errors import InputError
from island_iaeda.formats import gaps
from island_iaeda.formats.contents import Matrix, Points, check_size
from island_iaeda.formats.degrees import settle
from island_iaeda.options.table import OF_COSTS, OF_TABLES, ReadOptions

NPY = b"\x93NUMPY"


def read_array(
    name: str,
    values: Any,
    options: ReadOptions,
    reread: Path | None = None,
    lat_first: bool | None = True,
) -> Points | Matrix:
    """`reread` is the .npy file that the values are mapped from, if they are."""
    options.refuse("an array", *OF_TABLES, "encoding", "weight")
    array = _as_array(name, values, condensed=bool(options.matrix))
    matrix = _is_matrix(name, array, options)
    check_size(name, len(array), matrix)

    def fault(row: int, column: int, cause: str) -> InputError:
        return InputError(f"{name}: row {row}, column {column} (from 0): {cause}")

    if not matrix:
        options.refuse("points", *OF_COSTS)
        points = array.astype(float)
        metric, swaps = settle(name, points, options, None, lat_first)
        return Points(name, points[:, ::-1].copy() if swaps else points, metric, fault)
    kind = np.int64 if np.can_cast(array.dtype, np.int64) else np.float64
    if reread is not None:  # a mapped file's pages would count beside the copy
        array = np.load(reread)
    array = array.astype(kind, order="C", copy=reread is None)
    np.fill_diagonal(array, 0)
    if not options.no_edge and np.isnan(array.max()):  # a program's NaN is more often a slip
        row, column = divmod(int(array.argmax()), len(array))
        raise fault(row, column, "nan is not a distance. For no edge, pass --no-edge nan.")
    array, count, note = gaps.settle(name, array, options)
    return Matrix(name, array, fault, count).noting(note)


def _as_array(name: str, values: Any, condensed: bool) -> Array:
    if isinstance(values, list | tuple):
        widths = [len(row) if hasattr(row, "__len__") else None for row in values]
        for k, width in enumerate(widths):
            if width != widths[0]:
                raise InputError(
                    f"{name}: row {k} has {width or 1} numbers, but row 0 has {widths[0] or 1}"
                )
    if np.ma.is_masked(values):
        raise InputError(f"{name}: has masked entries. A forbidden edge is inf.")
    try:
        array = np.asarray(values)
        array = array.astype(np.float64) if array.dtype.kind == "O" else array
    except (TypeError, ValueError, OverflowError):
        array = np.array("")
    if array.dtype.kind not in "biuf":
        if isinstance(values, list | tuple) and name != "array":
            raise InputError(f"{name}: its rows hold something else than numbers")
        kind = type(values).__name__
        raise InputError(f"the problem must be a path, a Problem or real numbers, not this {kind}")
    if array.ndim == 1 and array.size and condensed:
        return _from_condensed(name, array)
    if array.ndim != 2 or array.size == 0:
        hint = " For the distances of `pdist`, pass matrix=True." if array.ndim == 1 else ""
        raise InputError(
            f"{name}: needs a row for each city, but its shape is {array.shape}.{hint}"
        )
    return array


def _from_condensed(name: str, distances: Array) -> Array:
    from scipy.spatial.distance import squareform

    cities = math.isqrt(2 * len(distances)) + 1
    if cities * (cities - 1) // 2 != len(distances):
        raise InputError(f"{name}: {len(distances)} distances are those of no number of cities")
    check_size(name, cities, matrix=True)
    return squareform(distances)


def _is_matrix(name: str, array: Array, options: ReadOptions) -> bool:
    rows, columns = array.shape
    square, points = rows == columns, columns in (2, 3)
    matrix = False if options.metric else options.matrix
    if matrix is None and square and points and len(np.unique(array.diagonal())) == 1:
        raise InputError(
            f"{name}: {rows}×{rows} numbers may be points or distances. Pass matrix=True "
            '(--matrix) or metric="euclidean" (--metric).'
        )
    matrix = not points if matrix is None else matrix
    if not (square if matrix else points):
        wanted = "N×2 or N×3 for points, and N×N for a matrix"
        raise InputError(f"{name}: has the shape {rows}×{columns}. It must be {wanted}.")
    return matrix


def map_npy(path: Path, unpacked: bytes | None = None) -> Array:
    """The file's array. It is mapped, so that its shape can be refused before it is read."""
    try:
        if unpacked is None:
            return np.load(path, mmap_mode="r")
        return np.load(io.BytesIO(unpacked))
    except Exception as error:  # numpy parses the header as Python, which can fail in any way
        cause = " ".join(str(error).split())
        raise InputError(f"{path}: is not a whole .npy file of numbers: {cause}") from None
