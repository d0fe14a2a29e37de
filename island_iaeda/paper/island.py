"""One island of a published variant: section 4.4, step by step."""

import math
from typing import Any

import numpy as np

from island_iaeda.algorithm import Activity, Brief, Exchange, State, check_population, range_of
from island_iaeda.arrays import Array, Ints, Longs, ints
from island_iaeda.errors import InputError
from island_iaeda.jit.random import new_random
from island_iaeda.model.diversity import diversity
from island_iaeda.paper import protocol
from island_iaeda.paper.antibodies import Antibodies, randomise
from island_iaeda.paper.mutations import Mutation, choose_clones, clone_counts, split_clones
from island_iaeda.paper.neighbour_sampling import SMALL, NeighbourSampler, new_neighbour_sampler
from island_iaeda.paper.positions import Source
from island_iaeda.paper.variants import Variant
from island_iaeda.problem.graph import GRAPH_KERNELS
from island_iaeda.problem.metrics import tour_lengths

KERNELS = (
    *GRAPH_KERNELS,
    *("paper.antibodies", "paper.mutations", "paper.positions", "paper.repair"),
    *("problem.construction", "model.diversity"),
)
_NOTHING = np.zeros(0, np.int64)


class PaperIsland:
    proven = is_ripe = False
    kernels = KERNELS

    def __init__(self, brief: Brief, number: int, first: Any = None) -> None:
        """`first` is this rank's first island, or None if this is that island."""
        graph, settings, budget = brief.space.graph, brief.settings, brief.budget
        variant: Variant = brief.variant
        if len(graph.fixed):
            raise InputError(
                f"{variant.name} takes no fixed edge, fixed end or asymmetric cost. Use ia-eda."
            )
        self._settings, self._budget, self._variant = settings, budget, variant
        self._number, self._lender = number, first if settings.model_interval else None
        self._cities, self._random = len(graph.neighbours), new_random(settings.seed, number)
        self._sampler: NeighbourSampler = (
            first._sampler if first else new_neighbour_sampler(graph, exact=self._cities <= SMALL)
        )
        self._make_room(settings.population or protocol.SELECTED * budget.islands)
        self._halfway, self.generation = False, 0
        self._randomise(self._rows[: self._m])  # steps 1 and 2
        self._rank_first(self._m)  # step 3

    def evolve(self) -> Exchange:
        """Half a generation, since step 7 waits for the other islands' counts: see `learn`."""
        variant, n = self._variant, self._n
        if not self._halfway:
            split_clones(self._clones, self._settings.mutation_split, self._tries, self._random)
            operators = variant.hypermutation, variant.receptor_editing
            self._mutate(operators, self._tries, variant.elitist)  # steps 4 to 6
            if variant.refinement:
                self._mutate((variant.refinement,), np.ones((1, n), np.int64), elitist=True)
            self._rank_first(n)
            if self._model:
                self._halfway = True
                return Exchange.MIGRANTS_AND_COUNTS
        if self._model:
            if self._settings.model_interval == 0:  # no allreduce, so it learns by itself
                self.learn(self.counts())
            new = self._rows[n : n + self._settings.clones]
            self._model.sample(self._antibodies.tours, new, self._random)  # step 8
            variant.repair(self._sampler, self._antibodies, new, self._random)  # step 9
            self._rank_first(n + len(new))  # step 10
        self._randomise(self._rows[n - math.ceil(n / 10) : n])  # step 11
        self._rank_first(n)
        self._halfway = False
        self.generation += 1
        return Exchange.NONE if self._model else Exchange.MIGRANTS_AND_COUNTS

    def counts(self) -> Array:
        if not self._model:
            return _NOTHING
        return self._model.counts(self._antibodies.tours, self._rows[: self._n], self.generation)

    def learn(self, counts: Array) -> None:
        if self._model:
            self._model.learn(counts, self.generation)  # step 7

    def _mutate(self, operators: tuple[Mutation, ...], tries: Longs, elitist: bool) -> None:
        """Each antibody gives way to its best clone, of all operators."""
        (tours, lengths), rows = self._antibodies, self._rows[: self._n]
        best = self._best_clones[: len(operators)]
        for k, operator in enumerate(operators):
            operator.propose(self._sampler, tours, rows, tries[k], best[k], self._random)
        chosen = self._chosen[: choose_clones(best, rows, elitist, lengths, self._chosen)]
        for row, winner, i, j in chosen.tolist():
            operators[winner].perform(tours[row], i, j)

    def _randomise(self, rows: Longs) -> None:
        randomise(self._sampler.graph, self._antibodies, rows, self._random)

    def _rank_first(self, count: int) -> None:
        """Sort that many rows by length. The first n are the population, and the rest are free."""
        rows = self._rows[:count]
        rows[:] = rows[self._antibodies.lengths[rows].argsort(kind="stable")]

    def _make_room(self, population: int) -> None:
        settings, ours = self._settings, range_of(population, self._budget.islands, self._number)
        self.population, self._n = population, len(ours)
        self._m = settings.initial_antibodies or protocol.INITIAL_ANTIBODIES
        self._m = max(self._m, self._n)
        rows = max(self._m, self._n + settings.clones)
        check_population(population, 4 * self._cities * rows, self._budget)
        self._antibodies = Antibodies(ints(rows, self._cities), np.zeros(rows, np.int64))
        self._rows, self._clones = np.arange(rows), clone_counts(self._n, settings.clones)
        self._tries = np.zeros((2, self._n), np.int64)
        self._best_clones = np.zeros((2, self._n, 3), np.int64)
        self._chosen = np.zeros((self._n, 4), np.int64)
        counted = (population, ours.start) if settings.model_interval else (self._n, 0)
        source = Source(self._cities, *counted, settings.learning_rate, settings.seed)
        self._model = self._variant.model(source) if self._variant.model else None
        if self._model and self._lender:
            self._model.table = self._lender._model.table

    @property
    def finished(self) -> bool:
        """Step 12, unless the user has bounded the run."""
        limits = self._budget.limits
        unbounded = limits.generations is None and limits.time_limit is None
        one_tour = self._cities <= 3
        return one_tour or (unbounded and self.generation >= protocol.generations(self._cities))

    @property
    def best_length(self) -> int:
        return int(self._antibodies.lengths[self._rows[0]])

    @property
    def shortest_antibody(self) -> int:
        return self.best_length

    def diversity(self) -> float:
        return diversity(self._antibodies.tours, self._rows[: self._n])

    def activity(self) -> Activity:
        lengths = self._antibodies.lengths[self._rows[: self._n]].tolist()  # quicker for so few
        return Activity("evolving", sum(lengths) / self._n)

    def best_tour(self) -> Ints:
        return self._antibodies.tours[self._rows[0]]

    def adopt(self, tours: Ints) -> None:
        """From the longest on, each that is the best so far replaces the worst."""
        lengths = tour_lengths(self._sampler.graph.distances, tours)
        for k in np.argsort(-lengths, kind="stable"):
            if lengths[k] < self.best_length:
                self._place(tours[k : k + 1], self._rows[self._n - 1 : self._n])

    def emigrants(self) -> Ints:
        """The best. If they are copied, the worst make way, so an island keeps its own best."""
        migrants = 1 if self._settings.migrants is None else self._settings.migrants
        most = self.population // self._budget.islands - 1
        return self._antibodies.tours[self._rows[: min(migrants, most)]]

    def receive(self, immigrants: Ints) -> None:
        first = self._n - len(immigrants) if self._settings.copies_migrants else 0
        self._place(immigrants, self._rows[first : first + len(immigrants)])

    def _place(self, tours: Ints, rows: Longs) -> None:
        self._antibodies.tours[rows] = tours
        self._antibodies.lengths[rows] = tour_lengths(self._sampler.graph.distances, tours)
        self._rank_first(self._n)

    def report(self) -> tuple[()]:
        return ()

    def plan_step(self, reports: Longs, seconds: float) -> None:
        """The paper has no schedule."""

    def state(self) -> State:
        scalars = {
            "generation": self.generation,
            "halfway": int(self._halfway),
            "size": self.population,
        }
        state = State(
            shared={name: np.array([value]) for name, value in scalars.items()},
            private={"random": self._random},
            per_antibody={"antibodies": self._antibodies.tours[self._rows[: self._n]]},
        )
        if self._model:
            holder = state.shared if self._settings.model_interval else state.private
            holder["model"] = self._model.table
        return state

    def restore(self, state: State, regrouped_best: Ints | None) -> None:
        saved = {**state.shared, **state.private, **state.per_antibody}
        self._make_room(saved["size"].item())
        self.generation, self._halfway = saved["generation"].item(), bool(saved["halfway"].item())
        self._place(saved["antibodies"], self._rows[: self._n])
        if self._model:  # an island's own bag changes its size with the number of islands
            self._model.table[:] = np.resize(saved["model"], self._model.table.shape)
        self._random[:] = saved["random"]
        if regrouped_best is not None:
            self._random[:] = new_random(int(saved["random"][0]), self._number)
