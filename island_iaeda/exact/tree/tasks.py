"""Take one subproblem from start to end, and say what came of it."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Longs
from island_iaeda.exact.cutting.rows import Cut
from island_iaeda.exact.tree.choosing import Branch
from island_iaeda.exact.tree.costs import Incumbent
from island_iaeda.exact.tree.edges import Duals, Edges
from island_iaeda.exact.tree.explorer import AT_THE_ROOT, IN_THE_TREE, Explorer, Patience
from island_iaeda.exact.tree.lengths import WholeCosts
from island_iaeda.exact.tree.root import widened
from island_iaeda.exact.tree.subproblem import Subproblem, narrowed

ALL_PAIRS, DUALS, EDGE, CUT = range(4)
"""The kinds of step in a proof. At one subproblem, they come in this order."""
BRANCHING_NODES = 3000
"""Up to about this size, a tree can close the gap that the usual cutting leaves."""


class Step(NamedTuple):
    """What a certificate needs to know of one piece of work."""

    kind: int
    numbers: Longs  # the nodes' duals, or the ends of the edge that is branched on
    keys: Longs  # of the cuts with duals, or of the one that is branched on
    duals: Longs


class Outcome(NamedTuple):
    children: list[Subproblem]  # A root that is not finished is its own child.
    cuts: list[Cut]  # theirs
    steps: list[Step]
    edges: Edges | None = None  # the root's new list
    is_out_of_reach: bool = False


def work_on(
    subproblem: Subproblem, cuts: list[Cut], explorer: Explorer, costs: WholeCosts, best: Incumbent
) -> Generator[None, None, Outcome]:
    if not explorer.edges.is_complete:
        if best.cutoff <= 0 and not costs.lengths.has_negatives:
            return Outcome([], [], [_step(ALL_PAIRS, numbers=np.zeros(costs.nodes))])
        relaxed = yield from explorer.relax(subproblem, cuts, _root_patience(costs.nodes))
        edges, root, reduced, is_hopeless = yield from widened(
            costs, explorer.edges, relaxed, best.cutoff
        )
        steps = [_of_duals(ALL_PAIRS, relaxed.duals)] if edges.is_complete else []
        if edges.is_complete and root.bound >= best.cutoff:
            return Outcome([], [], steps)
        return Outcome([narrowed(root, reduced)], relaxed.programme.cuts, steps, edges, is_hopeless)
    relaxed = yield from explorer.relax(subproblem, cuts, IN_THE_TREE)
    branch, children = yield from explorer.divide(relaxed)
    steps = [_of_duals(DUALS, relaxed.duals)]
    if branch is None:
        return Outcome([], [], steps)
    needed = set(children[0].keys.tolist())
    cuts = [cut for cut in relaxed.programme.cuts if cut.key in needed]
    return Outcome(children, cuts, [*steps, _of_branch(branch, explorer.edges)])


def _root_patience(nodes: int) -> Patience:
    """A branch gains in one place only, so the larger the problem, the longer cutting pays."""
    return AT_THE_ROOT._replace(share=AT_THE_ROOT.share * min(BRANCHING_NODES / nodes, 1) ** 3)


def _of_duals(kind: int, duals: Duals) -> Step:
    return _step(kind, duals.of_nodes, [cut.key for cut in duals.cuts], duals.of_cuts)


def _of_branch(branch: Branch, edges: Edges) -> Step:
    if branch.cut is None:
        return _step(EDGE, numbers=edges.ends[branch.edge])
    return _step(CUT, keys=[branch.cut.key])


def _step(
    kind: int, numbers: Array | tuple = (), keys: list | tuple = (), duals: Array | tuple = ()
) -> Step:
    return Step(kind, *(np.array(each, np.int64) for each in (numbers, keys, duals)))
