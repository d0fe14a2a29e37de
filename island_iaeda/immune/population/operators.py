"""The operators as Python calls them, bound to one island's workspace and random state."""

import math
from functools import cached_property

from island_iaeda.arrays import Ints, Longs
from island_iaeda.deadline import Deadline
from island_iaeda.exact.ascent import Ascent
from island_iaeda.immune.operators.exact_recombination import Recombiner, new_recombiner, recombine
from island_iaeda.immune.operators.hypermutation import hypermutate_alone
from island_iaeda.immune.operators.local_search import descend_from_every_city
from island_iaeda.immune.operators.maturation import Effort, Scratch, mature, new_scratch
from island_iaeda.immune.operators.selection import Selection
from island_iaeda.immune.population.long_edges import reorder_groups, rough_tour
from island_iaeda.immune.starts.relaxations import tours_from_relaxation
from island_iaeda.jit.random import Random
from island_iaeda.model.counts import EdgeCounts, new_counts
from island_iaeda.model.shared import SharedModel
from island_iaeda.problem.construction import SKIP_PROBABILITY
from island_iaeda.problem.graph import Graph
from island_iaeda.problem.metrics import tour_lengths

EXACT_WORK, LEAST_EXACT_WORK = 1000, 3_000_000
"""The budget of a pair, for each city and in all: about two turns' time. It solves most of a
cooled population's pairs, and three times as much gives tours that are hardly shorter."""


class Workspace:
    """A graph, with the model and the scratch space that a rank's islands use in turn.

    Each part is made when it is first used, so a problem that is never taken whole needs none.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._relaxed_tours: list[Ints] | None = None

    @cached_property
    def model(self) -> SharedModel:
        return SharedModel(len(self.graph.neighbours))

    @cached_property
    def scratch(self) -> Scratch:
        return new_scratch(self.model.probabilities, len(self.graph.neighbours))

    @cached_property
    def estimate(self) -> int:
        """A length a little under the optimum, or 0 if there are no prices to tell it."""
        return int(Ascent(self.graph).estimate()) if self.graph.prices.any() else 0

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
        self._uncounted = Selection(new_counts(0), 0.0, False, False)

    def seed(
        self, antibody: Ints, skip: float = SKIP_PROBABILITY, earlier: Ints | None = None
    ) -> int:
        """Fill the antibody, and return its length. An earlier seed shows what need not be tried.

        Variety matters more than length, since edits only combine edges that antibodies have.
        """
        antibody[:] = rough_tour(self.graph, self.random, skip)
        length = self.descend(antibody, earlier)
        if reorder_groups(self.graph, antibody, self.random):
            length = self.descend(antibody, earlier)
        return length

    def descend(self, tour: Ints, optimum: Ints | None = None) -> int:
        """Make the tour a local optimum, and return its length."""
        clone, search = self.workspace.scratch.clone, self.workspace.scratch.search
        other = tour[:0] if optimum is None else optimum
        return descend_from_every_city(self.graph, clone, search, tour, other)

    def measure(self, antibodies: Ints) -> Longs:
        return tour_lengths(self.graph.distances, antibodies)

    def mature(
        self, tours: Ints, lengths: Longs, pairs: Longs, effort: Effort, selection: Selection
    ) -> None:
        scratch = self.workspace.scratch
        mature(self.graph, scratch, selection, effort, tours, lengths, pairs, self.random)

    def recombine(
        self,
        tours: Ints,
        lengths: Longs,
        pairs: Longs,
        counts: EdgeCounts | None = None,
        deadline: float = math.inf,
    ) -> int:
        """Exactly, with counts if the tours are counted. Returns how many pairs were cut short."""
        work, counted = max(EXACT_WORK * self.cities, LEAST_EXACT_WORK), counts is not None
        bound = self.graph, self.workspace.recombiner, counts or self._uncounted.counts, counted
        return recombine(*bound, tours, lengths, pairs, work, deadline, self.random)

    def hypermutate(self, tour: Ints, kicks: float) -> int:
        """Kick a tour that is not counted, and return the length gained."""
        clone, search = self.workspace.scratch.clone, self.workspace.scratch.search
        return hypermutate_alone(
            self.graph, clone, search, self._uncounted, tour, float(kicks), self.random
        )

    def improve(self, tours: Ints, lengths: Longs, pairs: Longs, effort: Effort) -> None:
        """Turns for tours that are not counted."""
        self.mature(tours, lengths, pairs, effort, self._uncounted)
