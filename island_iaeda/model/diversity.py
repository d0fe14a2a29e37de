"""An island's diversity: the share of one antibody's edges that another lacks."""

import numpy as np

from island_iaeda.arrays import IntRows, Ints, Longs
from island_iaeda.jit import kernel, unsigned

SAMPLED_CITIES = 4000
"""In all pairs that are compared, if one pair has fewer."""


def diversity(tours: Ints, rows: Longs) -> float:
    """Of these rows. Pairs are half the list apart, in case it is sorted."""
    cities = tours.shape[1]
    pairs = min(len(rows) // 2, SAMPLED_CITIES // cities + 1)
    return _lacking(tours, rows, pairs, np.empty(cities, np.int32)) / max(pairs * cities, 1)


@kernel
def _lacking(tours: IntRows, rows: Longs, pairs: int, successors: Ints) -> int:
    lacking, half = 0, len(rows) // 2
    for pair in range(pairs):
        first = pair * half // pairs
        one, other = tours[rows[first]], tours[rows[first + half]]
        for k in range(len(other)):
            successors[unsigned(other[k - 1])] = other[k]
        for k in range(len(one)):
            a, b = one[k - 1], one[k]
            lacking += (successors[unsigned(a)] != b) & (successors[unsigned(b)] != a)
    return lacking
