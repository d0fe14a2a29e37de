"""The operators as Python calls them, bound to one island's graph, model and random state."""

from island_iaeda.arrays import Ints, Longs
from island_iaeda.immune.epoch import CONSENSUS, Epoch
from island_iaeda.immune.local_search import descend_from_every_city
from island_iaeda.immune.long_edges import shorten_long_edges
from island_iaeda.immune.maturation import Effort, mature, new_scratch
from island_iaeda.immune.selection import Selection
from island_iaeda.jit.random import Random
from island_iaeda.model.counts import count_antibodies
from island_iaeda.model.shared import SharedModel
from island_iaeda.problem.construction import SKIP_PROBABILITY, nearest_neighbour_tour
from island_iaeda.problem.graph import Graph
from island_iaeda.problem.metrics import tour_lengths


class Operators:
    def __init__(self, graph: Graph, random: Random) -> None:
        self.cities = len(graph.neighbours)
        self.random = random
        self.model = SharedModel(self.cities)
        self._graph, self._counts = graph, self.model.counts
        self._scratch = new_scratch(self.model.probabilities, self.cities)

    def seed(self, antibodies: Ints, lengths: Longs, skip: float = SKIP_PROBABILITY) -> None:
        """Variety matters more than length, since edits only combine edges that antibodies have."""
        graph, scratch = self._graph, self._scratch
        for antibody in antibodies:
            antibody[:] = nearest_neighbour_tour(graph, self.random, skip)
            shorten_long_edges(graph, antibody)
        descend_from_every_city(graph, scratch.clone, scratch.search, antibodies, lengths)

    def count(self, antibodies: Ints, change: int) -> None:
        count_antibodies(self._graph, self._counts, antibodies, change)

    def measure(self, antibodies: Ints) -> Longs:
        return tour_lengths(self._graph.distances, antibodies)

    def mature(
        self, antibodies: Ints, lengths: Longs, pairs: Longs, epoch: Epoch, effort: Effort
    ) -> None:
        """Turns for antibodies of the population."""
        selection = Selection(self._counts, epoch.temperature, epoch.progress >= CONSENSUS, True)
        self._run(selection, effort, antibodies, lengths, pairs)

    def improve(self, tours: Ints, lengths: Longs, pairs: Longs, effort: Effort) -> None:
        """Turns for tours that are not counted."""
        self._run(Selection(self._counts, 0.0, False, False), effort, tours, lengths, pairs)

    def _run(
        self, selection: Selection, effort: Effort, tours: Ints, lengths: Longs, pairs: Longs
    ) -> None:
        mature(self._graph, self._scratch, selection, effort, tours, lengths, pairs, self.random)
