"""Make a violated cut of one that a fractional tour just meets, by moving nodes between its atoms.

A programme often slips past a cut by a small change at its border, which costs it almost nothing.
Idea: from each node at a border, a chain along the heaviest edges joins the atom across it. The
best start of that chain stays, if it lowers the tour's weight in the cut.
Source: Applegate, Bixby, Chvátal and Cook (2006).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Floats, IntRows, Ints, ints
from island_iaeda.exact.cutting.deriving import MOVES, count_members, diagonal_to_grow
from island_iaeda.exact.cutting.lists import Lists, append, finish
from island_iaeda.exact.cutting.shapes import ATOMS, MOST_ATOMS, entry, label_nodes
from island_iaeda.exact.cutting.support import NOISE, Support
from island_iaeda.jit import helper, kernel, unsigned

LONGEST_CHAIN = 50
DEEPEST_LOSS = 1.0
"""A chain ends once it has raised the weight by this much."""
PASSES = 3
LEAST_VIOLATION = 0.02


class Moving(NamedTuple):
    first_edges: Ints  # [node]: in the next two
    neighbours: Ints
    values: Floats
    atom_of: Ints  # [node]
    first_atom_of: Ints  # before any move
    weights: IntRows  # [atom, atom]: the boundary weights, once every atom is ready to grow
    counts: Ints  # [atom]
    samples: Ints
    may_grow: Ints
    chain: Ints


def tighten(support: Support, cuts: Lists, slacks: Floats, recipes: Lists) -> None:
    """Add a recipe for each of these cuts that can be made violated."""
    nodes, tails = len(support.is_outside), support.ends.ravel()
    arcs = np.argsort(tails, kind="stable")
    firsts = tails[arcs].searchsorted(np.arange(nodes + 1)).astype(np.int32)
    of_atoms = ints(MOST_ATOMS, MOST_ATOMS), *ints(3, MOST_ATOMS), ints(LONGEST_CHAIN)
    work = Moving(firsts, tails[arcs ^ 1], support.values[arcs >> 1], *ints(2, nodes), *of_atoms)
    _tighten_each(support, cuts, slacks, work, recipes)


@helper
def _load(words: Ints, shape: int, work: Moving) -> None:
    atoms, weights = words[shape + ATOMS], work.weights
    label_nodes(words, shape, work.atom_of)
    label_nodes(words, shape, work.first_atom_of)
    count_members(words, shape, work.counts, work.samples)
    for atom in range(atoms):
        own, needed = (
            entry(words, shape, atom, atom),
            diagonal_to_grow(words, shape, work.counts, atom),
        )
        work.may_grow[atom] = needed == own or work.counts[atom] == 1
        weights[atom, atom] = needed if work.may_grow[atom] else own
    for a in range(atoms):
        for b in range(a):
            weight = weights[a, a] + weights[b, b] - 2 * entry(words, shape, a, b)
            weights[a, b] = weights[b, a] = weight
    for atom in range(atoms):
        weights[atom, atom] = 0


@helper
def _move_chain(support: Support, work: Moving, node: int, target: int) -> float:
    """Returns the weight that it saves."""
    source, size, gain, kept, best = work.atom_of[node], 0, 0.0, 0, 0.0
    longest = min(LONGEST_CHAIN, work.counts[source] - 1)
    while node != NONE and size < longest and gain > -DEEPEST_LOSS and not support.is_outside[node]:
        following, heaviest = NONE, 0.0
        for k in range(work.first_edges[node], work.first_edges[node + 1]):
            atom, value = work.atom_of[unsigned(work.neighbours[k])], work.values[k]
            gain += value * (work.weights[source, atom] - work.weights[target, atom])
            if atom == source and value > heaviest:
                following, heaviest = work.neighbours[k], value
        work.atom_of[node], work.chain[size], size = target, node, size + 1
        if gain > best + NOISE:
            kept, best = size, gain
        node = following
    for k in range(kept, size):
        work.atom_of[work.chain[k]] = source
    work.counts[source] -= kept
    work.counts[target] += kept
    return best


@helper
def _lower_weight(support: Support, work: Moving) -> float:
    saved = 0.0
    for _ in range(PASSES):
        before = saved
        for edge in range(len(support.ends)):
            a, b = support.ends[edge, 0], support.ends[edge, 1]
            if work.atom_of[unsigned(a)] == work.atom_of[unsigned(b)]:
                continue
            if work.may_grow[work.atom_of[b]]:
                saved += _move_chain(support, work, a, work.atom_of[b])
            if work.atom_of[a] != work.atom_of[b] and work.may_grow[work.atom_of[a]]:
                saved += _move_chain(support, work, b, work.atom_of[a])
        if saved == before:
            break
    return saved


@kernel
def _tighten_each(
    support: Support, cuts: Lists, slacks: Floats, work: Moving, recipes: Lists
) -> None:
    for cut in range(len(slacks)):
        _load(cuts.words, cuts.firsts[cut], work)
        if _lower_weight(support, work) - slacks[cut] < LEAST_VIOLATION:
            continue
        for word in 1, cut, MOVES:
            append(recipes, word)
        for node in range(len(work.atom_of)):
            if work.atom_of[node] != work.first_atom_of[node]:
                append(recipes, node)
                append(recipes, work.samples[work.atom_of[node]])
        finish(recipes)
