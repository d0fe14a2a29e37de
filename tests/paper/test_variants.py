import json
from pathlib import Path

import h5py
import numpy as np
import pytest

from island_iaeda import InputError, load, solve
from island_iaeda.algorithms import PUBLISHED
from island_iaeda.paper import VARIANTS, protocol
from tests.support import (
    brute_force,
    euclidean_length,
    read_tour,
    run,
    solve_json,
    write_matrix,
    write_points,
)


def saved(path, name):
    with h5py.File(path) as file:
        return file[name][()]


@pytest.mark.parametrize("algorithm", PUBLISHED)
@pytest.mark.parametrize("cities", [1, 2, 3, 4, 7])
def test_tiny_instances_match_brute_force(algorithm, cities):
    matrix = np.triu(np.random.default_rng(cities).integers(0, 99, (cities, cities)), 1)
    result = solve(
        write_matrix("m.tsp", matrix + matrix.T), algorithm=algorithm, generations=40, seed=1
    )
    assert result.length == brute_force(matrix + matrix.T)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", PUBLISHED)
@pytest.mark.parametrize("instance", ["uniform:80", "uniform:1100"])
def test_a_resumed_run_is_the_unbroken_run_and_its_length_is_true(algorithm, instance):
    options = {"algorithm": algorithm, "seed": 2, "resume": True}
    whole = solve(instance, generations=12, checkpoint="whole.h5", **options)
    for generations in 0, 5, 12:
        solve(instance, generations=generations, checkpoint="parts.h5", **options)
    assert np.array_equal(*(saved(f"{run}.h5", "dealt/antibodies") for run in ("whole", "parts")))
    assert whole.length == euclidean_length(load(instance).numbers, whole.tour)
    assert sorted(whole.tour) == list(range(whole.cities))
    assert (whole.population, whole.generations) == (50, 12)


def test_all_six_run_on_two_ranks_and_resume_exactly():
    Path("script.py").write_text(
        "from mpi4py import MPI\nfrom island_iaeda import solve\n"
        f"for algorithm in {PUBLISHED}:\n"
        "  for cities in 60, 1100:\n"
        "    def go(**more): return solve(f'uniform:{cities}', comm=MPI.COMM_WORLD, seed=1,\n"
        "      algorithm=algorithm, **more)\n"
        "    files = dict(checkpoint=f'{algorithm}{cities}.h5', resume=True)\n"
        "    go(generations=3, **files)\n"
        "    parts, whole = go(generations=9, **files), go(generations=9)\n"
        "    assert whole.population == 100 and (parts.tour == whole.tour).all()\n"
    )
    done = run(ranks=2, program=["script.py"])
    assert done.returncode == 0, done.stderr
    assert len(list(Path().glob("*.h5"))) == 12


def test_the_model_holds_both_islands_counts_and_a_stop_halfway_resumes_exactly():
    """Rank 0 asks for a pause just after the allreduce of the third generation."""
    Path("pausing.py").write_text(
        "import signal\nfrom island_iaeda.paper.island import PaperIsland\n"
        "real = PaperIsland.learn\n"
        "def learn(island, counts):\n"
        "    real(island, counts)\n"
        "    if island.generation == 2: signal.raise_signal(signal.SIGUSR1)\n"
        "PaperIsland.learn = learn\n"
        "from island_iaeda.__main__ import main\nmain()\n"
    )
    words = ["uniform:30", "--algorithm", "ia-umda", "--seed", 1, "--generations", 8]
    solve_json(*words, "--checkpoint", "run.h5", ranks=2, program=["pausing.py"], code=75)
    antibodies = saved("run.h5", "dealt/antibodies")
    counts = np.array([np.bincount(column, minlength=30) for column in antibodies.T])
    assert np.allclose(saved("run.h5", "shared/model"), (counts + 1 / 30) / (100 + 100 / 30))
    first, second = (set(map(tuple, island)) for island in antibodies.reshape(2, 50, 30))
    assert len(first & second) >= 2  # each has the other's elite

    solve_json(*words, "-o", "whole.tour", ranks=2)
    run("resume", "run.h5", "-o", "parts.tour", ranks=2)
    assert read_tour("parts.tour") == read_tour("whole.tour")
    assert (
        json.loads(run("resume", "run.h5", "--generations", 9, "--json").stdout)["population"]
        == 100
    )


def test_ia_is_near_its_published_gap(published):
    gaps = [solve(published("rd100"), algorithm="ia", seed=s).gap_percent for s in range(8)]
    assert np.mean(gaps) == pytest.approx(6.14, abs=2.5)


def test_with_no_limit_a_run_has_the_generations_of_table_2(published):
    table = [1000] * 9 + [2000] * 4 + [5000] + [10_000] * 2 + [20_000] * 3
    sizes = [load(published(name)).cities for name in protocol.INSTANCES.split()]
    assert list(map(protocol.generations, sizes)) == table
    assert solve("uniform:20", algorithm="ia").generations == 1000


@pytest.mark.parametrize(
    "setting",
    [
        {"initial_antibodies": 300},
        {"population": 20},
        {"clones": 10},
        {"mutation_split": 0.1},
        {"learning_rate": 0.1},
    ],
)
def test_each_parameter_of_the_paper_is_a_setting(setting):
    def tour(**more):
        return solve("uniform:15", algorithm="ia-pbil", seed=1, generations=4, **more).tour.tolist()

    assert tour(**setting) != tour()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"algorithm": "ia-pbl"}, "Did you mean ia-pbil?"),
        ({"algorithm": "ia", "sampling": 2}, "--sampling has no effect on ia"),
        ({"clones": 5}, "--clones has no effect on ia-eda"),
        ({"algorithm": "ia", "mutation_split": 2}, "mutation split"),
        ({"algorithm": VARIANTS["ia"].changed("ia", elitist=False)}, "another name"),
    ],
)
def test_a_bad_choice_is_refused_by_name(options, cause):
    with pytest.raises(InputError, match=cause):
        solve("uniform:10", **options)


def test_fixed_edges_are_refused_not_ignored():
    with pytest.raises(InputError, match="no fixed edge"):
        solve(write_points("p.tsp", [(k, k * k) for k in range(6)], fixed=[(0, 3)]), algorithm="ia")


def test_a_refinement_after_step_6_shortens_the_antibodies():
    refined = VARIANTS["ia"].changed("refined", refinement=VARIANTS["ia-r"].hypermutation)
    plain, better = (
        solve("uniform:200", algorithm=a, generations=50, seed=1, mutation_split=1, clones=1)
        for a in ("ia", refined)
    )
    assert (
        euclidean_length(load("uniform:200").numbers, better.tour) == better.length < plain.length
    )


def test_a_run_of_ones_own_variant_needs_that_variant_to_resume():
    mine, files = VARIANTS["ia"].changed("mine"), {"checkpoint": "run.h5", "resume": True}
    solve("uniform:20", algorithm=mine, generations=2, **files)
    with pytest.raises(InputError, match="own variant, 'mine'"):
        solve("uniform:20", generations=4, **files)
    assert solve("uniform:20", algorithm=mine, generations=4, **files).algorithm == "mine"


@pytest.mark.parametrize("instance", ["uniform:40", "uniform:1100"])
def test_a_lone_island_learns_the_same_with_no_allreduce(instance):
    options = {"algorithm": "ia-pbil", "seed": 1, "generations": 3}
    solve(instance, checkpoint="shared.h5", **options)
    solve(instance, checkpoint="own.h5", model_interval=0, **options)
    with h5py.File("shared.h5") as shared, h5py.File("own.h5") as own:
        assert np.array_equal(own["private/model"][0], shared["shared/model"])
