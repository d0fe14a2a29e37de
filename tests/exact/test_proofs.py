import itertools
import math
import os
from fractions import Fraction

import numpy as np
import pytest

import island_iaeda
from island_iaeda import InputError, IslandError, check, solve
from island_iaeda.exact.tree import explorer
from island_iaeda.problem.constraints import breach
from tests.exact.proofs import MATRICES, POINTS, by_integer_programme, lengths_of, problem_of

SEEDS = range(int(os.environ.get("ISLAND_IAEDA_PROOF_SEEDS", "10")))


def exact_length(problem, tour):
    lengths = problem.edge_lengths(problem.edges(np.array(tour))).tolist()
    return math.inf if math.inf in lengths else sum(map(Fraction, lengths))


def all_tours(problem):
    """Those that keep the ends and the fixed edges, from the shortest on."""
    tours = np.array(list(itertools.permutations(range(problem.cities))))
    if problem.start is not None or not problem.open:
        tours = tours[tours[:, 0] == (problem.start or 0)]
    kept = [tour for tour in tours if not breach(problem, tour)]
    return sorted(kept, key=lambda tour: exact_length(problem, tour))


def proven(problem, **options):
    """The prover's tour, with no help from the search, once its certificate has been checked."""
    try:
        result = solve(problem, generations=0, seed=1, certificate="proof", **options)
    except IslandError as error:
        assert "no tour exists" in str(error)
        assert check(problem, certificate="proof") == math.inf
        return None
    except InputError as error:
        if "can have no certificate" not in str(error):
            raise
        result = solve(problem, generations=0, seed=1, exact=True, **options)
    else:
        assert check(problem, result.tour, certificate="proof") == result.length
    assert result.proven_optimal and result.stop_reason == "optimal"
    assert result.lower_bound == result.length
    return result.tour


def assert_no_longer(problem, ours, theirs):
    least = math.inf if theirs is None else exact_length(problem, theirs)
    if ours is None or least == math.inf:
        assert ours is None and least == math.inf
    else:
        is_whole = (lengths_of(problem) == np.rint(lengths_of(problem))).all()
        assert exact_length(problem, ours) <= least + (0 if is_whole else 1e-13 * abs(least))


def solvable(kind, cities, seed):
    """None for a problem that is refused before any search."""
    try:
        problem = problem_of(kind, cities, seed)
        return problem and island_iaeda.bound(problem, time_limit=1e-9) and problem
    except InputError:
        return None
    except IslandError:  # some city cannot be reached
        return problem


@pytest.fixture(autouse=True)
def _no_warnings(recwarn):
    """Each proof replaces the file of the last."""


@pytest.fixture(params=["as it is", "with hardly any cuts"])
def _patience(request, monkeypatch):
    """Small problems need branches only if cutting is cut short."""
    if request.param != "as it is":
        for name in "AT_THE_ROOT", "IN_THE_TREE":
            monkeypatch.setattr(f"island_iaeda.exact.tree.tasks.{name}", explorer.Patience(1, 1e9))


@pytest.mark.usefixtures("_patience")
@pytest.mark.parametrize("kind", POINTS + MATRICES)
def test_a_proven_tour_is_the_shortest_of_all_permutations(kind):
    problems = [solvable(kind, 2 + seed % 6, seed) for seed in SEEDS]
    assert sum(map(bool, problems)) > len(SEEDS) / 3
    for problem in filter(None, problems):
        assert_no_longer(problem, proven(problem), all_tours(problem)[0])


@pytest.mark.slow
@pytest.mark.usefixtures("_patience")
@pytest.mark.parametrize("kind", [*POINTS, *MATRICES[:5]])
def test_a_proven_tour_is_as_short_as_an_integer_programmes(kind):
    problems = [solvable(kind, 14 + seed % 5 * 4, seed) for seed in SEEDS[::3]]
    assert any(problems)
    for problem in filter(None, problems):
        assert_no_longer(problem, proven(problem), by_integer_programme(problem))


@pytest.mark.parametrize("scale", [1, 10**9])
def test_given_a_tour_that_is_one_unit_too_long_the_prover_finds_the_better_one(scale):
    random, cities = np.random.default_rng(scale), 150
    matrix = scale * random.integers(50, 100, (cities, cities))
    best, decoy = random.permutation(cities), np.arange(cities)
    for tour in decoy, best:
        matrix[tour, np.roll(tour, 1)] = matrix[np.roll(tour, 1), tour] = scale * 10
    matrix = np.minimum(matrix, matrix.T)
    matrix[best[0], best[1]] = matrix[best[1], best[0]] = scale * 10 - 1
    problem = island_iaeda.load(matrix, matrix=True)
    assert (
        problem.tour_length(proven(problem, initial_tour=decoy)) == problem.tour_length(decoy) - 1
    )


def test_the_petersen_graph_is_proven_to_have_no_tour():
    ring, matrix = np.arange(5), np.full((10, 10), math.inf)
    for a, b in (ring, (ring + 1) % 5), (ring, ring + 5), (ring + 5, (ring + 2) % 5 + 5):
        matrix[a, b] = matrix[b, a] = 1
    assert proven(island_iaeda.load(matrix, matrix=True)) is None


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pr76", "kroA100", "ftv70", "gr137", "brg180", "si175"])
def test_a_published_optimum_is_proven(name, published):
    result = solve(published(name), exact=True, seed=1)
    assert result.proven_optimal and result.lower_bound == result.length == result.best_known
