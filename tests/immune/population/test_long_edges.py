"""Nearest-neighbour tours before and after their long edges are shortened."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from island_iaeda import load, solve
from island_iaeda.immune.population import long_edges
from island_iaeda.jit.random import new_random
from island_iaeda.problem.construction import nearest_neighbour_tour
from tests.support import (
    KINDS,
    brute_force,
    edges,
    fixed_edges_of,
    graph_of,
    instance_of_kind,
    length_in,
)


def before_and_after(graph, seed):
    before = nearest_neighbour_tour(graph, new_random(seed))
    after = long_edges.rough_tour(graph, new_random(seed))
    assert sorted(after) == list(range(len(graph.neighbours)))
    return before, after


@given(st.sampled_from(KINDS), st.integers(30, 200), st.integers(0, 999))
def test_a_tour_of_any_kind_keeps_its_fixed_edges_and_gets_no_longer(kind, size, seed):
    graph = graph_of(instance_of_kind(kind, size, seed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(long_edges, "FEWEST_CITIES", 0)
        patch.setattr(long_edges, "SHARES", (1 / 15, 1 / 3))
        before, after = before_and_after(graph, seed)
    assert fixed_edges_of(graph) <= edges(after)
    assert length_in(graph, after) <= length_in(graph, before)


@pytest.mark.parametrize("places", [1, 2, 3, 40])
def test_cities_may_share_a_few_places(places):
    random = np.random.default_rng(places)
    points = random.integers(1000, size=(places, 2))[random.integers(places, size=3000)]
    graph = graph_of(load(points))
    before, after = before_and_after(graph, 1)
    assert length_in(graph, after) <= length_in(graph, before)


def test_a_tour_of_clusters_gets_much_shorter_by_few_edges():
    graph = graph_of(load("clustered:4000"))
    before, after = before_and_after(graph, 1)
    assert length_in(graph, after) < 0.95 * length_in(graph, before)
    assert len(edges(after) - edges(before)) < 0.1 * len(before)


def job_families(jobs, seed):
    """A matrix, and that of the families alone by their shortest paths."""
    random = np.random.default_rng(seed)
    changes = random.integers(100, 1001, (jobs // 25,) * 2) * (1 - np.eye(jobs // 25, dtype=int))
    family = random.permutation(jobs) % len(changes)
    noise = random.integers(0, 5, (jobs, jobs))
    return changes[np.ix_(family, family)] + noise, shortest_path(changes)


@pytest.mark.parametrize("seed", range(1, 4))
def test_job_families_are_taken_in_their_best_order(seed):
    matrix, between = job_families(200, seed)
    found = solve(matrix, no_edge="none", seed=seed, population=20, generations=40)
    assert 0 <= found.length - brute_force(between) <= 5


@pytest.mark.slow
def test_job_families_are_split_where_that_makes_a_detour_shorter():
    """The best tour has 11 changes among 8 families. One brief epoch finds it half of the time."""
    matrix, between = job_families(200, 0)
    assert 0 <= solve(matrix, no_edge="none", seed=0).length - brute_force(between) <= 5


def test_stops_that_share_an_address_add_nothing_to_a_tour():
    random = np.random.default_rng(0)
    roads = shortest_path(random.integers(1, 1000, (40, 40))).astype(int)
    address = random.permutation(600) % 40
    alone = solve(roads, seed=1)
    assert alone.proven_optimal
    crowded = solve(roads[np.ix_(address, address)], seed=1, population=20, generations=10)
    assert crowded.length == alone.length
