"""Find sums of inequalities that give a violated cut when they are halved and rounded down.

Idea: a sum with an odd right side gains a half by rounding. It loses half its slack, and for each
edge with an odd coefficient, half that edge's distance from a whole number. So Gaussian elimination
modulo 2 removes the most fractional edges first, by the rows of least slack. This finds blossoms
and combs, and from earlier cuts it finds cuts of higher rank.
Source: Caprara, Fischetti and Letchford (2000); Koster, Zymolka and Kutschka (2009).
"""

import math
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Floats, Ints, LongRows, Longs, ints
from island_iaeda.exact.cutting.parities import CUT, SET, Parities
from island_iaeda.jit import helper, inline, kernel
from island_iaeda.jit.simd import count_bits, take_first

MOST_LOSS = 0.97
"""A sum is violated if its slack and its odd edges come to less than 1."""
SET_SIZE, CUT_SIZE = 4, 14
"""How much they add to a cut's size, beyond what a degree equation does."""
SIZE_A_SLACK = 1e4


class Elimination(NamedTuple):
    """Each row is now the sum of itself and of the pivot rows in its set of `terms`."""

    bits: LongRows
    terms: LongRows  # [row, word]: a bit for each pivot
    slacks: Floats
    is_odd: Ints
    sizes: Ints
    live: Ints  # the rows that may yet lead to a cut
    holders: Ints  # scratch: the live rows that have the present edge
    pivots: Ints  # [pivot]: its row
    masks: LongRows  # the pivots that have slack, those that are sets, and those that are cuts
    weights: Floats  # [edge]: its distance from a whole number


class Sums(NamedTuple):
    """The best that have been found. A place with no score is empty."""

    rows: Ints
    terms: LongRows
    scores: Floats
    pivots: Ints


def find_sums(rows: Parities, values: Floats, shuffle: Floats, most: int) -> Sums:
    """`shuffle` has a factor for each fractional edge, which varies the order of elimination."""
    count, words, weights = int(rows.size[0]), rows.bits.shape[1], np.minimum(values, 1 - values)
    state = Elimination(
        rows.bits[:count].copy(),
        np.zeros((count, words), np.int64),
        rows.slacks[:count].copy(),
        rows.is_odd[:count].copy(),
        ints(count),
        np.arange(count, dtype=np.int32),
        ints(count),
        ints(len(values)),
        np.zeros((3, words), np.int64),
        weights,
    )
    sums = Sums(ints(most), np.zeros((most, words), np.int64), np.zeros(most), state.pivots)
    _eliminate(rows, state, np.argsort(-weights * shuffle, kind="stable"), sums)
    return sums


@inline
def _own_size(rows: Parities, row: int) -> int:
    kind = rows.kinds[row]
    return 1 + (SET_SIZE if kind == SET else CUT_SIZE if kind == CUT else 0)


@helper
def _add_pivot(rows: Parities, state: Elimination, row: int, pivot_row: int) -> bool:
    """Returns whether the row has any odd edge left."""
    slack, size, odd_edges = rows.slacks[row], _own_size(rows, row), 0
    for word in range(state.bits.shape[1]):
        state.bits[row, word] ^= state.bits[pivot_row, word]
        odd_edges |= state.bits[row, word]
        terms = state.terms[row, word] ^ state.terms[pivot_row, word]
        state.terms[row, word] = terms
        if terms:
            size += count_bits(terms) + SET_SIZE * count_bits(terms & state.masks[SET, word])
            size += CUT_SIZE * count_bits(terms & state.masks[CUT, word])
            terms &= state.masks[0, word]
            while terms:
                bit, terms = take_first(terms)
                slack += rows.slacks[state.pivots[64 * word + bit]]
    state.slacks[row], state.sizes[row] = slack, size
    state.is_odd[row] ^= state.is_odd[pivot_row]
    return odd_edges != 0


@helper
def _offer(state: Elimination, row: int, sums: Sums, worst: int) -> int:
    """Put the row in the place of the worst sum if it is better. Returns the worst's place."""
    loss, root = state.slacks[row], math.sqrt(state.sizes[row])
    most = min(MOST_LOSS, 1 - sums.scores[worst] * root)
    for word in range(state.bits.shape[1]):
        bits = state.bits[row, word]
        while bits and loss < most:
            bit, bits = take_first(bits)
            loss += state.weights[64 * word + bit]
    if loss >= most:
        return worst
    sums.rows[worst], sums.scores[worst] = row, (1 - loss) / root
    for word in range(state.terms.shape[1]):
        sums.terms[worst, word] = state.terms[row, word]
    for place in range(len(sums.scores)):
        if sums.scores[place] < sums.scores[worst]:
            worst = place
    return worst


@helper
def _choose_pivot(state: Elimination, live: int, edge: int) -> tuple[int, int, int]:
    """Drop the dead rows, and list the holders. Returns their pivot, their number, and `live`."""
    kept, holders, pivot_row, least = 0, 0, NONE, math.inf
    for k in range(live):
        row = state.live[k]
        if state.slacks[row] < MOST_LOSS:
            state.live[kept], kept = row, kept + 1
            if state.bits[row, edge >> 6] >> (edge & 63) & 1:
                state.holders[holders], holders = row, holders + 1
                price = SIZE_A_SLACK * state.slacks[row] + state.sizes[row]
                if price < least:
                    pivot_row, least = row, price
    return pivot_row, holders, kept


@kernel
def _eliminate(rows: Parities, state: Elimination, order: Longs, sums: Sums) -> None:
    live, pivots, worst = len(state.live), 0, 0
    for row in range(live):
        state.sizes[row] = _own_size(rows, row)
    for edge in order:
        pivot_row, holders, live = _choose_pivot(state, live, edge)
        if pivot_row == NONE or state.slacks[pivot_row] > state.weights[edge]:
            continue  # It is cheaper to leave this edge odd.
        word, bit = pivots >> 6, 1 << (pivots & 63)
        state.pivots[pivots], pivots = pivot_row, pivots + 1
        state.terms[pivot_row, word] |= bit
        if rows.slacks[pivot_row] > 1e-9:
            state.masks[0, word] |= bit
        if rows.kinds[pivot_row] in (SET, CUT):
            state.masks[rows.kinds[pivot_row], word] |= bit
        for k in range(holders):
            row = state.holders[k]
            if row != pivot_row:
                has_odd_edges = _add_pivot(rows, state, row, pivot_row)
                if state.is_odd[row]:
                    worst = _offer(state, row, sums, worst)
                if not has_odd_edges:
                    state.slacks[row] = math.inf
        state.slacks[pivot_row] = math.inf
