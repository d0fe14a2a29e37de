"""A dispatcher's files: clock times, a matrix beside the stops, and yesterday's routes."""

import csv
import datetime
import json
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

from island_iaeda import InputError, check, load, solve
from tests.support import read

MINUTES = ",=far,spare,yard,near\n=far,0,1,50,25\nspare,1,0,1,1\nyard,40,1,0,10\nnear,20,1,12,0\n"
STOPS = "name;lat;lon;{}\nyard;50,0;8,0;{}\nnear;50,1;8,0;{}\n=far;50,2;8,1;{}\n"
DAY = STOPS.format("opens;closes;service", "8:00;;", "8:30;9:00;0:05", "2:15 PM;;7,5")


@pytest.fixture(autouse=True)
def minutes():
    Path("minutes.csv").write_text(MINUTES)


def rows_of(name, delimiter=";"):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines(), delimiter=delimiter))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("opens;closes", "9:00;14:15"),
        ("Earliest;Latest", "09:00:00;2:15 PM"),
        ("from;to", "9am;2.15 p.m."),
        ("Window", "9:00-14:15"),
        ("time_window", "9 \u2013 2:15 pm"),
        ("opens;closes", "2027-01-02 09:00:00;2027-01-02 14:15:00"),
        ("opens (min);closes (min)", "540;855"),
    ],
)
def test_a_window_is_the_same_however_it_is_typed(heading, cell):
    blank = ";" * heading.count(";")
    rules = read(STOPS.format(heading, blank, cell, blank), costs="minutes.csv").rules
    assert (rules.opens[1], rules.closes[1], rules.closes[2]) == (540, 855, float("inf"))


def test_excels_own_times_and_durations_are_read():
    book = openpyxl.Workbook()
    book.active.append(["Stop", "Opens", "Service time"])
    book.active.append(["yard"])
    book.active.append(["near", datetime.time(14, 15), datetime.timedelta(minutes=20)])
    book.save("stops.xlsx")
    result = solve("stops.xlsx", costs="minutes.csv")
    assert result.length == 22 and result.route_reports[0].finish == 855 + 20 + 12


def test_speed_turns_kilometres_into_minutes_and_without_it_windows_are_refused():
    with pytest.raises(InputError, match="--speed"):
        read(DAY)
    report = solve(read(DAY, speed=30)).route_reports[0]
    assert report.arrivals[1] == pytest.approx(480 + 2 * 11.1195, abs=0.01)


def test_a_routing_services_seconds_are_matched_in_order_and_become_minutes():
    seconds = [[0, 600, 2400], [720, 0, 1200], [3000, 1500, 0]]
    sources = [{"name": street} for street in ("A St", "B St", "C St")]
    Path("osrm.json").write_text(
        json.dumps({"code": "Ok", "durations": seconds, "sources": sources})
    )
    result = solve(read(DAY, costs="osrm.json"))
    assert result.length == 4800 and result.route_reports[0].arrivals == [480, 490, 535]


@pytest.mark.parametrize(
    ("stops", "costs", "words"),
    [
        ("name\nyard\nnaer\n", MINUTES, "no costs for 'naer'. Did you mean near"),
        ("name\nyard\nnear\n", "0,1,2\n1,0,3\n2,3,0\n", "3 rows and no labels"),
    ],
)
def test_a_stop_that_the_matrix_lacks_is_named(stops, costs, words):
    Path("costs.csv").write_text(costs)
    with pytest.raises(InputError, match=words):
        read(stops, costs="costs.csv")


def test_the_table_keeps_the_users_rows_and_adds_ours_in_their_form():
    solve(read(DAY, costs="minutes.csv"), output="route.csv")
    rows = rows_of("route.csv")
    assert [row["name"] for row in rows] == ["yard", "near", "'=far", "yard"]
    assert [row["arrival"] for row in rows] == ["8:00 AM", "8:10 AM", "8:55 AM", "3:12 PM"]
    assert [(row["leg"], row["total"], row["wait"]) for row in rows[1:3]] == [
        ("10", "10", "0:20"),
        ("20", "30", "5:20"),
    ]
    assert rows[2]["service"] == "7,5" and "vehicle" not in rows[0]


def test_stops_left_out_are_listed_and_read_back_as_left_out():
    problem = read(STOPS.format("prize", 0, 1, 5), costs="minutes.csv", budget=30)
    solve(problem, output="route.csv")
    assert [(row["name"], row["order"]) for row in rows_of("route.csv")][2:] == [
        ("yard", "3"),
        ("'=far", ""),
    ]
    assert check(problem, "route.csv") == 22


def test_a_workbook_has_text_as_text_and_times_as_times():
    solve(read(DAY, costs="minutes.csv"), output="route.xlsx")
    header, _, near, far, _ = openpyxl.load_workbook("route.xlsx").active.rows
    assert (far[0].value, far[0].data_type, far[1].value) == ("=far", "s", 50.2)
    arrival = [cell.value for cell in header].index("arrival")
    assert near[arrival].value == datetime.timedelta(hours=8, minutes=10)


@pytest.mark.parametrize(
    ("suffix", "line"), [(".gpx", "rte"), (".kml", "LineString"), (".geojson", "")]
)
def test_a_map_has_each_vehicles_route_and_is_replaced_only_while_it_is_ours(suffix, line):
    problem, path = (
        read(STOPS.format("demand", 0, 1, 1), costs="minutes.csv", capacity=1),
        Path("map" + suffix),
    )
    solve(problem, output=path)
    if line:
        assert len(ElementTree.parse(path).findall(f".//{{*}}{line}")) == 2
    else:
        lines = [each["properties"] for each in json.loads(path.read_text())["features"][:2]]
        assert sorted(each["length"] for each in lines) == [22, 90]
    path.write_text(path.read_text().replace("near", "nigh"))
    with pytest.warns(UserWarning, match="something else"):
        solve(problem, output=path)


YESTERDAY = "name,lat,lon\nDepot,41,2\nA,41.1,2\nB,41.2,2.1\nC,41.2,2.1\nE,41.1,2.2\n"


@pytest.mark.parametrize(
    ("today", "said", "refused"),
    [
        (
            YESTERDAY.replace("E,41.1,2.2", "F,41,2.1"),
            r"kept 4, dropped 1 gone \(E\), .* 1 new \(F\)",
            "E",
        ),
        (YESTERDAY.replace("C,41.2,2.1\n", ""), r"kept 4, dropped 1 gone \(C\), .* 0 new", "C"),
    ],
)
def test_yesterdays_route_starts_todays_and_check_stays_strict(today, said, refused):
    Path("yesterday.csv").write_text(YESTERDAY)
    with pytest.warns(UserWarning, match=said):
        result = solve(read(today), initial_tour="yesterday.csv")
    assert result.length == pytest.approx(solve(load("it.csv")).length)
    with pytest.raises(InputError, match=f"'{refused}.* is not a city"):
        check("it.csv", "yesterday.csv")
