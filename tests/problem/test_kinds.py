"""Every kind of problem, against brute force and against cases worked by hand."""

import itertools
import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from island_iaeda import InputError, IslandError, check, load, solve
from tests.support import brute_force, shortest, solve_json

LINE = [(0, 0), (1, 0), (2, 0), (3, 0)]


def haversine(a, b):
    (p, x), (q, y) = np.radians([a, b])
    half = math.sin((q - p) / 2) ** 2 + math.cos(p) * math.cos(q) * math.sin((y - x) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(half))


def instance(kind, cities, random):
    """What `solve` is given, its options, and the same distances as a matrix."""
    if kind == "great-circle":
        points = random.uniform([-90, -180], [90, 180], (cities, 2))
        return points, {"metric": kind}, cdist(points, points, haversine)
    if kind in ("euclidean", "manhattan", "chebyshev"):
        points = random.random((cities, random.choice([2, 3]))) * 10.0 ** random.integers(-30, 30)
        return (
            points,
            {"metric": kind},
            cdist(points, points, kind.replace("manhattan", "cityblock")),
        )
    matrix = random.integers(-5, 40, (cities, cities)) * (1 if "whole" in kind else 1e-7)
    if "forbidden" in kind or "huge" in kind:
        matrix[random.random(matrix.shape) < 0.3] = math.inf if "forbidden" in kind else 1e30
    matrix = matrix if "asymmetric" in kind else np.triu(matrix) + np.triu(matrix, 1).T
    return matrix, {"matrix": True, "no_edge": "none", "directed": True}, matrix


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind",
    [
        *("euclidean", "manhattan", "chebyshev", "great-circle", "whole", "real", "forbidden"),
        *("huge", "asymmetric whole", "asymmetric real", "asymmetric forbidden", "asymmetric huge"),
    ],
)
@pytest.mark.parametrize(
    "shape", ["", "fixed", "open", "open start", "open end", "open start end fixed"]
)
def test_up_to_9_cities_match_brute_force(kind, shape):
    for cities in 1, 2, 3, 5, 9:
        random = np.random.default_rng([cities, len(kind), len(shape)])
        given, how, matrix = instance(kind, cities, random)
        order = random.permutation(cities).tolist()
        fixed = [e for e in itertools.pairwise(order[1:4]) if matrix[e] < 1e20]
        asked = {"open": True, "start": order[0], "end": order[-1]}
        asked = {name: value for name, value in asked.items() if name in shape}
        asked["fixed_edges"] = fixed if "fixed" in shape else []
        wanted = shortest(matrix, **asked)
        if wanted == math.inf:
            with pytest.raises(IslandError, match="no tour was found that avoids the forbidden"):
                solve(given, **how, **asked, seed=1)
            continue
        result = solve(given, **how, **asked, seed=1)
        assert result.length == pytest.approx(wanted, rel=1e-8, abs=1e-15 * ("matrix" in how))
        assert check(given, result.tour, **how, **asked) == result.length
        assert result.tour[0] == asked.get("start", result.tour[0] if "open" in shape else 0)
        assert result.tour[-1] == asked.get("end", result.tour[-1])


def test_cases_by_hand():
    assert solve(list(itertools.product(range(3), repeat=2))).length == pytest.approx(8 + 2**0.5)
    path = solve(LINE, open=True, start=1, end=3)
    assert (path.length, path.tour.tolist()) == (4, [1, 0, 2, 3])
    ring = solve([[0, 10, 1], [1, 0, 10], [10, 1, 0]], matrix=True)
    assert (ring.length, ring.tour.tolist()) == (3, [0, 2, 1])
    assert solve(LINE, start=2).tour[0] == 2
    assert solve([(1e-9, 5e7)] * 50).length == 0
    assert solve([(0, 0), (90, 0), (0, 90)], metric="great-circle").length == pytest.approx(
        1.5 * math.pi * 6371.0088
    )


@pytest.mark.parametrize("entry", [2**31 - 1, 2**62 + 1])
def test_large_whole_entries_give_the_exact_sum(entry):
    length = solve(np.full((6, 6), entry)).length
    assert type(length) is int and length == 6 * entry


def test_a_matrix_of_near_duplicates_is_not_mistaken_for_one_of_huge_entries():
    points = np.random.default_rng(1).random((4, 2)).repeat(2, axis=0)
    matrix = cdist(points, points) + 1e-13
    assert solve(matrix).length == pytest.approx(shortest(matrix))
    points[::2] += 1e-13
    assert solve(points).length == pytest.approx(shortest(matrix))


@pytest.mark.slow
def test_an_open_path_is_as_short_as_the_tour_through_a_free_extra_city():
    for recipe in "uniform:300", "clustered:300":
        points = load(recipe).numbers
        matrix = np.pad(np.floor(cdist(points, points) + 0.5), (0, 1))
        path = solve(recipe, open=True, seed=1)
        assert path.length <= 1.001 * solve(matrix, seed=1).length
        assert path.length == matrix[path.tour[:-1], path.tour[1:]].sum()


def test_a_sparse_graph_gets_a_tour_on_its_edges():
    random = np.random.default_rng(1)
    matrix = np.where(random.random((150, 150)) < 0.03, random.random((150, 150)), math.inf)
    matrix[np.arange(150), np.arange(1, 151) % 150] = 1
    assert solve(matrix, seed=1).length < 150


@pytest.mark.parametrize(("name", "optimum"), [("br17", 39), ("ft53", 6905), ("kro124p", 36230)])
def test_published_asymmetric_optima_are_reached(published, name, optimum):
    result = solve(published(name), seed=1)
    assert (result.length, result.gap_percent) == (optimum, 0)


def test_lu980_keeps_every_repeated_city(published):
    result = solve(published("lu980"), seed=1, population=12)
    assert sorted(result.tour) == list(range(980)) and result.gap_percent < 1


@pytest.mark.slow
@pytest.mark.parametrize("asked", [{}, {"open": True}, {"algorithm": "ia"}])
def test_a_warm_start_is_never_made_worse(asked):
    points = np.random.default_rng(1).random((400, 2))
    good = solve(points, seed=1, population=12, open="open" in asked)
    assert solve(points, seed=2, generations=0, **asked).length > good.length
    assert (
        solve(points, seed=2, generations=0, initial_tour=good.tour, **asked).length == good.length
    )
    first = []
    solve(points, generations=1, initial_tour=good.tour, progress=first.append, **asked)
    assert first[0].length == pytest.approx(good.length)


def test_a_target_is_in_the_users_units():
    points = np.random.default_rng(1).random((200, 2)) / 1000
    target = solve(points, seed=1).length
    assert solve(points, seed=1, target=target, generations=10_000).stop_reason == "target"
    assert solve(points, seed=1, target=0.99 * target, generations=5).stop_reason == "generations"


def test_an_open_asymmetric_path_runs_on_ranks_and_resumes_on_another_count():
    matrix = np.random.default_rng(1).integers(1, 99, (8, 8))
    np.save("m.npy", matrix)
    words = ["m.npy", "--open", "--start", 3, "--fixed-edge", 5, 2, "--checkpoint", "run.h5"]
    solve_json(*words, "--generations", 1, ranks=2)
    result = solve_json(*words, "--resume", "--generations", 50, ranks=3)
    assert result["length"] == shortest(matrix, True, 2, None, [(4, 1)])
    with pytest.raises(InputError, match="an open path"):
        solve("m.npy", checkpoint="run.h5", resume=True)


def test_the_oracle_agrees_with_the_other_one():
    matrix = np.random.default_rng(2).integers(1, 99, (6, 6))
    assert shortest(matrix) == brute_force(matrix)


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        ([(0, 0), (1, math.nan), (2, 2)], {}, "row 1, column 1 .*nan is not a number"),
        ([(0, 0), (95, 1), (2, 2)], {"metric": "great-circle"}, "row 1, .*95 is not a latitude"),
        ([[0, 1, 2, 3], [1, 0, 2], [1, 2, 0, 3]], {}, "row 1 has 3 numbers"),
        (np.full((4, 4), math.nan), {}, "row 0, column 1 .*not a distance"),
        (np.zeros((3, 3)), {}, "may be points or distances"),
        (np.zeros((5, 4)), {}, "shape 5×4"),
        (np.broadcast_to(0, (30_000, 30_000)), {}, "limit of 20,000"),
        ([], {}, "a row for each city"),
        ({"x": 1}, {}, "a dict must give each name a point"),
        (LINE, {"metric": "euclidian"}, "Did you mean euclidean"),
        (LINE, {"start": 4}, "no city 4"),
        (LINE, {"end": 1}, "--end needs --open"),
        (LINE, {"fixed_edges": [(0, 1), (0, 2), (3, 0)]}, "4-1 is the third"),
        (LINE, {"fixed_edges": [(0, 1), (1, 2), (2, 0)]}, "closes a loop"),
        (LINE, {"open": True, "start": 0, "fixed_edges": [(0, 1), (0, 2)]}, "one too many"),
        (LINE, {"open": True, "start": 0, "end": 1, "fixed_edges": [(0, 1)]}, "no room for a path"),
        (np.arange(16).reshape(4, 4), {"fixed_edges": [(0, 1), (0, 2)]}, "one too many"),
        (np.full((4, 4), math.inf), {"fixed_edges": [(0, 1)]}, "is forbidden"),
        (LINE, {"initial_tour": [0, 1, 1, 2]}, "each of the cities"),
        (LINE, {"initial_tour": [0, 1, 2, 3], "fixed_edges": [(0, 2)]}, "lacks the fixed edge 1-3"),
        (LINE, {"output": "route.geojson"}, "needs cities with a latitude"),
    ],
)
def test_a_problem_that_cannot_be_is_refused_with_the_place_and_the_cause(given, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(given, **options)
