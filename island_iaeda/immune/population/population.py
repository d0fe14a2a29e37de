"""One island's antibodies in one epoch, on the whole problem or on a region of it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Ints, Longs, clip
from island_iaeda.immune.operators.maturation import Effort
from island_iaeda.immune.operators.selection import Selection
from island_iaeda.immune.population import apoptosis
from island_iaeda.immune.population.memory_cell import MemoryCell
from island_iaeda.immune.population.operators import Operators
from island_iaeda.immune.population.own_operator import Operator, improved
from island_iaeda.immune.population.pace import LAPS, Pace
from island_iaeda.immune.tours.packing import Packed, pack, unpack
from island_iaeda.jit.random import numpy_generator
from island_iaeda.model.changes import Changes
from island_iaeda.model.counts import count_antibodies
from island_iaeda.model.shared import IslandModel, SharedModel
from island_iaeda.problem.construction import SKIP_PROBABILITY

MIGRANT_SHARE = 1 / 8
FEWEST_MIGRANTS = 6
"""Of those that breed, but never over half. Islands then mix like one population."""
CLONED_SHARE = 1 / 16
MOST_TURNS_A_STEP = 500
"""On a few cities, a turn's time no longer goes by their number."""


class SavedPopulation(NamedTuple):
    antibodies: Packed
    ancestors: Packed
    order: Longs
    turn: int
    model: Array
    counts: Array  # as of the last allreduce
    count_changes: Changes


class Population:
    """Every change to an antibody is also made in the edge counts, once all are seeded."""

    def __init__(self, operators: Operators, rows: int) -> None:
        self.operators, self.skip = operators, SKIP_PROBABILITY
        self.model = IslandModel(operators.workspace.model if rows else SharedModel(0))
        self._antibodies: Ints = np.empty((rows, operators.cities), np.int32)
        self._lengths: Longs = np.zeros(rows, np.int64)
        self.size = 0  # rows that are seeded
        self._order: Longs = np.arange(rows)  # each antibody's donor is the next in this order
        self._ancestors: Packed | None = None  # the antibodies as they were when cooling ended
        self.turn = 0  # how far this generation has come
        self.pace = Pace()

    @property
    def antibodies(self) -> Ints:
        return self._antibodies[: self.size]

    @property
    def lengths(self) -> Longs:
        return self._lengths[: self.size]

    @property
    def elite(self) -> Ints:
        return self._antibodies[self.lengths.argmin()]

    def saved(self) -> SavedPopulation:
        model = self.model.shared.probabilities, self.model.shared.agreed, self.model.changes()
        ancestors = (
            np.zeros((self.size, 0), np.uint8) if self._ancestors is None else self._ancestors
        )
        order = self._order[: self.size]
        return SavedPopulation(self._packed(), ancestors, order, self.turn, *model)

    def _packed(self) -> Packed:
        return pack(self.operators.graph.neighbours, self.antibodies)

    def restore(self, saved: SavedPopulation, seeded: bool, regrouped: bool, first: bool) -> None:
        """Only a rank's first island restores the model."""
        self.size, shared = len(saved.antibodies), self.model.shared
        unpack(self.operators.graph.neighbours, saved.antibodies, self.antibodies)
        self._ancestors = saved.ancestors if saved.ancestors.size else None
        self.lengths[:] = self.operators.measure(self.antibodies)
        if first:
            shared.reset(0 if regrouped else saved.counts, saved.model)
        if not regrouped:
            self.turn, self._order[: self.size] = saved.turn, saved.order
            self.model = IslandModel(shared, saved.count_changes if seeded else None)
        elif seeded:  # the generation starts over, and its allreduce brings the others' counts
            self.count(self.antibodies)

    def next_turns(self, cities_a_step: int, turns: int) -> slice:
        """Of a generation that has so many."""
        first = self.turn
        self.turn += clip(cities_a_step // self.operators.cities, 1, MOST_TURNS_A_STEP)
        return slice(first, min(self.turn, turns))

    def seed_up_to(self, size: int) -> None:
        while self.size < size:
            self._seed(self.size)
            self.size += 1

    def fill_up_to(self, size: int, tour: Ints) -> None:
        """With copies, for lack of time. Apoptosis renews them if the run goes on."""
        new = np.arange(self.size, max(self.size, size))
        self.size += len(new)
        self.replace(new, np.tile(tour, (len(new), 1)), counted=False)

    def keep_shortest(self, size: int) -> None:
        """Between generations."""
        ranked = self.ranked()
        for row in ranked[size:]:
            self.count(self._antibodies[row : row + 1], -1)
        for new, row in enumerate(np.sort(ranked[:size])):
            self._antibodies[new], self._lengths[new] = self._antibodies[row], self._lengths[row]
        self.size, self._order = size, np.arange(size)

    def seed_with(self, tours: Ints) -> None:
        self.size = len(tours)
        self.replace(np.arange(self.size), tours, counted=False)

    def _seed(self, row: int) -> None:
        """Only among points does it pay to skip the edges of the seed before."""
        has_points = self.operators.graph.distances.traits.has_points
        earlier = self._antibodies[row - 1] if row and has_points else None
        self._lengths[row] = self.operators.seed(self._antibodies[row], self.skip, earlier)

    def count(self, antibodies: Ints, change: int = 1) -> None:
        count_antibodies(self.operators.graph, self.model.counts(), antibodies, change)

    def shuffle(self, breeding: int | None = None) -> None:
        """If only some are to breed, the shortest come first."""
        self._order = numpy_generator(self.operators.random).permutation(self.size)
        if breeding is not None:
            ranks = self.lengths[self._order].argsort(kind="stable").argsort()
            self._order = self._order[np.argsort(ranks >= breeding, kind="stable")]

    def renew_duplicates(self, turns: slice) -> None:
        for row in apoptosis.duplicates(self._antibodies, self._lengths, self._pairs(turns)):
            self.count(self._antibodies[row : row + 1], -1)
            self._seed(row)
            self.count(self._antibodies[row : row + 1])

    def mature(self, turns: slice, effort: Effort, temperature: float, consensus: bool) -> None:
        selection = Selection(self.model.counts(), temperature, consensus, True)
        for pairs, deadline in self._batches(turns):
            in_time = effort._replace(deadline=deadline)
            self.operators.mature(self._antibodies, self._lengths, pairs, in_time, selection)

    def recombine(self, turns: slice, effort: Effort, breeding: int) -> None:
        """Each gets a turn, which may bring new edges, then its exact child with another donor."""
        if is_first := self._ancestors is None:  # then the pace is still that of cooling
            self._ancestors = self._packed()
        operators, order = self.operators, self._order[:breeding]
        selection = Selection(self.model.counts(), 0.0, True, True)
        other_donor = np.arange(self.size)
        other_donor[order] = np.roll(order, -max(len(order) // 2, 1))
        for pairs, end in self._batches(turns, breeding):
            deadline = math.inf if is_first else end
            in_time = effort._replace(deadline=deadline)
            operators.mature(self._antibodies, self._lengths, pairs, in_time, selection)
            pairs[:, 1] = other_donor[pairs[:, 0]]
            operators.recombine(self._antibodies, self._lengths, pairs, selection.counts, deadline)

    def apply(self, operator: Operator, turns: slice) -> None:
        graph, random = self.operators.graph, numpy_generator(self.operators.random)
        for row in self._order[turns]:
            tour = improved(operator, graph, self._antibodies[row], self._lengths[row], random)
            if tour is not None:
                self.replace(np.array([row]), tour[np.newaxis])

    def backcross(self, turns: slice, best: Ints) -> None:
        """The elite takes what it lacks from the best tour so far, then from these ancestors."""
        elite = self.lengths.argmin(0, keepdims=True)
        donors = [best] if turns.start == 0 else []
        cell = MemoryCell(self.operators, self._antibodies[elite[0]])
        donors.extend(self.antibodies[turns])
        if self._ancestors is not None:
            ancestors = np.empty_like(self.antibodies[turns])
            unpack(self.operators.graph.neighbours, self._ancestors[turns], ancestors)
            donors.extend(ancestors)
        for donor in donors:
            cell.cross(donor)
        self.replace(elite, cell.tour[np.newaxis])

    def forget_ancestors(self) -> None:
        self._ancestors = None

    def _pairs(self, turns: slice, lap: int = 0, breeding: int | None = None) -> Longs:
        order = self._order[:breeding]
        return np.column_stack([order, np.roll(order, -1 - lap % max(len(order) - 1, 1))])[turns]

    def _batches(self, turns: slice, breeding: int | None = None) -> Iterator[tuple[Longs, float]]:
        pairs = np.concatenate([self._pairs(turns, lap, breeding) for lap in range(LAPS)])
        return ((pairs[batch], end) for batch, end in self.pace.batches(len(pairs) // LAPS))

    def replace(self, rows: Longs, tours: Ints, counted: bool = True) -> None:
        self._replace(rows, tours, self.operators.measure(tours), counted)

    def migrants(self, rows: Longs) -> Ints:
        """Each is a tour and the two halves of its length, which would take long to measure."""
        halves = self._lengths[rows, np.newaxis].view(np.int32)
        return np.hstack([self._antibodies[rows], halves])

    def settle(self, rows: Longs, migrants: Ints, counted: bool) -> None:
        """A migrant need not be counted if an allreduce follows, since it changes no sum."""
        lengths = migrants[:, -2:].copy().view(np.int64)[:, 0]
        self._replace(rows, migrants[:, :-2], lengths, counted)

    def _replace(self, rows: Longs, tours: Ints, lengths: Longs, counted: bool) -> None:
        if counted:
            self.count(self._antibodies[rows], -1)
        self._antibodies[rows], self._lengths[rows] = tours, lengths
        if counted:
            self.count(self._antibodies[rows])

    def take_in(self, tour: Ints) -> None:
        """Clones of it replace the longest antibodies."""
        clones = math.ceil(CLONED_SHARE * self.size)
        self.replace(self.ranked()[-clones:], np.tile(tour, (clones, 1)))

    def ranked(self) -> Longs:
        """The rows, from the shortest antibody on."""
        return np.argsort(self.lengths, kind="stable")

    def emigrant_rows(self, migrants: int | None, breeding: int) -> Longs:
        """The elite, and others at random of those that had a turn. If all of them left together,
        they would never meet another donor."""
        if migrants is None:
            migrants = math.ceil(clip(MIGRANT_SHARE * breeding, FEWEST_MIGRANTS, breeding / 2))
        elite = self.lengths.argmin()
        others = self._order[(self._order != elite) & (self._order < self.size)]
        return np.concatenate([[elite], others])[: min(migrants, breeding)]
