"""The edges that a proof looks at, and the bound that duals give on them, in exact integers.

Any duals of the right signs give a true bound, so nothing here depends on the linear programme
being solved correctly.
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, IntRows, Longs
from island_iaeda.exact.cutting.rows import Cut, rows_of, take_off
from island_iaeda.exact.cutting.shapes import LARGEST_ENTRY
from island_iaeda.exact.tree.costs import DEAREST, exact_sum

OUT, IN, FREE = range(3)
"""What a subproblem demands of an edge."""
ANY, TIGHT, LOOSE, KEPT = range(4)
"""What it demands of a cut: nothing more, no slack, a slack of 2 or more, or only that it stays."""
ROOM = 2.0**63 - 2 * DEAREST
"""The duals may change one edge's cost by this much without overflow."""


class Edges(NamedTuple):
    ends: IntRows  # the lower node first, in rising order
    costs: Longs
    is_complete: bool  # whether all other edges have been ruled out


class Duals(NamedTuple):
    of_nodes: Longs
    cuts: list[Cut]
    of_cuts: Longs  # negative only for a TIGHT cut
    constant: int  # what they add to every tour of the subproblem, at least


def exact_duals(of_nodes: Array, cuts: list[Cut], of_cuts: Array, sides: Array) -> Duals:
    """Round them, and drop any of the wrong sign. Those that could overflow are all dropped."""
    of_cuts = np.rint(np.where(sides == TIGHT, of_cuts, np.maximum(of_cuts, 0)))
    kept = np.flatnonzero(of_cuts)
    cuts, of_cuts, sides = [cuts[k] for k in kept.tolist()], of_cuts[kept], sides[kept]
    room = ROOM - 2 * abs(of_nodes).max()
    if not 2 * LARGEST_ENTRY * abs(of_cuts).sum() < room:
        weights = [2 * cut.largest_entry for cut in cuts]
        if not np.dot(abs(of_cuts), weights) < room:
            return Duals(np.zeros(len(of_nodes), np.int64), [], np.zeros(0, np.int64), 0)
    of_nodes, of_cuts = np.rint(of_nodes).astype(np.int64), of_cuts.astype(np.int64)
    terms = zip(cuts, of_cuts.tolist(), sides.tolist(), strict=True)
    constant = sum(dual * (cut.floor + (2 if side == LOOSE else 0)) for cut, dual, side in terms)
    return Duals(of_nodes, cuts, of_cuts, 2 * exact_sum(of_nodes) + constant)


def reduced_costs(ends: IntRows, costs: Longs, duals: Duals) -> Longs:
    reduced = costs - duals.of_nodes[ends[:, 0]] - duals.of_nodes[ends[:, 1]]
    take_off(rows_of(duals.cuts), duals.of_cuts, reduced)
    return reduced


def bound_from(duals: Duals, reduced: Longs, demands: Array) -> int:
    is_taken = (demands == IN) | ((demands == FREE) & (reduced < 0))
    return duals.constant + exact_sum(reduced[is_taken])


def fixed_by(reduced: Longs, demands: Array, gap: int) -> Array:
    """The demands, once each edge is settled whose other choice would close the gap."""
    is_settled = (demands == FREE) & (abs(reduced) >= min(gap, 2**63 - 1))
    return np.where(is_settled, np.where(reduced < 0, IN, OUT), demands).astype(np.int8)


def edge_names(ends: IntRows) -> Longs:
    return ends[:, 0].astype(np.int64) << 32 | ends[:, 1]


def named_edges(names: Longs) -> IntRows:
    return np.column_stack([names >> 32, names & (2**32 - 1)]).astype(np.int32)
