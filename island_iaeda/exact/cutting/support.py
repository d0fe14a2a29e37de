"""A fractional tour, as the searches for cuts see it.

Most of its edges are whole, and follow the tour along which the nodes are numbered. Such a run of
nodes is one block, which no tight or violated set needs to divide.
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Floats, IntRows, Ints, Longs, ints
from island_iaeda.exact.cutting.lists import Lists, append, end_of, finish, room_for
from island_iaeda.jit import helper, inline, kernel

NOISE = 1e-6
"""A value this near 0 or 1 is whole."""


class Support(NamedTuple):
    ends: IntRows  # [edge, 2]: the fractional edges come first
    values: Floats  # [edge]
    fractional: int  # how many they are
    borders: Ints  # [block]: its first node; one more entry ends the last
    first_arcs: Ints  # [block]: in `arcs`
    arcs: Ints  # 2e and 2e + 1 are the two ways along edge e
    heads: Ints  # [arc]: the block that it leads to
    is_outside: Ints  # [node]: whether it lies outside the region, so that no set may hold it
    largest_set: int  # A larger one is replaced by its complement, which says the same.
    paths: Lists  # of whole edges: the nodes of each, from one fractional node to another


def new_support(outside: Ints, ends: IntRows, values: Floats) -> Support:
    nodes = len(outside)
    is_whole = values > 1 - NOISE
    fractional = np.flatnonzero((values > NOISE) & ~is_whole)
    used = np.concatenate([fractional, np.flatnonzero(is_whole)])
    ends, edges = ends[used], len(used)
    support = Support(
        ends,
        values[used],
        len(fractional),
        ints(nodes + 1),
        ints(nodes + 2),
        ints(2 * edges),
        ints(2 * edges),
        outside,
        nodes if outside.any() else nodes // 2,
        room_for(nodes, nodes),
    )
    blocks = _link(support, ints(nodes, 2, fill=NONE), ints(nodes))
    return support._replace(borders=support.borders[: blocks + 1])


@helper
def _trace_paths(paths: Lists, mates: IntRows) -> None:
    for start in range(len(mates)):
        if mates[start, 0] != NONE and mates[start, 1] == NONE:
            before, node = start, mates[start, 0]
            append(paths, start)
            while mates[node, 1] != NONE:
                append(paths, node)
                before, node = node, mates[node, 0] + mates[node, 1] - before
            append(paths, node)
            mates[node, 0] = NONE  # so that it is not traced again from this end
            finish(paths)


@kernel
def _link(support: Support, mates: IntRows, block_of: Ints) -> int:
    """Fill in the blocks, arcs and paths, and return the number of blocks."""
    ends, firsts, blocks = support.ends, support.first_arcs, 0
    for arc in range(2 * support.fractional, 2 * len(ends)):
        node, other = ends[arc >> 1, arc & 1], ends[arc >> 1, 1 - (arc & 1)]
        if not (support.is_outside[node] or support.is_outside[other]):
            mates[node, 0 if mates[node, 0] == NONE else 1] = other
    for node in range(len(mates)):
        low, high = (
            min(mates[node - 1, 0], mates[node - 1, 1]),
            max(mates[node - 1, 0], mates[node - 1, 1]),
        )
        if node < 2 or low != node - 2 or high != node:
            support.borders[blocks], blocks = node, blocks + 1
        block_of[node] = blocks - 1
    support.borders[blocks] = len(mates)
    for arc in range(2 * len(ends)):
        support.heads[arc] = block_of[ends[arc >> 1, 1 - (arc & 1)]]
    for arc in range(2 * len(ends)):
        if support.heads[arc] != support.heads[arc ^ 1]:
            firsts[support.heads[arc ^ 1] + 2] += 1
    for block in range(blocks):
        firsts[block + 2] += firsts[block + 1]
    for arc in range(2 * len(ends)):
        tail = support.heads[arc ^ 1]
        if tail != support.heads[arc]:
            support.arcs[firsts[tail + 1]] = arc
            firsts[tail + 1] += 1
    _trace_paths(support.paths, mates)
    return blocks


@helper
def append_set(recipes: Lists, borders: Ints, marks: Longs, mark: int) -> None:
    """Write the set of the parts that have this mark, where part k starts at `borders[k]`."""
    count_at, is_inside = end_of(recipes), False
    append(recipes, 0)
    for part in range(len(borders)):
        if is_inside != (part + 1 < len(borders) and marks[part] == mark):
            is_inside = not is_inside
            append(recipes, borders[part])
    if count_at < len(recipes.words):
        recipes.words[count_at] = end_of(recipes) - count_at - 1


@inline
def arcs_from(support: Support, block: int) -> range:
    """Places in `arcs`."""
    return range(support.first_arcs[block], support.first_arcs[block + 1])


@inline
def is_outside(support: Support, block: int) -> bool:
    return support.is_outside[support.borders[block]] != 0
