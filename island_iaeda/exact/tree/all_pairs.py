"""Price every pair of nodes: the bound that duals give on the whole problem, and its cheap edges.

Cost: N² and, for each node, the steps of the cuts that hold it.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import LongRows, Longs
from island_iaeda.exact.cutting.lists import Lists, joined
from island_iaeda.exact.cutting.shapes import STEPS, entry, step_of
from island_iaeda.exact.tree.costs import ABSENT, Costs, exact_sum
from island_iaeda.exact.tree.edges import Duals
from island_iaeda.jit import helper, kernel


class Priced(NamedTuple):
    bound: int  # as if no edge were fixed
    names: Longs  # of the edges whose reduced cost is under `limit`, in rising order
    reduced: Longs
    limit: int


class Charges(NamedTuple):
    """An edge is charged twice each dual times its entry, less the prices of its ends."""

    shapes: Lists
    duals: Longs
    prices: Longs  # [node]


def charges_of(duals: Duals) -> Charges:
    charges = Charges(
        joined([cut.shape for cut in duals.cuts]), duals.of_cuts, duals.of_nodes.copy()
    )
    _add_diagonals(charges)
    return charges


def price_all(costs: Costs, duals: Duals, limit: int, most: int) -> Generator[None, None, Priced]:
    """The limit is lowered, if need be, until at most so many edges are under it."""
    charges = charges_of(duals)
    bound, limit, held = duals.constant, min(limit, ABSENT), 0
    names, reduced = [], []
    for first, block in costs.blocks():
        priced = np.zeros((len(block), block.shape[1] + 1), np.int64)
        _reduce(charges, first, block, priced)
        rows, columns = np.nonzero(priced[:, :-1] < max(limit, 0))
        reduced.append(priced[rows, columns])
        names.append((rows + first) << 32 | (columns + first))
        bound += exact_sum(np.minimum(reduced[-1], 0))
        if (held := held + len(rows)) > 2 * most:
            names, reduced, limit = _cheapest(names, reduced, limit, most)
            held = len(names[0])
        yield
    names, reduced, limit = _cheapest(names, reduced, limit, most)
    return Priced(bound, names[0], reduced[0], limit)


def _cheapest(
    names: list[Longs], reduced: list[Longs], limit: int, most: int
) -> tuple[list[Longs], list[Longs], int]:
    """Of equally cheap edges at the new limit, some are kept, so that there is always progress."""
    every, values = np.concatenate(names), np.concatenate(reduced)
    if len(values) <= most:
        return [every], [values], limit
    kept = np.sort(np.argsort(values, kind="stable")[:most])
    return [every[kept]], [values[kept]], min(limit, int(values[kept].max()))


@kernel
def _add_diagonals(charges: Charges) -> None:
    words = charges.shapes.words
    for cut in range(len(charges.duals)):
        shape = charges.shapes.firsts[cut]
        for step in range(words[shape + STEPS]):
            first, end, atom = step_of(words, shape, step)
            price = charges.duals[cut] * entry(words, shape, atom, atom)
            for node in range(first, end if price else first):
                charges.prices[node] += price


@helper
def _mark_changes(charges: Charges, cut: int, offset: int, changes: LongRows) -> None:
    """For each row that the cut holds, mark where along the row its charge changes."""
    words, shape = charges.shapes.words, charges.shapes.firsts[cut]
    for step in range(words[shape + STEPS]):
        first, end, atom = step_of(words, shape, step)
        if atom == 0:
            continue
        for node in range(max(first, offset), min(end, offset + len(changes))):
            for later in range(step, words[shape + STEPS]):
                start, stop, other = step_of(words, shape, later)
                charge = 2 * charges.duals[cut] * entry(words, shape, atom, other)
                changes[node - offset, max(start - offset, 0)] += charge
                changes[node - offset, stop - offset] -= charge


@kernel
def _reduce(charges: Charges, offset: int, costs: LongRows, reduced: LongRows) -> None:
    """Only edges to a later node get their reduced cost. The others get ABSENT."""
    for cut in range(len(charges.duals)):
        _mark_changes(charges, cut, offset, reduced)
    for row in range(len(costs)):
        charge = -charges.prices[offset + row]
        for column in range(costs.shape[1]):
            charge += reduced[row, column]
            value = costs[row, column] + charge - charges.prices[offset + column]
            reduced[row, column] = (
                value if column > row and costs[row, column] != ABSENT else ABSENT
            )
