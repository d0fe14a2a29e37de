"""The operators as Python calls them, bound to one island's workspace and random state."""

from functools import cached_property

import numpy as np

from island_iaeda.arrays import Ints, Longs
from island_iaeda.deadline import Deadline
from island_iaeda.immune.operators.exact_recombination import Recombiner, new_recombiner, recombine
from island_iaeda.immune.operators.hypermutation import hypermutate_alone
from island_iaeda.immune.operators.local_search import descend_from_every_city
from island_iaeda.immune.operators.maturation import Effort, mature, new_scratch
from island_iaeda.immune.operators.selection import Selection
from island_iaeda.immune.population.long_edges import reorder_groups, shorten_long_edges
from island_iaeda.immune.starts.relaxations import tours_from_relaxation
from island_iaeda.jit.random import Random
from island_iaeda.model.counts import EdgeCounts
from island_iaeda.model.shared import SharedModel
from island_iaeda.problem.construction import SKIP_PROBABILITY, nearest_neighbour_tour
from island_iaeda.problem.graph import Graph
from island_iaeda.problem.metrics import tour_lengths

EXACT_WORK, LEAST_EXACT_WORK = 1000, 3_000_000
"""The budget of a pair, for each city and in all: about two turns' time. It solves most of a
cooled population's pairs, and three times as much gives tours that are hardly shorter."""


class Workspace:
    """A graph, with the model and the scratch space that a rank's islands use in turn."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.model = graph, SharedModel(len(graph.neighbours))
        self.scratch = new_scratch(self.model.probabilities, len(graph.neighbours))
        self._relaxed_tours: list[Ints] | None = None

    @cached_property
    def recombiner(self) -> Recombiner:
        return new_recombiner(len(self.graph.neighbours))

    def relaxed_tours(self, deadline: Deadline) -> list[Ints]:
        if self._relaxed_tours is None:
            self._relaxed_tours = tours_from_relaxation(self.graph, deadline)
        return self._relaxed_tours


class Operators:
    def __init__(self, workspace: Workspace, random: Random) -> None:
        self.workspace, self.random, self.graph = workspace, random, workspace.graph
        self.cities = len(self.graph.neighbours)
        self._uncounted = Selection(workspace.model.counts, 0.0, False, False)

    def seed(self, antibodies: Ints, lengths: Longs, skip: float = SKIP_PROBABILITY) -> None:
        """Variety matters more than length, since edits only combine edges that antibodies have."""
        graph, scratch = self.graph, self.workspace.scratch
        for row, antibody in enumerate(antibodies):
            antibody[:] = nearest_neighbour_tour(graph, self.random, skip)
            shorten_long_edges(graph, antibody, self.random)
            its_own = scratch.clone, scratch.search, antibody[np.newaxis], lengths[row : row + 1]
            descend_from_every_city(graph, *its_own)
            if reorder_groups(graph, antibody, self.random):
                descend_from_every_city(graph, *its_own)

    def measure(self, antibodies: Ints) -> Longs:
        return tour_lengths(self.graph.distances, antibodies)

    def mature(
        self, tours: Ints, lengths: Longs, pairs: Longs, effort: Effort, selection: Selection
    ) -> None:
        scratch = self.workspace.scratch
        mature(self.graph, scratch, selection, effort, tours, lengths, pairs, self.random)

    def recombine(
        self, tours: Ints, lengths: Longs, pairs: Longs, counts: EdgeCounts | None = None
    ) -> int:
        """Exactly, with counts if the tours are counted. Returns how many pairs ran out of work."""
        work, counted = max(EXACT_WORK * self.cities, LEAST_EXACT_WORK), counts is not None
        bound = self.graph, self.workspace.recombiner, counts or self._uncounted.counts, counted
        return recombine(*bound, tours, lengths, pairs, work, self.random)

    def hypermutate(self, tour: Ints, kicks: float) -> int:
        """Kick a tour that is not counted, and return the length gained."""
        clone, search = self.workspace.scratch.clone, self.workspace.scratch.search
        return hypermutate_alone(
            self.graph, clone, search, self._uncounted, tour, float(kicks), self.random
        )

    def improve(self, tours: Ints, lengths: Longs, pairs: Longs, effort: Effort) -> None:
        """Turns for tours that are not counted."""
        self.mature(tours, lengths, pairs, effort, self._uncounted)
