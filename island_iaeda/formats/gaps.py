"""Entries of a matrix that are no costs: missing edges, and a triangle that was left out."""

import contextlib
import itertools
import math

import numpy as np

from island_iaeda.arrays import Array, Floats, row_blocks
from island_iaeda.formats.options import ReadOptions, Warn

SAMPLED_ZEROS = 50


def no_edge_numbers(read_options: ReadOptions) -> list[float]:
    numbers = []
    for text in read_options.no_edge:
        with contextlib.suppress(ValueError):
            numbers.append(float(text.replace(",", ".")))
    return numbers


def mark_no_edge(matrix: Array, read_options: ReadOptions) -> Array:
    """Entries that the user has named become NaN. It takes the array over."""
    if numbers := no_edge_numbers(read_options):
        matrix = matrix.astype(float, copy=False)
        for rows in row_blocks(*matrix.shape):
            matrix[rows][np.isin(matrix[rows], numbers)] = math.nan
    return matrix


def forbid_gaps(source: object, matrix: Floats, warn: Warn) -> bool:
    """Each NaN becomes a forbidden edge. Returns whether there was any."""
    np.fill_diagonal(matrix, 0)
    count = 0
    for rows in row_blocks(*matrix.shape):
        gaps = np.isnan(matrix[rows])
        matrix[rows][gaps], count = math.inf, count + int(gaps.sum())
    if count:
        pairs = len(matrix) * (len(matrix) - 1)
        warn(f"{source}: {count} of the {pairs} entries hold no cost, and are read as no edge")
    return count > 0


def empty_triangle(matrix: Array) -> tuple[str, str] | None:
    """Which triangle alone is empty, "upper" or "lower", and whether of "blanks" or "zeros"."""
    if len(matrix) > 1 and (abs(matrix[0, 1]) > 0) & (abs(matrix[1, 0]) > 0):
        return None
    for filler, is_empty in ("blanks", np.isnan), ("zeros", lambda row: row == 0):
        upper = all(is_empty(row[k + 1 :]).all() for k, row in enumerate(matrix))
        lower = all(is_empty(row[:k]).all() for k, row in enumerate(matrix))
        if upper != lower and (filler == "blanks" or _is_half_filled(matrix)):
            return "upper" if upper else "lower", filler
    return None


def _is_half_filled(matrix: Array) -> bool:
    """Whether most of one triangle holds costs. A few would make a sparse graph."""
    costs = sum(int((np.isfinite(row) & (row != 0)).sum()) for row in matrix)
    return len(matrix) > 2 and 4 * costs > len(matrix) * (len(matrix) - 1)


def mirror(matrix: Array, empty: str) -> None:
    whole = matrix if empty == "upper" else matrix.T
    for k in range(len(whole)):
        whole[:k, k] = whole[k, :k]


def warn_of_stand_ins(source: object, matrix: Array, read_options: ReadOptions, warn: Warn) -> None:
    """A stand-in for no edge that is taken as a cost attracts the tour. It zeroes the diagonal."""
    np.fill_diagonal(matrix, 0)
    if read_options.no_edge or not (lowest := matrix.min()) > -math.inf:  # the builder refuses that
        return
    highest, blocks = matrix.max(), list(row_blocks(*matrix.shape))
    if lowest < 0 < highest and not any(
        ((matrix[r] < 0) & (matrix[r] != lowest)).any() for r in blocks
    ):
        suspect = lowest
    elif lowest == 0 < highest and _zeros_stand_apart(matrix, blocks):
        suspect = 0
    else:
        return
    warn(
        f"{source}: its entries of {suspect:g} are read as costs, and attract the tour. "
        f"If they stand for no edge, pass --no-edge {suspect:g}; if not, --no-edge none."
    )


def _zeros_stand_apart(matrix: Array, blocks: list[slice]) -> bool:
    """Not if they are as common as ones, nor if they join cities that lie at one place."""
    zeros = sum(np.count_nonzero(matrix[rows] == 0) for rows in blocks) - len(matrix)
    if zeros == 0 or zeros <= 3 * sum(np.count_nonzero(matrix[rows] == 1) for rows in blocks):
        return False
    pairs = ((a, b) for a, row in enumerate(matrix) for b in np.flatnonzero(row == 0) if a != b)
    for a, b in itertools.islice(pairs, SAMPLED_ZEROS):
        is_rounded = bool((matrix[a] == np.rint(matrix[a])).all())
        if not np.allclose(matrix[a], matrix[b], rtol=0.05, atol=is_rounded):
            return True
    return False
