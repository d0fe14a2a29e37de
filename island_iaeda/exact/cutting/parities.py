"""The inequalities that a fractional tour nearly meets, modulo 2.

Each is a row with a bit for each fractional edge, which is set if its coefficient is odd. They are
the degree equations, the cuts of the linear programme, and the subtour inequalities of tight sets.
Those sets are grown from every block: along the tour, and also by the strongest attachment.
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Floats, Ints, LongRows, Longs, counter, ints
from island_iaeda.exact.cutting.lists import Lists, append, finish, room_for, scrambled
from island_iaeda.exact.cutting.shapes import entry, label_nodes
from island_iaeda.exact.cutting.support import Support, arcs_from, is_outside
from island_iaeda.jit import helper, inline, kernel

DEGREE, SET, CUT = range(3)
MOST_SLACK = 0.4
"""A set's inequality may have this much slack. A violated sum has less than 1 in all."""
SETS_A_SEED = 8
LONGEST_STRETCH, LARGEST_CLUMP = 100, 25
"""A set is grown to at most so many blocks."""


class Parities(NamedTuple):
    bits: LongRows  # [row, word]
    slacks: Floats
    is_odd: Ints  # whether its right side is, once the edges over a half are complemented
    kinds: Ints
    origins: Ints  # a node, a place in `sets`, or a place in the list of cuts
    size: Longs
    sets: Lists  # of blocks


class Growth(NamedTuple):
    bits: Longs  # of the fractional edges inside the set
    members: Ints
    frontier: Ints
    attachments: Floats  # [block]: the value of its edges to the set
    marks: Longs  # [block]: +g if growth g holds it, and -g if it is on that one's frontier
    seen: Longs  # a hash table of the sets' bits


def find_parities(support: Support, cuts: Lists, slacks: Floats) -> Parities:
    nodes, blocks = int(support.borders[-1]), len(support.borders)
    most_sets, words = 2 * SETS_A_SEED * blocks, support.fractional // 64 + 1
    most = min(nodes, 2 * support.fractional) + len(slacks) + most_sets
    rows = Parities(
        np.zeros((most, words), np.int64),
        np.zeros(most),
        ints(most),
        ints(most),
        ints(most),
        counter(),
        room_for(most_sets, most_sets * LARGEST_CLUMP),
    )
    _add_degrees_and_cuts(support, rows, cuts, slacks, ints(nodes, fill=NONE))
    seen = np.zeros(1 << (4 * most_sets).bit_length(), np.int64)
    marks, bits = np.zeros(blocks, np.int64), np.zeros(words, np.int64)
    _add_tight_sets(
        support, rows, Growth(bits, ints(blocks), ints(blocks), np.zeros(blocks), marks, seen)
    )
    return rows


@inline
def _new_row(rows: Parities, kind: int, origin: int, slack: float) -> int:
    row = rows.size[0]
    rows.kinds[row], rows.origins[row], rows.slacks[row] = kind, origin, max(slack, 0.0)
    rows.size[0] += 1
    return row


@inline
def _excess(value: float) -> float:
    """Over the nearest whole number."""
    return value - 1 if value > 0.5 else value


@kernel
def _add_degrees_and_cuts(
    support: Support, rows: Parities, cuts: Lists, slacks: Floats, of_node: Ints
) -> None:
    """A row's slack, plus the excess of its fractional edges, is a whole number: its parity."""
    ends = support.ends
    for edge in range(len(ends)):
        for node in ends[edge, 0], ends[edge, 1]:
            if edge < support.fractional and not support.is_outside[node]:
                if of_node[node] == NONE:
                    of_node[node] = _new_row(rows, DEGREE, node, 0.0)
                rows.bits[of_node[node], edge >> 6] |= 1 << (edge & 63)
            if support.values[edge] > 0.5 and of_node[node] != NONE:
                rows.is_odd[of_node[node]] ^= 1
    for cut in range(len(slacks)):
        row, whole = _new_row(rows, CUT, cut, slacks[cut]), slacks[cut]
        label_nodes(cuts.words, cuts.firsts[cut], of_node)
        for edge in range(support.fractional):
            a, b = of_node[ends[edge, 0]], of_node[ends[edge, 1]]
            if a and b:
                coefficient = entry(cuts.words, cuts.firsts[cut], a, b)
                rows.bits[row, edge >> 6] |= (coefficient & 1) << (edge & 63)
                whole += coefficient * _excess(support.values[edge])
        rows.is_odd[row] = round(whole) & 1


@helper
def _is_new(seen: Longs, signature: int) -> bool:
    place = signature & (len(seen) - 1)
    while seen[place] != 0 and seen[place] != signature:
        place = (place + 1) & (len(seen) - 1)
    is_new = seen[place] != signature
    seen[place] = signature
    return is_new


@helper
def _keep_set(rows: Parities, growth: Growth, size: int, slack: float, excess: float) -> None:
    for k in range(size):
        append(rows.sets, growth.members[k])
    if finish(rows.sets):
        row = _new_row(rows, SET, rows.sets.size[0] - 1, slack)
        rows.is_odd[row] = round(slack + excess) & 1
        for word in range(len(growth.bits)):
            rows.bits[row, word] = growth.bits[word]


@inline
def _take_most_attached(growth: Growth, frontier: int) -> int:
    best = 0
    for k in range(1, frontier):
        if growth.attachments[growth.frontier[k]] > growth.attachments[growth.frontier[best]]:
            best = k
    block, growth.frontier[best] = growth.frontier[best], growth.frontier[frontier - 1]
    return block


@helper
def _grow(support: Support, rows: Parities, growth: Growth, seed: int, is_stretch: bool) -> None:
    blocks, mark = len(support.borders) - 1, 2 * seed + (1 if is_stretch else 2)
    block, slack, excess, signature, frontier, kept = seed, -1.0, 0.0, 0, 0, 0
    growth.bits[:] = 0
    for size in range(1, min(LONGEST_STRETCH if is_stretch else LARGEST_CLUMP, blocks // 2) + 1):
        if is_outside(support, block):
            return
        growth.members[size - 1], growth.marks[block], slack = block, mark, slack + 1
        for place in arcs_from(support, block):
            edge, head = support.arcs[place] >> 1, support.heads[support.arcs[place]]
            if growth.marks[head] == mark:
                slack -= support.values[edge]
                if edge < support.fractional:
                    growth.bits[edge >> 6] |= 1 << (edge & 63)
                    excess += _excess(support.values[edge])
                    signature += scrambled(edge + 1)
            elif not (is_stretch or is_outside(support, head)):
                if growth.marks[head] != -mark:
                    growth.marks[head], growth.attachments[head] = -mark, 0.0
                    growth.frontier[frontier], frontier = head, frontier + 1
                growth.attachments[head] += support.values[edge]
        if slack < MOST_SLACK and signature != 0 and _is_new(growth.seen, signature):
            _keep_set(rows, growth, size, slack, excess)
            kept += 1
        if kept == SETS_A_SEED or (frontier == 0 and not is_stretch):
            return
        if is_stretch:
            block = (block + 1) % blocks
        else:
            block, frontier = _take_most_attached(growth, frontier), frontier - 1


@kernel
def _add_tight_sets(support: Support, rows: Parities, growth: Growth) -> None:
    for is_stretch in True, False:
        for seed in range(len(support.borders) - 1):
            _grow(support, rows, growth, seed, is_stretch)
