"""One island of `ia-eda`: what it does in each phase. `planning/phases.py` says which comes when.

All islands work on the same cities, the whole problem or one region of the best tour, and each
holds its share of the population there.
"""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from island_iaeda.algorithm import Activity, Brief, Exchange, State, is_due, range_of, share_of
from island_iaeda.arrays import Ints, Longs, ints
from island_iaeda.deadline import Deadline
from island_iaeda.immune import codec, first_try, kernels
from island_iaeda.immune.operators.effort import Costs, effort_at, kind_of_costs
from island_iaeda.immune.operators.maturation import Effort
from island_iaeda.immune.planning import phases
from island_iaeda.immune.planning.epoch import CONSENSUS
from island_iaeda.immune.planning.history import Proof
from island_iaeda.immune.planning.phases import Phase, Schedule
from island_iaeda.immune.planning.reports import IslandReport, combined
from island_iaeda.immune.planning.sizing import Aim, Sizing
from island_iaeda.immune.planning.speed import guess_speed
from island_iaeda.immune.population import apoptosis, blocks
from island_iaeda.immune.population.long_edges import tour_to_divide
from island_iaeda.immune.population.memory_cell import MemoryCell
from island_iaeda.immune.population.operators import Operators, Workspace
from island_iaeda.immune.population.population import Population
from island_iaeda.immune.population.subproblem import Subproblem
from island_iaeda.immune.regions.partition import partition
from island_iaeda.immune.starts.relaxations import has_relaxation
from island_iaeda.jit.random import new_random, numpy_generator
from island_iaeda.model.changes import Changes
from island_iaeda.model.diversity import diversity
from island_iaeda.model.shared import SharedModel

# A step is a fixed amount of work, so that a run with no time limit can be repeated. Each of these
# takes a fraction of a second, which is how long a signal or a deadline may have to wait.
TURN_CITIES_A_STEP = 3_000_000
EXACT_CITIES_A_STEP = 1_500_000
SEED_CITIES_A_STEP = (100_000, 10_000)  # of points, and of a matrix
KICKS_A_STEP = 2000

MEMORY_KICKS = 0.01
MEMORY_SEEDS = 40
"""The memory cell gets MEMORY_KICKS a city beside each of an island's first MEMORY_SEEDS seeds, so
that an early stop has a good tour. A run of one brief epoch needs that time for the epoch."""

CELLS_SHARE = 0.1
"""Seeding a rank's memory cells gets this share of a time limit. Later islands copy the first's."""

_NO_LENGTH = 2**62


class ImmuneIsland:
    def __init__(self, brief: Brief, number: int, first: Any = None) -> None:
        """`first` is this rank's first island, or None if this is that island."""
        graph, settings, budget = brief.space.graph, brief.settings, brief.budget
        self._graph, self._settings, self._budget, self._brief = graph, settings, budget, brief
        self._number, self._random = number, new_random(settings.seed, number)
        cities, self._costs = len(graph.neighbours), kind_of_costs(graph)
        is_matrix, is_geometric = len(graph.distances.points) == 0, self._costs is Costs.GEOMETRIC
        aim = Aim(
            brief.space.canonical.longest,
            settings.keeps_islands_apart,
            brief.merges,
            brief.serves_a_proof,
        )
        is_plain = graph.distances.is_plain_geometry
        self._sizing = Sizing(
            cities, is_matrix, settings.population, budget, is_geometric, aim, is_plain
        )
        at_once = cities // self._sizing.fewest_regions
        self._sizing.require_room(settings.population or self._sizing.two_per_island, at_once)
        self._lender: ImmuneIsland | None = first if settings.model_interval else None
        workspace = first._memory.operators.workspace if self._lender else Workspace(graph)
        self._seeding_ends: Deadline = (
            first._seeding_ends if first else budget.deadline.share(CELLS_SHARE)
        )
        self._memory = MemoryCell(Operators(workspace, self._random), self._first_tour(first))
        self._proof = Proof.UNTRIED
        speed = guess_speed(self._sizing, self._costs is Costs.ASYMMETRIC)
        if self._sizing.blocks > 1:
            self._schedule = Schedule(Phase.DESCENDING, speed, cells_agree=True)
        else:
            proves = first_try.is_worth_a_try(graph, settings, budget.limits)
            self._schedule = Schedule(Phase.PROVING if proves else Phase.BETWEEN_EPOCHS, speed)
        self._subproblem, self._region_of = Subproblem(self._memory), ints(0)
        self._pool = ints(0, cities)  # the user's tours, until their epoch begins
        self.generation = 0

    def _first_tour(self, first: "ImmuneIsland | None") -> Ints | None:
        """None if the memory cell is to be seeded. A very large problem has one on all islands."""
        if self._brief.resumes:
            return np.arange(self._sizing.cities, dtype=np.int32)
        if first and (self._sizing.blocks > 1 or self._seeding_ends.has_passed()):
            return first._memory.tour
        if self._sizing.blocks > 1:
            return tour_to_divide(self._graph, new_random(self._settings.seed))
        return None

    def evolve(self) -> Exchange:
        population, phase = self._population, self._schedule.phase
        match phase:
            case Phase.PROVING:
                self._proof = first_try.try_exact_methods(
                    self._graph, self._memory, self._budget.deadline, self._brief.serves_a_proof
                )
                return Exchange.NONE
            case Phase.DESCENDING:
                self._descend()
                self._schedule = phases.after_step(self._schedule, self._sizing)
                return Exchange.NONE
            case Phase.BETWEEN_EPOCHS:
                self._kick()
                self._schedule = phases.after_step(self._schedule, self._sizing)
                return Exchange.NONE
            case Phase.MERGING:
                if population.size:
                    self.merge_elite(population.elite)
                population.forget_ancestors()
                return Exchange.ELITES
            case Phase.SEEDING:
                self._seed(self._next_turns(SEED_CITIES_A_STEP[self._sizing.matrix]).stop)
            case Phase.COOLING:
                self._cool(self._next_turns(TURN_CITIES_A_STEP))
            case Phase.RECOMBINING:
                self._recombine(self._next_turns(EXACT_CITIES_A_STEP))
            case Phase.BACKCROSSING:
                self._backcross(self._next_turns(EXACT_CITIES_A_STEP))
        if population.turn < self._turns:
            return Exchange.NONE
        if phase is Phase.SEEDING:  # only now, so that a save before this has no changes to hold
            population.count(population.antibodies)
        population.turn, self.generation = 0, self.generation + 1
        return Exchange.MIGRANTS_AND_COUNTS

    def _descend(self) -> None:
        if self._lender:
            self._memory.recall(self._lender._memory.tour, self._lender._memory.length)
        else:
            blocks.descend_in_block(self._memory, self._sizing.blocks, self._schedule.epoch.region)

    def _kick(self) -> None:
        kicks, count = min(KICKS_A_STEP, self._sizing.cities) / self._sharers, self._sizing.blocks
        if count == 1:
            self._memory.hypermutate(kicks)
        else:
            block = int(numpy_generator(self._random).integers(count))
            blocks.hypermutate_in_block(self._memory, count, block, kicks)

    def _next_turns(self, cities_a_step: int) -> slice:
        return self._population.next_turns(cities_a_step // self._sharers, self._share)

    @property
    def _sharers(self) -> int:
        """The islands that share the work of a timed step.

        Untimed steps keep their full size, so the tour is the same on any number of ranks.
        """
        return 1 if self._budget.limits.time_limit is None else self._budget.islands_per_rank

    @property
    def _is_overdue(self) -> bool:
        """A step on a rank of many islands can outlast the time limit. The rest then do little."""
        return self._budget.islands_per_rank > 1 and self._budget.deadline.has_passed()

    def _seed(self, size: int) -> None:
        schedule, early_seeds = self._schedule, min(size, MEMORY_SEEDS) - self._population.size
        if self._is_overdue:
            self._population.fill_up_to(size, self._subproblem.cell.tour)
            return
        self._population.seed_up_to(size)
        is_brief = schedule.plan.ends_at_deadline and self._settings.population is None
        if schedule.epoch.number == 1 and early_seeds > 0 and not (is_brief or schedule.in_region):
            self._memory.hypermutate(early_seeds * MEMORY_KICKS * self._sizing.cities)

    def _cool(self, turns: slice) -> None:
        population, epoch = self._population, self._schedule.epoch
        if turns.start == 0:
            self._begin_generation()
            if self.generation == epoch.joining_generation:
                population.take_in(self._subproblem.cell.tour)
        if self._is_overdue:
            return
        if epoch.progress < apoptosis.UNTIL:
            population.renew_duplicates(turns)
        population.mature(turns, self._effort(), epoch.temperature, epoch.progress >= CONSENSUS)
        if operator := self._brief.operator:
            population.apply(operator, turns)

    def _recombine(self, turns: slice) -> None:
        if turns.start == 0:
            self._begin_generation(self._turns)
        if not self._is_overdue:
            self._population.recombine(turns, self._effort(), self._turns)

    def _backcross(self, turns: slice) -> None:
        if not self._is_overdue:
            self._population.backcross(turns, self._subproblem.cell.tour)

    def _begin_generation(self, breeding: int | None = None) -> None:
        self._population.shuffle(breeding)
        if self._settings.model_interval == 0:
            self._population.model.counts()  # with no allreduce, its own counts are the sum
            self._model.learn(self._population.size, self._settings.learning_rate)

    def _effort(self) -> Effort:
        cities, size = self._population.operators.cities, self._schedule.plan.population
        return effort_at(self._schedule.epoch.progress, cities, size, self._costs, self._settings)

    def emigrants(self) -> Ints:
        return self._population.migrants(self._emigrant_rows())

    def receive(self, immigrants: Ints) -> None:
        """Copies replace the longest. Others take the emigrants' places, and cost no diversity."""
        population = self._population
        if self._settings.copies_migrants:
            population.settle(population.ranked()[::-1][: len(immigrants)], immigrants, True)
        else:
            allreduce_follows = is_due(self.generation, self._settings.model_interval)
            population.settle(self._emigrant_rows(), immigrants, counted=not allreduce_follows)

    def _emigrant_rows(self) -> Longs:
        migrants = self._settings.migrants
        smallest_island = self._schedule.plan.population // self._budget.islands
        if self._settings.copies_migrants:
            copies = min(1 if migrants is None else migrants, smallest_island - 1)
            return self._population.ranked()[:copies]
        return self._population.emigrant_rows(migrants, min(smallest_island, self._turns))

    def counts(self) -> Changes:
        return self._population.model.hand_over_changes()

    def learn(self, counts: Changes) -> None:
        self._model.agree(counts)
        self._model.learn(self._schedule.plan.population, self._settings.learning_rate)

    def elite(self) -> Ints:
        return self._subproblem.elite()

    def merge_elite(self, tour: Ints) -> None:
        if self._is_overdue:
            self._subproblem.cell.adopt(tour)
        else:
            self._subproblem.cell.merge(tour)

    def accept_elite(self, tour: Ints) -> None:
        self._subproblem.put_back(tour)
        if self._schedule.in_region:
            self._subproblem = Subproblem(self._memory)
        self._schedule = phases.after_step(self._schedule, self._sizing)

    def adopt(self, tours: Ints) -> None:
        """Several tours become a population, unless they already have."""
        adopted = [self._memory.adopt(tour) for tour in tours]
        if any(adopted) and self._schedule.in_region:  # which was cut from the old memory cell
            self._abandon_epoch()
        history, checksum = self._schedule.history, zlib.crc32(tours.data) + 1
        is_a_pool = len(tours) > 1 or (self._brief.merges and not history.pooled)
        if is_a_pool and checksum != history.pooled:
            self._abandon_epoch()
            self._schedule = replace(self._schedule, history=replace(history, pooled=checksum))
            self._pool = tours

    def _abandon_epoch(self) -> None:
        self._schedule = phases.abandoned(self._schedule)
        self._subproblem = Subproblem(self._memory)

    def report(self) -> IslandReport[int]:
        lengths, schedule = self._subproblem.lengths, self._schedule
        needs_estimate = schedule.phase is Phase.SEEDING and schedule.is_first_pass
        shortest = int(lengths.min(initial=_NO_LENGTH))
        return IslandReport(
            antibodies=len(lengths),
            shortest=shortest,
            longest=int(lengths.max(initial=-_NO_LENGTH)),
            excess=min(int((lengths - shortest).sum(dtype=float)), _NO_LENGTH),
            remembered=self._memory.length,
            proof=self._proof,
            pace=self._population.pace.nanoseconds,
            estimate=min(self._subproblem.estimate, _NO_LENGTH) if needs_estimate else 0,
        )

    def plan_step(self, reports: Longs, seconds: float) -> None:
        budget, islands = self._budget, IslandReport(*reports.T)
        if budget.islands > budget.islands_per_rank and budget.limits.time_limit is not None:
            self._population.pace.agree(islands.pace)
        now = combined(islands, self.generation, seconds)
        before, now = self._schedule, now._replace(pool=len(self._pool))
        self._schedule = schedule = phases.before_step(before, self._sizing, now)
        if schedule.epoch.number > before.epoch.number:
            if schedule.epoch.region == 0:
                self._begin_pass()
            self._begin_epoch()
        elif schedule.phase is Phase.COOLING and self._share < self._population.size:
            self._population.keep_shortest(self._share)

    def _begin_pass(self) -> None:
        plan, number = self._schedule.plan, self._schedule.epoch.number
        if self._lender:
            self._region_of = self._lender._region_of
            return
        common = np.random.default_rng([self._settings.seed, number])
        self._region_of = partition(self._graph, plan.regions, common)
        if warning := self._sizing.memory_warning(plan.population, plan.regions):
            self._brief.warn(warning)

    def _begin_epoch(self) -> None:
        schedule, like = self._schedule, self._lender._subproblem if self._lender else None
        self._subproblem = Subproblem(self._memory)  # frees the last population first
        in_region = self._region_of == schedule.epoch.region
        cities = np.flatnonzero(in_region) if schedule.in_region else None
        self._subproblem = Subproblem(self._memory, cities, self._share, like)
        self._population.skip = self._sizing.skip_probability(schedule.plan.population)
        if len(self._pool):
            ours = range_of(schedule.plan.population, self._budget.islands, self._number)
            ranked = np.argsort(self._memory.operators.measure(self._pool), kind="stable")
            self._population.seed_with(self._pool[ranked.take(ours, mode="wrap")])
            self._pool = self._pool[:0].copy()

    @property
    def _population(self) -> Population:
        return self._subproblem.population

    @property
    def _model(self) -> SharedModel:
        return self._population.model.shared

    @property
    def _turns(self) -> int:
        """How many turns the largest island takes in this generation."""
        largest = share_of(self._schedule.plan.population, self._budget.islands, 0)
        is_round = self._schedule.phase is Phase.RECOMBINING
        return min(self._schedule.epoch.breeding, largest) if is_round else largest

    @property
    def _share(self) -> int:
        return share_of(self._schedule.plan.population, self._budget.islands, self._number)

    @property
    def population(self) -> int:
        schedule = self._schedule
        return max(schedule.history.largest, schedule.plan.population, self._budget.islands)

    @property
    def finished(self) -> bool:
        return self._schedule.has_converged(self._sizing)

    @property
    def proven(self) -> bool:
        return self._schedule.history.proof == Proof.FOUND

    @property
    def is_ripe(self) -> bool:
        schedule = self._schedule
        was_kicked = schedule.history.proof in (Proof.FAILED, Proof.FOUND)
        return was_kicked or schedule.epoch.number > 1

    @property
    def best_length(self) -> int:
        return self._subproblem.best_length

    @property
    def shortest_antibody(self) -> int:
        return int(self._subproblem.lengths.min())

    @property
    def kernels(self) -> Sequence[str]:
        is_small = self._schedule.phase is Phase.PROVING and not has_relaxation(self._graph)
        return kernels.FIRST_TRY if is_small else kernels.POPULATION

    def best_tour(self) -> Ints:
        return self._subproblem.whole(self.elite())

    def activity(self) -> Activity:
        schedule = self._schedule
        if schedule.phase in (Phase.SEEDING, Phase.BETWEEN_EPOCHS) or self._population.size == 0:
            return Activity(schedule.describe())
        return Activity(schedule.describe(), float(self._subproblem.lengths.mean()))

    def diversity(self) -> float:
        return diversity(self._population.antibodies, np.arange(self._population.size))

    def state(self) -> State:
        tours = self._memory.tour, self._region_of, self._population.saved()
        saved = codec.SavedIsland(self._schedule, self.generation, self._random, *tours)
        return codec.encode(saved, self._graph.neighbours, self._settings.model_interval > 0)

    def restore(self, state: State, regrouped_best: Ints | None) -> None:
        saved = codec.decode(state, self._graph.neighbours)
        self._schedule, self.generation, self._random[:], tour, self._region_of, population = saved
        schedule, size = saved.schedule, saved.schedule.plan.population
        self._memory.recall(tour)
        if regrouped_best is not None:
            self._random[:] = new_random(int(saved.random[0]), self._number)
            too_few = 0 < size < self._sizing.two_per_island and self._settings.population is None
            if too_few or not schedule.cells_agree:
                self._memory.recall(regrouped_best)
            if too_few or (schedule.in_region and not schedule.cells_agree):
                self._abandon_epoch()
                return
        seeded, regrouped = schedule.phase is not Phase.SEEDING, regrouped_best is not None
        if len(population.antibodies) or not seeded:
            self._sizing.require_room(size, self._sizing.cities // schedule.plan.regions)
            self._begin_epoch()
            self._population.restore(population, seeded, regrouped, not self._lender)
