import csv
import json
import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest

import island_iaeda
from island_iaeda import IslandError, check, load, solve
from island_iaeda.exact import tree_prover
from island_iaeda.exact.regions import sweeps
from island_iaeda.exact.tree import explorer, store, tasks
from island_iaeda.exact.tree.subproblem import Subproblem
from tests.exact.proofs import problem_of
from tests.support import finish, rank_processes, run, solve_json, start, wait_until


@pytest.fixture
def _impatient(monkeypatch):
    """So that a small problem has a tree."""
    for name in "AT_THE_ROOT", "IN_THE_TREE":
        monkeypatch.setattr(tasks, name, explorer.Patience(2, 9.0))


@pytest.mark.usefixtures("_impatient")
def test_a_proof_that_is_stopped_again_and_again_goes_on_from_its_tree(monkeypatch):
    monkeypatch.setattr("island_iaeda.exact.slices.SECONDS", 0.003)
    problem, options = load("clustered:160"), {"checkpoint": "run.h5", "resume": True, "seed": 1}
    results = []
    with pytest.warns(UserWarning, match="proof is not finished"):
        while not (results and results[-1].proven_optimal):
            done = results[-1].nodes if results else 0

            def stop(progress, steps=iter(range(10**6))):  # noqa: B008
                return bool(progress.open_nodes) and next(steps) > 30

            results.append(solve(problem, certificate="proof", progress=stop, **options))
            assert (results[-1].nodes or 0) >= (done or 0)
    bounds = [each.lower_bound for each in results]
    assert len(results) > 1 and bounds[0] < bounds[-1] == results[-1].length
    assert max(bounds) == check(problem, results[-1].tour, certificate="proof")


def open_nodes():
    try:
        with h5py.File(shutil.copy("run.h5", "copy.h5")) as saved:
            return int((saved["bound/index"][:, 0] == store.OPEN).sum())
    except (OSError, KeyError):
        return 0


@pytest.mark.slow
def test_a_killed_proof_resumes_on_other_ranks_and_its_certificate_holds(published):
    instance = published("rd400")
    words = instance, "--certificate", "proof", "--checkpoint", "run.h5", "--checkpoint-every", 0.1
    process = start("solve", *words, "--seed", 1, ranks=2)
    wait_until(lambda: open_nodes() > 1, pause=0.05)
    rank_processes(process)[0].send_signal(signal.SIGKILL)
    finish(process)
    assert not Path("proof").exists()
    done = run("resume", "run.h5", "--certificate", "proof", "--json", ranks=3)
    result = json.loads(done.stdout)
    assert result["stop_reason"] == "optimal" and "open node" in done.stderr
    assert check(instance, result["tour"], certificate="proof") == result["best_known"]


def test_a_gap_and_a_timed_bound_go_past_held_karp():
    problem = load("uniform:300")
    optimum, held_karp = solve(problem, exact=True, seed=1).length, island_iaeda.bound(problem)
    assert held_karp.lower_bound < 0.998 * optimum
    near = solve(problem, max_gap=0.15, seed=1)
    assert near.proven_gap_percent <= 0.15 and near.lower_bound <= optimum
    assert island_iaeda.bound(problem, time_limit=600).lower_bound == optimum


def test_a_limit_ends_a_proof_with_the_bound_so_far():
    result = solve_json("uniform:2500", "--exact", "--time-limit", 3, "--seed", 1)
    assert result["stop_reason"] == "time_limit" and not result["proven_optimal"]
    assert 0.9 * result["length"] < result["lower_bound"] < result["length"]


def test_a_batch_proves_each_instance():
    points = np.random.default_rng(1).random((3, 70, 2))
    np.save("points.npy", points)
    assert run("batch", "points.npy", "--exact", "--results", "out").returncode == 0
    with open("out/results.csv") as file:
        rows = list(csv.DictReader(file))
    assert [row["proven_optimal"].lower() for row in rows] == ["true"] * 3
    assert all(row["length"] == row["lower_bound"] for row in rows)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["euclidean", "great-circle", "whole", "gaps"])
@pytest.mark.parametrize("seed", [1, 2])
def test_regions_raise_the_bound_and_never_past_the_optimum(kind, seed, monkeypatch):
    problem = problem_of(kind, 240, seed)
    try:
        optimum = solve(problem, exact=True, seed=1).length
    except IslandError:
        optimum = np.inf
    bounds, step = [], sweeps.Sweeps.step
    monkeypatch.setattr(tree_prover, "QUICK_ROOT_NODES", 100)
    monkeypatch.setattr(sweeps, "FIRST_SIZE", 80)
    monkeypatch.setattr(sweeps.Sweeps, "step", lambda it: (step(it), bounds.append(it.cost)))
    options = {"checkpoint": "run.h5", "resume": True, "exact": True, "seed": 1}
    if optimum < np.inf:
        paused = solve(problem, progress=lambda _: len(set(bounds)) > 2, **options)
        assert paused.lower_bound <= optimum
        assert solve(problem, **options).lower_bound == pytest.approx(optimum, rel=1e-12)
    if problem.traits.has_points:
        assert bounds[-1] > bounds[0]


def test_the_store_keeps_what_open_subproblems_need_and_drops_other_shapes(monkeypatch):
    monkeypatch.setattr(store, "FEWEST_TO_TIDY", 5)
    monkeypatch.setattr(store, "CACHE_KILOBYTES", 1)  # so that it goes to disk
    kept, random = store.Store(), np.random.default_rng(1)
    shapes = random.integers(1000, size=(10, 5000), dtype=np.int32)
    kept.add([store.shape_entry(key, shape) for key, shape in enumerate(shapes)])
    for bound, path in enumerate(["1", "01", "00"]):
        arrays = [np.array([bound, 7])] * 6
        kept.add([store.subproblem_entry(Subproblem(path, bound, *arrays))])
    kept.prune(2)
    kept.tidy()
    (again := store.Store()).add(list(store.entries_in(*kept.as_arrays())))
    assert again.lowest(5) == [(0, "1"), (1, "01")]
    assert [key for key in range(10) if again.has_shape(key)] == [0, 1, 7]
    assert np.array_equal(store.shape_in(again.content(store.SHAPE, 7)), shapes[7])
