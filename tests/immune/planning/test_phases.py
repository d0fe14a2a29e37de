"""The planner's own functions, driven by a simulated clock."""

import dataclasses
import itertools
import math
import re
from typing import NamedTuple

import pytest

from island_iaeda.algorithm import Budget
from island_iaeda.immune.planning import phases
from island_iaeda.immune.planning.epoch import Epoch
from island_iaeda.immune.planning.history import History
from island_iaeda.immune.planning.phases import Phase, Report, Schedule
from island_iaeda.immune.planning.plans import Plan, next_plan
from island_iaeda.immune.planning.sizing import Aim, Sizing
from island_iaeda.immune.planning.speed import guess_speed
from island_iaeda.options.table import Limits
from tests.support import ROOT

CITIES, DIVIDED = 100_000, 400_000
DAY = 86_400


class Ended(NamedTuple):
    size: int
    regions: int
    planned: float  # generations
    epoch: Epoch
    schedule: Schedule

    @property
    def started(self):
        return self.epoch.started

    @property
    def ended(self):
        return self.epoch.seconds

    @property
    def joined(self):
        return self.epoch.joining_generation > self.epoch.first_generation


def guessed(cities, islands, asymmetric=False):
    return guess_speed(
        Sizing(cities, asymmetric, None, Budget(Limits(), islands, 2**34)), asymmetric
    )


def epochs(
    *limits,
    turn_seconds=0.015,
    islands=2,
    memory=2**34,
    cities=CITIES,
    gain=1,
    asymmetric=False,
    set_up_seconds=0.0,
    loading_seconds=0.0,
    slowdown=1,
    timed=True,
    round_gain=0.75,
    round_cost=2.5,
    **other_limits,
):
    """Each epoch as it ends, all but the first with this gain.

    Further limits resume the run, on a machine that is slower by this factor.
    """
    now, generation, rounds, ended = 0.0, 0, 0, []
    schedule = Schedule(Phase.BETWEEN_EPOCHS, guessed(cities, islands, asymmetric))
    for limit in limits:
        budget = Budget(Limits(limit if timed else None, **other_limits), islands, memory)
        sizing = Sizing(cities, False, None, budget)
        while now < limit and not schedule.has_converged(sizing):
            length, before = 10**9 - bool(ended) - gain * len(ended), schedule
            spread = length - 1, length + 999 * round_gain**rounds, length + 1000
            report = Report(generation, now, before.plan.population, *spread, length)
            schedule = phases.before_step(schedule, sizing, report)
            assert phases.before_step(schedule, sizing, report).phase is schedule.phase
            plan, epoch, phase = schedule.plan, schedule.epoch, schedule.phase
            if phase is Phase.MERGING and before.phase is Phase.BACKCROSSING:
                ended.append(
                    Ended(plan.population, plan.regions, plan.generations, epoch, schedule)
                )
            rounds = rounds + 1 if phase is Phase.RECOMBINING else 0
            turns = {
                Phase.SEEDING: plan.population / islands,
                Phase.COOLING: plan.population / islands,
                Phase.RECOMBINING: epoch.breeding * round_cost * max(0.85**rounds, 0.02),
                Phase.BACKCROSSING: plan.population / islands,
            }.get(phase, 0)
            slower = 1 if limit == limits[0] else slowdown
            now += slower * turn_seconds * turns / plan.regions
            now += set_up_seconds * (phase is Phase.SEEDING) + loading_seconds * (generation == 1)
            now += max(0.05, 1e-5 * limit) * (phase is Phase.BETWEEN_EPOCHS)
            generation += turns > 0
            schedule = phases.after_step(schedule, sizing)
    return ended


def test_the_manuals_diagram_is_the_table_of_transitions():
    page = (ROOT / "docs/algorithm.md").read_text()
    drawn = {((Phase[a], on), Phase[b]) for a, b, on in re.findall(r"(\w+) --> (\w+): (.+)", page)}
    assert drawn == {each for each in phases.TRANSITIONS.items() if each[0][1] != "abandoned"}


@pytest.mark.parametrize(
    ("limits", "grows"),
    [({"max_gap": 0.1}, True), ({"target": 1}, True), ({"generations": 9, "max_gap": 0.1}, False)],
)
def test_passes_grow_until_a_target_or_a_gap_is_reached(limits, grows):
    sizes = [e.size for e in epochs(900, cities=3000, turn_seconds=1e-3, timed=False, **limits)]
    assert (sizes[-1] > 4 * sizes[0]) == grows and len(sizes) > 4


@pytest.mark.parametrize("limits", [{}, {"target": 1}, {"max_gap": 0.1}, {"generations": 10**6}])
def test_with_no_time_limit_neither_memory_nor_speed_changes_a_plan(limits):
    roomy = epochs(2000, timed=False, **limits)
    cramped = epochs(4000, timed=False, memory=10**7, turn_seconds=0.02, **limits)
    assert roomy and [e.schedule.plan for e in roomy] == [
        e.schedule.plan for e in cramped[: len(roomy)]
    ]


@pytest.mark.parametrize(("longest", "ends"), [(10**9, True), (10**6, False)])
def test_a_run_with_no_allowed_tour_yet_has_not_converged(longest, ends):
    sizing = Sizing(126, True, None, Budget(Limits(3600), 1, 2**30), aim=Aim(longest))
    assert History(seeded=5000, best=10**7, confirmations=9).has_converged(sizing, 100) == ends


def test_a_time_too_short_for_an_epoch_gets_no_plan():
    sizing = Sizing(CITIES, False, None, Budget(Limits(60), 2, 2**34))
    assert next_plan(sizing, History(), Plan(), 100) is None
    assert next_plan(sizing, History(), Plan(), 1000).ends_at_deadline


def test_many_islands_with_time_for_only_a_few_generations_still_get_a_first_epoch():
    sizing = Sizing(CITIES, False, None, Budget(Limits(4), 64, 2**34))
    assert next_plan(sizing, History(), Plan(), 10 * 128).population == 128
    assert next_plan(sizing, History(largest=128, seeded=128), Plan(), 10) is None


@pytest.mark.parametrize("turn_seconds", [0.005, 0.015, 0.04])
@pytest.mark.parametrize("limit", [30, 600, 43_200])
def test_an_epoch_ends_near_the_deadline_on_fast_and_slow_machines(limit, turn_seconds):
    assert 0.95 * limit < epochs(limit, turn_seconds=turn_seconds)[-1].ended <= 1.01 * limit


def test_the_dear_turns_of_asymmetric_costs_leave_the_first_epoch_its_generations():
    first = epochs(10, turn_seconds=0.0007, islands=1, cities=2000, asymmetric=True)[0]
    assert generations_run(first) >= 40


@pytest.mark.parametrize(("islands", "limit"), [(1, 40), (64, 10)])
def test_a_population_that_was_planned_on_too_good_a_guess_is_made_smaller(islands, limit):
    guess = guessed(CITIES, islands).turn_seconds
    usual, slow = (epochs(limit, islands=islands, turn_seconds=k * guess)[0] for k in (1, 2))
    assert slow.size < 0.7 * usual.size and generations_run(slow) > 0.7 * generations_run(usual)


def test_loading_kernels_in_the_first_generation_costs_no_antibodies():
    guess = guessed(15_000, 1).turn_seconds
    options = {"cities": 15_000, "islands": 1, "turn_seconds": guess}
    loaded, loading = (epochs(6, loading_seconds=each, **options)[0] for each in (0, 0.15))
    assert loading.size == loaded.size


def test_one_slow_generation_does_not_rush_the_cooling_and_two_do():
    sizing, plan = Sizing(CITIES, False, None, Budget(Limits(100), 2, 2**34)), Plan(100, 80)
    epoch = Epoch(progress=0.5, generation=40, seconds=40, generation_seconds=1)
    steps = []
    for now in 50, 60:
        cooler = epoch.cooled(plan, sizing, now, 100 - now, epoch.next_generation_seconds(now))
        steps.append(cooler.progress - epoch.progress)
        epoch = dataclasses.replace(cooler, generation=epoch.generation + 1, seconds=now)
    assert steps[0] < 0.02 and steps[1] > 0.1


def test_islands_of_a_few_antibodies_have_rounds_while_a_pair_fits():
    epoch = Epoch(generation=50, cooling_generations=50, generation_seconds=1, breeding=3)
    assert [epoch.with_time_for_round(51, 1, left).breeding for left in (9, 3, 2.5)] == [3, 2, 0]


def test_more_time_buys_a_larger_population_until_memory_runs_out():
    largest = [max(epoch.size for epoch in epochs(limit)) for limit in (60, 600, 43_200)]
    assert largest[0] * 3 < largest[1] < largest[2] / 5
    most = max(e.size / 2 * CITIES / e.regions * 4 for e in epochs(43_200, memory=10**8))
    assert 10**7 < most < 10**8 / 2


def test_passes_are_of_the_whole_at_first_and_then_cover_their_regions():
    ended = epochs(30_000, cities=DIVIDED, turn_seconds=0.06)
    whole = list(itertools.takewhile(lambda epoch: epoch.regions == 1, ended))
    assert [epoch.size for epoch in whole] == [10]
    passes = [list(each) for _, each in itertools.groupby(ended[len(whole) :], lambda e: e.size)]
    for each in passes[:3]:
        assert [e.epoch.region for e in each] == list(range(each[0].regions)) != [0]


@pytest.mark.parametrize(
    ("cities", "limit", "whole"),
    [(DIVIDED, 100, True), (DIVIDED, 3600, False), (CITIES, DAY, True)],
)
def test_a_run_ends_on_the_whole_if_it_is_short_or_the_problem_small(cities, limit, whole):
    longest = max(epochs(limit, cities=cities), key=lambda epoch: epoch.ended - epoch.started)
    assert (longest.regions == 1) == whole


@pytest.mark.parametrize("limit", range(30, 200, 20))
def test_only_a_run_with_no_target_gives_most_of_its_time_to_one_epoch(limit):
    runs = (epochs(limit, cities=10_000, turn_seconds=0.002, target=each) for each in (1, None))
    with_target, without = (max(e.ended - e.started for e in ended) for ended in runs)
    assert with_target < 0.6 * limit < without


def test_a_million_cities_are_never_taken_whole_and_their_regions_grow_with_the_population():
    ended = epochs(3000, cities=10**6, turn_seconds=0.1)
    longest = max(ended, key=lambda epoch: epoch.ended - epoch.started)
    assert (ended[0].size, ended[0].regions) == (8, 42) and longest.regions == 7
    assert min(epoch.regions for epoch in ended) > 1


def test_a_million_cities_with_no_limit_end_after_a_whole_pass():
    ended = epochs(DAY, cities=10**6, turn_seconds=0.1, timed=False)
    assert [each.epoch.region for each in ended] == list(range(ended[0].regions)) != [0]


@pytest.mark.parametrize("limit", [5, 10])
def test_a_time_too_short_for_all_regions_goes_to_whole_epochs_on_some(limit):
    first = epochs(limit, cities=10**6, islands=1, turn_seconds=0.09)[0]
    assert first.schedule.plan.epochs < first.regions / 2 and generations_run(first) > 20


def test_rounds_end_when_they_stop_gaining_and_not_before():
    quick, slow = (epochs(9000, timed=False, round_gain=gain)[0] for gain in (0.5, 0.9))
    assert 5 < rounds_run(quick) < 12 and 25 < rounds_run(slow) < 45


def test_the_last_epochs_rounds_go_on_however_little_they_gain():
    ended = epochs(1800, round_gain=0.5)
    last = max(ended, key=lambda epoch: epoch.size)
    assert rounds_run(ended[0]) < 12 and rounds_run(last) > 20 and last.ended < 1800


@pytest.mark.parametrize("round_cost", [1, 3, 10])
def test_dear_rounds_are_of_fewer_antibodies_and_still_end_by_the_deadline(round_cost):
    largest = max(epochs(1800, round_cost=round_cost), key=lambda epoch: epoch.size)
    assert rounds_run(largest) >= 12 and largest.ended < 1800


def test_rounds_are_no_more_than_the_cooling_and_none_on_many_cities_at_once():
    endless = epochs(9000, timed=False, round_gain=0.999)[0]
    assert rounds_run(endless) == generations_run(endless)
    first, second, *_ = epochs(30_000, cities=DIVIDED, turn_seconds=0.06)
    assert rounds_run(first) == 0 < rounds_run(second)


def test_a_brief_epoch_gives_its_time_to_ordinary_turns():
    only = epochs(10)[0]
    assert generations_run(only) * only.epoch.generation_seconds > 0.8 * only.ended


def rounds_run(each):
    return each.epoch.generation - each.epoch.first_generation - generations_run(each) - 1


def test_only_epochs_that_the_best_tour_did_not_join_confirm_it():
    ended = epochs(10**6, cities=10_000, turn_seconds=0.001, gain=0)
    joined = [epoch.joined for epoch in ended]
    assert joined[:5] == [False, True, False, False, False]
    assert [epoch.schedule.history.confirmations for epoch in ended[:5]] == [1, 1, 2, 3, 4]


def test_the_best_tour_joins_small_populations_and_leaves_large_ones_independent():
    in_regions = [
        epoch for epoch in epochs(9000, cities=DIVIDED, turn_seconds=0.06) if epoch.regions > 1
    ]
    joined = [epoch.size for epoch in in_regions if epoch.joined]
    assert max(joined) < 100 <= in_regions[len(joined)].size


def test_many_points_get_more_antibodies_for_an_effort_than_few_or_a_matrix():
    budget = Budget(Limits(), 1, 2**34)
    kinds = (10_000, False), (10_000, True), (1000, False)
    points, matrix, few = (Sizing(*kind, None, budget).size_for(5000, 1) for kind in kinds)
    assert points > 1.2 * matrix and matrix == few


def test_a_large_effort_goes_to_slower_cooling_as_well_as_to_antibodies():
    sizing = Sizing(20_000, False, None, Budget(Limits(), 2, 2**34))
    usual, large = (sizing.size_for(turns, 1) for turns in (10**4, 10**5))
    assert 3 * usual < large < 5 * usual


def test_a_long_run_keeps_ending_epochs_from_its_first_minute_on():
    ends = [epoch.ended for epoch in epochs(3 * DAY) if epoch.ended < 43_200]
    assert ends[1] < 30 and all(b < 2 * a for a, b in itertools.pairwise(ends[1:]))


@pytest.mark.slow
@pytest.mark.parametrize("cities", [CITIES, 10**6])
@pytest.mark.parametrize("islands", [2, 256, 1024])
def test_no_cap_leaves_days_idle_nor_lets_a_checkpoint_pass_a_gigabyte(cities, islands):
    limit, slow = 3 * DAY, 4e-8 * cities * max(islands, 4)  # so the days have few generations
    ended = epochs(limit, islands=islands, cities=cities, turn_seconds=slow)
    assert sum(epoch.ended - epoch.started for epoch in ended) > 0.98 * limit
    assert min(epoch.size for epoch in ended) >= 2 * islands
    assert max(1.2 * epoch.size * math.ceil(cities / epoch.regions) for epoch in ended) <= 1e9


def test_two_islands_come_to_2000_antibodies_of_200_000_cities():
    ended = epochs(2 * DAY, cities=200_000, turn_seconds=0.03, memory=3 * 10**9)
    assert max(epoch.size for epoch in ended if epoch.regions == 1) >= 2000


def test_only_a_small_population_on_many_points_gets_seeds_with_fewer_skips():
    budget = Budget(Limits(), 2, 2**34)
    kinds = (20_000, False), (20_000, True), (2000, False)
    points, matrix, few = (Sizing(*kind, None, budget).skip_probability for kind in kinds)
    assert points(16) < points(200) == matrix(16) == few(16)


@pytest.mark.parametrize("first", [600, 1200, 1800, 3000])
def test_the_last_moments_of_a_run_do_not_set_back_its_resume(first):
    ended = epochs(first, 2 * first, 4 * first, turn_seconds=0.016)
    later = [e.size for e in ended if e.started >= first and e.ended - e.started > 5]
    assert min(later) >= max(e.size for e in ended if e.ended < first)


def test_a_longer_limit_goes_on_with_at_least_the_effort_that_was_reached():
    ended = epochs(300, 600, 620)
    before = max(epoch.size for epoch in ended if epoch.ended < 299)
    assert min(e.size for e in ended if 300 < e.ended < 590) >= before
    assert max(e.size for e in ended if e.ended > 600) >= before


def generations_run(each):
    return each.epoch.cooling_generations


@pytest.mark.parametrize("cities", [2000, CITIES, 1_000_000])
@pytest.mark.parametrize("limits", [Limits(DAY), Limits(target=1)])
def test_a_small_run_that_is_resumed_on_many_islands_gets_an_epoch(cities, limits):
    sizing = Sizing(cities, False, None, Budget(limits, 256, 2**34))
    plan = next_plan(sizing, History(seeded=16, largest=16), Plan(16, 30), 1e9)
    assert plan.population == 2 * 256


def test_a_resume_on_a_slower_machine_rushes_no_epoch():
    ended = epochs(600, 1200, 1800, 2400, slowdown=3, cities=DIVIDED, turn_seconds=0.06)
    later = [e for e in ended if e.started >= 600 and e.ended - e.started > 30]
    assert len(later) > 6 and all(generations_run(e) > 0.7 * e.planned for e in later)


@pytest.mark.parametrize("first", [100, 300])
def test_the_small_epochs_before_a_deadline_do_not_mislead_a_resume_about_the_machine(first):
    ended = epochs(first, 2 * first, cities=DIVIDED, turn_seconds=0.06, set_up_seconds=0.3)
    brief = [epoch.schedule.speed.turn_seconds for epoch in ended if epoch.regions > 20]
    assert brief and max(brief) < 1.5 * 0.06
