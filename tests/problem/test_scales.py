"""Costs that mix ordinary sizes with huge ones, against exact arithmetic."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from island_iaeda import InputError, solve
from tests.support import shortest


def solved(matrix, **options):
    return solve(matrix, matrix=True, no_edge="none", seed=1, **options)


def exact_length(matrix, tour):
    return sum(Fraction(matrix[a, b].item()) for a, b in zip(tour, np.roll(tour, -1), strict=True))


def exact_optimum(matrix):
    tours = ((0, *rest) for rest in itertools.permutations(range(1, len(matrix))))
    return min(exact_length(matrix, tour) for tour in tours)


def with_penalties(random, cities):
    matrix = random.uniform(1, 100, (cities, cities))
    for _ in range(random.integers(1, 4)):
        some, others = random.random((2, cities)) < 0.3
        places = [some, (slice(None), some), np.outer(some, ~others)]
        place = [*places, random.random(matrix.shape) < 0.6][random.integers(4)]
        matrix[place] += random.choice([1e4, 1e6, 1e9, 1e12, 1e30, -1e9]) * random.integers(1, 9)
    matrix[random.random(matrix.shape) < random.choice([0, 0.1])] = math.inf
    return matrix if random.random() < 0.6 else np.maximum(matrix, matrix.T)


@pytest.mark.parametrize("seed", range(4))
def test_any_mix_of_scales_gives_the_optimum_or_is_refused(seed):
    random, refused = np.random.default_rng(seed), 0
    for _ in range(60):
        matrix = with_penalties(random, random.integers(4, 8))
        ends = [{}, {}, {"open": True}, {"open": True, "start": 1, "end": 2}][random.integers(4)]
        if (optimum := shortest(matrix, **ends)) < math.inf:
            try:
                assert solved(matrix, **ends).length == pytest.approx(optimum, rel=1e-12)
            except InputError:
                refused += 1
    assert refused < 10


@pytest.mark.parametrize("kind", ["offset", "penalties", "rows", "near ties"])
def test_a_proof_and_a_bound_hold_in_the_users_own_numbers(kind):
    random, proofs = np.random.default_rng(0), 0
    for _ in range(25):
        small = random.random((6, 6)) * 100
        matrix = {
            "offset": 1e12 + small,
            "penalties": small + 1e12 * (random.random((6, 6)) < 0.7),
            "rows": small + 1e11 * random.integers(0, 9, (6, 1)),
            "near ties": random.integers(1, 4, (6, 6)) + small * 1e-15,
        }[kind]
        result, optimum = solved(matrix), exact_optimum(matrix)
        assert result.lower_bound <= optimum or result.lower_bound == float(optimum)
        if result.proven_optimal or kind != "near ties":
            assert exact_length(matrix, result.tour) == optimum
        proofs += result.proven_optimal
    assert proofs > 20


@pytest.mark.parametrize("penalty", [1e6, 1e9, 1e12])
@pytest.mark.parametrize("kind", ["column", "row", "no way back", "too few ways in"])
def test_penalties_that_every_tour_pays_leave_the_other_costs_apart(kind, penalty):
    """With a penalty of 10,000, the same matrix is solved with no scaling."""
    small = np.random.default_rng(1).integers(1, 100, (40, 40))
    places = {"column": np.s_[:, :3], "row": np.s_[:3], "no way back": np.s_[20:, :20]}
    is_dear = np.zeros((40, 40), bool)
    is_dear[places.get(kind, np.s_[2:, 5:9])] = True
    best = solved(small + 10_000 * is_dear).tour
    mixed = small / 8 + penalty * is_dear
    mixed[best[0], best[2]], mixed[best[1], best[3]] = 1e30, math.inf
    assert exact_length(mixed, solved(mixed).tour) == exact_length(mixed, best)


def test_the_size_of_a_penalty_between_zones_does_not_change_the_tour():
    random = np.random.default_rng(3)
    points, zones = random.random((20, 2)) * 100, random.integers(0, 2, 20)
    small, crosses = cdist(points, points).round(1), zones[:, np.newaxis] != zones
    tours = [solved(small + penalty * crosses).tour for penalty in (1e6, 1e12)]
    assert exact_length(small, tours[1]) == pytest.approx(exact_length(small, tours[0]))


def test_a_far_outlier_leaves_the_other_cities_apart_or_is_refused():
    points = np.random.default_rng(1).random((300, 2)) * 100
    rests = []
    for far in 1e6, 1e10:
        points[17] = -far, 50
        tour = solve(points, seed=1).tour
        others = points[tour[tour != 17]]
        rests.append(np.hypot(*(others - np.roll(others, 1, axis=0)).T).sum())
    assert rests[1] == pytest.approx(rests[0], rel=2e-3)
    points[17] = -3.4e38  # a common mark for no data
    with pytest.raises(InputError, match="18"):
        solve(points)


def test_a_tour_that_needs_a_penalty_which_nothing_foretold_is_refused():
    """Two cliques that share one city."""
    matrix = np.random.default_rng(1).uniform(1, 9, (21, 21))
    matrix[:10, 11:] *= 1e15
    matrix[11:, :10] *= 1e15
    with pytest.raises(InputError, match=r"too large|cannot be told apart"):
        solved(matrix)
