"""The memory cell: the best tour, kept outside the population and across restarts.

A population is far from its best until late in an epoch, so the memory cell is what an early stop
returns. It pays no heed to diversity, and takes every gain.
"""

import numpy as np

from island_iaeda.arrays import Ints, clip, ints
from island_iaeda.immune.operators.effort import merging_effort
from island_iaeda.immune.operators.maturation import Effort
from island_iaeda.immune.population.operators import Operators

CELL, DONOR = 0, 1
E_SETS = 200.0
"""The fewest tries in a turn of a merge. Good tours differ by little else."""
MERGING_TURNS, MERGED_CITIES = 5, 500_000
"""A merge has so many turns, or as many as hold these cities: it is part of one step."""


class MemoryCell:
    def __init__(self, operators: Operators, tour: Ints | None = None) -> None:
        """With no tour, it is seeded."""
        self.operators = operators
        self._tours = ints(2, operators.cities)
        self._lengths = np.zeros(2, np.int64)
        if tour is None:
            self._lengths[CELL] = operators.seed(self.tour)
        else:
            self.recall(tour)

    @property
    def tour(self) -> Ints:
        return self._tours[CELL]

    @property
    def length(self) -> int:
        return int(self._lengths[CELL])

    def recall(self, tour: Ints, length: int | None = None) -> None:
        if length is None:
            length = self.operators.measure(tour[np.newaxis])[0]
        self._tours[CELL], self._lengths[CELL] = tour, length

    def adopt(self, tour: Ints) -> bool:
        """Only if it is shorter."""
        length = int(self.operators.measure(tour[np.newaxis])[0])
        if is_shorter := length < self.length:
            self.recall(tour, length)
        return is_shorter

    def descend(self) -> None:
        self._lengths[CELL] = self.operators.descend(self.tour)

    def hypermutate(self, kicks: float) -> None:
        self._lengths[CELL] -= self.operators.hypermutate(self.tour, kicks)

    def merge(self, donor: Ints) -> None:
        """A cross that tries harder, for a donor that may be as good as this tour."""
        cities = self.operators.cities
        thorough = Effort(e_sets=max(E_SETS, merging_effort(cities).e_sets))
        self._cross(donor, clip(MERGED_CITIES // cities, 2, MERGING_TURNS), thorough)

    def cross(self, donor: Ints) -> None:
        self._cross(donor, 1, merging_effort(self.operators.cities))

    def _cross(self, donor: Ints, turns: int, effort: Effort) -> None:
        """Edge assembly needs these turns only if the exact search is cut short."""
        length = self.operators.measure(donor[np.newaxis])[0]
        self._tours[DONOR], self._lengths[DONOR] = donor, length
        if length < self.length:  # the shorter of the two is the one that is edited
            self._tours, self._lengths = self._tours[::-1].copy(), self._lengths[::-1].copy()
        pair = np.array([(CELL, DONOR)], np.int64)
        if not self.operators.recombine(self._tours, self._lengths, pair):
            turns, effort = 1, Effort()  # its joins bring edges that neither tour has
        self.operators.improve(self._tours, self._lengths, pair.repeat(turns, axis=0), effort)
