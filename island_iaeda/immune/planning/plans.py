"""The next pass: how much effort it gets, and how that is spent.

Under a time limit, a target or a gap, each pass gets more effort than the last, so the tour is good
whenever the run stops. The last pass before a deadline takes all the time left.
"""

import math
from dataclasses import dataclass, replace

from island_iaeda.arrays import clip
from island_iaeda.immune.planning.history import History, Proof
from island_iaeda.immune.planning.sizing import (
    FEWEST_GENERATIONS,
    SMALLEST,
    WHOLE_FIRST,
    Sizing,
    usual_generations,
)

TRIAL_CITIES = 300_000
"""In all antibodies of the first epoch under a time limit: a few seconds' work."""
UNTIMED_CITIES = 1_000_000
"""In an island's antibodies with no time limit: about a quarter of a minute's work."""
CITIES_A_PROOFS_ANTIBODY = 25
"""In the first epoch of a run that proves. A larger proof pays more for a tour that is too long."""
FEWEST_UNTIMED = 24
"""An island's fewest antibodies with no time limit. They do for a hundred points."""
GROWTH, STALLED_GROWTH = 1.6, 2.5
"""From one pass's effort to the next: gentle, so that the tour keeps up with the time spent, and
steep after a pass that gained nothing, unless a target makes more tries worth more."""
LAST_ON_WHOLE, LAST_OVER_REGIONS = 12, 2.5
"""With time for fewer passes than this, the next takes it all. On the whole, one large epoch beats
two smaller. Over regions, a second pass finds the faults on the borders of the first. A run with a
target goes by that figure too, since any pass may reach it."""
RUSHED = 0.75
"""With time for less than this share of its generations, a population is made smaller: one that is
too large to converge ends on several times the gap."""
SCALES = (1, 2, 0.5)
"""Of a region's size, in turn, while passes gain nothing."""
POOLED_COPIES = 2
"""Of each of the user's tours in a population of them."""
FEW_REGIONS = 4
"""For a problem that is taken whole, after an epoch that fell short of the best tour."""


@dataclass(frozen=True)
class Plan:
    """Of a pass: an epoch on the whole problem, or one on each of its regions."""

    population: int = 0
    generations: float = 0.0
    regions: int = 1
    epochs: int = 1  # fewer than the regions, if time is short
    ends_at_deadline: bool = False


def next_plan(sizing: Sizing, history: History, last: Plan, turns_left: float) -> Plan | None:
    """None if the time left is too short for an epoch."""
    # A weak pass in the last moments before a deadline must not set back a resumed run.
    reached = max(last.population * last.generations, sizing.turns_for(history.largest))
    turns = _wanted_turns(sizing, history, reached)
    passes = LAST_ON_WHOLE if sizing.budget.limits.target is None else LAST_OVER_REGIONS
    ends_on_whole = turns_left < turns * passes and sizing.suits_whole(turns_left)
    ends_at_deadline = ends_on_whole or turns_left < turns * LAST_OVER_REGIONS
    turns = turns_left if ends_at_deadline else turns
    regions = epochs = 1 if ends_on_whole else _wanted_regions(sizing, history, last, turns)
    if history.seeded and 0 < turns < reached / 2:
        # A weaker pass would find nothing. So search a part, as hard as the last time.
        needed = max(regions, math.ceil(reached / turns))
        if needed <= sizing.most_regions:
            regions, epochs = needed, max(1, round(needed * turns / reached))
            turns *= regions / epochs
    if regions > 1 and not history.seeded and turns < (least := sizing.turns_for(SMALLEST)):
        # Some regions gain more from a whole epoch than all would from a part of one.
        if (epochs := int(regions * turns / least)) < 1:
            return None
        turns = turns * regions / epochs
    if turns < _fewest_turns(sizing, history):
        return None
    size = sizing.size_for(turns, regions)
    generations = sizing.generations_for(turns, size, regions)
    return Plan(size, generations, regions, epochs, ends_at_deadline)


def plan_for_pool(sizing: Sizing, tours: int) -> Plan:
    """Each of the user's tours is copied until the islands have enough."""
    size = max(POOLED_COPIES * tours, sizing.smallest)
    size = sizing.population or size + -size % sizing.budget.islands
    return Plan(size, usual_generations(size))


def unrushed(sizing: Sizing, plan: Plan, turns: float) -> Plan:
    """For an epoch that has time for so many. The plan may rest on a guess at the machine, or have
    been made on a faster one, or for fewer islands, before a resume."""
    size = plan.population
    if plan.ends_at_deadline and turns < RUSHED * size * plan.generations:
        size = min(size, sizing.size_for(turns, plan.regions))
        plan = replace(plan, generations=sizing.generations_for(turns, size, plan.regions))
    return replace(plan, population=max(size, sizing.smallest))


def _fewest_turns(sizing: Sizing, history: History) -> float:
    """Kicks gain nothing from more islands. So a first epoch that is worth its turns on one island
    is worth them on many, however few generations that leaves."""
    if history.seeded:
        return sizing.smallest * FEWEST_GENERATIONS / 2
    return -math.inf if sizing.population else SMALLEST * FEWEST_GENERATIONS / 2


def _wanted_turns(sizing: Sizing, history: History, reached: float) -> float:
    """The next pass's effort, if there is time for it."""
    limits = sizing.budget.limits
    has_a_goal = bool(limits) or sizing.aim.serves_a_proof
    grows = limits.time_limit is not None or (has_a_goal and limits.generations is None)
    if not (grows and history.seeded):
        return _first_turns(sizing, history)
    turns = reached * (STALLED_GROWTH if history.stalls and limits.target is None else GROWTH)
    size = sizing.smallest  # which a resume on more islands may have raised
    if _may_be_divided(sizing, history) and sizing.regions() > 1:
        size = sizing.population or max(size, WHOLE_FIRST)
    return max(turns, sizing.turns_for(size))


def _first_turns(sizing: Sizing, history: History) -> float:
    cities, is_timed = sizing.cities, sizing.budget.limits.time_limit is not None
    if sizing.aim.serves_a_proof:
        size = clip(cities // CITIES_A_PROOFS_ANTIBODY, SMALLEST, WHOLE_FIRST)
    elif is_timed:
        size = clip(TRIAL_CITIES // cities, min(sizing.whole_first, 16), 100)
    else:
        each = UNTIMED_CITIES // cities
        if history.proof == Proof.FAILED:
            each = FEWEST_UNTIMED if sizing.geometric else cities
        size = clip(each, FEWEST_UNTIMED, 150) * sizing.budget.islands
    size = sizing.population or max(size, sizing.smallest)
    # On many points, the usual generations' effort buys more antibodies.
    return sizing.turns_for(size) if is_timed else size * usual_generations(size)


def _may_be_divided(sizing: Sizing, history: History) -> bool:
    return history.seeded > 0 and history.largest >= sizing.whole_first


def _wanted_regions(sizing: Sizing, history: History, last: Plan, turns: float) -> int:
    size = sizing.size_for(turns, sizing.most_regions)
    if not _may_be_divided(sizing, history):
        return sizing.first_regions(size)
    regions = sizing.regions(SCALES[history.stalls % len(SCALES)], size)
    fell_short = last.regions == 1 and history.confirmations == 0 and bool(sizing.budget.limits)
    if regions == 1 and fell_short and sizing.most_regions >= FEW_REGIONS:
        return FEW_REGIONS
    return regions
