"""Entries of a matrix that are no costs: missing edges, and a triangle that was left out."""

import contextlib
import itertools
import math
import re

import numpy as np

from island_iaeda.arrays import Array, row_blocks
from island_iaeda.errors import InputError
from island_iaeda.options.table import ReadOptions

SAMPLED_ZEROS = 50


def no_edge_numbers(options: ReadOptions) -> list[float]:
    numbers = []
    for text in options.no_edge:
        with contextlib.suppress(ValueError):
            numbers.append(float(text.replace(",", ".")))
    return numbers


def settle(
    source: object, matrix: Array, options: ReadOptions, zeros: bool = True
) -> tuple[Array, int, str]:
    """Mirror a triangle, and forbid each NaN and whatever --no-edge names. It takes the array over.

    Returns the matrix, how many entries it forbade, and a note. `zeros` may be stand-ins.
    """
    if numbers := no_edge_numbers(options):
        matrix = matrix.astype(float, copy=False)
        for rows in row_blocks(*matrix.shape):
            matrix[rows][np.isin(matrix[rows], numbers)] = math.nan
    np.fill_diagonal(matrix, 0)
    note, count, triangle = "", 0, empty_triangle(matrix)
    if triangle and zeros and not options.directed:
        if triangle[1] == "zeros" and options.directed is None:
            raise InputError(
                f"{source}: the {triangle[0]} triangle holds only zeros. If the other holds the "
                "costs of both ways, pass --undirected. If the zeros are costs, pass --directed."
            )
        whole, note = matrix if triangle[0] == "upper" else matrix.T, "one triangle, for both ways"
        for k in range(len(whole)):
            whole[:k, k] = whole[k, :k]
    for rows in row_blocks(*matrix.shape) if matrix.dtype.kind == "f" else ():
        gaps = np.isnan(matrix[rows])
        matrix[rows][gaps], count = math.inf, count + int(gaps.sum())
    refuse_stand_ins(source, matrix, options, zeros and not (triangle and options.directed))
    return matrix, count, note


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


def refuse_stand_ins(source: object, matrix: Array, options: ReadOptions, zeros: bool) -> None:
    """A stand-in for no edge would attract the tour: the only negative value, if it is
    repeated or is one such as -1 or -999; or perhaps `zeros`."""
    lowest, highest, blocks = matrix.min(), matrix.max(), list(row_blocks(*matrix.shape))
    if "none" in map(str.casefold, options.no_edge) or not -math.inf < lowest <= 0 < highest:
        return
    if lowest < 0:
        counts = sum(np.array([(matrix[r] < 0).sum(), (matrix[r] == lowest).sum()]) for r in blocks)
        is_customary = bool(re.fullmatch(r"-(10*|9+)", f"{lowest:.0f}")) and lowest % 1 == 0
        is_suspect = np.ptp(counts) == 0 and (is_customary or np.max(counts) > 2)
    else:  # a matrix that has another way to say "no edge" means its zeros
        has_no_other = highest < math.inf and not options.no_edge
        is_suspect = zeros and has_no_other and _zeros_stand_apart(matrix, blocks)
    if is_suspect:
        raise InputError(
            f"{source}: its entries of {lowest:g} may stand for no edge. If so, pass --no-edge "
            f"{lowest:g}. If they are costs, pass --no-edge none."
        )


@np.errstate(all="ignore")  # the entries may be of any size
def _zeros_stand_apart(matrix: Array, blocks: list[slice]) -> bool:
    """A zero is a cost if it joins two cities at one place, fills the row or the column of a dummy
    city, or is as common as other small costs are, where costs have no geometry."""
    zeros = sum(np.count_nonzero(matrix[rows] == 0) for rows in blocks) - len(matrix)
    if zeros == 0:
        return False
    has_ways_in, first = matrix.any(axis=0), matrix[matrix.any(axis=1).argmax()]
    rounding = int(matrix.max() > 1 and (first % 1 == 0).all())
    rows = ((a, row) for a, row in enumerate(matrix) if row.any())
    pairs = ((a, b) for a, row in rows for b in np.flatnonzero((row == 0) & has_ways_in) if a != b)
    sample = itertools.islice(pairs, SAMPLED_ZEROS)
    if all(np.isclose(matrix[a], matrix[b], 0.05, rounding).mean() > 0.9 for a, b in sample):
        return False
    corner = np.where(matrix[:40, :40] > 0, matrix[:40, :40], math.inf)
    detours = (corner[:, :, np.newaxis] + corner).min(axis=1)
    has_geometry = (detours < matrix[:40, :40] / 1.2).mean() < 0.15
    small = max(np.median(first) // 4, 1)
    each = sum(np.count_nonzero(matrix[rows] <= small) for rows in blocks) - zeros - len(matrix)
    return bool(has_geometry or not (rounding and each) or zeros > 3 * each / small + 2)
