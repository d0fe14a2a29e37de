"""When an epoch begins and ends, on which cities, and with what effort.

An epoch seeds a population and cools it until it has converged. A pass is one epoch on the whole
problem, or one on each of its regions. Under a time limit or a target each pass gets more effort
than the last, so the tour is good whenever the run stops. The last pass before a deadline takes all
the time left, and cools by the clock.

Every island holds the same schedule, and plans it from the same reports.
"""

import math

from island_iaeda.algorithm import Budget
from island_iaeda.immune.effort import Costs, guess_turn_seconds
from island_iaeda.immune.epoch import CONSENSUS, HOTTEST, Epoch, Phase, PopulationSummary
from island_iaeda.immune.exact import Proof
from island_iaeda.immune.sizing import (
    FEWEST_GENERATIONS,
    SLOWEST,
    SMALLEST,
    Sizing,
    clip,
    usual_generations,
)
from island_iaeda.model.counts import LARGEST_POPULATION

HEAT_PER_EXCESS = 6
"""The first temperature follows the seeds' excess over the best tour so far or, in the first epoch,
over an estimate from the prices. In a hotter start nothing happens."""
JOINING_POPULATION = 100
"""The memory cell joins only a smaller one. A larger comes near the best tour by itself, and by
other ways, which clones of that tour would crowd out before they are refined."""
JOINING_CITIES = 5000
"""From this size, it joins a population on the whole problem too, unless the last pass gained
nothing. Other epochs are independent, so they can confirm each other."""

MERGE_TURNS = 30
"""A merge takes about as long as this many turns."""
SEEDING_SHARE = 0.3
"""Of an epoch's time. On a machine slower than the guess, the population stays smaller."""
MEASURED_SHARE = 0.05
"""A turn's time is a mean over at least this last share of the run. A brief epoch is mostly set-up,
and must not size the first pass after a resume."""
RUSHED = 0.75
"""With time for less than this share of its generations, a region gets a smaller population."""
GROWTH, STALLED_GROWTH = 1.6, 2.5
"""From one pass's effort to the next: gentle, so that the tour keeps up with the time spent, and
steep after a pass that gained nothing, unless a target makes more tries worth more."""
LAST_ON_WHOLE, LAST_OVER_REGIONS = 6, 2.5
"""With time for fewer passes than this, the next takes it all. On the whole, one large epoch beats
two smaller. Over regions, a second pass finds the faults on the borders of the first. A run with a
target also goes by the smaller figure, since any pass may reach it."""
SETTLED = 32
SETTLED_CITIES = 4_000_000
"""Regions wait for an epoch of this many antibodies on the whole, to mend the largest faults. On a
problem so large that this would take minutes, it is as many as hold these cities."""
SCALES = (1, 2, 0.5)
"""Of a region's size, in turn, while passes gain nothing."""
FEW_REGIONS = 4
"""For a problem that is taken whole, after an epoch that fell short of the best tour."""
CONFIRMATIONS = 4
"""Further search is pointless once this many growing epochs in a row end on the best length."""
TRIAL_CITIES = 300_000
"""In all antibodies of the first epoch under a time limit: a few seconds' work."""
UNTIMED_CITIES = 1_000_000
"""In an island's antibodies with no time limit: about a quarter of a minute's work."""
CHEAP = 170_000
"""With no limit, epochs repeat until two agree, or an island has seeded this many cities."""


class Schedule:
    def __init__(self, sizing: Sizing, budget: Budget, estimate: float, costs: Costs) -> None:
        """`estimate` is a length a little under the optimum, or 0 if none is known."""
        self._estimate = estimate
        self.epoch = Epoch(turn_seconds=guess_turn_seconds(sizing.cities, costs))
        self._sizing, self._cities = sizing, sizing.cities
        self._limits, self._islands = budget.limits, budget.islands
        self._settled = sizing.population or clip(
            SETTLED_CITIES // sizing.cities, SMALLEST, SETTLED
        )

    @property
    def finished(self) -> bool:
        epoch, limits = self.epoch, self._limits
        if epoch.phase != Phase.RESTING or limits.generations is not None:
            return False
        if epoch.proof == Proof.FOUND or epoch.seeded == 0:
            return epoch.proof == Proof.FOUND
        if limits:
            return epoch.confirmations >= CONFIRMATIONS and self._has_grown_enough()
        if (
            epoch.proof == Proof.FAILED
            and epoch.confirmations
            and epoch.best == epoch.length_before
        ):
            return True  # the kicks and an epoch agree
        after_another = (epoch.seeded + epoch.size) * self._cities / self._islands
        return epoch.confirmations >= 2 or after_another > CHEAP

    def _has_grown_enough(self) -> bool:
        """Small populations can agree on a wrong tour. Those of a few cities agree at once."""
        return self.epoch.seeded >= min(1000, 10 * self._cities)

    def plan_step(self, summary: PopulationSummary, generation: int, seconds: float) -> None:
        epoch = self.epoch
        if epoch.phase == Phase.PROVING and summary.proof != Proof.UNTRIED:
            epoch.phase, epoch.proof = Phase.RESTING, summary.proof
        if epoch.phase == Phase.RESTING:
            if not self.finished and self._find_next_epoch(summary.remembered, seconds):
                self._begin_epoch(generation, seconds)
        elif generation > epoch.steered_generation:
            self._advance(summary, generation, seconds)
            epoch.steered_generation, epoch.steered = generation, seconds
            if epoch.progress >= 1 or summary.shortest == summary.longest:
                self._end_epoch(summary, generation, seconds)
        elif epoch.phase == Phase.SEEDING and self._seeding_is_late(summary, seconds):
            epoch.size = summary.antibodies

    def abandon_epoch(self) -> None:
        """Its pass ends with it."""
        self.epoch.phase, self.epoch.last_region = Phase.RESTING, self.epoch.region

    def _time_left(self, seconds: float) -> float:
        """To a little before the deadline, which leaves room for merging."""
        if (limit := self._limits.time_limit) is None:
            return math.inf
        merging = min(0.01 * limit, 2) + min(MERGE_TURNS * self.epoch.turn_seconds, 0.03 * limit)
        return limit - merging - seconds

    def _epoch_time_left(self, seconds: float) -> float:
        """The epochs that a pass has yet to run share its time equally."""
        epoch = self.epoch
        return self._time_left(epoch.started) / epoch.regions_left - (seconds - epoch.started)

    def _seeding_is_late(self, summary: PopulationSummary, seconds: float) -> bool:
        epoch = self.epoch
        late = seconds - epoch.started > SEEDING_SHARE * self._epoch_time_left(epoch.started)
        return late and summary.antibodies >= self._sizing.smallest and not epoch.in_region

    def _advance(self, summary: PopulationSummary, generation: int, seconds: float) -> None:
        epoch = self.epoch
        if epoch.phase == Phase.SEEDING:
            epoch.phase, epoch.largest = Phase.COOLING, max(epoch.largest, epoch.size)
            if (good := summary.remembered if epoch.seeded else self._estimate) > 0:
                excess = (summary.shortest + summary.longest) / 2 / good - 1
                heat = HEAT_PER_EXCESS * excess * epoch.regions
                epoch.hottest = clip(heat, HOTTEST / 8, HOTTEST)
            return
        took = max(seconds - epoch.steered, 1e-9)
        more = min(max(self._epoch_time_left(seconds), 0) / took, 1e18) // 1  # generations that fit
        to_land = (1 - epoch.progress) / (1 + more) if more else 1
        pace = 1 / (epoch.generations * (SLOWEST if epoch.by_the_clock else 1))
        before, epoch.progress = epoch.progress, epoch.progress + max(pace, to_land)
        if before < CONSENSUS <= epoch.progress and self._memory_cell_joins():
            epoch.joining_generation = generation

    def _memory_cell_joins(self) -> bool:
        epoch = self.epoch
        is_gaining = epoch.seeded > 0 and epoch.stalls == 0
        builds_on_it = epoch.in_region or (is_gaining and self._cities >= JOINING_CITIES)
        return builds_on_it and epoch.size < JOINING_POPULATION

    def _end_epoch(self, summary: PopulationSummary, generation: int, seconds: float) -> None:
        epoch = self.epoch
        epoch.phase = Phase.MERGING
        epoch.seeded += math.ceil(epoch.size / epoch.regions)
        if epoch.regions == 1:
            self._count_confirmation(summary)
        if self._limits.time_limit is not None:
            self._measure_turn(generation - epoch.first_generation, seconds)

    def _measure_turn(self, generations: float, seconds: float) -> None:
        epoch = self.epoch
        if epoch.progress < 1:  # it converged early, which a larger population may not
            generations = max(generations, self._sizing.generations(epoch.size))
        turns = epoch.size * generations / epoch.regions / self._islands
        took = max(seconds - epoch.started, 1e-9)
        earlier = max(MEASURED_SHARE * seconds - took, 0)
        epoch.turn_seconds = (took + earlier) / (turns + earlier / epoch.turn_seconds)

    def _count_confirmation(self, summary: PopulationSummary) -> None:
        epoch, best = self.epoch, min(summary.shortest, summary.remembered)
        if summary.shortest > best:
            epoch.confirmations = 0
        elif best != epoch.best:
            epoch.confirmations = 1
        elif epoch.joining_generation <= epoch.first_generation:  # it found that length unaided
            epoch.confirmations += 1
        epoch.best = best

    def _find_next_epoch(self, length: int, seconds: float) -> bool:
        """Move on to the next region, or the next pass. False if no epoch can begin yet."""
        epoch = self.epoch
        if epoch.region < epoch.last_region:
            epoch.region += 1
            if epoch.by_the_clock:
                self._shrink_to_time_left(seconds)
            return True
        return self._plan_pass(length, seconds)

    def _turns_left(self, seconds: float) -> float:
        return self._time_left(seconds) / self.epoch.turn_seconds * self._islands

    def _shrink_to_time_left(self, seconds: float) -> None:
        """The pass may have been planned on a faster machine, before a resume."""
        epoch, sizing = self.epoch, self._sizing
        turns = self._turns_left(seconds) * epoch.regions / epoch.regions_left
        if turns < RUSHED * epoch.size * epoch.generations:
            epoch.size = min(epoch.size, sizing.size_for(turns, epoch.regions))
            epoch.generations = sizing.generations_for(turns, epoch.size, epoch.regions)

    def _plan_pass(self, length: int, seconds: float) -> bool:
        epoch, sizing = self.epoch, self._sizing
        stalls = epoch.stalls + 1 if length == epoch.length_before else 0
        turns, turns_left = self._wanted_turns(stalls), self._turns_left(seconds)
        last_on_whole = LAST_ON_WHOLE if self._limits.target is None else LAST_OVER_REGIONS
        ends_on_whole = turns_left < turns * last_on_whole and sizing.suits_whole(turns_left)
        by_the_clock = ends_on_whole or turns_left < turns * LAST_OVER_REGIONS
        turns = turns_left if by_the_clock else turns
        regions = covered = 1 if ends_on_whole else self._wanted_regions(turns, stalls)
        if epoch.seeded and 0 < turns < (last_turns := self._turns_reached()) / 2:
            # A weaker pass would find nothing. So search a part, as hard as the last time.
            needed = max(regions, math.ceil(last_turns / turns))
            if needed <= sizing.most_regions:
                regions, covered = needed, max(1, round(needed * turns / last_turns))
                turns *= regions / covered
        demanded = sizing.population is not None and epoch.number == 0
        if turns < sizing.smallest * FEWEST_GENERATIONS / 2 and not demanded:
            return False
        if regions > 1 and not epoch.cells_agree:  # all islands must cut the same tour
            epoch.phase, epoch.regions = Phase.MERGING, 1
            return False
        epoch.regions, epoch.region, epoch.last_region = regions, 0, covered - 1
        epoch.size = sizing.size_for(turns, regions)
        epoch.generations = sizing.generations_for(turns, epoch.size, regions)
        epoch.by_the_clock, epoch.stalls, epoch.length_before = by_the_clock, stalls, length
        return True

    def _begin_epoch(self, generation: int, seconds: float) -> None:
        epoch = self.epoch
        epoch.phase, epoch.number, epoch.progress = Phase.SEEDING, epoch.number + 1, 0.0
        epoch.size = max(epoch.size, self._sizing.smallest)  # there may be more islands by now
        epoch.first_generation = epoch.steered_generation = generation
        epoch.started = epoch.steered = seconds

    def _turns_reached(self) -> float:
        """A weak pass in the last moments before a deadline must not set back a resumed run."""
        epoch = self.epoch
        return max(epoch.size * epoch.generations, self._sizing.turns_for(epoch.largest))

    def _wanted_turns(self, stalls: int) -> float:
        """The next pass's effort, if there is time for it."""
        epoch, limits = self.epoch, self._limits
        timed = limits.time_limit is not None
        growing = timed or (limits.target is not None and limits.generations is None)
        if growing and epoch.seeded:
            size = self._sizing.population or SETTLED
            growth = STALLED_GROWTH if stalls and limits.target is None else GROWTH
            turns = self._turns_reached() * growth
            is_divided = self._is_settled() and self._sizing.regions_for(turns) > 1
            return max(turns, self._sizing.turns_for(size)) if is_divided else turns
        if timed:
            size = clip(TRIAL_CITIES // self._cities, min(self._settled, 16), 100)
        elif epoch.proof == Proof.FAILED:
            size = min(self._cities, 150) * self._islands
        else:
            size = clip(UNTIMED_CITIES // self._cities, 24, 150) * self._islands
        size = self._sizing.population or clip(size, self._sizing.smallest, LARGEST_POPULATION)
        if timed:
            return self._sizing.turns_for(size)
        return size * usual_generations(size)  # on many points, `Sizing` buys more antibodies

    def _is_settled(self) -> bool:
        """A population of the user's choosing never grows, so one epoch of it must do."""
        return self.epoch.seeded > 0 and self.epoch.largest >= self._settled

    def _wanted_regions(self, turns: float, stalls: int) -> int:
        epoch, sizing = self.epoch, self._sizing
        if not self._is_settled():
            return 1
        regions = sizing.regions_for(turns, SCALES[stalls % len(SCALES)])
        fell_short = epoch.regions == 1 and epoch.confirmations == 0 and bool(self._limits)
        if regions == 1 and fell_short and sizing.most_regions >= FEW_REGIONS:
            return FEW_REGIONS
        return regions
