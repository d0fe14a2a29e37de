import inspect
import os
import pydoc
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import island_iaeda
from island_iaeda import InputError, load, solve
from island_iaeda.cli.main import island_iaeda as commands
from island_iaeda.options.kinds import seconds
from tests.support import (
    brute_force,
    edges,
    euclidean_length,
    read_tour,
    run,
    solve_json,
    write_matrix,
    write_points,
)


@pytest.mark.parametrize("cities", range(1, 10))
@pytest.mark.parametrize("lowest", [0, -50, 2**31 - 100])
def test_small_matrices_match_brute_force(cities, lowest):
    matrix = np.triu(
        np.random.default_rng(cities).integers(lowest, lowest + 100, (cities, cities)), 1
    )
    matrix += matrix.T
    result = solve(write_matrix("m.tsp", matrix), seed=1)
    assert sorted(result.tour) == list(range(cities))
    assert result.length == brute_force(matrix)


@pytest.mark.parametrize("seed", range(16))
def test_fixed_edges_hold_and_match_brute_force(seed):
    random = np.random.default_rng(seed)
    matrix = np.triu(random.integers(0, 100, (8, 8)), 1)
    matrix += matrix.T
    order = random.permutation(8).tolist()
    fixed = [(order[k - 1], order[k]) for k in random.choice(8, seed % 8 + 1, replace=False)]
    result = solve(write_matrix("m.tsp", matrix, fixed), seed=seed)
    assert set(map(frozenset, fixed)) <= edges(result.tour)
    assert result.length == brute_force(matrix, fixed)


def test_long_fixed_edges_survive_a_whole_search():
    points = np.random.default_rng(4).integers(0, 10_000, (400, 2))
    fixed = [(k, k + 1) for k in range(60) if k % 4]
    result = solve(
        write_points("p.tsp", points, fixed=fixed), seed=1, population=20, hypermutation=30
    )
    assert set(map(frozenset, fixed)) <= edges(result.tour)
    assert result.length == euclidean_length(points, result.tour)


@pytest.mark.parametrize(
    ("points", "length"),
    [
        ([(5, 5)] * 200, 0),
        ([(k * 7 % 200, 3) for k in range(200)], 398),
        ([(0, 0), (10, 0), (10, 10), (0, 10)] * 30, 40),
        ([(x * 10, y * 10) for x in range(12) for y in range(12)], 1440),
        ([(0, 0), (3e10, 0), (3e10, 4e10), (0, 4e10), (1e10, 0)], 14 * 10**10),
    ],
)
def test_degenerate_points_get_their_evident_optimum(points, length):
    result = solve(write_points("p.tsp", points), seed=1)
    assert sorted(result.tour) == list(range(len(points)))
    assert result.length == length


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("kroA200", 29368),
        ("att532", 27686),
        ("gr96", 55209),
        ("si175", 21407),
        ("linhp318", 41345 + 3869),
    ],
)
def test_published_optima_are_reached(published, name, optimum):
    assert solve(published(name), seed=1).length == optimum


def test_the_library_prints_and_writes_nothing(capfd):
    result = solve("uniform:100", generations=3)
    assert (result.generations, result.stop_reason, result.best_known) == (3, "generations", None)
    assert capfd.readouterr() == ("", "")
    assert os.listdir() == []


def test_a_drawn_seed_repeats_the_run():
    first = solve("uniform:500", generations=5, population=8)
    again = solve("uniform:500", generations=5, population=8, seed=first.seed)
    other = solve("uniform:500", generations=5, population=8, seed=first.seed + 1)
    assert first.tour.tolist() == again.tour.tolist() != other.tour.tolist()


def test_the_tour_file_has_the_instances_ids_from_its_first_city():
    path = write_points("p.tsp", [(0, 0), (9, 9), (0, 9), (9, 0)], ids=[70, 0, 12, 5])
    solve(path, output="best.tour")
    assert read_tour("best.tour") in ([70, 12, 0, 5], [70, 5, 0, 12])


def test_a_target_stops_the_run():
    target = solve("uniform:300", seed=1, population=10).length * 1.01
    result = solve("uniform:300", seed=2, target=target, time_limit="1h")
    assert result.stop_reason == "target" and result.length <= target


def test_a_time_limit_ends_the_run_unless_search_is_pointless():
    result = solve("uniform:5000", time_limit=1)
    assert result.stop_reason == "time_limit" and result.seconds >= 1
    assert solve("uniform:12", time_limit="12h").stop_reason == "converged"


def test_ctrl_c_returns_the_best_tour_and_restores_the_handler():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with none
    problem = load("uniform:5000")
    result = solve(problem, time_limit=120, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert result.stop_reason == "interrupted"
    assert result.length == euclidean_length(problem.numbers, result.tour)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_islands_on_a_communicator_all_get_the_same_result():
    Path("script.py").write_text(
        "from mpi4py import MPI\nimport island_iaeda\ncomm = MPI.COMM_WORLD\n"
        "result = island_iaeda.solve('uniform:300', generations=9, population=9, comm=comm)\n"
        "open(f'{comm.rank}.txt', 'w').write(repr((result, result.tour.tolist())))\n"
    )
    assert run(ranks=3, program=["script.py"]).returncode == 0
    (seen,) = {Path(f"{rank}.txt").read_text() for rank in range(3)}
    assert "islands=3, population=9" in seen


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"time_limit": "soon"}, "time-limit"),
        ({"time_limit": 0}, "time-limit"),
        ({"time_limit": float("nan")}, "time-limit"),
        ({"generations": -1}, "generations"),
        ({"target": float("nan")}, "target"),
        ({"target": 10**400}, "target"),
        ({"seed": 1.5}, "seed"),
        ({"seed": 10**20}, "seed"),
        ({"population": 10**400, "algorithm": "ia"}, "population"),
        ({"population": 1}, "population"),
        ({"population": 10**12}, "population"),
        ({"learning_rate": 0}, "learning rate"),
        ({"learning_rate": 2}, "learning rate"),
        ({"algorithm": "magic"}, "magic"),
        ({"resume": True}, "--checkpoint"),
        ({"stop_after": 5}, "--checkpoint"),
        ({"output": "no/such/folder.tour"}, "cannot write the tour"),
        ({"checkpoint": "."}, "it is a folder"),
        ({"checkpoint": "a", "output": "./a"}, "would overwrite"),
    ],
)
def test_a_bad_option_is_refused_by_name(options, cause):
    with pytest.raises(InputError, match=cause):
        solve("uniform:10", **options)


def test_the_instance_is_never_overwritten():
    path = write_points("p.tsp", [(0, 0), (1, 1)])
    with pytest.raises(InputError, match="would overwrite the instance"):
        solve(path, output=path)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *{"300": 300, "20m": 1200, "12h": 43200, "1.5s": 1.5, "10min": 600, "1h30m": 5400}.items(),
        *{"2 days 1 hour": 176400, "30:00": 1800, "90:30": 5430, "1:30:00": 5400}.items(),
        *{"1-00:00:00": 86400, "2-12": 216000, "1-00:30": 88200}.items(),
    ],
)
def test_times_are_read_in_their_units(text, value):
    assert seconds(text) == value


def test_the_public_names_are_these():
    names = "Bound Checkpoint InputError IslandError Problem Progress Result "
    names += "bound check fetch load plot read_checkpoint read_config solve solve_many"
    assert [getattr(island_iaeda, name).__name__ for name in island_iaeda.__all__] == names.split()


def test_every_flag_of_solve_is_in_the_signature_and_explained_by_help():
    flags = {option.name for option in commands.commands["solve"].params}
    flags -= {"instance", "as_json", "quiet", "config", "dry_run"}
    assert len(flags) > 30 and flags <= set(inspect.signature(solve).parameters)
    page = pydoc.render_doc(solve, renderer=pydoc.plaintext)
    assert flags <= set(re.findall(r"^ +(\w+): .{20,}$", page, re.MULTILINE))


def test_a_mistyped_keyword_gets_a_suggestion():
    with pytest.raises(TypeError, match="Did you mean time_limit"):
        solve("uniform:9", timelimit=1)


@pytest.mark.parametrize("ranks", [None, 2])
def test_the_callback_sees_the_run_and_can_stop_it(ranks):
    seen = []

    def watch(progress):
        seen.append(progress.length)
        return progress.generation >= 3

    result = solve("uniform:3000", time_limit="1h", progress=watch, ranks=ranks)
    assert (result.stop_reason, result.islands) == ("callback", ranks or 1)
    assert seen == sorted(seen, reverse=True) and seen[-1] >= result.length


def test_an_exception_in_the_callback_is_raised_once_the_run_is_saved():
    with pytest.raises(ZeroDivisionError):
        solve("uniform:300", time_limit="1h", progress=lambda _: 1 / 0, checkpoint="run.h5")
    assert Path("run.h5").exists()


def test_local_ranks_give_what_mpirun_gives_and_pass_errors_on():
    result = solve("uniform:300", generations=5, seed=1, ranks=2)
    assert (
        solve_json("uniform:300", "--generations", 5, "--seed", 1, ranks=2)["length"]
        == result.length
    )
    with pytest.raises(InputError, match="cannot serve 2 islands"):
        solve("uniform:300", population=3, ranks=2)


def test_solves_in_one_process_do_not_affect_each_other():
    def tour(seed, **more):
        return solve("uniform:400", seed=seed, generations=8, population=8, **more).tour.tolist()

    def meddle(_):
        np.random.seed(0)
        tour(9)

    alone, before = [tour(1), tour(2)], np.random.get_state()[1].tolist()
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(tour, (1, 2))) == alone
    assert np.random.get_state()[1].tolist() == before
    assert tour(1, progress=meddle) == alone[0]
