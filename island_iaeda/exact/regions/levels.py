"""The duals of the subtour inequalities that a cheapest spanning tree implies.

Kruskal's algorithm joins components at rising costs, its levels. A component's dual is the range of
levels over which it lasts. An edge's reduced cost is its cost less the level that joins its ends.
A region's programme finds new duals for the components within it, and holds those of all others.
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import IntRows, Ints, Longs
from island_iaeda.jit import kernel

NEVER = 2**62


class Levels(NamedTuple):
    """A forest of unions by size, with no path compression."""

    parents: Ints
    joined_at: Longs  # [node]: the level at which it got its parent
    escapes_at: Longs  # [node]: the level at which its component first holds a node outside


def find_levels(ends: IntRows, costs: Longs, is_outside: Ints) -> Levels:
    """The edges must connect all nodes."""
    nodes = len(is_outside)
    escapes_at = np.where(is_outside, -NEVER, NEVER)
    levels = Levels(np.arange(nodes, dtype=np.int32), np.full(nodes, NEVER), escapes_at.copy())
    order = np.argsort(costs, kind="stable")
    _join(levels, ends[order], costs[order], np.ones(nodes, np.int32), escapes_at)
    return levels


@kernel
def _join(levels: Levels, ends: IntRows, costs: Longs, sizes: Ints, escapes_at: Longs) -> None:
    """`escapes_at` is of a node's component while that node is its root."""
    parents = levels.parents
    for edge in range(len(costs)):
        a, b = ends[edge, 0], ends[edge, 1]
        while parents[a] != a:
            a = parents[a]
        while parents[b] != b:
            b = parents[b]
        if a != b:
            a, b = (a, b) if sizes[a] >= sizes[b] else (b, a)
            parents[b], levels.joined_at[b], sizes[a] = a, costs[edge], sizes[a] + sizes[b]
            if escapes_at[a] == NEVER and escapes_at[b] != NEVER:
                escapes_at[a] = costs[edge]
    for node in range(len(parents)):
        root, level = node, -NEVER
        while escapes_at[root] == NEVER and parents[root] != root:
            root, level = parents[root], levels.joined_at[root]
        levels.escapes_at[node] = max(level, escapes_at[root])


@kernel
def take_off_levels(levels: Levels, starts: Ints, ends: Ints, costs: Longs) -> None:
    """Take off each edge's cost the first level at which a held component has both its ends."""
    for k in range(len(costs)):
        a, b = starts[k], ends[k]
        level = max(levels.escapes_at[a], levels.escapes_at[b])
        while a != b:
            if levels.joined_at[b] < levels.joined_at[a] or levels.parents[a] == a:
                a, b = b, a
            a, level = levels.parents[a], max(level, levels.joined_at[a])
        costs[k] -= level
