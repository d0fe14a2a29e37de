"""Exact recombination, against brute force and against scipy's integer programming."""

import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from island_iaeda import load
from island_iaeda.immune.operators import exact_recombination as crossover
from island_iaeda.immune.population import operators
from island_iaeda.model.counts import count_antibodies, new_counts
from island_iaeda.problem.metrics import measure
from tests.support import (
    KINDS,
    counted_by_hand,
    edges,
    fixed_edges_of,
    graph_of,
    instance_of_kind,
    length_in,
    operators_of,
    seeds_of,
)

PAIR = np.array([[0, 1]])


def child_of(graph, parents, seed=1):
    """Also whether the search was complete. It checks all that holds of any child."""
    bound, tours = operators_of(graph, seed), parents.copy()
    lengths = bound.measure(tours)
    count_antibodies(graph, counts := new_counts(tours.shape[1]), tours, 1)
    unsolved = bound.recombine(tours, lengths, PAIR, counts)
    a, b = map(edges, parents)
    assert sorted(tours[0]) == sorted(parents[0]) and a & b <= edges(tours[0]) <= a | b
    assert lengths[0] == length_in(graph, tours[0]) <= length_in(graph, parents[0])
    assert np.array_equal(counts.held, counted_by_hand(graph.neighbours, tours))
    return tours[0], not unsolved


def random_costs(random, cities, most):
    matrix = np.triu(random.integers(1, most, (cities, cities)), 1)
    return graph_of(load(matrix + matrix.T, matrix=True))


def shortest_by_scipy(graph, parents):
    a, b = map(edges, parents)
    ends, cities = np.array([sorted(edge) for edge in a | b], np.int32), parents.shape[1]
    shared = [frozenset(edge) in a & b for edge in ends.tolist()]
    rows = [LinearConstraint([(ends == city).any(axis=1) for city in range(cities)], 2, 2)]
    while True:
        costs = measure(graph.distances, *ends.T.copy())
        exact = {"mip_rel_gap": 0}
        found = milp(costs, integrality=1, bounds=(shared, 1), constraints=rows, options=exact)
        taken = ends[found.x > 0.5]
        tour = coo_array((np.ones(len(taken)), tuple(taken.T)), (cities, cities))
        count, subtour = connected_components(tour, directed=False)
        if count == 1:
            return costs[found.x > 0.5].sum()
        crossing = [(subtour[ends] == k).sum(axis=1) == 1 for k in range(count)]
        rows.append(LinearConstraint(crossing, 2))


@pytest.mark.parametrize("cities", range(3, 9))
def test_a_child_of_a_few_cities_is_the_shortest_of_all(cities):
    random = np.random.default_rng(cities)
    tours = [(0, *rest) for rest in itertools.permutations(range(1, cities))]
    every = [(edges(tour), np.array(tour, np.int32)) for tour in tours]
    for seed in range(30):
        graph = random_costs(random, cities, most=(4, 1000)[seed % 2])
        parents = random.random((2, cities)).argsort().astype(np.int32)
        a, b = map(edges, parents)
        least = min(length_in(graph, tour) for held, tour in every if a & b <= held <= a | b)
        child, is_solved = child_of(graph, parents, seed)
        assert is_solved and length_in(graph, child) == least


@pytest.mark.parametrize("seed", range(6))
def test_a_child_of_random_tours_is_what_scipy_finds(seed):
    random = np.random.default_rng(seed)
    graph, parents = (
        random_costs(random, 40, 1000),
        random.random((2, 40)).argsort().astype(np.int32),
    )
    child, is_solved = child_of(graph, parents)
    assert is_solved and length_in(graph, child) == shortest_by_scipy(graph, parents)


@pytest.mark.parametrize("instance", ["uniform:600", "clustered:600", "grid"])
@pytest.mark.parametrize("seed", range(2))
def test_a_child_of_good_tours_is_what_scipy_finds(monkeypatch, instance, seed):
    if instance == "grid":  # Its ties need more work than a pair is given.
        monkeypatch.setattr(operators, "LEAST_EXACT_WORK", 10**9)
    grid = np.random.default_rng(0).permutation(np.indices((25, 25)).reshape(2, -1).T)[:500]
    parents = seeds_of(graph := graph_of(grid if instance == "grid" else instance), 2, seed)
    shortest = shortest_by_scipy(graph, parents)
    for noise in range(8):  # Each takes other pivots, and has other rounding errors.
        child, is_solved = child_of(graph, parents, noise)
        assert is_solved and length_in(graph, child) == shortest


@pytest.mark.parametrize("kind", KINDS)
def test_a_child_keeps_every_fixed_edge(kind):
    parents = seeds_of(graph := graph_of(instance_of_kind(kind, 300)), 2)
    child, _ = child_of(graph, parents)
    assert fixed_edges_of(graph) <= edges(child)
    assert length_in(graph, child) <= min(length_in(graph, tour) for tour in parents)


@pytest.mark.parametrize(
    ("module", "limit"),
    [(operators, "LEAST_EXACT_WORK"), (crossover, "MOST_PATHS"), (crossover, "MOST_CHAINS")],
)
def test_a_search_that_is_cut_short_says_so_and_leaves_a_tour(monkeypatch, module, limit):
    parents = seeds_of(graph := graph_of("uniform:2000"), 2)
    assert child_of(graph, parents)[1]
    monkeypatch.setattr(operators, "EXACT_WORK", 0 if module is operators else 1000)
    monkeypatch.setattr(module, limit, 5)
    assert not child_of(graph, parents)[1]


def test_of_two_tours_of_one_length_the_child_takes_the_rarer_edges():
    graph = graph_of(load(np.ones((6, 6), int)))
    common, rare = [0, 1, 2, 3, 4, 5], [0, 1, 3, 2, 4, 5]
    bound, tours = (
        operators_of(graph, 1),
        np.array([common, rare, *[common] * 5], np.int32),
    )
    count_antibodies(graph, counts := new_counts(tours.shape[1]), tours, 1)
    bound.recombine(tours, bound.measure(tours), PAIR, counts)
    assert edges(tours[0]) == edges(rare)


def test_past_its_deadline_a_search_is_cut_short_and_loses_nothing():
    graph = graph_of(load("uniform:400"))
    bound, parents = operators_of(graph, 1), seeds_of(graph, 2)
    tours, lengths = parents.copy(), bound.measure(parents)
    assert bound.recombine(tours, lengths, PAIR, deadline=0.0) == 1
    assert edges(tours[0]) == edges(parents[0])
    assert bound.recombine(tours, lengths, PAIR) == 0
    assert lengths[0] == length_in(graph, tours[0]) < length_in(graph, parents[0])
