"""The two rules that derive a cut's shape from a recipe. Every tour satisfies what they give.

Halving: add up the degree equations of a set of nodes (the handle), the subtour inequalities of
other sets, and earlier cuts. Halve the sum, and round it down (Caprara and Fischetti, 1996).
Moving: put some nodes of an earlier cut in other atoms. No atom may become empty, and one may grow
only if a tour never gains weight by skipping one of its nodes (Naddef and Rinaldi, 1993).

A recipe is the number of earlier cuts, their places in a list, and then the sets, with the handle
first. A set is the number of its borders, and then those. It starts at one and ends at the next.
In place of the sets it may have MOVES, and then pairs of a node and one of the atom that it joins.
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import IntRows, Ints, Longs, ints
from island_iaeda.exact.cutting.lists import Lists, append, clear, finish, scrambled
from island_iaeda.exact.cutting.shapes import (
    ATOMS,
    HEADER,
    LARGEST_ENTRY,
    LIMIT,
    MOST_ATOMS,
    STEPS,
    entry,
    label_nodes,
    step_of,
)
from island_iaeda.jit import helper, inline, kernel, unsigned

MOVES = -1


class Sum(NamedTuple):
    """The sum of a recipe's terms, before it is halved."""

    atom_of: Ints  # [node]
    matrix: IntRows  # [atom, atom]
    signatures: Longs  # [atom]: a hash of the terms that hold it
    samples: Ints  # [atom]: one of its nodes
    changes: Longs  # [node]: how its signature differs from that of the node before
    members: IntRows  # scratch: atoms that a term holds, and that term's own atom for each
    merged: Ints  # scratch, [atom]


def new_sum(nodes: int) -> Sum:
    most = 2 * MOST_ATOMS
    signatures, changes = np.zeros(most, np.int64), np.zeros(nodes + 1, np.int64)
    return Sum(
        ints(nodes), ints(most, most), signatures, ints(most), changes, ints(most, 2), ints(most)
    )


@inline
def _borders_up_to(words: Ints, first: int, count: int, node: int) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if words[unsigned(first + middle)] <= node:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def _find_atoms(total: Sum, recipe: Ints, parents: Lists) -> int:
    """Returns how many there are, or 0 if there are too many."""
    changes, at = total.changes, 1 + recipe[0]
    for term in range(1, at):
        shape = parents.firsts[recipe[term]]
        for step in range(parents.words[shape + STEPS]):
            first, end, atom = step_of(parents.words, shape, step)
            mark = scrambled(term << 16 | atom) if atom else 0
            changes[first] += mark
            changes[end] -= mark
    while at < len(recipe):
        for k in range(recipe[at]):
            changes[recipe[at + 1 + k]] += scrambled(-at) * (1 - 2 * (k & 1))
        at += 1 + recipe[at]
    atoms, atom, signature, total.signatures[0] = 1, 0, 0, 0
    for node in range(len(total.atom_of)):
        if changes[node]:
            signature, changes[node], atom = signature + changes[node], 0, 0
            while atom < atoms and total.signatures[atom] != signature:
                atom += 1
            if atom == atoms and atoms < len(total.samples):
                total.signatures[atom], total.samples[atom], atoms = signature, node, atoms + 1
        total.atom_of[node] = atom
    return atoms if atoms < len(total.samples) else 0


@helper
def _add_cut(total: Sum, atoms: int, words: Ints, shape: int) -> None:
    members, count = total.members, 0
    for atom in range(1, atoms):
        step = _borders_up_to(words, shape + HEADER, words[shape + STEPS], total.samples[atom]) - 1
        members[count, 0], members[count, 1] = atom, step_of(words, shape, step)[2]
        if members[count, 1]:
            count += 1
    for i in range(count):
        row = total.matrix[members[i, 0]]
        for j in range(count):
            row[unsigned(members[j, 0])] += entry(words, shape, members[i, 1], members[j, 1])


@helper
def _add_set(total: Sum, atoms: int, recipe: Ints, at: int, is_handle: bool) -> int:
    """Returns the right side of its degree equations, or of its subtour inequality."""
    members, count, size = total.members, 0, 0
    for atom in range(1, atoms):
        members[count, 0] = atom
        count += _borders_up_to(recipe, at + 1, recipe[at], total.samples[atom]) & 1
    for i in range(count):
        if is_handle:
            for other in range(atoms):
                total.matrix[members[i, 0], other] += 1
                total.matrix[other, members[i, 0]] += 1
        else:
            for j in range(count):
                total.matrix[members[i, 0], unsigned(members[j, 0])] += 1
    for k in range(at + 1, at + recipe[at], 2):
        size += recipe[k + 1] - recipe[k]
    return 2 * size if is_handle else size - 1


@helper
def add_up(total: Sum, recipe: Ints, parents: Lists) -> tuple[int, int]:
    """Returns the number of atoms, which is 0 if there are too many, and the sum's right side."""
    atoms, limit, handle = _find_atoms(total, recipe, parents), 0, 1 + recipe[0]
    for a in range(atoms):
        for b in range(atoms):
            total.matrix[a, b] = 0
    for term in range(1, handle):
        shape = parents.firsts[recipe[term]]
        _add_cut(total, atoms, parents.words, shape)
        limit += parents.words[shape + LIMIT]
    at = handle
    while at < len(recipe):
        limit += _add_set(total, atoms, recipe, at, at == handle)
        at += 1 + recipe[at]
    return atoms, limit


@helper
def count_members(words: Ints, shape: int, counts: Ints, samples: Ints) -> None:
    """Note how many nodes each atom has, and one of them."""
    counts[: words[shape + ATOMS]] = 0
    for step in range(words[shape + STEPS]):
        first, end, atom = step_of(words, shape, step)
        counts[atom] += end - first
        samples[atom] = first


@helper
def diagonal_to_grow(words: Ints, shape: int, counts: Ints, atom: int) -> int:
    """The least a(atom, atom) at which skipping one of its nodes adds no weight, if that is more.

    An atom of one node has no edge inside it, so that entry can be raised for free.
    """
    least = entry(words, shape, atom, atom)
    for a in range(words[shape + ATOMS]):
        to_a = entry(words, shape, atom, a)
        if counts[a] == 0 or a == atom or to_a == 0:
            continue
        for b in range(words[shape + ATOMS]):
            if counts[b] and b != atom:
                least = max(least, to_a + entry(words, shape, atom, b) - entry(words, shape, a, b))
    return least


@helper
def _move(total: Sum, recipe: Ints, parents: Lists) -> tuple[int, int]:
    """As `add_up`: it gives twice the cut, to be halved like any other sum."""
    words, shape, counts = parents.words, parents.firsts[recipe[1]], total.merged
    atoms, limit, growth = words[shape + ATOMS], words[shape + LIMIT], total.signatures
    label_nodes(words, shape, total.atom_of)
    count_members(words, shape, counts, total.samples)
    growth[:atoms] = 0
    for at in range(3, len(recipe), 2):
        step = _borders_up_to(words, shape + HEADER, words[shape + STEPS], recipe[at + 1]) - 1
        growth[total.atom_of[recipe[at]]] -= 1
        total.atom_of[recipe[at]] = step_of(words, shape, step)[2]
        growth[total.atom_of[recipe[at]]] += 1
    for a in range(atoms):
        for b in range(atoms):
            total.matrix[a, b] = 2 * entry(words, shape, a, b)
        if growth[a] > 0:
            total.matrix[a, a] = 2 * diagonal_to_grow(words, shape, counts, a)
        is_raised = total.matrix[a, a] > 2 * entry(words, shape, a, a)
        if (is_raised and counts[a] > 1) or (counts[a] and counts[a] + growth[a] == 0):
            return 0, 0
        limit += growth[a] * total.matrix[a, a] // 2
    return atoms, 2 * limit


@helper
def _halve(total: Sum, atoms: int) -> int:
    """Then merge the atoms that have become alike. Returns how many are left, or 0 if too many."""
    matrix, kept, largest = total.matrix, 0, 0
    for a in range(atoms):
        signature = 0
        for b in range(atoms):
            matrix[a, b] >>= 1
            signature, largest = signature * 1_000_003 + matrix[a, b], max(largest, matrix[a, b])
        twin = 0
        while twin < kept and total.signatures[twin] != signature:
            twin += 1
        if twin == kept:
            total.signatures[kept], total.samples[kept], kept = signature, a, kept + 1
        total.merged[a] = twin
        for b in range(atoms):
            if matrix[a, b] != matrix[total.samples[twin], b]:  # two hashes have collided
                return 0
    return kept if kept <= MOST_ATOMS and largest <= LARGEST_ENTRY else 0


@helper
def _write_shape(total: Sum, atoms: int, limit: int, shapes: Lists) -> None:
    atom_of, olds, nodes = total.atom_of, total.samples, len(total.atom_of)
    steps, diagonal, last = 0, 0, -1
    for node in range(nodes):
        old = unsigned(atom_of[node])
        diagonal += total.matrix[old, old]
        atom_of[node] = total.merged[old]
        if atom_of[node] != last:
            total.changes[steps], steps, last = node, steps + 1, atom_of[node]
    for word in steps, atoms, limit, 2 * (diagonal - limit):
        append(shapes, word)
    for step in range(steps):
        append(shapes, total.changes[step])
    append(shapes, nodes)
    for step in range(steps):
        append(shapes, atom_of[total.changes[step]])
        total.changes[step] = 0
    word = place = 0
    for a in range(atoms):
        for b in range(atoms):
            word, place = word | total.matrix[olds[a], olds[b]] << 8 * place, place + 1
            if place == 4:
                append(shapes, word)
                word = place = 0
    append(shapes, word)


@helper
def _leans_on(total: Sum, nodes: Ints) -> bool:
    """Whether its boundary weights need the degree equation of any of these nodes."""
    for node in nodes:  # noqa: SIM110
        if total.matrix[total.atom_of[node], total.atom_of[node]]:
            return True
    return False


@kernel
def derive(total: Sum, outside: Ints, recipes: Lists, parents: Lists, shapes: Lists) -> None:
    """Write a shape for each recipe. It is empty if the cut is too large, or of no use."""
    clear(shapes)
    for k in range(recipes.size[0]):
        recipe = recipes.words[recipes.firsts[k] : recipes.firsts[k + 1]]
        if recipe[1 + recipe[0]] == MOVES:
            atoms, limit = _move(total, recipe, parents)
        else:
            atoms, limit = add_up(total, recipe, parents)
        atoms = _halve(total, atoms)
        if atoms and not _leans_on(total, outside):
            _write_shape(total, atoms, limit >> 1, shapes)
        if not finish(shapes):
            return
