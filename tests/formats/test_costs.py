"""Matrices and graphs as people have them."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from island_iaeda import InputError, check, load, solve
from tests.support import read, run, write_matrix

INF = math.inf
ONE_WAY = [[0, 4, 7], [5, 0, 9], [6, 8, 0]]
TWO_WAY = [[0, 4, 7], [4, 0, 9], [7, 9, 0]]
SPOKES = "from,to,km\nhub,a,1\nhub,b,2\nb,c,3.5\n"


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        (",30,10,20\n30,0,4,7\n10,5,0,9\n20,6,8,0\n", [30, 10, 20]),
        ("id,10,20,30\n30,4,7,0\n10,0,9,5\n20,8,0,6\n", [30, 10, 20]),
        ('"X10","X30","X20"\n"30",4,0,7\n"10",0,5,9\n"20",8,6,0\n', [30, 10, 20]),
        ("30,10,20\n0,4,7\n5,0,9\n6,8,0\n", [30, 10, 20]),
        ("30,0,4,7\n10,5,0,9\n20,6,8,0\n", [30, 10, 20]),
        ("Title\n;C;a  A;B\nA a;7;0;4\nb;9;5;0\nc;0;6;8\n", ["A a", "b", "c"]),
        (",Depot,2,1\nDepot,0,7,4\n1,5,9,0\n2,6,0,8\n", ["Depot", "1", "2"]),
        ("id,name,c,a,b\n1,a,7,0,4\n2,b,9,5,0\n3,c,0,6,8\n", list("abc")),
        ("name,id,3,1,2\na,1,7,0,4\nb,2,9,5,0\nc,3,0,6,8\n", list("abc")),
        ("1,a,0,4,7\n2,b,5,0,9\n3,c,6,8,0\n", list("abc")),
        (",a,b,Total\na,0,4,7\nb,5,0,9\nTotal,6,8,0\n", ["a", "b", "Total"]),
        (",a,b,c\na,-,0:04,0:07\nb,0:05,-,0:09:00\nc,0:06,0:08,-\n", list("abc")),
        (",a,b,c\na,0,4 km,7 km\nb,5 km,0,9 km\nc,6 km,8 km,0\n", list("abc")),
    ],
)
def test_labels_are_heeded_in_any_order_case_or_spacing(content, labels):
    problem = read(content, matrix=True)
    assert (problem.numbers.tolist(), problem.names or problem.ids.tolist()) == (ONE_WAY, labels)


@pytest.mark.parametrize(
    ("content", "matrix", "said"),
    [
        (",a,b,c,Sum\na,0,4,7,11\nb,5,0,9,14\nc,6,8,0,14\n", ONE_WAY, "totals in 'Sum'"),
        (",a,b,c\na,0,4,7\nb,5,0,9\nc,6,8,0\nAll,11,12,16\n", ONE_WAY, "totals in 'All'"),
        (",a,b,c\na,,4,7\nb,,,9\nc,,,\n", TWO_WAY, "one triangle"),
        (",a,b,c\na\nb,4\nc,7,9\n", TWO_WAY, "one triangle"),
        (",a,b\nb,4\nc,7,9\n", TWO_WAY, "one triangle"),
        (", a, b, c\na, , , \nb, 4, , \nc, 7, 9, \n", TWO_WAY, "one triangle"),
        ("0\n4 0\n7 9 0\n", TWO_WAY, "one triangle"),
        ("0 4 7\n0 9\n0\n", TWO_WAY, "one triangle"),
        ("0,,7\nNA,0,9\n6,null,0\n", [[0, INF, 7], [INF, 0, 9], [6, INF, 0]], "no edge in 3"),
        ("0,0,7\n0,0,7\n7,7,0\n", [[0, 0, 7], [0, 0, 7], [7, 7, 0]], "a matrix"),  # one address
        ("0,-1,7\n5,0,-2\n6,8,0\n", [[0, -1, 7], [5, 0, -2], [6, 8, 0]], "a matrix"),
    ],
)
def test_a_plain_reading_of_a_matrix_is_taken_and_said(content, matrix, said):
    problem = read(content, matrix=True)
    assert problem.numbers.tolist() == matrix and said in problem.describe()


@pytest.mark.parametrize(
    ("content", "flag", "options", "matrix"),
    [
        (",p,q,r\na,0,4,7\nb,5,0,9\nc,6,8,0\n", "--as-written", {"as_written": True}, ONE_WAY),
        ("0,4,7\n0,0,9\n0,0,0\n", "--undirected", {"directed": False}, TWO_WAY),
        ("0,4,7\n0,0,9\n0,0,0\n", "--directed", {"directed": True}, np.triu(TWO_WAY).tolist()),
        (
            ",7,4\n7,,9\n4,9,\n",
            "--as-written",
            {"as_written": True},
            [[0, 7, 4], [7, 0, 9], [4, 9, 0]],
        ),
        ("0,-1,7\n5,0,9\n6,8,0\n", "--no-edge -1", {"no_edge": -1}, [[0, INF, 7], *ONE_WAY[1:]]),
        (
            "0,-1,7\n5,0,9\n6,8,0\n",
            "--no-edge none",
            {"no_edge": "none"},
            [[0, -1, 7], *ONE_WAY[1:]],
        ),
        ("0,0,7\n5,0,9\n6,8,0\n", "--no-edge 0", {"no_edge": 0}, [[0, INF, 7], *ONE_WAY[1:]]),
    ],
)
def test_two_plausible_readings_are_refused_until_a_flag_settles_it(content, flag, options, matrix):
    with pytest.raises(InputError, match=flag):
        read(content, matrix=True)
    assert read(content, matrix=True, **options).numbers.tolist() == matrix


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("4\n7 9\n1 2 3\n", "diagonal is not zero"),
        ("0,1:30,2\n1:00,0,0:10\n0:20,0:30,0\n", "'2' is not a time"),
        ("0,4km,7m\n5km,0,9km\n6km,8km,0\n", "'7m' is not in km"),
        (",5,3,9\n5,0,4,7\n9,5,0,9\n8,6,8,0\n", "the row '8' has no column"),
        (",a,b,Yhteensä\na,0,4,4\nb,5,0,5\nYhteensä,5,4,9\n", "line 4: is a total"),
        (",a,a,b\nb,0,4,7\na,5,0,9\na,6,8,0\n", "different orders"),
    ],
)
def test_a_doubtful_matrix_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, matrix=True)


@pytest.mark.parametrize(
    "rows", ["a,-,4,7\nb,4,-,9\nc,7,9,-", "a,0,0:04,0:07\nb,0:04,0,0:09\nc,0:07,0:09,0"]
)
def test_the_first_row_of_a_symmetric_matrix_is_not_taken_for_labels(rows):
    assert read(rows, matrix=True).numbers.tolist() == TWO_WAY


def test_a_stand_in_for_no_edge_is_refused_in_every_form():
    gappy, wanted = [[0, -1, 7], [5, 0, 9], [6, 8, 0]], [[0, INF, 7], *ONE_WAY[1:]]
    assert read("0,x,7\n5,0,9\n6,8,0\n", matrix=True, no_edge="X").numbers.tolist() == wanted
    rows = (f"{a},{b},{gappy[a][b]}" for a in range(3) for b in range(3) if a != b)
    Path("edges.csv").write_text("\n".join(["from,to,km", *rows]))
    Path("it.json").write_text(json.dumps({"matrix": gappy}))
    forms = (gappy, {"matrix": True}), (write_matrix("it.tsp", gappy), {})
    for given, options in (*forms, ("edges.csv", {}), ("it.json", {})):
        with pytest.raises(InputError, match="--no-edge -1"):
            load(given, **options)
        assert load(given, no_edge=-1, **options).numbers.tolist() == wanted


@pytest.mark.parametrize("seed", range(5))
def test_zeros_that_are_costs_are_not_caught(seed):
    random = np.random.default_rng(seed)
    points = random.random((30, 2)) * 900
    points[7] = points[3]
    with_a_free_return = np.rint(cdist(points, points))
    with_a_free_return[:, 0] = 0
    for matrix in cdist(points, points), random.integers(0, 50, (30, 30)), with_a_free_return:
        assert np.isfinite(load(matrix).numbers).all()


@pytest.mark.parametrize(
    ("content", "options", "matrix"),
    [
        ("source;target;weight\n2;1;4\n3;1;7\n3;2;9\n", {"directed": False}, TWO_WAY),
        ("from,to,km\n1,2.0,4\n1,3.0,7\n2,3.0,9\n", {"directed": False}, TWO_WAY),
        ("1 2 4\n1 3 7\n2 3 9\n", {"directed": False}, TWO_WAY),
        ("a,b,4\na,c,7\nb,c,9\nb,a,5\nc,a,6\nc,b,8\na,a,0\n", {}, ONE_WAY),
        (
            "id,origin,destination,km,min\n1,a,b,4,1\n2,a,c,7,1\n3,b,c,9,1\n",
            {"weight": "km", "directed": False},
            TWO_WAY,
        ),
        (
            "from,to,km\na,b,4\nb,a,5\nb,c,9\nc,a,NA\n",
            {"directed": True, "no_edge": "blank"},
            [[0, 4, INF], [5, 0, 9], [INF, INF, 0]],
        ),
        ("from,to,km\na,b,4\na,c,7\nb,c,9\nb,a,5\n", {"directed": False}, TWO_WAY),
        ("from,to\na,b\nb,c\n", {"directed": True}, [[0, 1, INF], [INF, 0, 1], [INF, INF, 0]]),
    ],
)
def test_an_edge_list_is_a_matrix_whose_missing_pairs_are_forbidden(content, options, matrix):
    assert read(content, **options).numbers.tolist() == matrix


@pytest.mark.parametrize("rows", ["a,b,4\nb,c,9\nc,a,7", "a,b,4\nb,a,4\nb,c,9\nc,a,7"])
def test_the_direction_of_a_half_listed_edge_list_is_never_guessed(rows):
    with pytest.raises(InputError, match=r"--undirected.*--directed"):
        read(f"from,to,km\n{rows}")


def test_two_columns_that_may_be_the_cost_are_named():
    with pytest.raises(InputError, match=r"any of distance, duration\. Choose with --weight"):
        read("from,to,distance,duration\na,b,1,2\n")


def test_a_reply_of_osrm_needs_a_choice_between_its_tables_and_must_be_square():
    stops = [{"name": "High Street", "location": [k, k]} for k in range(3)]
    reply = {
        "code": "Ok",
        "durations": ONE_WAY,
        "distances": TWO_WAY,
        "sources": stops,
        "destinations": stops,
    }
    assert read(json.dumps(reply), weight="distances").numbers.tolist() == TWO_WAY
    with pytest.raises(InputError, match=r"'durations', 'distances'\. Choose with --weight"):
        read(json.dumps(reply))
    with pytest.raises(InputError, match="sources are not its destinations"):
        read(json.dumps(reply | {"destinations": stops[::-1]}), weight="durations")
    snapped = {"code": "Ok", "durations": [[0, -0.1, 7], [0.1, 0, 7], [6, None, 0]]}
    assert read(json.dumps(snapped)).numbers.tolist() == [[0, 0, 7], [0.1, 0, 7], [6, INF, 0]]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (SPOKES, {"directed": False}, "a, c can be left only by the way in.*--revisit"),
        (SPOKES + "x,y,1\n", {"directed": False, "revisit": True}, "x, y cannot be reached"),
        ("from,to,km\na,b,1\nb,a,1\nb,c,1\n", {"directed": True}, "c cannot be left"),
        (SPOKES, {"directed": True, "open": True, "start": "b"}, "hub, a cannot be reached from b"),
    ],
)
def test_a_stop_that_cannot_be_reached_or_left_is_named(content, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(read(content, **options))


def test_with_revisits_every_output_lists_the_whole_walk_even_after_a_resume():
    problem = read(SPOKES, directed=False, revisit=True, open=True, start="hub", end="c")
    result = solve(problem, checkpoint="run.h5", output="t.tour")
    assert (result.route, result.length) == (["hub", "a", "hub", "b", "c"], 7.5)
    assert sorted(result.tour) == [0, 1, 2, 3]
    assert run("resume", "run.h5", "-o", "t.csv", ranks=2).returncode == 0
    assert re.findall(r"(?m)^\w+", Path("t.csv").read_text()) == ["name", *result.route]
    assert check(problem, "t.csv") == check(problem, "t.tour") == check(problem, result.walk) == 7.5
    assert solve(problem, initial_tour="t.csv", generations=0).length == 7.5


@pytest.mark.parametrize("seed", range(6))
def test_a_walk_takes_only_real_edges_and_is_as_long_as_is_said(seed):
    random = np.random.default_rng(seed)
    costs = np.where(random.random((25, 25)) < 0.08, random.integers(0, 9, (25, 25)) / 7, INF)
    costs[range(25), np.roll(range(25), 1)] = 3
    result = solve(costs, revisit=True, no_edge="none", seed=1)
    assert set(result.walk) == set(range(25))
    assert costs[result.walk, np.roll(result.walk, -1)].sum() == pytest.approx(result.length)
