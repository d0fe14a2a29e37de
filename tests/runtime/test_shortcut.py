"""The direct way for a few cities gives what a whole run would."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from island_iaeda import InputError, IslandError, solve
from island_iaeda.runtime import run
from tests.support import KINDS, instance_of_kind


def facts(result):
    timeless = dataclasses.replace(result, seconds=0, time_spent=None)
    return repr(timeless), result.tour.tolist(), result.route, result.history[:, ::2].tolist()


@given(st.sampled_from(KINDS[:-1]), st.integers(13, 30), st.integers(0, 999))
def test_the_result_is_that_of_a_run_that_is_watched(kind, cities, seed):
    problem = instance_of_kind(kind, cities, seed)
    watched = solve(problem, seed=seed, progress=lambda now: False)
    assert facts(solve(problem, seed=seed)) == facts(watched)


def test_it_sets_up_no_islands(monkeypatch):
    monkeypatch.delattr(run, "Run")
    assert solve(np.random.default_rng(0).random((12, 2)), time_limit=60).proven_optimal


def test_a_problem_with_no_allowed_tour_still_fails():
    matrix = np.ones((6, 6))
    matrix[:, 0] = np.inf
    with pytest.raises((InputError, IslandError), match="no tour"):
        solve(matrix)
