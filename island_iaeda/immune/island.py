"""One island of `ia-eda`: what it does in each phase of an epoch.

All islands work on the same cities, the whole problem or one region of the best tour, and each
holds its share of the population there.
"""

import dataclasses

import numpy as np

from island_iaeda.algorithm import (
    Activity,
    Budget,
    Exchange,
    State,
    check_population,
    is_due,
    share_of,
)
from island_iaeda.arrays import Array, Counts, Ints, Longs, ints
from island_iaeda.bounds.ascent import Ascent
from island_iaeda.errors import InputError
from island_iaeda.immune import apoptosis
from island_iaeda.immune.effort import effort_at, kind_of_costs, merging_effort
from island_iaeda.immune.epoch import ELITIST, Epoch, Phase, PopulationSummary
from island_iaeda.immune.exact import Proof, is_worth_a_try, try_exact_methods
from island_iaeda.immune.memory_cell import MemoryCell
from island_iaeda.immune.operators import Operators
from island_iaeda.immune.partition import partition
from island_iaeda.immune.population import Population
from island_iaeda.immune.region import Region
from island_iaeda.immune.schedule import Schedule
from island_iaeda.immune.sizing import Sizing
from island_iaeda.jit.random import new_random
from island_iaeda.model.counts import LARGEST_POPULATION
from island_iaeda.problem.graph import Graph
from island_iaeda.settings import Settings

# A step is a fixed amount of work, so that a run with no time limit can be repeated. Each of these
# takes a fraction of a second, which is how long a signal or a deadline may have to wait.
TURN_CITIES_A_STEP = 3_000_000
SEED_CITIES_A_STEP = 100_000
KICKS_A_STEP = 2000

MEMORY_KICKS = 0.01
MEMORY_SEEDS = 40
"""The memory cell gets MEMORY_KICKS a city beside each of an island's first MEMORY_SEEDS seeds, so
that an early stop has a good tour. A run of one brief epoch needs that time for the epoch."""

_NO_LENGTH = 2**62


class ImmuneIsland:
    def __init__(self, graph: Graph, settings: Settings, budget: Budget, rank: int) -> None:
        self._graph, self._settings, self._budget, self._rank = graph, settings, budget, rank
        self._islands, cities = budget.islands, len(graph.neighbours)
        self._check_population(settings.population or 2 * budget.islands, cities)
        self._random = new_random(settings.seed, rank)
        self._sizing = Sizing(cities, len(graph.distances.matrix) > 0, settings.population, budget)
        estimate = Ascent(graph).estimate() if graph.prices.any() else 0  # while memory is free
        self._whole, self._costs = Operators(graph, self._random), kind_of_costs(graph)
        self._schedule = Schedule(self._sizing, budget, estimate, self._costs)
        self._memory, self._proof = MemoryCell(self._whole), Proof.UNTRIED
        if (
            is_worth_a_try(graph)
            and settings.population is None
            and budget.limits.generations is None
        ):
            self._epoch.phase = Phase.PROVING
        self._labels = ints(0)  # [city]: its region in this pass
        self._drop_population()
        self.generation = 0

    def _check_population(self, size: int, cities: int) -> None:
        if size > LARGEST_POPULATION:
            raise InputError(f"population must be at most {LARGEST_POPULATION}, not {size}")
        check_population(size, 4 * cities * size // self._islands, self._budget)

    def _drop_population(self) -> None:
        self._region: Region | None = None
        self._cell, self._offset = self._memory, 0  # as the population sees it, and what that omits
        self._population = Population(self._whole, 0)
        self._turn = 0  # how far this generation has come

    def _new_population(self) -> None:
        epoch, operators = self._epoch, self._whole
        self._drop_population()
        if epoch.in_region:
            cities = np.flatnonzero(self._labels == epoch.region)
            self._region = Region(self._graph, self._memory.tour, cities)
            operators = Operators(self._region.graph, self._random)
            self._cell = MemoryCell(operators, self._region.tour)
            self._offset = self._memory.length - self._cell.length
        rows = share_of(epoch.size, self._islands, self._rank)
        self._population = Population(operators, rows, self._sizing.skip_probability(epoch.size))

    @property
    def _epoch(self) -> Epoch:
        return self._schedule.epoch

    @property
    def population(self) -> int:
        return max(self._epoch.largest, self._epoch.size, self._islands)

    @property
    def finished(self) -> bool:
        return self._schedule.finished

    @property
    def best_length(self) -> int:
        return int(self._population.lengths.min(initial=self._cell.length)) + self._offset

    def best_tour(self) -> Ints:
        return self._region.expand(self.elite()) if self._region else self.elite()

    def activity(self) -> Activity:
        epoch, population = self._epoch, self._population
        if epoch.phase not in (Phase.COOLING, Phase.MERGING) or population.size == 0:
            return Activity(epoch.describe())
        counted = epoch.size if self._settings.model_interval else population.size
        mean = float(population.lengths.mean()) + self._offset
        return Activity(epoch.describe(), mean, population.model.diversity(counted))

    def adopt(self, tour: Ints) -> None:
        """A region is cut from the memory cell, so its epoch starts again."""
        if self._memory.adopt(tour) and self._region:
            self._abandon_epoch()

    def _abandon_epoch(self) -> None:
        self._schedule.abandon_epoch()
        self._drop_population()

    def evolve(self) -> Exchange:
        match self._epoch.phase:
            case Phase.PROVING:
                self._proof = try_exact_methods(self._graph, self._memory)
                return Exchange.NONE
            case Phase.SEEDING:
                self._seed(self._next_turns(SEED_CITIES_A_STEP).stop)
            case Phase.COOLING:
                self._cool(self._next_turns(TURN_CITIES_A_STEP))
            case Phase.MERGING:
                self._cell.merge(self._population.antibodies, self._population.lengths)
                return Exchange.ELITES
            case Phase.RESTING:
                self._memory.hypermutate(min(KICKS_A_STEP, self._whole.cities))
                self._epoch.cells_agree = False
                return Exchange.NONE
        if self._turn < share_of(self._epoch.size, self._islands, 0):  # of the largest island
            return Exchange.NONE
        self._turn, self.generation = 0, self.generation + 1
        return Exchange.MIGRANTS_AND_COUNTS

    def _next_turns(self, cities_a_step: int) -> slice:
        first = self._turn
        self._turn += max(1, cities_a_step // self._population.operators.cities)
        return slice(first, min(self._turn, share_of(self._epoch.size, self._islands, self._rank)))

    def _seed(self, size: int) -> None:
        early_seeds = min(size, MEMORY_SEEDS) - self._population.size
        self._population.seed_up_to(size)
        is_brief = self._epoch.by_the_clock and self._settings.population is None
        if self._epoch.number == 1 and early_seeds > 0 and not is_brief:
            self._memory.hypermutate(early_seeds * MEMORY_KICKS * self._whole.cities)

    def _cool(self, turns: slice) -> None:
        population, epoch, settings = self._population, self._epoch, self._settings
        if turns.start == 0:
            population.shuffle()
            if settings.model_interval == 0:
                population.model.learn(population.size, settings.learning_rate)
            if self.generation == epoch.joining_generation:
                population.take_in(self._cell.tour)
        if epoch.progress < apoptosis.UNTIL:
            population.renew_duplicates(turns)
        cities = population.operators.cities
        if epoch.progress < ELITIST:
            effort = effort_at(epoch.progress, cities, epoch.size, self._costs, settings)
            population.mature(turns, epoch, effort)
        else:
            population.merge_into_elite(turns, merging_effort(cities))

    def emigrants(self) -> Ints:
        return self._population.antibodies[self._emigrant_rows()]

    def receive(self, immigrants: Ints) -> None:
        """Immigrants take the emigrants' places. Nothing is copied, so no diversity is lost."""
        allreduce_follows = is_due(self.generation, self._settings.model_interval)
        self._population.replace(self._emigrant_rows(), immigrants, counted=not allreduce_follows)

    def _emigrant_rows(self) -> Longs:
        smallest_island = self._epoch.size // self._islands
        return self._population.emigrant_rows(self._settings.migrants, smallest_island)

    def counts(self) -> Counts:
        return self._population.model.changes()

    def learn(self, counts: Array) -> None:
        self._population.model.agree(counts)
        self._population.model.learn(self._epoch.size, self._settings.learning_rate)

    def elite(self) -> Ints:
        if self.best_length == self._cell.length + self._offset:
            return self._cell.tour
        return self._population.antibodies[self._population.lengths.argmin()]

    def merge_elite(self, tour: Ints) -> None:
        tours = tour[np.newaxis]
        self._cell.merge(tours, self._population.operators.measure(tours))

    def accept_elite(self, tour: Ints) -> None:
        self._memory.recall(self._region.expand(tour) if self._region else tour)
        self._epoch.phase, self._epoch.cells_agree = Phase.RESTING, True
        if self._region:
            self._drop_population()

    def report(self) -> Longs:
        lengths = self._population.lengths + self._offset
        shortest, longest = lengths.min(initial=_NO_LENGTH), lengths.max(initial=-_NO_LENGTH)
        figures = len(lengths), shortest, longest, self._memory.length, self._proof
        return np.array([*figures, self._population.pace.nanoseconds], np.int64)

    def plan_step(self, reports: Longs, seconds: float) -> None:
        held, shortest, longest, remembered, proofs, paces = reports.T.tolist()
        if self._islands > 1 and self._budget.limits.time_limit is not None:
            self._population.pace.agree(paces)
        summary = PopulationSummary(
            sum(held), min(shortest), max(longest), min(remembered), max(proofs)
        )
        epoch = self._epoch
        number = epoch.number
        self._schedule.plan_step(summary, self.generation, seconds)
        if epoch.number > number:
            if epoch.region == 0:
                self._labels = self._partition() if epoch.in_region else ints(0)
            self._new_population()

    def _partition(self) -> Ints:
        common = np.random.default_rng([self._settings.seed, self._epoch.number])
        return partition(self._graph, self._epoch.regions, common)

    def state(self) -> State:
        """What is the same on all islands is saved once, which matters when there are hundreds."""
        population, epoch, interval = self._population, self._epoch, self._settings.model_interval
        scalars = dataclasses.asdict(epoch) | {"generation": self.generation, "turn": self._turn}
        narrowest = np.uint16 if population.operators.cities <= 2**16 else np.int32
        state = State(
            shared={name: np.array([value]) for name, value in scalars.items()},
            private={"random": self._random, "count_changes": population.model.changes()},
            dealt={
                "antibodies": population.antibodies.astype(narrowest, copy=False),
                "ring": population.ring[: population.size],
            },
        )
        state.shared.update(counts=population.model.agreed, region_of=self._labels)
        (state.shared if epoch.cells_agree else state.private)["memory_cell"] = self._memory.tour
        (state.shared if interval else state.private)["model"] = population.model.probabilities
        return state

    def restore(self, state: State, regrouped_best: Ints | None) -> None:
        saved = {**state.shared, **state.private, **state.dealt}
        epoch = Epoch(*(saved[field.name].item() for field in dataclasses.fields(Epoch)))
        self._schedule.epoch, self.generation = epoch, saved["generation"].item()
        self._labels = saved["region_of"]
        self._memory.recall(saved["memory_cell"])
        self._random[:] = saved["random"]
        if regrouped_best is not None:
            self._random[:] = new_random(int(saved["random"][0]), self._rank)
            too_few = 0 < epoch.size < 2 * self._islands and self._settings.population is None
            if too_few or not epoch.cells_agree:
                self._memory.recall(regrouped_best)
            if too_few:
                self._abandon_epoch()
                return
        if len(saved["antibodies"]) or epoch.phase == Phase.SEEDING:
            self._check_population(epoch.size, saved["antibodies"].shape[1])
            self._new_population()
        self._restore_population(saved, regrouped=regrouped_best is not None)

    def _restore_population(self, saved: dict[str, Array], regrouped: bool) -> None:
        population = self._population
        population.load(saved["antibodies"])
        population.model.probabilities[:] = saved["model"]
        if regrouped:  # the generation starts over, and its allreduce brings the others' counts
            population.operators.count(population.antibodies, 1)
        else:
            self._turn, population.ring[: population.size] = saved["turn"].item(), saved["ring"]
            population.model.set_counts(saved["counts"], saved.get("count_changes", 0))
