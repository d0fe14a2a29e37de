"""`bound`, `--bound` and `--max-gap`, as users meet them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from island_iaeda import InputError, bound, load, plot, solve
from island_iaeda.reports.progress import describe_bound
from tests.support import brute_force, run, saved_arrays, solve_json


def test_ranks_share_a_bound_that_is_as_good_as_one_process_finds():
    alone = bound("clustered:400", open=True)
    done = run("bound", "clustered:400", "--open", "--json", ranks=3)
    shared = json.loads(done.stdout)
    assert shared["stop_reason"] == alone.stop_reason == "converged"
    assert shared["lower_bound"] == pytest.approx(alone.lower_bound, rel=1e-3)
    assert shared["lower_bound"] <= solve("clustered:400", open=True, seed=1).length


def test_the_shortest_limit_still_gives_a_bound():
    found = bound("uniform:3000", time_limit=1e-6)
    assert found.stop_reason == "time_limit" and 0.8 < found.lower_bound / 39.3e6 < 1.02


def test_a_bound_is_in_the_result_the_progress_the_status_and_the_plot():
    done = run("solve", "uniform:300", "--bound", "--generations=60", "--checkpoint=run.h5")
    status = json.loads(run("status", "run.h5", "--json").stdout)
    lower, length = status["lower_bound"], status["length"]
    assert 0.98 * length < lower < length and not status["proven_optimal"]
    assert status["proven_gap_percent"] == pytest.approx(100 * (length / lower - 1))
    words = f"lower bound {lower}  proven gap"
    assert words in done.stdout and words in run("status", "run.h5").stdout
    plot("run.h5", output="run.svg")
    assert f"lower bound {lower}" in Path("run.svg").read_text()


def test_a_run_stops_once_its_gap_is_proven():
    result = solve_json("uniform:1000", "--max-gap", "2%", "--seed", 1, ranks=2)
    assert result["stop_reason"] == "max_gap"
    assert result["lower_bound"] < result["length"] <= 1.02 * result["lower_bound"]


@pytest.mark.parametrize("problem", ["uniform:40", np.random.default_rng(0).random((25, 2))])
def test_a_tour_that_meets_its_bound_ends_the_run(problem):
    result = solve(problem, bound=True, generations=10**9, seed=1)
    assert result.stop_reason == "optimal" and result.proven_optimal
    assert result.length * (1 - 1e-7) < result.lower_bound <= result.length


def test_without_the_flags_only_what_the_search_proved_is_claimed():
    exact = solve("uniform:9")
    optimum = brute_force(np.rint(cdist(*[load("uniform:9").numbers] * 2)))
    assert (exact.stop_reason, exact.proven_optimal) == ("converged", True)
    assert exact.length == exact.lower_bound == optimum
    searched = solve("uniform:9", generations=3)
    assert (searched.lower_bound, searched.proven_optimal) == (None, False)


def test_a_resumed_run_keeps_its_bound_and_the_bound_leaves_the_search_alone():
    seen, same = [], {"generations": 70, "seed": 1, "population": 10}

    def pause(now):
        seen.append(now.lower_bound)
        return now.generation >= 30

    paused = solve("uniform:500", bound=True, checkpoint="run.h5", progress=pause, **same)
    assert (
        seen[0] is None
        and seen[-1] <= paused.lower_bound
        and "bound/prices" in saved_arrays("run.h5")
    )
    seen.clear()
    resumed = solve(
        "uniform:500",
        checkpoint="run.h5",
        resume=True,
        progress=lambda now: seen.append(now.lower_bound),
    )
    assert seen == sorted(seen) and paused.lower_bound == seen[0] < resumed.lower_bound
    assert np.array_equal(resumed.tour, solve("uniform:500", **same).tour)


def test_a_problem_with_no_allowed_tour_has_an_infinite_bound():
    star = np.full((5, 5), math.inf)
    star[0] = star[:, 0] = 1
    np.save("star.npy", star)
    assert bound(star).lower_bound == math.inf
    done = run("bound", "star.npy")
    assert done.returncode == 1 and "every tour takes a forbidden edge" in done.stderr


@pytest.mark.parametrize("gap", ["one", "-1%", "1%%", -1, math.nan])
def test_a_gap_that_is_no_percentage_is_refused(gap):
    with pytest.raises(InputError, match="gap must be"):
        solve("uniform:9", max_gap=gap)


def test_printing_never_rounds_a_claim_up():
    assert describe_bound(1.99999999999, 0.00001) == "  lower bound 1.999999999  proven gap 0.0001%"
