"""No bound may ever exceed the optimum: by brute force, by scipy, and by published optima."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree

from island_iaeda import InputError, IslandError, bound, load, solve
from island_iaeda.exact import held_karp
from island_iaeda.exact.one_tree import PRECISION, AllPairs
from island_iaeda.problem.known import catalogue
from island_iaeda.problem.metrics import REAL_METRICS, TSPLIB_METRICS, measure
from island_iaeda.system.mpi import Communicator
from tests.strategies import constraints, small_matrices
from tests.support import graph_of, shortest, write_points

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

METRICS = [*TSPLIB_METRICS.keys() - {"EXPLICIT"}, *REAL_METRICS]


@pytest.fixture
def short_ascents(monkeypatch):
    monkeypatch.setattr(held_karp, "ROUNDS", 3)
    monkeypatch.setattr(held_karp, "MOST_STEPS", 60)


def in_metric(metric, points, **asked):
    """Points in the unit cube, as a problem of any metric. Spheres get the whole globe."""
    on_earth = metric in ("GEO", "GEOM", "great-circle")
    points = (points[:, :2] - 0.5) * [180, 360] if on_earth else points * 300
    if metric in REAL_METRICS:
        return load(points, metric=metric, **asked)
    return load(write_points("it.tsp", points[:, : 2 + ("3D" in metric)], metric), **asked)


def require_true(problem, optimum):
    sums_differ_by = 4 * math.ulp(optimum) if optimum < math.inf else 0  # if a bound is a length
    try:
        assert bound(problem).lower_bound <= optimum + sums_differ_by
        result = solve(problem, bound=True, seed=1)
    except (InputError, IslandError) as error:
        assert optimum == math.inf or "multiples of one penalty" in str(error)
        return
    assert result.lower_bound <= optimum + sums_differ_by
    if result.proven_optimal:  # the oracle sums in floats
        largest = abs(problem.numbers[np.isfinite(problem.numbers)]).max()
        assert result.length == pytest.approx(optimum, rel=1e-14, abs=1e-14 * largest)


@pytest.mark.usefixtures("short_ascents")
@given(small_matrices(most=7, extremes=(1e30, -1e30, 1e-9, 1e13)))
def test_a_matrix_of_any_kind_has_no_tour_under_its_bound(case):
    matrix, asked = case
    try:
        problem = load(matrix, matrix=True, no_edge="none", directed=True, **asked)
    except InputError:
        assume(False)
    require_true(problem, shortest(matrix, **asked))


@pytest.mark.usefixtures("short_ascents")
@given(st.sampled_from(sorted(METRICS)), st.integers(2, 7), st.integers(0, 999), st.data())
def test_points_in_any_metric_have_no_tour_under_their_bound(metric, cities, seed, data):
    random, asked = np.random.default_rng(seed), data.draw(constraints(cities))
    points = random.random((cities, 3)) if seed % 2 else random.integers(0, 3, (cities, 3)) / 2
    try:
        problem = in_metric(metric, points, **asked)
    except InputError:
        assume(False)
    pairs = np.array(list(itertools.product(range(cities), repeat=2)))
    matrix = problem.edge_lengths(np.sort(pairs)).reshape(cities, cities)
    require_true(problem, shortest(matrix, **asked))


@pytest.mark.parametrize("metric", sorted(METRICS))
@pytest.mark.parametrize("spread", [0, 0.02, 1])
def test_the_k_d_tree_finds_the_1_tree_that_scipy_finds_among_all_pairs(metric, spread):
    random = np.random.default_rng(5)
    centres = random.random((12, 3))
    points = np.clip(centres[random.integers(0, 12, 300)] + random.normal(0, 0.01, (300, 3)), 0, 1)
    points[:40] = points[40:80]
    graph = graph_of(in_metric(metric, points))
    a, b = np.indices((300, 300)).reshape(2, -1)
    costs = measure(graph.distances, a, b).reshape(300, 300) * PRECISION
    prices = (random.normal(0, spread, 300) * costs.mean()).astype(np.int64)
    priced = costs + prices + prices[:, np.newaxis]
    rows, columns = minimum_spanning_tree(np.triu(priced - priced.min() + 1, 1)[:-1, :-1]).nonzero()
    wanted = priced[rows, columns].sum() + np.sort(priced[-1, :-1])[:2].sum() - 2 * prices.sum()
    assert AllPairs(graph, Communicator()).one_tree_at_once(prices).value == wanted


@pytest.mark.slow
@pytest.mark.usefixtures("short_ascents")
def test_no_published_optimum_is_under_its_bound(published):
    """The largest are left to the benchmarks."""
    files = {each: published(each.name) for each in catalogue() if each.length}
    checked = [each for each, path in files.items() if path.stat().st_size < 120_000]
    shares = [bound(files[each]).lower_bound / int(each.length) for each in checked]
    assert len(checked) > 100 and max(shares) == 1 and np.median(shares) > 0.98


@pytest.mark.slow
@pytest.mark.parametrize(("name", "optimum"), [("pr2392", 373_489.67), ("fl3795", 28_477.25)])
def test_the_bound_nears_the_published_held_karp_value_on_clusters_too(published, name, optimum):
    assert 0.997 * optimum < bound(published(name)).lower_bound <= math.ceil(optimum)
