"""The phases of a run, and every transition between them.

Every island holds the same `Schedule`, and moves it on from the same reports.
"""

import math
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from island_iaeda.immune.planning.epoch import CONSENSUS, COOLED, POOLED, Epoch
from island_iaeda.immune.planning.history import History, Proof
from island_iaeda.immune.planning.plans import Plan, next_plan, plan_for_pool, unrushed
from island_iaeda.immune.planning.reports import Report
from island_iaeda.immune.planning.sizing import Sizing
from island_iaeda.immune.planning.speed import Speed

SEEDING_SHARE = 0.3
"""Of an epoch's time. On a machine slower than the guess, the population stays smaller."""
MEASURED_GENERATIONS = 2
"""Of cooling, which show what a turn costs. The first may take twice as long, to load kernels."""
JOINING_POPULATION = 100
"""The memory cell joins only a smaller one. A larger comes near the best tour by itself, and by
other ways, which clones of that tour would crowd out before they are refined."""
JOINING_CITIES = 5000
"""From this size, it joins a population on the whole problem too, unless the last pass gained
nothing. Other epochs are independent, so they can confirm each other."""


class Phase(Enum):
    PROVING = auto()  # exact methods get a short try
    DESCENDING = auto()  # the first tour of a very large problem is improved, block after block
    BETWEEN_EPOCHS = auto()  # the memory cell is kicked for any time that is left
    SEEDING = auto()
    COOLING = auto()
    RECOMBINING = auto()  # in rounds, each antibody becomes its exact child with another
    BACKCROSSING = auto()  # the elite is recombined with the antibodies from before those rounds
    MERGING = auto()  # the memory cells take what the epoch found, and islands agree on the best


TRANSITIONS = {
    (Phase.PROVING, "tried"): Phase.BETWEEN_EPOCHS,
    (Phase.DESCENDING, "descended"): Phase.BETWEEN_EPOCHS,
    (Phase.BETWEEN_EPOCHS, "planned"): Phase.SEEDING,
    (Phase.BETWEEN_EPOCHS, "no common tour to divide"): Phase.MERGING,
    (Phase.SEEDING, "seeded"): Phase.COOLING,
    (Phase.COOLING, "cooled"): Phase.RECOMBINING,
    (Phase.COOLING, "converged"): Phase.MERGING,
    (Phase.RECOMBINING, "stalled, or out of time"): Phase.BACKCROSSING,
    (Phase.BACKCROSSING, "crossed"): Phase.MERGING,
    (Phase.MERGING, "merged"): Phase.BETWEEN_EPOCHS,
    **{(phase, "abandoned"): Phase.BETWEEN_EPOCHS for phase in Phase},
}


_WITHOUT_POPULATION = {
    Phase.PROVING: "branching",
    Phase.DESCENDING: "improving the first tour",
    Phase.BETWEEN_EPOCHS: "kicking the best tour",
}


@dataclass(frozen=True)
class Schedule:
    phase: Phase
    speed: Speed
    plan: Plan = field(default_factory=Plan)
    epoch: Epoch = field(default_factory=Epoch)
    history: History = field(default_factory=History)
    cells_agree: bool = False  # whether all islands' memory cells hold the same tour

    @property
    def in_region(self) -> bool:
        return self.plan.regions > 1 and self.phase is not Phase.BETWEEN_EPOCHS

    @property
    def is_first_pass(self) -> bool:
        """Then the memory cell is no measure of a good tour."""
        return self.history.seeded == 0 or self.epoch.number == self.epoch.region + 1

    def has_converged(self, sizing: Sizing) -> bool:
        """Only between passes, or some regions would never be searched."""
        is_last = self.epoch.region + 1 >= self.plan.epochs
        is_between = self.phase is Phase.BETWEEN_EPOCHS and is_last
        return is_between and self.history.has_converged(sizing, self.plan.population)

    def describe(self) -> str:
        phase, epoch = self.phase, self.epoch
        if phase in _WITHOUT_POPULATION:
            return _WITHOUT_POPULATION[phase]
        region = f" on region {epoch.region + 1} of {self.plan.regions}" if self.in_region else ""
        cooled = f" {min(epoch.progress / COOLED, 1):.0%}" if phase is Phase.COOLING else ""
        return f"epoch {epoch.number}{region}: {phase.name.lower()}{cooled}"


def before_step(schedule: Schedule, sizing: Sizing, now: Report) -> Schedule:
    """What the next step is to do. A second call with the same report changes nothing."""
    if schedule.phase is Phase.PROVING and now.proof != Proof.UNTRIED:
        schedule = _on("tried", schedule, history=replace(schedule.history, proof=now.proof))
    if schedule.phase is Phase.BETWEEN_EPOCHS:
        if now.pool:
            return _begin_pooling(schedule, sizing, now)
        return schedule if schedule.has_converged(sizing) else _begin_epoch(schedule, sizing, now)
    if now.generation > schedule.epoch.generation:
        return _end_generation(schedule, sizing, now)
    if schedule.phase is Phase.SEEDING and _seeding_is_late(schedule, sizing, now):
        return replace(schedule, plan=replace(schedule.plan, population=now.antibodies))
    return schedule


def after_step(schedule: Schedule, sizing: Sizing) -> Schedule:
    """Once the step's work and its exchange are done."""
    if schedule.phase is Phase.MERGING:
        return _on("merged", schedule, cells_agree=not sizing.aim.keeps_islands_apart)
    if schedule.phase is Phase.DESCENDING:
        if (block := schedule.epoch.region + 1) < sizing.blocks:
            return replace(schedule, epoch=Epoch(region=block))
        return _on("descended", schedule, epoch=Epoch())
    if schedule.phase is Phase.BETWEEN_EPOCHS:
        return replace(schedule, cells_agree=False)
    return schedule


def abandoned(schedule: Schedule) -> Schedule:
    """The epoch cannot go on, and its pass ends with it."""
    return _on("abandoned", schedule, plan=replace(schedule.plan, epochs=schedule.epoch.region + 1))


def _on(event: str, schedule: Schedule, **changes: Any) -> Schedule:
    return replace(schedule, phase=TRANSITIONS[schedule.phase, event], **changes)


def _begin_epoch(schedule: Schedule, sizing: Sizing, now: Report) -> Schedule:
    last, history, region = schedule.plan, schedule.history, schedule.epoch.region + 1
    turns_left = schedule.speed.turns_left(sizing.budget, now.seconds)
    plan: Plan | None
    if region < last.epochs:
        plan = unrushed(sizing, last, turns_left * last.regions / (last.epochs - region))
    else:
        history, region = history.before_pass(now.remembered), 0
        if (plan := next_plan(sizing, history, last, turns_left)) is None:
            return schedule
        if plan.regions > 1 and not (schedule.cells_agree or sizing.aim.keeps_islands_apart):
            return _on("no common tour to divide", schedule, plan=replace(last, regions=1))
    epoch = schedule.epoch.following(region, now.generation, now.seconds)
    return _on("planned", schedule, plan=plan, epoch=epoch, history=history)


def _begin_pooling(schedule: Schedule, sizing: Sizing, now: Report) -> Schedule:
    """The user's tours are the antibodies of a short, cool epoch."""
    epoch = replace(schedule.epoch.following(0, now.generation, now.seconds), progress=POOLED)
    history = schedule.history.before_pass(now.remembered)
    plan = plan_for_pool(sizing, now.pool)
    return _on("planned", schedule, plan=plan, epoch=epoch, history=history)


def _seconds_left(schedule: Schedule, sizing: Sizing, now: float) -> float:
    """For this epoch. Those that a pass has yet to run share its time equally."""
    epoch = schedule.epoch
    seconds = schedule.speed.seconds_left(sizing.budget, epoch.started, schedule.plan.regions)
    return seconds / (schedule.plan.epochs - epoch.region) - (now - epoch.started)


def _seeding_is_late(schedule: Schedule, sizing: Sizing, now: Report) -> bool:
    allowed = SEEDING_SHARE * _seconds_left(schedule, sizing, schedule.epoch.started)
    is_late = now.seconds - schedule.epoch.started > allowed
    return is_late and now.antibodies >= sizing.smallest and not schedule.in_region


def _end_generation(schedule: Schedule, sizing: Sizing, now: Report) -> Schedule:
    if schedule.phase is Phase.BACKCROSSING:
        schedule = _on("crossed", schedule, speed=_measured(schedule, sizing, now))
    elif schedule.phase is Phase.RECOMBINING:
        schedule = _end_round(schedule, sizing, now)
    else:
        schedule = (_seeded if schedule.phase is Phase.SEEDING else _cooler)(schedule, sizing, now)
        if schedule.epoch.progress >= COOLED or now.shortest == now.longest:
            schedule = _end_cooling(schedule, sizing, now)
    epoch = replace(schedule.epoch, generation=now.generation, seconds=now.seconds, mean=now.mean)
    return replace(schedule, epoch=epoch)


def _seeded(schedule: Schedule, _sizing: Sizing, now: Report) -> Schedule:
    plan, epoch = schedule.plan, schedule.epoch
    if (good := now.estimate if schedule.is_first_pass else now.remembered) > 0:
        epoch = epoch.heated((now.shortest + now.longest) / 2 / good - 1, plan.regions)
    return _on("seeded", schedule, epoch=epoch)


def _cooler(schedule: Schedule, sizing: Sizing, now: Report) -> Schedule:
    plan, epoch = schedule.plan, schedule.epoch
    left = max(_seconds_left(schedule, sizing, now.seconds), 0)
    took = epoch.next_generation_seconds(now.seconds)
    if now.generation == epoch.first_generation + 1 + MEASURED_GENERATIONS and left < math.inf:
        plan = unrushed(sizing, plan, left / took * plan.population)
        took *= plan.population / schedule.plan.population
    epoch = epoch.cooled(plan, sizing, now.seconds, left, took)
    if schedule.epoch.progress < CONSENSUS <= epoch.progress and _cell_joins(schedule, sizing):
        epoch = replace(epoch, joining_generation=now.generation)
    return replace(schedule, plan=plan, epoch=epoch)


def _cell_joins(schedule: Schedule, sizing: Sizing) -> bool:
    is_gaining = schedule.history.seeded > 0 and schedule.history.stalls == 0
    builds_on_it = schedule.in_region or (is_gaining and sizing.cities >= JOINING_CITIES)
    return builds_on_it and schedule.plan.population < JOINING_POPULATION


def _end_cooling(schedule: Schedule, sizing: Sizing, now: Report) -> Schedule:
    largest_island = math.ceil(schedule.plan.population / sizing.budget.islands)
    epoch = replace(
        schedule.epoch,
        cooling_generations=now.generation - schedule.epoch.first_generation,
        generation_seconds=now.seconds - schedule.epoch.seconds,
        cooled_mean=now.mean,
        breeding=largest_island if sizing.has_rounds(schedule.plan.regions) else 0,
    )
    schedule = replace(schedule, epoch=epoch)
    if now.shortest == now.longest:
        speed = _measured(schedule, sizing, now)
        return _on("converged", schedule, history=_with_result(schedule, now), speed=speed)
    return _next_round(_on("cooled", schedule), sizing, now)


def _end_round(schedule: Schedule, sizing: Sizing, now: Report) -> Schedule:
    epoch = schedule.epoch
    share = epoch.breeding * sizing.budget.islands / schedule.plan.population
    if epoch.has_stalled(schedule.plan, now.mean, share) or now.shortest == now.longest:
        schedule = replace(schedule, epoch=replace(epoch, breeding=0))
    return _next_round(schedule, sizing, now)


def _next_round(schedule: Schedule, sizing: Sizing, now: Report) -> Schedule:
    seconds_left = _seconds_left(schedule, sizing, now.seconds)
    epoch = schedule.epoch.with_time_for_round(now.generation, now.seconds, seconds_left)
    if epoch.breeding:
        return replace(schedule, epoch=epoch)
    return _on("stalled, or out of time", schedule, history=_with_result(schedule, now))


def _with_result(schedule: Schedule, now: Report) -> History:
    """Of the population alone, before it meets the best tour in the backcross."""
    plan, epoch, history = schedule.plan, schedule.epoch, schedule.history
    seeded = history.seeded + math.ceil(plan.population / plan.regions)
    history = replace(history, seeded=seeded, largest=max(history.largest, plan.population))
    if plan.regions > 1:
        return history
    unaided = epoch.joining_generation <= epoch.first_generation
    return history.after_whole_epoch(now.shortest, now.remembered, unaided)


def _measured(schedule: Schedule, sizing: Sizing, now: Report) -> Speed:
    """The whole epoch's time, over the turns that a plan for it would count."""
    plan, epoch = schedule.plan, schedule.epoch
    if sizing.budget.limits.time_limit is None:
        return schedule.speed
    # One that converged early counts in full, since a larger population may not.
    fewest = sizing.generations(plan.population) if epoch.progress < COOLED else 0
    turns = plan.population * max(epoch.cooling_generations / COOLED, fewest)
    turns /= plan.regions * sizing.budget.islands
    return schedule.speed.measured(turns, epoch.started, now.seconds)
