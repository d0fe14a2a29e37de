"""Find new cuts that a fractional tour violates, and choose the best of them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Floats, IntRows, Ints, Longs
from island_iaeda.exact.cutting.deriving import derive, new_sum
from island_iaeda.exact.cutting.lists import Lists, clear, copy_of, joined, room_for
from island_iaeda.exact.cutting.mod_two import find_sums
from island_iaeda.exact.cutting.parities import find_parities
from island_iaeda.exact.cutting.recipes import new_drafting, write_recipes
from island_iaeda.exact.cutting.rows import Cut, RowMaker, products
from island_iaeda.exact.cutting.shapes import ATOMS, FLOOR
from island_iaeda.exact.cutting.subtours import find_subtours
from island_iaeda.exact.cutting.support import NOISE, Support
from island_iaeda.exact.cutting.tightening import tighten

LEAST_VIOLATION = 0.001
MOST_PARENT_ATOMS = 40
"""A new cut is made only from those that are this small."""


class Effort(NamedTuple):
    orders: int  # of elimination
    sums: int  # that each order gives
    cuts: int  # that a round keeps
    parent_slack: float  # the most in a cut that a new one is made from


LIGHT, FULL = Effort(1, 25, 25, 0.3), Effort(2, 30, 40, 1.0)


class Derivation(NamedTuple):
    parents: list[int]  # their keys
    sets: Ints  # as in a recipe


class Separator:
    def __init__(
        self,
        is_outside: Ints,
        ends: IntRows,
        effort: Effort,
        note: Callable[[Cut, Derivation], None] | None,
    ) -> None:
        """`note` hears of each cut that is chosen, for a certificate."""
        nodes, self._outside = len(is_outside), np.flatnonzero(is_outside).astype(np.int32)
        self._nodes, self._note = nodes, note
        self._effort = effort
        self.row_maker, self._random = RowMaker(nodes, ends), np.random.default_rng(len(ends))
        self._total, self._drafting = new_sum(nodes), new_drafting(nodes)
        most = max(nodes // 4, 1000)
        self._recipes, self._shapes = room_for(most, 500 * most), room_for(most, 2000 * most)
        self._hashing = self._random.random(len(ends))

    def subtours(self, support: Support, values: Floats) -> list[Cut]:
        find_subtours(support, self._recipes)
        return self._best_of_recipes(values, [], joined([]), self._nodes)

    def deeper_cuts(
        self, support: Support, values: Floats, cuts: Sequence[Cut], slacks: Floats
    ) -> list[Cut]:
        """`cuts` are those of the linear programme, with the slacks of their rows."""
        near = [
            k
            for k in np.flatnonzero(slacks < self._effort.parent_slack).tolist()
            if cuts[k].shape[ATOMS] <= MOST_PARENT_ATOMS
        ]
        parents, recipes = [cuts[k] for k in near], self._recipes
        shapes = joined([cut.shape for cut in parents])
        rows = find_parities(support, shapes, slacks[near] / 2)
        clear(recipes)
        tighten(support, shapes, slacks[near], recipes)
        for order in range(self._effort.orders):
            shuffle = self._random.uniform(1, 1.01 + order, support.fractional)
            sums = find_sums(rows, support.values[: support.fractional], shuffle, self._effort.sums)
            write_recipes(support, rows, sums, shapes, self._total, self._drafting, recipes)
        return self._best_of_recipes(values, parents, shapes, self._effort.cuts)

    def _best_of_recipes(
        self, values: Floats, parents: list[Cut], parent_shapes: Lists, most: int
    ) -> list[Cut]:
        if not self._recipes.size[0]:
            return []
        derive(self._total, self._outside, self._recipes, parent_shapes, self._shapes)
        shapes, rows = self._shapes, self.row_maker.rows(self._shapes)
        firsts = shapes.firsts[: shapes.size[0] + 1]
        floors = np.where(np.diff(firsts), shapes.words.take(firsts[:-1] + FLOOR, mode="clip"), 0.0)
        found = []
        for k in self.most_violated(rows, floors, values, most).tolist():
            found.append(Cut(copy_of(shapes, k), copy_of(rows, k)))
            if self._note:
                recipe = copy_of(self._recipes, k)
                keys = [parents[place].key for place in recipe[1 : 1 + recipe[0]].tolist()]
                self._note(found[-1], Derivation(keys, recipe[1 + recipe[0] :]))
        return found

    def most_violated(self, rows: Lists, floors: Floats, values: Floats, most: int) -> Longs:
        """By violation for their size. Of rows that agree on the used edges, one is enough."""
        violations = floors - products(rows, values)
        violated = np.flatnonzero(violations > LEAST_VIOLATION)
        if not len(violated):
            return violated
        scores = violations[violated] / np.sqrt(1 + np.diff(rows.firsts)[violated])
        ranked = violated[np.argsort(-scores, kind="stable")]
        hashes = products(rows, np.where(values > NOISE, self._hashing, 0.0))[ranked]
        return ranked[np.sort(np.unique(hashes, return_index=True)[1])[:most]]
