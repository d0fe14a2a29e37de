"""The search against brute force and published optima, and the checker against the oracle."""

import itertools
import math

import numpy as np
import pytest

from island_iaeda import InputError, IslandError, check, load, solve
from island_iaeda.routing.operators.beam import shortest_order
from tests.routing import oracle


@pytest.mark.parametrize(
    "seeds", [range(first, first + 30) for first in range(0, 120, 30)], ids=str
)
def test_any_mixture_of_rules_gets_the_optimum_or_a_refusal_just_if_there_is_none(seeds):
    for seed in seeds:
        matrix, given, rules = oracle.draw(seed, 4 + seed % 4)
        try:
            result = solve(given, seed=seed, **rules)
        except (InputError, IslandError):
            assert oracle.optimum(matrix, rules) == math.inf, seed
            continue
        found = oracle.value_of(matrix, rules, result.routes)
        assert found == pytest.approx(oracle.optimum(matrix, rules)), seed
        assert result.objective == pytest.approx(found), seed


def test_larger_mixtures_keep_every_rule():
    solved = 0
    for seed in range(25):
        matrix, given, rules = oracle.draw(seed, 40)
        try:
            result = solve(given, seed=seed, generations=4, **rules)
        except (InputError, IslandError):
            continue
        solved += 1
        assert oracle.value_of(matrix, rules, result.routes) == pytest.approx(result.objective), (
            seed
        )
    assert solved >= 18


def test_the_checker_accepts_just_the_routes_that_the_oracle_does():
    verdicts = []
    for seed in range(150):
        matrix, given, rules = oracle.draw(seed, 7)
        problem, random = load(given, **rules), np.random.default_rng(seed)
        for _ in range(6 if problem.rules.binds else 0):
            stops = random.permutation(oracle.stops_of(matrix, rules))[: random.integers(4, 9)]
            parts = np.array_split(stops, random.integers(1, rules["vehicles"] + 1))
            routes = [[0, *part.tolist(), *[6] * ("end" in rules)] for part in parts]
            verdicts.append(oracle.value_of(matrix, rules, routes) < math.inf)
            if verdicts[-1]:
                check(problem, routes)
            else:
                with pytest.raises(InputError):
                    check(problem, routes)
    assert 0.1 < np.mean(verdicts) < 0.9


@pytest.mark.parametrize("seed", range(5))
def test_a_wide_beam_finds_the_shortest_order_that_keeps_the_precedences(seed):
    random = np.random.default_rng(seed)
    costs, precedes = (
        random.integers(0, 9, (8, 8)).astype(float),
        np.triu(random.random((7, 7)) < 0.2, 1),
    )

    def length(order):
        is_kept = not np.tril(precedes[np.ix_(order, order)]).any()
        return costs[[7, *order], [*order, 7]].sum() if is_kept else math.inf

    least = min(map(length, itertools.permutations(range(7))))
    assert length(shortest_order(costs, precedes, 500, random)) == least
    assert length(shortest_order(costs, precedes, 2, random)) < math.inf


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("sop/ESC25.sop", 1681),
        ("sop/br17.12.sop", 55),
        ("tsptw/Dumas-n20w100.002.txt", 222),
        ("tsptw/AFG-rbg021.tw", 4536),
        ("tsptw/SolomonPesant-rc205.1", 491.22),
    ],
)
def test_small_published_instances_are_solved_to_their_optima(routing, name, optimum):
    assert solve(routing / name, seed=1).length == pytest.approx(optimum, abs=0.005)


@pytest.mark.parametrize("metric", ["manhattan", "great-circle"])
def test_many_points_that_have_no_matrix_keep_their_limit_on_duration(metric):
    points = np.random.default_rng(1).random((2100, 2))
    speed, limit = (60, 600) if metric == "great-circle" else (1, 6)
    rules = {"metric": metric, "max_duration": limit, "speed": speed}
    result = solve(points, generations=2, seed=1, **rules)
    assert len(result.routes) > 3 and max(each.duration for each in result.route_reports) <= limit
