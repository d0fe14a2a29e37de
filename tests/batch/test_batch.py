"""`batch` and `solve_many`."""

import contextlib
import csv
import gzip
import itertools
import json
import math
import shutil
import signal
import sqlite3
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from island_iaeda import InputError, Result, check, solve, solve_many
from island_iaeda.batch import solving
from island_iaeda.batch.sources import Entry, find_sources
from island_iaeda.job import plan
from island_iaeda.system.signals import StopFlag
from tests.support import (
    ROOT,
    finish,
    kill,
    rank_processes,
    run,
    shortest,
    start,
    wait_until,
    write_matrix,
    write_points,
)

POINTS = np.random.default_rng(0).random((6, 7, 2))
OPTIMA = [shortest(cdist(each, each)) for each in POINTS]


def batch(*words, code=0, **how):
    done = run("batch", *words, "--results", "out", **how)
    assert done.returncode == code and "Traceback" not in done.stderr, done.stderr
    with open("out/results.csv") as file:
        return list(csv.DictReader(file))


def stored():
    files = Path("out/runs").glob("done-*.jsonl")
    return [json.loads(line) for path in files for line in path.read_text().splitlines()]


def column(rows, name):
    return [float(row[name]) for row in rows]


def length_of(points, tour):
    return sum(math.dist(points[a], points[b]) for a, b in itertools.pairwise([*tour, tour[0]]))


def as_line(points, tour=""):
    return " ".join(map(str, points.ravel().tolist())) + tour + "\n"


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("form", ["points", "matrices", "by columns"])
def test_a_stack_gives_its_optima_in_order_and_a_stack_of_tours(form, ranks):
    matrices = np.array([cdist(each, each) for each in POINTS])
    np.save("a.npy", {"points": POINTS, "matrices": matrices}.get(form, np.asfortranarray(POINTS)))
    rows = batch("a.npy", ranks=ranks)
    assert [row["name"] for row in rows] == [f"a:{k}" for k in range(6)]
    assert column(rows, "length") == pytest.approx(OPTIMA) == column(rows, "lower_bound")
    assert list(map(length_of, POINTS, np.load("out/tours/a.npy"))) == pytest.approx(OPTIMA)


def test_an_archive_keeps_its_members():
    np.savez("a.npz", first=POINTS[:2], second=POINTS[2:], notes=np.arange(3))
    assert column(batch("a.npz"), "length") == pytest.approx(OPTIMA)
    tours = np.load("out/tours/a.npz")
    assert {name: tours[name].shape for name in tours} == {"first": (2, 7), "second": (4, 7)}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_lines_come_back_with_our_tours_and_a_given_tour_is_measured(encoding):
    text = "".join(as_line(each, " output 1 2 3 4 5 6 7 1") for each in POINTS)
    Path("a.txt.gz").write_bytes(gzip.compress(text.replace("\n", "\r\n").encode(encoding)))
    rows = batch("a.txt.gz")
    assert column(rows, "given_length") == pytest.approx([length_of(p, range(7)) for p in POINTS])
    again = run("batch", "out/tours/a.txt", "--results", "again")
    with open("again/results.csv") as file:
        assert column(csv.DictReader(file), "given_length") == pytest.approx(OPTIMA), again.stderr


def test_a_bad_instance_has_its_error_in_its_row_and_the_rest_go_on():
    Path("in").mkdir()
    write_points("in/p2.tsp", POINTS[0] * 1000)
    Path("in/p10.tsp").write_text("DIMENSION: 3\nNODE_COORD_SECTION\n1 0 0\n")
    Path("in/=q.txt").write_text(as_line(POINTS[1]) + "1 2 3\n" + as_line(POINTS[2]) * 2)
    np.save("in/r.npy", POINTS)
    Path("in/r.npy").write_bytes(Path("in/r.npy").read_bytes()[:-500])
    rows = batch("in", code=2)
    assert [(row["name"], bool(row["error"])) for row in rows] == [
        *(("'=q:1", False), ("'=q:2", True), ("'=q:3", False), ("'=q:4", False)),
        *(("p2", False), ("p10", True), ("r:0", False), ("r", True)),
    ]
    assert check("in/p2.tsp", "out/tours/p2.tour") == int(rows[4]["length"])
    assert len(Path("out/tours/=q.txt").read_text().splitlines()) == 4


def test_only_a_changed_instance_is_solved_again_and_other_options_are_refused():
    np.save("a.npy", POINTS)
    before = batch("a.npy")
    np.save("a.npy", np.concatenate([POINTS[:5], 2 * POINTS[5:]]))
    after = batch("a.npy")
    assert after[:5] == before[:5] and float(after[5]["length"]) == pytest.approx(2 * OPTIMA[5])
    assert batch("a.npy", "--open", code=2) == after


@pytest.mark.parametrize("how", ["kill", "signal"])
def test_after_a_kill_or_a_signal_the_same_command_does_what_is_left(how):
    np.save("a.npy", np.random.default_rng(1).random((60, 100, 2)))
    process = start("batch", "a.npy", "--results", "out", ranks=2)
    wait_until(stored)
    if how == "kill":
        kill(process)
    else:
        rank_processes(process)[1].send_signal(signal.SIGUSR1)
        assert finish(process).returncode == 75
    seeds = {record["seed"] for record in stored()}
    rows = batch("a.npy")
    assert seeds and seeds <= set(column(rows, "seed")) and len(column(rows, "length")) == 60


def test_the_results_cannot_overwrite_the_input():
    Path("out/tours").mkdir(parents=True)
    np.save("out/tours/a.npy", POINTS)
    assert run("batch", "out/tours/a.npy", "--results", "out").returncode == 2
    assert (np.load("out/tours/a.npy") == POINTS).all()


@pytest.mark.parametrize("ranks", [None, pytest.param(2, marks=pytest.mark.slow)])
def test_solve_many_gives_what_solve_would_with_errors_in_place(ranks):
    problems = [*POINTS[:2], [[0, math.nan]] * 4, "uniform:150"]
    *small, bad, large = solve_many(iter(problems), seed=1, ranks=ranks)
    assert [each.length for each in small] == pytest.approx(OPTIMA[:2])
    assert isinstance(bad, InputError) and isinstance(large, Result)
    assert (large.tour == solve("uniform:150", seed=1).tour).all()


def test_solve_many_takes_limits_and_refuses_one_problem():
    assert [each.generations for each in solve_many(POINTS, generations=2)] == [2] * 6
    with pytest.raises(InputError, match="a list or a stack"):
        solve_many(POINTS[0])


MATRIX = np.rint(cdist(*[np.random.default_rng(2).random((20, 2)) * 99] * 2)).astype(int)


@pytest.mark.parametrize("form", ["tsplib", "bare", "labelled", "table", "words"])
def test_a_file_that_solve_reads_as_one_instance_is_one_instance(form):
    numbers = [[k, *(row[:7] + 1)] for k, row in enumerate(MATRIX, 1)]
    rows, options = {
        "bare": (MATRIX, {"matrix": True}),
        "labelled": ([[k, *row] for k, row in enumerate(MATRIX, 1)], {"matrix": True}),
        "table": ([["id", "x", "y", *"abcde"], *numbers], {}),
        "words": ([["name", "x", "y"], ["output", 1, 2], ["input", 5, 9], ["b", 7, 1]], {}),
    }.get(form, ([], {}))
    Path("it").write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    if form == "tsplib":
        write_matrix("it", MATRIX)
    rows = batch("it", *(f"--{name}" for name in options))
    assert column(rows, "length") == [pytest.approx(solve("it", **options).length)]


def test_a_task_never_holds_instances_of_very_different_sizes():
    solver = solving.Solver(plan(), None, StopFlag())
    solver._at_once[solving._size_class(Entry("", POINTS[0]))] = 100
    entries = [Entry("", each) for each in (*POINTS, *np.zeros((3, 900, 2)))]
    assert [len(task.items) for task in solver._tasks(enumerate(entries))] == [6, 1, 1, 1]


def test_files_of_one_name_get_distinct_names():
    Path("a.tsp").touch()
    sources = find_sources(["a.tsp"] * 3 + ["a-2.tsp"], {}, print)
    assert [each.name for each in sources] == ["a", "a-2", "a-3", "a-2-2"]


def test_what_was_in_the_folder_before_is_kept():
    Path("out/tours").mkdir(parents=True)
    Path("out/results.csv").write_text("my own table")
    Path("out/tours/a.tour").write_text("my own tour")
    write_points("a.tsp", POINTS[0] * 1000)
    batch("a.tsp")
    last_month = Path("out/tours/a.tour").read_text()
    batch("a.tsp")
    write_points("a.tsp", POINTS[1] * 1000)
    batch("a.tsp")
    assert Path("out/results.old.csv").read_text() == "my own table"
    kept = [path.read_text() for path in sorted(Path("out/tours").glob("a.old*"))]
    assert kept == [last_month, "my own tour"]


def test_an_input_that_moves_away_costs_only_its_own_row():
    np.save("a.npy", np.random.default_rng(1).random((30, 100, 2)))
    write_points("b.tsp", POINTS[0] * 1000)
    process = start("batch", "a.npy", "b.tsp", "--results", "out")
    next(line for line in process.stderr if "instances" in line)
    Path("b.tsp").unlink()
    assert finish(process).returncode == 2
    with open("out/results.csv") as file:
        assert [bool(row["error"]) for row in csv.DictReader(file)] == [False] * 30 + [True]


def test_a_damaged_checkpoint_or_store_is_solved_again():
    path = write_points("a.tsp", np.random.default_rng(1).random((1000, 2)) * 1e4)
    Path("out/runs").mkdir(parents=True)
    Path(f"out/runs/{Entry('a', str(path)).key()}.h5").write_bytes(b"\x89HDF\r\n\x1a\n\2")
    (row,) = batch("a.tsp", "--generations", 1)
    assert "starts over" in row["warning"] and not list(Path("out/runs").glob("*.h5"))
    next(Path("out/runs").glob("done-*")).write_text('{"key": "cut sh')
    assert batch("a.tsp", "--generations", 1)[0]["length"]


def test_the_table_is_written_even_if_the_store_fails():
    np.save("a.npy", np.random.default_rng(1).random((30, 100, 2)))
    process = start("batch", "a.npy", "--results", "out")
    next(line for line in process.stderr if "instances" in line)
    shutil.rmtree("out/runs")
    assert finish(process).returncode == 0
    with open("out/results.csv") as file:
        assert len(column(csv.DictReader(file), "length")) == 30


@pytest.mark.parametrize(
    ("folder", "words"),
    [
        ("batch-56a4418", ["stack.npy", "stops.csv"]),
        ("batch-56a4418-killed", ["many.npy", "--generations", 150]),
    ],
)
def test_a_released_folder_opens_whole_and_nothing_in_it_is_solved_again(folder, words):
    shutil.copytree(ROOT / "tests/data/batch-inputs", ".", dirs_exist_ok=True)
    shutil.copytree(ROOT / "tests/data" / folder, "copy")
    shutil.copytree("copy", "out")
    with contextlib.closing(sqlite3.connect("copy/done.db")) as database:
        before = [json.loads(row) for (row,) in database.execute("SELECT row FROM done")]
    rows = batch(*words)
    after = {(int(row["seed"]), float(row["length"])) for row in rows}
    assert before and {(each["seed"], each["length"]) for each in before} <= after
    assert not list(Path("out").rglob("*.old*"))
    assert batch(*words, "--open", code=2) == rows


def test_a_dry_run_says_what_it_read_and_writes_nothing():
    np.save("a.npy", POINTS)
    said = run("batch", "a.npy", "--results", "out", "--dry-run", "--time-limit", 5).stdout
    assert "6 instances" in said and "7 cities" in said and "would solve" in said
    assert run("batch", "missing.csv", "--results", "out", "--dry-run").returncode == 2
    assert not Path("out").exists()
