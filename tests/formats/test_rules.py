"""Rules from columns, keywords and the files of other solvers."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import vrplib

from island_iaeda import InputError, check, load, solve
from tests.support import read

LINE = "name,x,y,{}\nyard,0,0,{}\nmill,1,0,{}\nold inn,2,0,{}\n"
VRP = """TYPE: {}\nDIMENSION: 3\n{}\nEDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 0 5\n{}\nEOF"""


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("After", ["", "old inn", ""]),
        ("predecessors", ["", "Old Inn; yard", "-"]),
        ("depends on", ["", '"yard, old inn"', ""]),
        ("before", ["", "", "mill"]),
        ("Due Date", ["", "", "2"]),
        ("TW_start,tw_end", [",", "3,3", ",2"]),
        ("time window", ["", "3-3", "0 - 2"]),
    ],
)
def test_a_rule_is_found_under_its_usual_headings(heading, cells):
    problem = read(LINE.format(heading, *cells))
    assert check(problem, [[0, 2, 1]]) == 4
    if heading != "Due Date":
        with pytest.raises(InputError, match=r"mill does not come after old inn|old inn at"):
            check(problem, [[0, 1, 2]])
    assert problem.rules.binds


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("demand", [0, 5, "lots"]),
        ("service", ["", "repair", "fit"]),
        ("service", [0, 5, 5]),
        ("prize", [0, 1, 2]),
    ],
)
def test_a_column_that_binds_nothing_leaves_the_plain_tour(heading, cells):
    problem = read(LINE.format(heading, *cells))
    assert problem.fingerprint == load([(0, 0), (1, 0), (2, 0)], metric="euclidean").fingerprint
    assert solve(problem).proven_optimal


def test_keywords_a_frame_and_a_loaded_problem_give_the_same_rules():
    columns = {
        "demand": [0, 2, 3, 1],
        "closes": [math.nan, 9, 8, 7],
        "after": [None, 3, None, None],
    }
    points = [(0, 0), (1, 0), (2, 0), (0, 3)]
    frame = pd.DataFrame(points, columns=["x", "y"]).assign(**columns)
    problems = (
        load(frame, capacity=4),
        load(load(frame), capacity=4),
        load(points, capacity=4, **columns),
    )
    assert len({each.fingerprint for each in problems}) == 1
    assert sorted(solve(frame, capacity=4).routes) == [[0, 2], [0, 3, 1]]


@pytest.mark.parametrize(
    ("heading", "cells", "options", "words"),
    [
        ("after", ["", "old inn", "mill"], {}, "circle: .*mill before old inn"),
        ("after", ["mill", "", ""], {}, "yard is where routes start"),
        ("after", ["", "old in", ""], {}, "mill.*Did you mean old inn"),
        ("demand", [0, 2, 9], {"capacity": 5}, "demand of old inn is over"),
        ("demand", [0, 4, 4], {"capacity": 5, "vehicles": 1}, "takes 2 vehicles"),
        ("demand", [0, -4, 4], {"capacity": 5}, "mill.*negative"),
        ("colour", ["", "", ""], {"capacity": 5}, "needs a demand"),
        ("closes", ["", "", 1], {}, "window of old inn cannot be reached"),
        ("opens,closes", [",", "5,4", ","], {}, "mill opens at 5, after it closes"),
        ("closes", ["", "9:00", ""], {}, "--speed"),
        ("closes", ["", "9:00", "11"], {"speed": 1}, "old inn.*no clock time"),
        ("service", [0, 0, 9], {"max_duration": 12}, "old inn alone"),
        ("prize", [0, 1, ""], {"budget": 3}, "old inn must be visited"),
        ("depot", [1, 1, 0], {"vehicles": 2}, "several depots"),
        ("colour", ["", "", ""], {"objective": "longest"}, "needs --vehicles"),
        ("colour", ["", "", ""], {"vehicles": 2, "fixed_edges": [(1, 2)]}, "fixed edges cannot"),
    ],
)
def test_rules_that_cannot_be_met_are_refused_with_their_stops(heading, cells, options, words):
    with pytest.raises(InputError, match=words):
        solve(read(LINE.format(heading, *cells), **options))


def test_an_order_that_the_first_depot_made_needless_binds_once_another_is_chosen():
    problem = read(LINE.format("after", "", "yard", ""))
    assert not problem.rules.binds
    assert solve(problem, start="old inn").route == ["old inn", "yard", "mill"]


def test_records_of_json_need_no_coordinates_beside_their_costs():
    records = '{"stops": [{"name": "a", "demand": 0}, {"name": "b", "demand": 2}]}'
    assert solve(read(records, "a.json", costs=[[0, 3], [4, 0]], capacity=2)).length == 7


def test_a_window_that_only_a_detour_reaches_is_not_refused():
    matrix = [[0, 1, 9], [1, 0, 1], [1, 1, 0]]
    assert solve(matrix, matrix=True, closes=[None, None, 2]).routes == [[0, 1, 2]]


def test_a_tsp_file_asks_for_exactly_its_salesmen_and_a_flag_for_at_most():
    exactly = solve(read(VRP.format("TSP", "SALESMEN: 2", ""), "a.tsp"))
    at_most = solve(read(VRP.format("TSP", "", ""), "a.tsp", vehicles=2))
    assert (exactly.length, len(exactly.routes), at_most.length) == (12, 2, 10)
    Path("lkh.tour").write_text("TOUR_SECTION\n1\n2\n4\n3\n-1\n")
    assert check("a.tsp", "lkh.tour", vehicles=2) == 12


@pytest.mark.parametrize(
    ("kind", "headers", "sections", "words"),
    [
        (
            "CVRP",
            "CAPACITY: 5",
            "DEMAND_SECTION\n1 0\n2 1\n3 1\nDEPOT_SECTION\n1\n2\n-1",
            "several depots",
        ),
        ("CVRP", "CAPACITY: 5", "DEMAND_SECTION\n1 0\n2 1", "cut short"),
        ("CVRP", "CAPACITY: 5", "", "without DEMAND_SECTION"),
        ("TSPTW", "", "", "without TIME_WINDOW_SECTION"),
        ("PDPTW", "", "", "PDPTW"),
        ("TSP", "RISK_THRESHOLD: 5", "", "RISK_THRESHOLD"),
    ],
)
def test_a_file_that_lacks_a_part_or_asks_for_more_is_refused(kind, headers, sections, words):
    with pytest.raises(InputError, match=words):
        read(VRP.format(kind, headers, sections), "a.vrp")


def test_windows_of_a_fleet_cut_distances_to_one_decimal_and_say_so():
    sections = "DEMAND_SECTION\n1 0\n2 1\n3 1\nTIME_WINDOW_SECTION\n1 0 99\n2 0 9\n3 0 9"
    problem = read(VRP.format("VRPTW", "CAPACITY: 5", sections), "a.vrp")
    assert "one decimal" in problem.describe()
    assert check(problem, [[0, 1, 2]]) == pytest.approx(1.4 + 4.1 + 5)


@pytest.mark.parametrize("name", ["cvrp/X-n101-k25.vrp", "vrptw/R101.txt", "vrptw/C1_10_4.vrp"])
def test_published_fleets_are_read_as_vrplib_reads_them(routing, name):
    form = "solomon" if name.endswith(".txt") else "vrplib"
    theirs = vrplib.read_instance(routing / name, form, compute_edge_weights=False)
    ours = load(routing / name)
    assert np.array_equal(ours.numbers, theirs["node_coord"])
    assert np.array_equal(ours.rules.demands, theirs["demand"])
    assert (ours.rules.capacity, ours.rules.vehicles) == (
        theirs["capacity"],
        theirs.get("vehicles"),
    )
    if "time_window" in theirs:
        assert np.array_equal(np.c_[ours.rules.opens, ours.rules.closes], theirs["time_window"])
        assert (ours.rules.service[1:] == np.ravel(theirs["service_time"])[-1]).all()


def test_an_order_with_no_header_and_a_prize_file_are_read():
    ordered = read("4\n0 1 5 9\n-1 0 -1 1\n-1 2 0 7\n-1 -1 -1 0\n", "R.sop")
    assert (result := solve(ordered)).routes == [[0, 2, 1, 3]] and result.length == 8
    prizes = read(VRP.format("OP", "COST_LIMIT: 4", "NODE_SCORE_SECTION\n1 3\n2 4\n3 50"), "a.op")
    assert (result := solve(prizes)).prize == 7 and result.left_out == [2]


FLEET = "VEHICLE\nNUMBER     CAPACITY\n  2         15\n\n"
HEADINGS = "CUST NO.   XCOORD.   YCOORD.    DEMAND   READY TIME   DUE DATE   SERVICE TIME\n"
CUSTOMERS = (
    "  0  35  30   0    0  230   0\n  1  41  49  10  161  171   9\n  2  35  17   7   50   60   8\n"
)


def assert_has_the_customers(problem):
    assert problem.numbers.tolist() == [[35, 30], [41, 49], [35, 17]]
    rules = problem.rules
    columns = [each.tolist() for each in (rules.demands, rules.opens, rules.closes, rules.service)]
    assert columns == [[0, 10, 7], [0, 161, 50], [230, 171, 60], [0, 9, 8]]
    assert rules.capacity == 15


@pytest.mark.parametrize(
    "head",
    [
        f"R3\n\n{FLEET}CUSTOMER\n{HEADINGS}\n",
        f"# Monday\nFrom the north yard\nR3\n{FLEET}CUSTOMER\n{HEADINGS}",
        f"R3\n{FLEET}{HEADINGS}",
        f"R3\n{FLEET}CUSTOMER\nID X Y DEMAND READY DUE SERVICE\n",
        f"R3\n{FLEET}",
        f"R3\nNumber Capacity\n2 15\n{HEADINGS}",
        f"R3\nVEHICLE NUMBER 2\nCAPACITY 15\n{HEADINGS}",
    ],
)
def test_a_file_of_solomon_keeps_its_fleet_whatever_its_other_headings_are(head):
    assert_has_the_customers(problem := read(head + CUSTOMERS, "a.txt"))
    assert (problem.name, problem.rules.vehicles) == ("R3", 2)


@pytest.mark.parametrize(
    "header",
    [
        HEADINGS,
        HEADINGS.replace("   ", "\t"),
        HEADINGS.replace("DUE DATE", "DUE\N{NO-BREAK SPACE}DATE"),
        f"The stops of a long Monday in the north of town\n\n# {HEADINGS}",
        '"stop no" x y demand "ready time" "due date" service\n',
        "id x y demand (kg) ready [min] due (min) service (min)\n",
    ],
)
def test_headings_of_several_words_stay_over_their_columns(header):
    assert_has_the_customers(read(header + CUSTOMERS, "a.txt", capacity=15, speed=60))


@pytest.mark.parametrize(
    "text",
    [
        " ".join(HEADINGS.split()) + "\n" + CUSTOMERS,
        "stop no x y height\n1 0 0 7\n2 3 0 8\n3 3 4 9\n",
        "x y ready time due date\n0 0 0 90\n3 0 5 20\n3 4 9 30\n",
        "from node to node cost\n1 2 3\n2 3 4\n3 1 5\n",
    ],
)
def test_a_header_whose_words_could_shift_the_columns_is_refused(text):
    with pytest.raises(InputError, match=r"line 2: has \d cells, under a header of \d+ words"):
        read(text, "a.txt")


@pytest.mark.parametrize("header", ["x y in metres", "x y remark", "# x y (both in metres)"])
def test_words_after_the_last_column_are_passed_over(header):
    assert solve(read(f"{header}\n0 0\n# north side\n3 0\n3 4\n", "a.txt")).length == 12
