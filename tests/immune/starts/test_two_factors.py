"""Tours from the cheapest 2-factors, against the Held-Karp bound."""

import math

import numpy as np
import pytest

from island_iaeda import bound, load, solve
from island_iaeda.deadline import Deadline
from island_iaeda.immune.prices.pricing import add_prices
from island_iaeda.immune.starts.two_factors import tours_from_two_factors
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import build_graph, lay_out
from tests.support import edges, fixed_edges_of, length_in, run


def random_costs(cities, seed, top=10**6):
    upper = np.triu(np.random.default_rng(seed).integers(1, top + 1, (cities, cities)), 1)
    return upper + upper.T


def priced_graph(matrix, **options):
    canonical = Canonical(load(matrix, **options))
    return build_graph(canonical, add_prices(canonical, lay_out(canonical), None))


@pytest.mark.parametrize("seed", range(3))
def test_the_best_tour_is_near_the_lower_bound(seed):
    graph = priced_graph(matrix := random_costs(300, seed))
    shortest = min(length_in(graph, tour) for tour in tours_from_two_factors(graph))
    assert 1 <= shortest / bound(matrix).lower_bound < 1.005


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_each_is_a_tour_with_every_fixed_edge(seed, is_open):
    matrix = random_costs(250, seed).astype(float)
    matrix[matrix > 900_000] = math.inf
    fixed = [(k, k + 1) for k in range(120) if k % 4 and matrix[k, k + 1] < math.inf]
    graph = priced_graph(matrix, open=is_open, fixed_edges=fixed)
    tours = list(tours_from_two_factors(graph))
    assert tours
    for tour in tours:
        assert sorted(tour) == list(range(len(graph.neighbours)))
        assert fixed_edges_of(graph) <= edges(tour)


def test_costs_that_nearly_all_tie_give_none():
    assert not list(tours_from_two_factors(priced_graph(random_costs(300, 0, top=2))))


def test_a_run_has_such_a_tour_before_its_first_generation():
    matrix, seen = random_costs(1000, 1), []
    solve(matrix, seed=1, progress=lambda now: seen.append(now) or now.phase != "branching")
    assert seen[-1].generation == 0 and seen[-1].length < 1.002 * bound(matrix).lower_bound


FORKING = """
import os, numpy as np, island_iaeda
costs = np.random.default_rng(0).integers(1, 10**6, (300, 300))
island_iaeda.solve(costs + costs.T, seed=1)
if (child := os.fork()) == 0:
    island_iaeda.solve(costs + costs.T, seed=1)
    os._exit(0)
raise SystemExit(os.waitpid(child, 0)[1])
"""


def test_the_solver_of_linear_programs_prints_nothing_and_works_after_a_fork():
    done = run(program=["-c", FORKING])
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_no_tour_is_sought_once_the_time_is_up():
    assert not list(tours_from_two_factors(priced_graph(random_costs(300, 0)), Deadline(0)))
