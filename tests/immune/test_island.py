import dataclasses
import itertools

import numpy as np
import pytest

from island_iaeda import InputError, Problem, check, load, solve
from island_iaeda.algorithm import Brief, Budget, Exchange
from island_iaeda.immune.island import ImmuneIsland
from island_iaeda.immune.operators.effort import Costs, effort_at, kind_of_costs
from island_iaeda.immune.planning import sizing
from island_iaeda.immune.planning.phases import Phase
from island_iaeda.immune.population.apoptosis import duplicates
from island_iaeda.immune.population.memory_cell import MemoryCell
from island_iaeda.model.changes import difference
from island_iaeda.options.table import Limits, Settings
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import lay_out
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.space import Space
from tests.support import (
    counted_by_hand,
    euclidean_length,
    graph_of,
    instance_of_kind,
    operators_of,
    unpacked_by_hand,
)


def island_on(instance, settings, budget, **brief):
    canonical = Canonical(load(instance))
    space = Space(canonical, lay_out(canonical))
    return space.graph, ImmuneIsland(Brief(space, settings, budget, **brief), 0)


def new_island(instance, **settings):
    budget = Budget(Limits(generations=10**6), islands=1, memory=2**30)
    return island_on(instance, Settings(seed=1, **settings), budget)


def step(island, seconds=0.0):
    island.plan_step(np.array([island.report()]), seconds)
    exchange = island.evolve()
    if exchange is Exchange.ELITES:
        island.accept_elite(island.elite().copy())
    if ended := exchange is Exchange.MIGRANTS_AND_COUNTS:
        island.learn(island.counts())
    return ended


def test_a_rushed_island_keeps_its_shortest_antibodies_and_their_counts():
    graph, island = island_on("uniform:400", Settings(seed=1), Budget(Limits(1), 1, 2**30))
    while island.generation < 2:
        step(island)
    while island.generation < 3:
        step(island, 0.05)
    planned, shortest, longest = island.report()[:3]
    island.plan_step(
        np.array([island.report()]), 0.1
    )  # each generation took a twentieth of the limit
    island.learn(island.counts())
    state, kept = island.state(), island.report()
    antibodies = unpacked_by_hand(graph.neighbours, state.per_antibody["packed_antibodies"])
    assert len(antibodies) == kept[0] < planned / 2 and kept[1] == shortest and kept[2] < longest
    assert np.array_equal(
        state.shared["counts"], counted_by_hand(graph.neighbours, np.array(antibodies))
    )


@pytest.mark.parametrize("instance", ["uniform:15", "uniform:400", "clustered:900"])
def test_tours_lengths_and_counts_stay_true_through_every_operator(instance):
    graph, island = new_island(instance, population=8, sampling=20, hypermutation=20)
    bests = []
    while island.generation < 70:
        if step(island) and island.generation % 3 == 1:
            migrants = island.emigrants()[::-1].copy()
            migrants[:, :-2] = migrants[:, -3::-1]  # the last two hold a tour's length
            island.receive(migrants)
            state = island.state()
            packed, counts = state.per_antibody["packed_antibodies"], state.shared["counts"]
            antibodies = np.array(unpacked_by_hand(graph.neighbours, packed))
            assert (np.sort(antibodies) == np.arange(antibodies.shape[1])).all()
            lengths = [euclidean_length(graph.distances.points, tour) for tour in antibodies]
            assert list(island.report()[:3]) == [8, min(lengths), max(lengths)]
            assert np.array_equal(counts, counted_by_hand(graph.neighbours, antibodies))
        bests.append(island.best_length)
    assert bests == sorted(bests, reverse=True)
    assert bests[-1] == euclidean_length(graph.distances.points, island.best_tour())


def test_the_model_follows_the_summed_counts_at_the_learning_rate():
    _, island = new_island("uniform:50", population=10, learning_rate=0.25)
    while not step(island):
        pass
    first = island.state().shared["counts"].copy()
    second = first[::-1]
    island.learn(difference(second.copy(), first))
    expected = 0.75 * (0.25 * first / 10) + 0.25 * second / 10
    assert np.allclose(island.state().shared["model"], expected)


@pytest.mark.parametrize(
    "limit, population, kicked", [(3600, None, True), (5, 200, True), (0.5, None, False)]
)
def test_the_memory_cell_is_kicked_for_an_early_stop_unless_the_run_is_brief(
    limit, population, kicked
):
    budget = Budget(Limits(time_limit=limit), islands=1, memory=2**30)
    settings = Settings(seed=1, population=population)
    _, island = island_on("uniform:3000", settings, budget)
    before = island.state().private["packed_memory_cell"].copy()
    step(island)
    assert np.array_equal(island.state().private["packed_memory_cell"], before) != kicked


def test_on_a_grid_ties_keep_antibodies_apart_until_they_go_to_the_majority():
    grid = np.random.default_rng(0).permutation(np.indices((60, 60)).reshape(2, -1).T)
    _, island = new_island(grid[:2400], population=16)
    diversities = []
    while island.generation < 41:
        if step(island) and island.activity().phase.startswith("epoch 1: cooling"):
            diversities.append(island.diversity())
    assert diversities[25] > 0.2 and diversities[-1] < 0.1


@pytest.mark.parametrize(("breeding", "migrants"), [(2, 1), (4, 2), (12, 6), (100, 13)])
def test_no_more_than_half_of_those_that_breed_migrate(breeding, migrants):
    _, island = new_island("uniform:60", population=100)
    while island.generation < 2:
        step(island)
    epoch = dataclasses.replace(island._schedule.epoch, breeding=breeding)
    island._schedule = dataclasses.replace(island._schedule, phase=Phase.RECOMBINING, epoch=epoch)
    assert len(island.emigrants()) == migrants


def test_the_best_antibody_is_among_the_emigrants():
    graph, island = new_island("uniform:300", population=12, migrants=3)
    while island.generation < 3:
        step(island)
    tours = island.emigrants()[:, :-2]
    lengths = [euclidean_length(graph.distances.points, tour) for tour in tours]
    assert len(lengths) == 3 and lengths[0] == island.report()[1]


def test_a_population_that_cannot_fit_in_memory_is_refused():
    with pytest.raises(InputError, match=r"population of 15000 needs 1.2 GB"):
        new_island("uniform:20000", population=15_000)


@pytest.mark.parametrize("time_limit", [None, 3600])
def test_short_memory_is_fitted_under_a_time_limit_and_else_is_warned_of(time_limit):
    warnings, sizes = [], []
    for memory in 2**30, 10**6:
        budget = Budget(Limits(time_limit), 1, memory)
        _, island = island_on("uniform:2000", Settings(seed=1), budget, warn=warnings.append)
        step(island)
        sizes.append(island.population)
    assert sizes == ([100, 38] if time_limit else [150, 150])
    assert ["too little for 150 antibodies" in text for text in warnings] == [True] * (
        not time_limit
    )


def test_a_first_epoch_that_is_divided_keeps_its_tours_whole(monkeypatch):
    monkeypatch.setattr(sizing, "SAVED_BYTES", 5000)
    graph, island = new_island("uniform:1500")
    first = island.best_length
    while island.generation < 30:
        step(island)
    assert "epoch 1 on region 1 of 3" in island.activity().phase
    assert (
        first > island.best_length == euclidean_length(graph.distances.points, island.best_tour())
    )


@pytest.mark.slow
def test_counts_hold_a_population_too_large_for_16_bits():
    graph, island = new_island("uniform:9", population=40_000)
    while island.generation < 2:
        step(island)
    state = island.state()
    antibodies = unpacked_by_hand(graph.neighbours, state.per_antibody["packed_antibodies"])
    counts = counted_by_hand(graph.neighbours, antibodies)
    assert counts.max() > 2**15 and np.array_equal(state.shared["counts"], counts)


def test_a_rotated_or_reversed_tour_is_a_duplicate_but_one_of_equal_length_is_not():
    tours = np.array([[0, 1, 2, 3, 4], [2, 3, 4, 0, 1], [3, 2, 1, 0, 4], [0, 2, 1, 3, 4]])
    found = [duplicates(tours, np.zeros(4), np.array([[k, 0]])) for k in (1, 2, 3)]
    assert found == [[1], [2], []]


def test_a_merge_takes_a_gain_that_needs_two_distant_cycles_together():
    """Each half of a double bridge cuts the tour in two, and the second half loses length."""
    cities, cuts = 1200, (0, 300, 600, 900)
    matrix = np.full((cities, cities), 10_000)
    for k in range(cities):
        matrix[k, k - 1] = matrix[k - 1, k] = 100
    for k, cost in zip(cuts, (40, 170, 40, 140), strict=True):
        across = (k + 601) % cities
        matrix[k, across] = matrix[across, k] = cost
    problem = Problem("", Metric.EXPLICIT, matrix, np.arange(cities), np.empty((0, 2), int))
    cell = MemoryCell(operators_of(graph_of(problem), 1))
    ring = np.roll(np.arange(cities, dtype=np.int32), -1)
    cell.recall(ring)
    donor = ring.reshape(4, -1)[[0, 3, 2, 1]].ravel()
    donor[[100, 101]] = donor[[101, 100]]  # so that the donor as a whole is the longer
    cell.merge(donor)
    assert cell.length == problem.tour_length(cell.tour) == 100 * cities - 10


@pytest.mark.slow
@pytest.mark.usefixtures("small_regions")
@pytest.mark.parametrize("kind", ["points", "open", "fixed", "matrix", "asymmetric open fixed"])
def test_regions_shorten_every_kind_of_tour_and_keep_it_valid(kind):
    problem, seen = instance_of_kind(kind, 1800), []
    options = {"seed": 1, "population": 4, "checkpoint": "run.h5", "resume": True}
    for generations in range(35, 400, 35):
        result = solve(problem, generations=generations, progress=seen.append, **options)
        assert check(problem, result.tour) == result.length
    steps = [(b.length - a.length, a.phase) for a, b in itertools.pairwise(seen)]
    assert max(change for change, _ in steps) <= 1e-6
    assert min(change for change, phase in steps if "region" in phase) < -1


@pytest.mark.usefixtures("small_regions")
def test_a_longer_limit_goes_on_after_the_last_moments_were_spent_on_kicks():
    instance, settings = "uniform:900", Settings(seed=1, population=8)
    short, long = (Budget(Limits(time_limit=limit), 1, 2**30) for limit in (100, 1000))
    _, island = island_on(instance, settings, short)
    while "region 3 of 3: merging" not in island.activity().phase:
        island.plan_step(np.array([island.report()]), island.generation / 100)
        if island.evolve() is Exchange.ELITES and "region 3" not in island.activity().phase:
            island.accept_elite(island.elite().copy())
    island.accept_elite(island.elite().copy())
    island.plan_step(np.array([island.report()]), 100.0)
    assert island.evolve() is Exchange.NONE and "kicking" in island.activity().phase

    _, resumed = island_on(instance, settings, long)
    resumed.restore(island.state(), None)
    while not step(resumed):
        pass
    assert "region 1" in resumed.activity().phase and resumed.best_length <= island.best_length


def test_matrices_of_points_of_random_costs_and_of_asymmetric_costs_are_told_apart():
    random = np.random.default_rng(0).random((300, 300))
    assert kind_of_costs(graph_of(instance_of_kind("matrix", 300))) == Costs.GEOMETRIC
    assert kind_of_costs(graph_of(random + random.T)) == Costs.AS_IF_RANDOM
    assert kind_of_costs(graph_of(random)) == Costs.ASYMMETRIC


def test_only_asymmetric_costs_get_no_chords():
    efforts = {costs: effort_at(0.5, 1000, 50, costs, Settings(seed=1)) for costs in Costs}
    assert [costs for costs, effort in efforts.items() if not effort.chords] == [Costs.ASYMMETRIC]
