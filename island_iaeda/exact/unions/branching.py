"""Branch and cut over the chains of a union, depth first, within a budget of work.

Idea: branch on the chain whose two sides have raised the bound the most so far (its pseudocosts).
Cost: a node takes a few pivots, and a search for cuts as long as ten nodes. So cuts are sought only
near the root, and in whole solutions.
Source: Padberg and Rinaldi (1991); the pseudocosts of Bénichou and others (1971).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, FloatRows, Floats, Ints, ints
from island_iaeda.exact.unions import simplex
from island_iaeda.exact.unions.cuts import Cuts, add_cuts
from island_iaeda.exact.unions.simplex import DRIFT, Program
from island_iaeda.exact.unions.union import Union
from island_iaeda.jit import helper, inline
from island_iaeda.jit.clock import is_before

LEAST_GAIN = 0.3
"""A branch is left if it cannot beat the best tour by this many units of length."""
CUTTING_DEPTH = 5
ROWS_A_COLUMN = 3
"""Loose cuts are kept up to this many rows, since most would soon be needed again."""
WORK_A_COLUMN = 10
"""A node counts as the work of so many entries of the tableau."""


class Tree(NamedTuple):
    """Scratch: the branches from the root to the present node, and the pseudocosts."""

    chains: Ints  # [depth]: the chain that is fixed
    sides_left: Ints  # [depth]
    bounds: Floats  # [depth]: the objective before that
    values: Floats  # [depth]: the chain's value before that
    rises: FloatRows  # [chain, side]: of the objective for each unit that it moved, summed
    trials: FloatRows  # [chain, side]


def new_tree(chains: int) -> Tree:
    return Tree(ints(chains), ints(chains), *np.zeros((2, chains)), *np.zeros((2, chains, 2)))


@inline
def _branching_chain(program: Program, tree: Tree) -> int:
    """NONE if the solution is whole."""
    chosen, most = NONE, 0.0
    for chain in range(program.columns[0]):
        value = program.values[chain]
        if DRIFT < value < 1 - DRIFT:
            down = value * tree.rises[chain, 0] / tree.trials[chain, 0]
            up = (1 - value) * tree.rises[chain, 1] / tree.trials[chain, 1]
            if (down + 0.01) * (up + 0.01) > most:
                chosen, most = chain, (down + 0.01) * (up + 0.01)
    return chosen


@inline
def _note_rise(program: Program, tree: Tree, depth: int, bound: float) -> None:
    chain = tree.chains[depth]
    side = int(program.lower[chain])
    tree.rises[chain, side] += max(bound - tree.bounds[depth], 0) / abs(side - tree.values[depth])
    tree.trials[chain, side] += 1


@inline
def _descend(program: Program, tree: Tree, depth: int, chain: int, bound: float) -> None:
    """To the nearer side first."""
    tree.chains[depth], tree.sides_left[depth] = chain, 1
    tree.bounds[depth], tree.values[depth] = bound, program.values[chain]
    side = np.rint(program.values[chain])
    simplex.set_bounds(program, chain, side, side)


@inline
def _backtrack(program: Program, tree: Tree, depth: int, cutoff: float) -> int:
    """To the next branch that may hold a better child. Returns its depth, or 0 for none."""
    while depth:
        chain = tree.chains[depth - 1]
        if tree.sides_left[depth - 1] and tree.bounds[depth - 1] < cutoff:
            side, tree.sides_left[depth - 1] = 1 - program.lower[chain], 0
            simplex.set_bounds(program, chain, side, side)
            break
        simplex.set_bounds(program, chain, 0.0, 1.0)
        depth -= 1
    return depth


@helper
def branch_and_cut(
    both: Union,
    program: Program,
    cuts: Cuts,
    tree: Tree,
    switched: Ints,
    most_work: int,
    deadline: float,
) -> bool:
    """Write each better child into `switched`. False if the search was cut short."""
    chains, cutoff, depth = program.columns[0], 0.0, 0
    for chain in range(chains):  # a long chain ties many others
        tree.rises[chain, 0] = tree.rises[chain, 1] = both.sizes[chain] ** 0.5
        tree.trials[chain, 0] = tree.trials[chain, 1] = 1
    while program.work[0] < most_work and is_before(deadline):
        bound, chain = cutoff, NONE
        if simplex.optimise(program, cutoff, most_work):
            if program.rows[0] > min(ROWS_A_COLUMN * chains, 0.8 * simplex.room(program)):
                simplex.drop_loose_rows(program)
            bound, chain = simplex.objective(program), _branching_chain(program, tree)
            if (chain == NONE or depth <= CUTTING_DEPTH) and add_cuts(both, program, cuts):
                continue
            if program.rows[0] == simplex.room(program):
                return False
        program.work[0] += WORK_A_COLUMN * chains
        if depth:
            _note_rise(program, tree, depth - 1, bound)
        if chain != NONE:
            _descend(program, tree, depth, chain, bound)
            depth += 1
            continue
        if bound < cutoff:
            cutoff = bound - LEAST_GAIN
            for chain in range(chains):
                switched[chain] = program.values[chain] > 0.5
        depth = _backtrack(program, tree, depth, cutoff)
        if depth == 0:
            return program.work[0] < most_work
    return False
