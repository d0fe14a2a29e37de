"""This rank's islands, and all that passes between them and those of other ranks.

Nothing here depends on which rank has which island. Methods that exchange are collective.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar, cast

import numpy as np

from island_iaeda.algorithm import ElitistIsland, Exchange, Island, is_due, range_of, share_of
from island_iaeda.arrays import NONE, Ints, Longs
from island_iaeda.model.changes import Changes, allreduce_changes
from island_iaeda.options.table import Settings
from island_iaeda.runtime.topologies import best_sources, sources_in_turn, strides
from island_iaeda.system.mpi import Communicator

Value = TypeVar("Value")
NewIsland = Callable[[int, Island | None], Island]
"""Makes an island from its number, and from this rank's first island if there is one yet."""


class Archipelago:
    def __init__(self, new: NewIsland, settings: Settings, world: Communicator) -> None:
        self.size, self._settings, self._world = settings.islands or world.size, settings, world
        self.numbers = range_of(self.size, world.size, world.rank)
        shares = np.array([share_of(self.size, world.size, rank) for rank in range(world.size)])
        self._is_held = np.arange(shares[0]) < shares[:, np.newaxis]  # [rank, its kth island]
        self._ranks = self._is_held.nonzero()[0].tolist()  # [island]
        self.islands: list[Island] = []
        self.each(
            self.numbers, lambda k: self.islands.append(new(k, next(iter(self.islands), None)))
        )
        self.first = self.islands[0]  # it speaks for all, on what all agree on

    def each(self, items: Iterable[Value], work: Callable[[Value], object]) -> list:
        """Do some work for each island, in order. `hpc/simulate` times that as if side by side."""
        return [work(item) for item in items]

    def allgather(self, figures: Callable[[Island], Sequence[int]]) -> Longs:
        """A row for every island."""
        rows = self.each(self.islands, figures)
        if self._world.size == 1:
            return np.array(rows, np.int64)
        rows += rows[-1:] * (self._is_held.shape[1] - len(rows))
        gathered = self._world.allgather(*(figure for row in rows for figure in row))
        return gathered.reshape(*self._is_held.shape, -1)[self._is_held]

    def plan_step(self, reports: Longs, seconds: float) -> None:
        self.each(self.islands, lambda island: island.plan_step(reports, seconds))

    def evolve(self) -> Exchange:
        return self.each(self.islands, lambda island: island.evolve())[0]

    def migrate(self) -> None:
        settings, generation = self._settings, self.first.generation
        is_linked = self.size > 1 and settings.topology != "none"
        if not (is_linked and is_due(generation, settings.migration_interval)):
            return
        migration = generation // settings.migration_interval
        if settings.copies_migrants:
            lengths = self.allgather(lambda island: [island.shortest_antibody])[:, 0]
            sources = best_sources(settings.topology, migration, lengths)
        else:
            sources = sources_in_turn(settings.topology, self.size, migration)
        arrived = self._send(self.each(self.islands, lambda island: island.emigrants()), sources)
        self.each(arrived, lambda pair: pair[0].receive(pair[1]))

    def allreduce_and_learn(self) -> None:
        if is_due(self.first.generation, self._settings.model_interval):
            terms, world = self.each(self.islands, lambda island: island.counts()), self._world
            if isinstance(terms[0], Changes):
                self.first.learn(allreduce_changes(terms, world))
            else:
                self.first.learn(world.allreduce(sum(terms[1:], terms[0])))

    def share_elites(self) -> None:
        """They are merged in pairs, up a binomial tree to island 0, whose result all take."""
        islands = cast(list[ElitistIsland], self.islands)
        if self._settings.keeps_islands_apart:
            self.each(islands, lambda island: island.accept_elite(island.elite().copy()))
            return
        for stride in strides(self.size):
            sources = np.full(self.size, NONE)
            sources[: -stride : 2 * stride] = np.arange(stride, self.size, 2 * stride)
            arrived = self._send([island.elite() for island in islands], sources)
            self.each(arrived, lambda pair: cast(ElitistIsland, pair[0]).merge_elite(pair[1]))
        elite = self._world.broadcast_array(islands[0].elite().copy())
        self.each(islands, lambda island: island.accept_elite(elite))

    def adopt(self, tours: Ints) -> None:
        self.each(self.islands, lambda island: island.adopt(tours))

    def best_tour(self, lengths: Longs) -> Ints:
        """Give every rank the tour of the first island that has the least of these lengths."""
        number = int(lengths.argmin())
        tour = (
            self.islands[number - self.numbers[0]].best_tour() if number in self.numbers else None
        )
        return self._world.broadcast_array(tour, self._ranks[number])

    def _send(self, offers: list[Ints], sources: Longs) -> list[tuple[Island, Ints]]:
        """Each island of this rank that has a source, with that island's offer."""
        here, ranks, arrived, receives = self.numbers, self._ranks, [], []
        for island, source in zip(self.islands, sources[here.start : here.stop], strict=True):
            if int(source) in here:
                arrived.append((island, offers[source - here.start]))
            elif source != NONE:
                arrived.append((island, np.empty_like(offers[0])))
                receives.append((arrived[-1][1], ranks[source]))
        takers = np.flatnonzero((here.start <= sources) & (sources < here.stop)).tolist()
        sends = [(offers[sources[k] - here.start], ranks[k]) for k in takers if k not in here]
        self._world.exchange(sends, receives)
        return arrived
