"""The memory cell: the best tour, kept outside the population and across restarts.

A population is far from its best until late in an epoch, so the memory cell is what an early stop
returns. It pays no heed to diversity, and takes every gain.
"""

import itertools

import numpy as np

from island_iaeda.arrays import Ints, Longs, ints
from island_iaeda.immune.maturation import Effort
from island_iaeda.immune.operators import Operators
from island_iaeda.immune.sizing import clip

CELL, DONOR = 0, 1
E_SETS = 200.0
"""Tries in a turn. Good tours of different epochs differ by little else."""
MOST_TURNS = 40
FIRST_DONOR_CITIES = 500_000
"""In the turns with the shortest donor, if that is fewer: a merge is part of one step."""
ROUND_E_SETS = 50.0
FEWEST_ROUND_TURNS, MOST_ROUND_TURNS = 24, 120
ROUND_CITIES = 6_000_000
"""In the turns with all donors, round after round. What one edit allows may be another's gain, and
on 100,000 cities the later rounds cut the gap by a sixth."""


class MemoryCell:
    def __init__(self, operators: Operators, tour: Ints | None = None) -> None:
        """With no tour, it is seeded."""
        self._operators = operators
        self._tours = ints(2, operators.cities)
        self._lengths = np.zeros(2, np.int64)
        self._first_turns = clip(FIRST_DONOR_CITIES // operators.cities, 2, MOST_TURNS)
        self._round_turns = clip(
            ROUND_CITIES // operators.cities, FEWEST_ROUND_TURNS, MOST_ROUND_TURNS
        )
        if tour is None:
            operators.seed(self._tours[:1], self._lengths[:1])
        else:
            self.recall(tour)

    @property
    def tour(self) -> Ints:
        return self._tours[CELL]

    @property
    def length(self) -> int:
        return int(self._lengths[CELL])

    def recall(self, tour: Ints) -> None:
        self._tours[CELL], self._lengths[CELL] = tour, self._operators.measure(tour[None])[0]

    def adopt(self, tour: Ints) -> bool:
        """Only if it is shorter."""
        if is_shorter := bool(self._operators.measure(tour[np.newaxis])[0] < self.length):
            self.recall(tour)
        return is_shorter

    def hypermutate(self, kicks: float) -> None:
        self._take_turns([(CELL, CELL)], Effort(kicks=float(kicks)))

    def merge(self, tours: Ints, lengths: Longs) -> None:
        """Take what the best of these tours offer. The shortest of them gets the most turns."""
        if len(tours) == 0:
            return
        rows = np.argsort(lengths, kind="stable")[:MOST_TURNS].tolist()
        self._edit_with(tours[rows[0]], lengths[rows[0]], self._first_turns, E_SETS)
        fruitless = 0
        for row in itertools.islice(itertools.cycle(rows), self._round_turns):
            before = self.length
            self._edit_with(tours[row], lengths[row], 1, ROUND_E_SETS)
            if (fruitless := 0 if self.length < before else fruitless + 1) == len(rows):
                break

    def _edit_with(self, donor: Ints, length: int, turns: int, e_sets: float) -> None:
        self._tours[DONOR], self._lengths[DONOR] = donor, length
        if length < self.length:  # the shorter of the two is the one that is edited
            self._tours, self._lengths = self._tours[::-1].copy(), self._lengths[::-1].copy()
        self._take_turns([(CELL, DONOR)] * turns, Effort(e_sets=e_sets))

    def _take_turns(self, pairs: list[tuple[int, int]], effort: Effort) -> None:
        self._operators.improve(self._tours, self._lengths, np.array(pairs, np.int64), effort)
