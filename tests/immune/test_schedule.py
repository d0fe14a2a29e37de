"""The schedule, driven by a made-up clock."""

import dataclasses
import itertools

import pytest

from island_iaeda.algorithm import Budget
from island_iaeda.immune.effort import Costs
from island_iaeda.immune.epoch import Phase, PopulationSummary
from island_iaeda.immune.schedule import Schedule
from island_iaeda.immune.sizing import SAVED_BYTES, Sizing
from island_iaeda.settings import Limits

CITIES = 100_000


def epochs(
    *limits,
    turn_seconds=0.015,
    islands=2,
    memory=2**34,
    cities=CITIES,
    gain=1,
    target=None,
    costs=Costs.GEOMETRIC,
    set_up_seconds=0.0,
    slowdown=1,
):
    """Each epoch as it ends, all but the first with this gain.

    Further limits resume the run, on a machine that is slower by this factor.
    """
    now, generation, ended, epoch = 0.0, 0, [], None
    for limit in limits:
        budget = Budget(Limits(time_limit=limit, target=target), islands, memory)
        schedule = Schedule(Sizing(cities, False, None, budget), budget, 0, costs)
        epoch = schedule.epoch = epoch or schedule.epoch
        while now < limit and not schedule.finished:
            length = 10**9 - bool(ended) - gain * len(ended)
            summary = PopulationSummary(epoch.size, length - 1, length + 1, length)
            schedule.plan_step(summary, generation, now)
            if epoch.phase == Phase.MERGING:
                ended.append(dataclasses.replace(epoch))
                epoch.phase, epoch.cells_agree = Phase.RESTING, True
            elif epoch.phase == Phase.RESTING:
                now, epoch.cells_agree = now + 0.05, False
            else:
                slower = 1 if limit == limits[0] else slowdown
                now += slower * turn_seconds * epoch.size / islands / epoch.regions
                now += set_up_seconds * (epoch.phase == Phase.SEEDING)
                generation += 1
    return ended


@pytest.mark.parametrize("turn_seconds", [0.005, 0.015, 0.04])
@pytest.mark.parametrize("limit", [30, 600, 43_200])
def test_an_epoch_ends_near_the_deadline_on_fast_and_slow_machines(limit, turn_seconds):
    assert 0.95 * limit < epochs(limit, turn_seconds=turn_seconds)[-1].steered <= 1.01 * limit


def test_the_dear_turns_of_asymmetric_costs_leave_the_first_epoch_its_generations():
    first = epochs(10, turn_seconds=0.002, islands=1, cities=2000, costs=Costs.ASYMMETRIC)[0]
    assert first.steered_generation - first.first_generation >= 40


def test_more_time_buys_a_larger_population_until_memory_runs_out():
    largest = [max(epoch.size for epoch in epochs(limit)) for limit in (60, 600, 43_200)]
    assert largest[0] * 3 < largest[1] < largest[2] / 5
    most = max(e.size / 2 * CITIES / e.regions * 4 for e in epochs(43_200, memory=10**8))
    assert 10**7 < most < 10**8 / 2


def test_passes_are_of_the_whole_until_the_tour_has_settled_and_then_cover_their_regions():
    ended = epochs(14_400)
    whole = list(itertools.takewhile(lambda epoch: epoch.regions == 1, ended))
    assert whole[-2].size < 32 <= whole[-1].size
    passes = [list(each) for _, each in itertools.groupby(ended[len(whole) :], lambda e: e.size)]
    for each in passes[:3]:
        assert [epoch.region for epoch in each] == list(range(each[0].regions)) != [0]


@pytest.mark.parametrize(
    ("cities", "limit", "whole"), [(CITIES, 100, True), (CITIES, 3600, False), (40_000, 3600, True)]
)
def test_a_run_ends_on_the_whole_if_it_is_short_or_the_problem_small(cities, limit, whole):
    largest = max(epochs(limit, cities=cities), key=lambda epoch: epoch.size)
    assert (largest.regions == 1) == whole


@pytest.mark.parametrize("limit", range(30, 200, 20))
def test_only_a_run_with_no_target_gives_most_of_its_time_to_one_epoch(limit):
    runs = (epochs(limit, cities=10_000, turn_seconds=0.002, target=each) for each in (1, None))
    with_target, without = (max(e.steered - e.started for e in ended) for ended in runs)
    assert with_target < 0.6 * limit < without


def test_a_million_cities_go_to_regions_after_one_small_epoch():
    first, second, *_ = epochs(3000, cities=10**6, turn_seconds=0.15)
    assert (first.size, first.regions) == (8, 1) and second.regions > 1 and second.size >= 30


@pytest.mark.parametrize(("limit", "whole"), [(100, True), (140, True), (160, False), (200, False)])
def test_a_million_cities_end_on_the_whole_while_a_checkpoint_holds_the_population(limit, whole):
    second = epochs(limit, cities=10**6, turn_seconds=0.15)[1]
    assert (second.regions == 1) == whole == (second.size * 4 * 10**6 <= SAVED_BYTES)
    assert (second.steered > 0.9 * limit) == whole


def test_only_epochs_that_the_best_tour_did_not_join_confirm_it():
    ended = epochs(10**6, cities=10_000, turn_seconds=0.001, gain=0)
    joined = [epoch.joining_generation > epoch.first_generation for epoch in ended]
    assert joined[:5] == [False, True, False, False, False]
    assert [epoch.confirmations for epoch in ended[:5]] == [1, 1, 2, 3, 4]


def test_the_best_tour_joins_small_populations_and_leaves_large_ones_independent():
    in_regions = [epoch for epoch in epochs(3600) if epoch.regions > 1]
    joined = [
        epoch.size for epoch in in_regions if epoch.joining_generation > epoch.first_generation
    ]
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
    ends = [epoch.steered for epoch in epochs(43_200)]
    assert ends[1] < 30 and all(b < 2 * a for a, b in itertools.pairwise(ends[1:]))


@pytest.mark.parametrize("islands, megabytes", [(2, 170), (256, 170), (1024, 660)])
def test_no_cap_leaves_hours_or_islands_idle_nor_lets_the_checkpoint_grow(islands, megabytes):
    ended = epochs(limit := 4_000 + 80_000 / islands, islands=islands)
    assert sum(epoch.steered - epoch.started for epoch in ended) > 0.99 * limit
    assert min(epoch.size for epoch in ended) >= 3 * islands
    assert max(epoch.size * 2 * CITIES / epoch.regions for epoch in ended[1:]) < megabytes * 1e6


@pytest.mark.parametrize("islands", [64, 256, 1024])
def test_a_long_run_gives_each_of_many_islands_enough_antibodies_to_balance_its_steps(islands):
    last = epochs(14_400, islands=islands)[-1]
    assert last.size // islands >= 15
    assert CITIES / last.regions >= 20_000


def test_only_a_small_population_on_many_points_gets_seeds_with_fewer_skips():
    budget = Budget(Limits(), 2, 2**34)
    kinds = (20_000, False), (20_000, True), (2000, False)
    points, matrix, few = (Sizing(*kind, None, budget).skip_probability for kind in kinds)
    assert points(16) < points(200) == matrix(16) == few(16)


@pytest.mark.parametrize("first", [600, 1200, 1800, 3000])
def test_the_last_moments_of_a_run_do_not_set_back_its_resume(first):
    ended = epochs(first, 2 * first, 4 * first, turn_seconds=0.016)
    later = [e.size for e in ended if e.started >= first and e.steered - e.started > 5]
    assert min(later) >= max(e.size for e in ended if e.steered < first)


def test_a_longer_limit_goes_on_with_at_least_the_effort_that_was_reached():
    ended = epochs(300, 600, 620)
    before = max(epoch.size for epoch in ended if epoch.steered < 299)
    assert min(e.size for e in ended if 300 < e.steered < 590) >= before
    assert max(e.size for e in ended if e.steered > 600) >= before


def generations_run(epoch):
    return epoch.steered_generation - epoch.first_generation


def test_a_resume_on_a_slower_machine_rushes_only_its_first_epoch():
    ended = epochs(600, 1200, 1800, 2400, slowdown=3)
    first, *later = (e for e in ended if e.started >= 600 and e.steered - e.started > 30)
    assert generations_run(first) < 0.5 * first.generations
    assert len(later) > 5 and all(generations_run(e) > 0.85 * e.generations for e in later)


@pytest.mark.parametrize("first", [100, 300])
def test_the_small_epochs_before_a_deadline_do_not_mislead_a_resume_about_the_machine(first):
    ended = epochs(first, 2 * first, cities=10**6, turn_seconds=0.15, set_up_seconds=0.3)
    brief = [epoch.turn_seconds for epoch in ended if epoch.regions > 20]
    assert brief and max(brief) < 1.1 * 0.15
