"""Problems that are never taken whole: their first tour descends in blocks, and regions follow."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from island_iaeda import check, load, read_checkpoint, solve
from island_iaeda.formats import graphs
from island_iaeda.immune.population import operators
from tests.support import euclidean_length, instance_of_kind, solve_json


@pytest.mark.parametrize("kind", ["points", "open", "fixed"])
def test_blocks_and_regions_come_near_the_tour_of_an_epoch_on_the_whole(kind, request):
    problem = instance_of_kind(kind, 2600)
    whole = solve(problem, seed=1, population=8, generations=60)
    request.getfixturevalue("never_whole")
    seen = []
    divided = solve(problem, seed=1, population=8, generations=900, progress=seen.append)
    assert check(problem, divided.tour) == divided.length < 1.02 * whole.length
    descent = [each.length for each in seen if each.phase == "improving the first tour"]
    assert len(descent) == 8 and descent == sorted(descent, reverse=True)
    assert all("region" in each.phase for each in seen if "epoch" in each.phase)


@pytest.mark.usefixtures("never_whole")
@pytest.mark.parametrize("limit", [{"generations": 100}, {"time_limit": 0.5}])
def test_no_scratch_space_is_made_for_the_whole(monkeypatch, limit):
    sizes, new_scratch = [], operators.new_scratch
    monkeypatch.setattr(
        operators, "new_scratch", lambda *given: sizes.append(given[1]) or new_scratch(*given)
    )
    problem = load("uniform:1200")
    result = solve(problem, seed=1, islands=2, **limit)
    assert max(sizes, default=0) <= 500
    assert euclidean_length(problem.numbers, result.tour) == result.length


@pytest.mark.usefixtures("never_whole")
@pytest.mark.parametrize("steps", [1, 3, 4, 6])
def test_a_run_that_pauses_in_its_descent_or_after_ends_on_the_unbroken_tour(steps):
    options, left = {"seed": 1, "islands": 2, "population": 8, "generations": 70}, [None] * steps
    paused = solve(
        "uniform:1200", checkpoint="run.h5", progress=lambda _: left.pop() or not left, **options
    )
    assert paused.stop_reason == "callback"
    assert read_checkpoint("run.h5").tour.tolist() == paused.tour.tolist()
    resumed = solve("uniform:1200", checkpoint="run.h5", resume=True, **options)
    assert resumed.tour.tolist() == solve("uniform:1200", **options).tour.tolist()


@pytest.mark.usefixtures("never_whole")
@pytest.mark.parametrize("start", [None, 0])
def test_an_open_path_crosses_each_wide_gap_once(start):
    points = np.random.default_rng(0).random((4000, 2))
    points[:, 0] += 1000 * (np.arange(4000) % 5)
    for seed in range(3):
        assert solve(points, open=True, start=start, seed=seed, generations=1).length < 4200


@pytest.mark.usefixtures("never_whole")
def test_a_sparse_graph_is_taken_whole_so_that_its_missing_edges_are_mended(monkeypatch):
    monkeypatch.setattr(graphs, "SPARSE_CITIES", 10)
    points = np.random.default_rng(1).random((1300, 2)) * 1000
    costs, others = KDTree(points).query(points, k=range(2, 16))
    edges = np.column_stack([np.arange(1300).repeat(14), others.ravel(), costs.ravel() // 1 + 1])
    np.savetxt("roads.csv", edges, "%d", ",", header="from,to,cost", comments="")
    problem = load("roads.csv", directed=True)
    assert problem.traits.is_sparse
    result = solve(problem, seed=1, population=8, generations=60)
    assert check(problem, result.tour) == result.length


@pytest.mark.slow
def test_ranks_that_share_the_graph_of_a_very_large_problem_find_the_tour_of_one_rank():
    words = "uniform:500001", "--islands=2", "--generations=2", "--population=4", "--seed=1"
    alone, shared = (solve_json(*words, "-o", f"{ranks}.tour", ranks=ranks) for ranks in (1, 2))
    assert alone["length"] == shared["length"] < 1.03 * 0.7124e6 * 500_001**0.5
