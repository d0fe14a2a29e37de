"""Prices on matrices of clusters, where the nearest cities hold no tour."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import island_iaeda
from island_iaeda.immune.prices.pricing import add_prices
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import lay_out

CLUSTERS, CITIES = 8, 320


def clustered_points(seed):
    random = np.random.default_rng(seed)
    centres = random.random((CLUSTERS, 2)) * 1e5
    return centres[np.arange(CITIES) % CLUSTERS] + random.normal(0, 500, (CITIES, 2))


def as_matrix(points, asymmetric):
    """A toll for leaving each city makes it asymmetric, and every tour dearer by the same sum."""
    tolls = np.arange(len(points)) % 7 * 10 * asymmetric
    return np.rint(cdist(points, points)).astype(int) + tolls[:, np.newaxis], tolls.sum()


@pytest.mark.parametrize("asymmetric", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_prices_stay_within_the_range_of_the_costs(seed, asymmetric):
    matrix, _ = as_matrix(clustered_points(seed), asymmetric)
    canonical = Canonical(island_iaeda.load(matrix))
    prices = add_prices(canonical, lay_out(canonical), None).prices
    assert np.ptp(prices[::2]) < matrix.max()


@pytest.mark.parametrize("constraints", [{}, {"open": True}, {"fixed_edges": [(0, 8), (1, 9)]}])
@pytest.mark.parametrize("asymmetric", [False, True])
def test_a_matrix_of_clusters_gets_a_tour_like_that_of_its_points(asymmetric, constraints):
    points = clustered_points(0)
    matrix, tolls = as_matrix(points, asymmetric)
    effort = {"seed": 0, "population": 12, "generations": 30}
    of_points = island_iaeda.solve(island_iaeda.load(points, **constraints), **effort)
    of_matrix = island_iaeda.solve(island_iaeda.load(matrix, **constraints), **effort)
    assert of_matrix.length - tolls < 1.01 * of_points.length
