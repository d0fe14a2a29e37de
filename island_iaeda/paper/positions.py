"""Steps 7 and 8: the probability of each city at each position, which all islands share."""

from typing import NamedTuple, Protocol

import numpy as np

from island_iaeda.arrays import NONE, Array, FloatRows, Floats, IntRows, Ints, Longs, ints
from island_iaeda.jit import kernel
from island_iaeda.jit.random import Random, below, uniform
from island_iaeda.paper.neighbour_sampling import SMALL

LARGEST_BAG = 100
"""Antibodies: two islands' worth, and 40 MB at 100,000 cities."""


class Source(NamedTuple):
    """What a model learns from."""

    cities: int
    antibodies: int  # on all islands that share the model: the m of Eq. 3
    first: int  # how many of those are on earlier islands
    learning_rate: float
    seed: int


class PositionModel(Protocol):
    table: Array  # all its state

    def counts(self, tours: Ints, rows: Longs, generation: int) -> Array:
        """Eq. 4 over this island's antibodies, best first, in a form that islands can add up."""

    def learn(self, counts: Array, generation: int) -> None: ...

    def sample(self, tours: Ints, rows: Longs, random: Random) -> None:
        """Draw each position of the rows on its own, so that cities may repeat."""


def pbil(source: Source) -> PositionModel:
    return Matrix(source) if source.cities <= SMALL else Bag(source)


def umda(source: Source) -> PositionModel:
    return pbil(source._replace(learning_rate=1.0))


class Matrix:
    """Eqs. 2 to 5 as printed. `table[position, city]` is the transpose of Eq. 2."""

    def __init__(self, source: Source) -> None:
        self.source, cities = source, source.cities
        self.table: Array = np.full((cities, cities), 1 / cities)
        self._counts, self._running = ints(cities, cities), np.zeros(cities)

    def counts(self, tours: Ints, rows: Longs, generation: int) -> Array:
        _count(tours, rows, self._counts)
        return self._counts

    def learn(self, counts: Array, generation: int) -> None:
        _learn(self.table, counts, self.source.antibodies, self.source.learning_rate)

    def sample(self, tours: Ints, rows: Longs, random: Random) -> None:
        marks, drawn = np.empty(len(rows)), np.empty(len(rows), np.int32)
        _sample_matrix(self.table, self._running, marks, tours, rows, drawn, random)


@kernel
def _count(tours: IntRows, rows: Longs, counts: IntRows) -> None:
    for position in range(len(counts)):
        for city in range(len(counts)):
            counts[position, city] = 0
        for row in rows:
            counts[position, tours[row, position]] += 1


@kernel
def _learn(table: FloatRows, counts: IntRows, m: int, alpha: float) -> None:
    n = len(table)
    floor, scale = 1 / n, 1 / (m + m / n)
    for position in range(n):
        for city in range(n):
            estimate = (counts[position, city] + floor) * scale  # Eq. 3
            table[position, city] = alpha * estimate + (1 - alpha) * table[position, city]  # Eq. 5


@kernel
def _sample_matrix(
    table: FloatRows,
    running: Floats,
    marks: Floats,
    tours: IntRows,
    rows: Longs,
    drawn: Ints,
    random: Random,
) -> None:
    """A position's roulette wheels are bisected side by side, which needs no branch."""
    for position in range(len(table)):
        total, size = 0.0, len(table)
        for city in range(size):
            total += table[position, city]
            running[city] = total
        for k in range(len(rows)):
            marks[k], drawn[k] = uniform(random) * total, 0
        while size > 1:
            half = size >> 1
            for k in range(len(rows)):
                drawn[k] += half * (running[np.uint32(drawn[k] + half - 1)] <= marks[k])
            size -= half
        for k in range(len(rows)):
            tours[rows[k], position] = drawn[k]


class Bag:
    """The same model with no N×N matrix.

    Eq. 3 gives a position the city that a random antibody has there or, once in m + 1 times, any
    city. So a bag of antibodies holds the counts, and PBIL is the replacing of a share of them.
    All islands draw the same antibodies to put in. Each gives those that it holds and zeros for
    the rest, so a sum gathers them.

    It is exact for UMDA on up to LARGEST_BAG antibodies, and else right on average.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self.table: Array = ints(min(source.antibodies, LARGEST_BAG), source.cities, fill=NONE)

    def _turnover(self, generation: int) -> tuple[Longs, Longs]:
        """The places in the bag that are filled anew, and the antibodies that fill them."""
        source, size = self._source, len(self.table)
        chance = np.random.default_rng([source.seed, generation])
        count = int(source.learning_rate * size + chance.random())
        return chance.permutation(size)[:count], chance.permutation(source.antibodies)[:count]

    def counts(self, tours: Ints, rows: Longs, generation: int) -> Array:
        ranks = self._turnover(generation)[1] - self._source.first
        counts = np.zeros((len(ranks), self._source.cities), np.int32)
        for k in np.flatnonzero((ranks >= 0) & (ranks < len(rows))):
            counts[k] = tours[rows[ranks[k]]]
        return counts

    def learn(self, counts: Array, generation: int) -> None:
        self.table[self._turnover(generation)[0]] = counts

    def sample(self, tours: Ints, rows: Longs, random: Random) -> None:
        _sample_bag(self.table, self._source.antibodies, tours, rows, random)


@kernel
def _sample_bag(bag: IntRows, m: int, tours: IntRows, rows: Longs, random: Random) -> None:
    """An empty place in the bag is what is left of step 1's uniform model."""
    size, cities = bag.shape
    for position in range(cities):
        for row in rows:
            city = bag[below(random, size), position]
            anywhere = city == NONE or below(random, m + 1) == 0
            tours[row, position] = below(random, cities) if anywhere else city
