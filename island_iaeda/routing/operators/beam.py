"""The best order of a stretch of stops that must keep an order of visits, by beam search.

Idea: dynamic programming over the sets of stops that can come first, of which each level keeps only
the cheapest. Where the order is strict, there are few such sets, and annealing is at its worst.
Cost: the width, times the stops, times those that may come next.
Source: Libralesso, Bouhassoun, Cambazard and Jost (2020).
"""

import math
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import (
    NONE,
    Array,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    LongBlocks,
    LongRows,
    Longs,
    ints,
)
from island_iaeda.jit import inline, kernel, unsigned
from island_iaeda.jit.simd import take_first

WORD = 64
SPARE = 4
"""So many times the width of offers are held, before the dearer ones are dropped."""
SAMPLE = 48


class Beam(NamedTuple):
    """Sets of stops are rows of words. Two levels are held, by the parity of their depth."""

    costs: FloatRows  # [a, b]. The last row and column are for the stops round the stretch.
    needs: LongRows  # [stop]: those that must come before it
    frees: LongRows  # [stop]: those that must come after it
    keys: LongRows  # [2, stop]: random bits for being in the set, and for being its last
    visited: LongBlocks  # [level, state]
    ready: LongBlocks  # [level, state]: the stops that may come next
    hashes: LongRows  # [level, state]
    lengths: FloatRows  # [level, state]
    steps: IntRows  # [depth, state]: its parent, times the stops, plus its last stop
    offers: Ints  # the steps that the next level may have
    values: Floats  # [offer]
    table: Ints  # [slot]: an offer
    table_keys: Longs
    sample: Floats


def shortest_order(
    costs: Floats, precedes: Array, width: int, generator: np.random.Generator
) -> Ints:
    """`precedes[a, b]` says that a must come before b."""
    size = len(precedes)
    words, slots = size // WORD + 1, 2 ** (2 * SPARE * width).bit_length()

    def as_sets(rows: Array) -> Longs:
        padded = np.pad(rows, ((0, 0), (0, WORD * words - size)))
        return np.packbits(np.ascontiguousarray(padded), axis=1, bitorder="little").view(np.int64)

    beam = Beam(
        costs,
        as_sets(precedes.T),
        as_sets(precedes),
        generator.integers(2**63, size=(2, size)),
        np.zeros((2, width, words), np.int64),
        np.zeros((2, width, words), np.int64),
        np.zeros((2, width), np.int64),
        np.zeros((2, width)),
        ints(size, width),
        ints(SPARE * width),
        np.zeros(SPARE * width),
        ints(slots),
        np.zeros(slots, np.int64),
        np.zeros(SAMPLE),
    )
    beam.ready[0, 0] = as_sets(np.array([~precedes.any(axis=0)]))
    _search(beam, order := ints(size))
    return order


@kernel
def _search(beam: Beam, order: Ints) -> None:
    size, states = len(order), 1
    for depth in range(size):
        count = _without_repeats(beam, depth, _make_offers(beam, depth, states))
        while count > beam.steps.shape[1]:
            count, _ = _keep_cheapest(beam, count, 0.95 * beam.steps.shape[1] / count)
        states = count
        for state in range(states):
            _take_step(beam, depth, state)
    best, least = 0, math.inf
    for state in range(states):
        length = beam.values[state] + beam.costs[beam.offers[state] % size, size]
        if length < least:
            best, least = state, length
    for depth in range(size - 1, -1, -1):
        best, order[depth] = divmod(beam.steps[depth, best], size)


@inline
def _make_offers(beam: Beam, depth: int, states: int) -> int:
    size, level, count, cutoff = len(beam.steps), depth & 1, 0, math.inf
    for state in range(states):
        last = beam.steps[depth - 1, state] % size if depth else size
        for word in range(beam.ready.shape[2]):
            bits = beam.ready[level, state, word]
            while bits:
                bit, bits = take_first(bits)
                stop = WORD * word + bit
                value = beam.lengths[level, state] + beam.costs[unsigned(last), unsigned(stop)]
                if value < cutoff or count == 0:
                    beam.offers[count], beam.values[count] = state * size + stop, value
                    count += 1
                    if count == len(beam.offers):
                        count, cutoff = _keep_cheapest(beam, count, 0.5)
    return count


@inline
def _keep_cheapest(beam: Beam, count: int, share: float) -> tuple[int, float]:
    """About that share of the offers, and fewer than all. Also returns the dearest's value."""
    sample = beam.sample
    for k in range(SAMPLE):
        value, place = beam.values[k * count // SAMPLE], k
        while place and sample[place - 1] > value:
            sample[place], place = sample[place - 1], place - 1
        sample[place] = value
    cutoff, kept, room = sample[int(share * (SAMPLE - 1))], 0, max(int(share * count), 1)
    for k in range(count):
        room -= int(beam.values[k] < cutoff)
    for k in range(count):
        is_tied = beam.values[k] == cutoff
        if beam.values[k] < cutoff or (is_tied and room > 0):
            beam.offers[kept], beam.values[kept] = beam.offers[k], beam.values[k]
            kept, room = kept + 1, room - int(is_tied)
    return kept, cutoff


@inline
def _without_repeats(beam: Beam, depth: int, count: int) -> int:
    """Of offers with the same set and the same last stop, only the cheapest stays."""
    size, kept = len(beam.steps), 0
    mask = len(beam.table) - 1
    while mask > 4 * count:
        mask >>= 1
    beam.table[: mask + 1] = NONE
    for k in range(count):
        state, stop = divmod(unsigned(beam.offers[k]), unsigned(size))
        key = beam.hashes[depth & 1, state] ^ beam.keys[0, stop] ^ beam.keys[1, stop]
        slot = key & mask
        while beam.table[slot] != NONE and beam.table_keys[slot] != key:
            slot = (slot + 1) & mask
        if beam.table[slot] == NONE:
            beam.table[slot], beam.table_keys[slot], kept = kept, key, kept + 1
        elif beam.values[k] >= beam.values[beam.table[slot]]:
            continue
        beam.offers[beam.table[slot]], beam.values[beam.table[slot]] = (
            beam.offers[k],
            beam.values[k],
        )
    return kept


@inline
def _take_step(beam: Beam, depth: int, state: int) -> None:
    old, new, words = depth & 1, ~depth & 1, beam.ready.shape[2]
    parent, stop = divmod(beam.offers[state], len(beam.steps))
    beam.steps[depth, state], beam.lengths[new, state] = beam.offers[state], beam.values[state]
    beam.hashes[new, state] = beam.hashes[old, parent] ^ beam.keys[0, stop]
    for word in range(words):
        bit = 1 << stop % WORD if word == stop // WORD else 0
        beam.visited[new, state, word] = beam.visited[old, parent, word] | bit
        beam.ready[new, state, word] = beam.ready[old, parent, word] & ~bit
    for word in range(words):
        bits = beam.frees[stop, word]
        while bits:
            bit, bits = take_first(bits)
            lacking = 0
            for other in range(words):
                lacking |= beam.needs[WORD * word + bit, other] & ~beam.visited[new, state, other]
            if lacking == 0:
                beam.ready[new, state, word] |= 1 << bit
