"""One island's antibodies in one epoch, on the whole problem or on a region of it."""

import math
from collections.abc import Iterator

import numpy as np

from island_iaeda.arrays import Ints, Longs
from island_iaeda.immune import apoptosis
from island_iaeda.immune.epoch import Epoch
from island_iaeda.immune.maturation import Effort
from island_iaeda.immune.operators import Operators
from island_iaeda.immune.pace import LAPS, Pace
from island_iaeda.immune.sizing import clip
from island_iaeda.jit.random import numpy_generator
from island_iaeda.problem.construction import SKIP_PROBABILITY

MIGRANT_SHARE = 1 / 8
FEWEST_MIGRANTS = 6
"""Of an island, in each migration, but never over half. Islands then mix like one population."""
CLONED_SHARE = 1 / 16


class Population:
    """Every change to an antibody is also made in the edge counts of `operators.model`."""

    def __init__(self, operators: Operators, rows: int, skip: float = SKIP_PROBABILITY) -> None:
        self.operators, self.model, self._skip = operators, operators.model, skip
        self._antibodies: Ints = np.empty((rows, operators.cities), np.int32)
        self._lengths: Longs = np.zeros(rows, np.int64)
        self.size = 0  # rows that are seeded
        self.ring: Longs = np.arange(rows)  # each antibody's donor is the next in this order
        self.pace = Pace()
        if rows:
            self.model.set_counts(0, 0)

    @property
    def antibodies(self) -> Ints:
        return self._antibodies[: self.size]

    @property
    def lengths(self) -> Longs:
        return self._lengths[: self.size]

    def load(self, antibodies: Ints) -> None:
        """From a checkpoint, which also has their counts."""
        self.size = len(antibodies)
        self.antibodies[:] = antibodies
        self.lengths[:] = self.operators.measure(self.antibodies)

    def seed_up_to(self, size: int) -> None:
        new = slice(self.size, max(self.size, size))
        self._seed(new)
        self.size = new.stop

    def _seed(self, rows: slice) -> None:
        self.operators.seed(self._antibodies[rows], self._lengths[rows], self._skip)
        self.operators.count(self._antibodies[rows], 1)

    def shuffle(self) -> None:
        self.ring = numpy_generator(self.operators.random).permutation(self.size)

    def renew_duplicates(self, turns: slice) -> None:
        for row in apoptosis.duplicates(self._antibodies, self._lengths, self._pairs(turns)):
            self.operators.count(self._antibodies[row : row + 1], -1)
            self._seed(slice(row, row + 1))

    def mature(self, turns: slice, epoch: Epoch, effort: Effort) -> None:
        for pairs in self._batches(turns):
            self.operators.mature(self._antibodies, self._lengths, pairs, epoch, effort)

    def merge_into_elite(self, turns: slice, effort: Effort) -> None:
        """The shortest antibody gets these turns, with their donors."""
        elite = self.lengths.argmin()
        self.operators.count(self._antibodies[elite : elite + 1], -1)
        for pairs in self._batches(turns):
            pairs[:, 0] = elite
            self.operators.improve(self._antibodies, self._lengths, pairs, effort)
        self.operators.count(self._antibodies[elite : elite + 1], 1)

    def _pairs(self, turns: slice, lap: int = 0) -> Longs:
        return np.column_stack([self.ring, np.roll(self.ring, -1 - lap)])[turns]

    def _batches(self, turns: slice) -> Iterator[Longs]:
        pairs = np.concatenate([self._pairs(turns, lap) for lap in range(LAPS)])
        return (pairs[batch] for batch in self.pace.batches(len(pairs) // LAPS))

    def replace(self, rows: Longs, tours: Ints, counted: bool = True) -> None:
        """A migrant need not be counted if an allreduce follows, since it changes no sum."""
        if counted:
            self.operators.count(self._antibodies[rows], -1)
            self.operators.count(tours, 1)
        self._antibodies[rows], self._lengths[rows] = tours, self.operators.measure(tours)

    def take_in(self, tour: Ints) -> None:
        """Clones of it replace the longest antibodies."""
        clones = math.ceil(CLONED_SHARE * self.size)
        self.replace(np.argsort(-self.lengths, kind="stable")[:clones], np.tile(tour, (clones, 1)))

    def emigrant_rows(self, migrants: int | None, smallest_island: int) -> Longs:
        """The elite antibody, and others at random: the ring is a random order."""
        if migrants is None:
            migrants = math.ceil(
                clip(MIGRANT_SHARE * smallest_island, FEWEST_MIGRANTS, smallest_island / 2)
            )
        elite = self.lengths.argmin()
        others = self.ring[(self.ring != elite) & (self.ring < self.size)]
        return np.concatenate([[elite], others])[: min(migrants, smallest_island)]
