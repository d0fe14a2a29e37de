"""Regions of random tours, for every kind of problem, against plain sets of edges."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from island_iaeda import load
from island_iaeda.immune.regions.partition import partition
from island_iaeda.immune.regions.region import Region
from tests.support import (
    KINDS,
    edges,
    fixed_edges_of,
    graph_of,
    instance_of_kind,
    length_in,
    seeds_of,
)


@given(st.sampled_from(KINDS), st.integers(30, 90), st.integers(2, 5), st.integers(0, 999))
def test_every_tour_of_a_region_is_a_tour_of_the_whole_that_gains_as_much(kind, size, count, seed):
    graph = graph_of(instance_of_kind(kind, size, seed))
    (whole,) = seeds_of(graph, 1, seed)
    cities = np.flatnonzero(partition(graph, count, np.random.default_rng(seed)) == 0)
    region = Region(graph, whole, cities)
    assert edges(region.expand(region.tour)) == edges(whole)

    (other,) = seeds_of(region.graph, 1, seed + 1)
    expanded = region.expand(other)
    assert sorted(expanded) == sorted(whole) and fixed_edges_of(graph) <= edges(expanded)
    assert set().union(*edges(expanded) ^ edges(whole)) <= set(cities.tolist())
    gain = length_in(region.graph, region.tour) - length_in(region.graph, other)
    assert length_in(graph, whole) - length_in(graph, expanded) == gain


@pytest.mark.parametrize("count", [2, 3, 7, 16])
def test_regions_are_equal_and_compact_and_differ_from_pass_to_pass(count):
    graph = graph_of(load("uniform:4000"))
    first, second = (partition(graph, count, np.random.default_rng(seed)) for seed in (1, 2))
    assert np.ptp(np.bincount(first)) <= 2 and first.max() == count - 1
    crossing = [labels != labels[graph.neighbours[:, 0]] for labels in (first, second)]
    assert crossing[0].mean() < 0.1
    assert (crossing[0] & crossing[1]).sum() < crossing[0].sum() / 2
