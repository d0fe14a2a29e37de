"""Assignments, alpha-nearness and branch and bound, against scipy and dynamic programming."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import squareform

from island_iaeda import InputError, load, solve
from island_iaeda.algorithm import Budget
from island_iaeda.exact.branching import branch_and_bound
from island_iaeda.exact.one_tree import AllPairs
from island_iaeda.immune.algorithm import ALGORITHM
from island_iaeda.immune.prices.alpha import alpha_nearest
from island_iaeda.immune.prices.pricing import add_prices
from island_iaeda.immune.starts.subtours import tour_from_assignment
from island_iaeda.options.table import Limits
from island_iaeda.problem.assignment import assign
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import build_graph, lay_out
from island_iaeda.system.mpi import Communicator
from tests.strategies import small_matrices
from tests.support import graph_of, instance_of_kind, shortest


def random_matrix(cities, top, seed=0, symmetric=False):
    matrix = np.random.default_rng(seed).integers(0, top, (cities, cities))
    np.fill_diagonal(matrix, 0)
    return np.maximum(matrix, matrix.T) if symmetric else matrix


def by_dynamic_programming(matrix):
    cities = len(matrix)
    best = np.full((2**cities, cities), np.inf)
    best[1, 0] = 0
    for visited in range(1, 2**cities, 2):
        onward = (best[visited, :, np.newaxis] + matrix).min(axis=0)
        for city in range(cities):
            if not visited >> city & 1:
                best[visited | 1 << city, city] = onward[city]
    return (best[-1] + matrix[:, 0]).min()


def cheapest_assignment(matrix):
    costs = np.where(np.eye(len(matrix)), np.inf, matrix)
    return costs[linear_sum_assignment(costs)].sum()


@pytest.mark.parametrize(("cities", "top"), [(2, 9), (9, 2), (120, 5), (120, 10**9)])
def test_an_assignment_is_optimal_and_its_duals_prove_it(cities, top):
    matrix = random_matrix(cities, top) - top // 3
    successors, _, rows, columns = assign(matrix)
    assert sorted(successors) == list(range(cities)) and (successors != range(cities)).all()
    total = matrix[range(cities), successors].sum()
    assert total == cheapest_assignment(matrix) == rows.sum() + columns.sum()
    assert (matrix - rows[:, np.newaxis] - columns)[~np.eye(cities, dtype=bool)].min() == 0


def test_alpha_nearest_edges_are_those_that_raise_the_tree_least():
    matrix = random_matrix(80, 10**6, symmetric=True)
    graph = graph_of(matrix)
    tree = AllPairs(graph, Communicator()).one_tree_at_once(np.zeros(80, np.int64))
    costs = squareform(matrix[:-1, :-1]).astype(float)
    alphas = squareform(costs - cophenet(linkage(costs, "single"))) + np.diag([np.inf] * 79)
    found = np.take_along_axis(alphas, alpha_nearest(graph, tree.edges)[:-1, :12], axis=1)
    assert np.array_equal(found, np.sort(alphas)[:, :12])


@given(small_matrices(most=7))
def test_branch_and_bound_finds_the_optimum_of_any_kind_of_problem(case):
    matrix, asked = case
    optimum = shortest(matrix, **asked)
    try:
        canonical = Canonical(load(matrix, matrix=True, **asked))
    except InputError:
        assume(False)
    assume(optimum < math.inf and canonical.nodes > 3)
    upper = 101 * len(matrix) * math.ceil(canonical.scale)
    _, tour, proven = branch_and_bound(build_graph(canonical, lay_out(canonical)), upper, 10**9)
    length = canonical.problem.tour_length(canonical.to_cities(tour))
    assert proven and length == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_a_small_problem_is_proven_before_any_generation_and_rightly(seed):
    matrix = random_matrix(12, [3, 50, 10**6][seed % 3], seed, symmetric=seed % 2)
    result = solve(matrix, seed=seed, no_edge="none")
    assert (result.generations, result.stop_reason) == (0, "converged")
    assert result.length == by_dynamic_programming(matrix)


def test_branch_and_bound_claims_nothing_when_its_work_runs_out():
    assert not branch_and_bound(graph_of("uniform:100"), 10**8, pairs=10**6).proven


@pytest.mark.parametrize("asked", [{}, {"open": True, "start": 3}, {"fixed_edges": [(1, 2)]}])
def test_branching_on_subtours_comes_near_the_assignment_on_random_costs(asked):
    matrix = random_matrix(300, 10**6)
    canonical = Canonical(load(matrix, **asked))
    graph = build_graph(canonical, add_prices(canonical, lay_out(canonical), None))
    tour = canonical.to_cities(tour_from_assignment(graph)).tolist()
    forced = sum(matrix[edge] for edge in asked.get("fixed_edges", []))
    assert canonical.problem.tour_length(tour) < 1.01 * cheapest_assignment(matrix) + forced
    assert asked.get("start") in (None, tour[0])
    assert all(tour[tour.index(b) - 1] == a for a, b in asked.get("fixed_edges", []))


@pytest.mark.parametrize(
    "kind", ["points", "open fixed", "matrix forbidden", "asymmetric open fixed"]
)
def test_prices_leave_lengths_true_and_candidates_sorted(kind):
    problem, seen = instance_of_kind(kind, 250), []
    canonical = Canonical(problem)
    budget = Budget(Limits(), islands=1, memory=2**30)
    layout = ALGORITHM.new_space(canonical, lay_out(canonical), budget, Communicator()).layout
    graph = build_graph(canonical, layout)
    assert layout.prices.any() and np.array_equal(graph.neighbours, layout.neighbours)
    assert (np.diff(graph.costs)[graph.neighbours[:, 1:12] >= 0] >= 0).all()
    result = solve(problem, generations=30, population=8, seed=1, progress=seen.append)
    assert result.length <= seen[-1].length * (1 + 1e-6) < 1.02 * result.length
