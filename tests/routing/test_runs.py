"""Routes with rules on the runtime: ranks, checkpoints and the other commands."""

import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import vrplib

from island_iaeda import InputError, check, plot, read_checkpoint, solve, solve_many
from tests.support import run, solve_json

FLAGS = "day.csv", "--capacity", 25
RULES = {"capacity": 25}


@pytest.fixture(autouse=True)
def day():
    random = np.random.default_rng(3)
    table = pd.DataFrame(random.integers(0, 100, (40, 2)), columns=["x", "y"])
    table["name"], table["demand"] = [f"s{k}" for k in range(40)], random.integers(1, 7, 40)
    table["closes"] = random.integers(200, 500, 40)
    table.to_csv("day.csv", index=False)
    return table


def test_a_seed_gives_the_same_routes_on_one_rank_and_on_two():
    words = *FLAGS, "--islands", 3, "--seed", 5, "--generations", 12
    alone, shared = solve_json(*words), solve_json(*words, ranks=2)
    assert alone["routes"] == shared["routes"] and len(alone["routes"]) > 4
    assert check("day.csv", alone["routes"], **RULES) == pytest.approx(alone["length"])


@pytest.mark.parametrize("pause", [3, 26])
def test_a_resumed_run_ends_on_the_same_routes_as_an_unbroken_one(pause):
    options = {"seed": 2, "islands": 2, "generations": 30, **RULES}
    whole = solve("day.csv", checkpoint="whole.h5", **options)
    solve("day.csv", checkpoint="a.h5", progress=lambda now: now.generation == pause, **options)
    assert solve("day.csv", checkpoint="a.h5", resume=True, **options).routes == whole.routes
    both = read_checkpoint("a.h5"), read_checkpoint("whole.h5")
    assert np.array_equal(both[0].population, both[1].population)
    assert np.array_equal(both[0].probabilities, both[1].probabilities) and len(both[0].edges)


def test_islands_that_cool_one_antibody_together_agree_on_any_ranks_and_after_a_pause():
    table = pd.DataFrame(np.random.default_rng(1).random((400, 2)), columns=["x", "y"])
    table.assign(demand=1).to_csv("many.csv", index=False)
    options = {"capacity": 10, "islands": 3, "seed": 1, "generations": 3}
    shared = solve_json("many.csv", *(f"--{name}={v}" for name, v in options.items()), ranks=2)
    solve("many.csv", checkpoint="a.h5", progress=lambda now: now.generation == 1, **options)
    assert len({tuple(row) for row in read_checkpoint("a.h5").population}) == 1
    assert solve("many.csv", checkpoint="a.h5", resume=True, **options).routes == shared["routes"]


def test_a_checkpoint_keeps_the_rules_for_status_plot_and_more_islands():
    first = solve_json(*FLAGS, "--generations", 5, "--checkpoint", "a.h5")
    status = json.loads(run("status", "a.h5", "--json", "-o", "now.sol").stdout)
    assert sum(status["route_lengths"]) == pytest.approx(first["length"])
    assert check("day.csv", "now.sol", **RULES) == pytest.approx(first["length"])
    more = json.loads(run("resume", "a.h5", "--generations", 9, "--islands", 3, "--json").stdout)
    assert check("day.csv", more["routes"], **RULES) <= first["length"] + 1e-9
    plot("a.h5", output="day.svg", timeline=True)
    assert "s17" in Path("day.svg").read_text()
    with pytest.raises(InputError, match="another instance"):
        solve("day.csv", capacity=26, checkpoint="a.h5", resume=True)


@pytest.mark.parametrize("suffix", [".sol", ".tour", ".csv", ".tsv", ".xlsx"])
def test_each_file_reads_back_and_only_better_routes_replace_it(suffix):
    name = "best" + suffix
    solve("day.csv", generations=0, seed=1, output=name, **RULES)
    good = solve("day.csv", generations=8, seed=1, output=name, **RULES)
    assert check("day.csv", name, **RULES) == pytest.approx(good.length)
    assert not list(Path().glob("*.old*"))
    with pytest.warns(UserWarning, match="better routes"):
        solve("day.csv", generations=0, seed=1, output=name, **RULES)


def test_vrplib_reads_our_solution():
    result = solve("day.csv", generations=2, output="a.sol", **RULES)
    solution = vrplib.read_solution("a.sol")
    assert solution["routes"] == [route[1:] for route in result.routes]
    assert solution["cost"] == pytest.approx(result.length)


def test_merged_or_initial_routes_are_never_made_longer():
    lengths = [
        solve("day.csv", generations=2, seed=k, output=f"{k}.sol", **RULES).length for k in (1, 2)
    ]
    merged = json.loads(run("merge", "day.csv", "1.sol", "2.sol", *FLAGS[1:], "--json").stdout)
    started = solve("day.csv", generations=0, initial_tour="1.sol", **RULES)
    assert merged["length"] <= min(lengths) + 1e-9 and started.length <= lengths[0] + 1e-9


def test_a_batch_and_an_experiment_take_rules(day):
    np.save("stack.npy", np.random.default_rng(0).random((2, 9, 2)))
    rules = "--vehicles", 3, "--objective", "longest", "--generations", 3
    assert run("batch", "stack.npy", "day.csv", "--results", "out", *rules).returncode == 0
    rows = list(csv.DictReader(Path("out/results.csv").read_text().splitlines()))
    walk = np.load("out/tours/stack.npy")[0]
    length = check(np.load("stack.npy")[0], walk[walk >= 0], vehicles=3)
    assert float(rows[0]["objective"]) < float(rows[0]["length"]) == pytest.approx(length)
    done = run("experiment", *FLAGS, "--runs", 1, "--generations", 2, "--results", "study")
    assert done.returncode == 0 and "ia-eda" in done.stdout, done.stderr
    assert len(solve_many([day], generations=1, **RULES)[0].routes) > 4


@pytest.mark.parametrize("flag", ["--exact", "--bound", "--max-gap=1", "--algorithm=ia"])
def test_what_only_a_plain_tour_has_is_refused_by_name(flag):
    done = run("solve", *FLAGS, flag)
    assert done.returncode == 2 and flag.strip("-").partition("=")[0] in done.stderr


def test_with_no_feasible_routes_it_names_what_is_in_the_way_writes_none_and_exits_1():
    Path("hard.csv").write_text("name,x,y,closes\nyard,0,0,\nwest,-10,0,10\neast,10,0,10\n")
    done = run("solve", "hard.csv", "-o", "route.csv")
    assert done.returncode == 1 and not Path("route.csv").exists()
    assert "at 30, after its window closes at 10" in done.stderr
