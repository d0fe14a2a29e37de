import csv
import json
import os
from pathlib import Path

import numpy as np
import pytest

from island_iaeda import InputError, check, load, solve
from island_iaeda.formats.tours import reading
from island_iaeda.formats.tours.writing import write_tour
from tests.support import run, write_points

SQUARE = [(0, 0), (3, 4), (3, 0), (0, 4)]
STOPS = "Stops\nName;x;y;note\n=1+1;0;0;a\nÖst;3;4;\n-b;3;0;@c\nd;0;-0,5;\n"


def test_csv_gives_the_users_rows_in_order_with_formulas_as_text_even_after_a_resume():
    Path("stops.csv").write_text(STOPS)
    solve("stops.csv", open=True, start="Öst", checkpoint="run.h5")
    Path("stops.csv").rename("moved.csv")
    assert run("resume", "run.h5", "-o", "route.csv").returncode == 0
    assert Path("route.csv").read_text("utf-8") == (
        "\ufeffName;x;y;note;order;leg;total\nÖst;3;4;;1;0;0\n'-b;3;0;'@c;2;4;4\n"
        "'=1+1;0;0;a;3;3;7\nd;0;-0,5;;4;0,5;7,5\n"
    )
    assert check("moved.csv", "route.csv", open=True) == 7.5


@pytest.mark.parametrize("name", ["t.tour", "t.csv", "t.tsv"])
@pytest.mark.parametrize("source", ["uniform:30", "cities.txt"])
def test_a_written_tour_reads_back(name, source):
    Path("cities.txt").write_text("".join(f"{k * k % 31} {k % 7}\n" for k in range(40)))
    assert solve(source, output=name, population=8).length == check(source, name)


def test_geojson_has_longitude_first_and_is_cut_at_the_antimeridian():
    Path("p.csv").write_text("name,lat,lon\nA,10,170\nB,20,-170\nC,20,-160\n")
    solve("p.csv", open=True, start="A", output="route.geojson")
    route, *stops = json.loads(Path("route.geojson").read_text())["features"]
    assert route["geometry"]["coordinates"] == [
        [[170, 10], [180, 15]],
        [[-180, 15], [-170, 20], [-160, 20]],
    ]
    assert [stop["properties"]["name"] for stop in stops] == ["A", "B", "C"]


def test_csv_of_a_geo_instance_has_decimal_degrees():
    solve(write_points("p.tsp", [(10.3, -20.45)], "GEO"), output="t.csv")
    (row,) = csv.DictReader(Path("t.csv").read_text().splitlines())
    assert [float(row["lat"]), float(row["lon"])] == pytest.approx([10.5, -20.75])


@pytest.mark.parametrize(
    "text",
    [
        "NAME: t\r\nTYPE: TOUR\r\ntour_section\r\n1 3\r\n2\r\n4\r\n-1\r\nEOF\r\n",
        "1\n3\n2\n4\n",
        "[0, 2, 1, 3, 0]",
        "4\n0 2 1 3\n",
        "4 4\n0 2 3\n2 1 4\n1 3 3\n3 0 4\n",
        "4 1 3 2 4",
    ],
)
def test_the_tours_of_other_solvers_are_measured(text):
    Path("t").write_text(text)
    assert check(write_points("p.tsp", SQUARE), "t") == 14


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("TOUR_SECTION\n1\n3\n3\n4\n", "line 4: '3' is visited twice"),
        ("1\n3\n9\n4\n", "line 3: '9' is not a city"),
        ("1 3 4", "3 of the 4 cities, and not 2"),
        ("", "0 of the 4"),
        ("what\n", "line 1: 'what' is not a city"),
    ],
)
def test_an_invalid_tour_is_refused_with_its_fault(text, cause):
    Path("t").write_text(text)
    with pytest.raises(InputError, match=cause):
        check(write_points("p.tsp", SQUARE), "t")


def test_a_file_name_that_is_not_utf_8_loses_no_run():
    path = Path(os.fsdecode(b"st\xf6p.csv"))
    path.write_text("x,y\n0,0\n3,4\n")
    assert solve(path, output="t.tour", checkpoint="run.h5").name == "st?p"


ROWS = [
    ["Öst", "10.0", "5.25"],
    ["=b", "1042.5", "7.123456789"],
    ["c d", "40.0", "30.0"],
    ["e", "-3", "9"],
]
SAVED_AGAIN = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "a title and blank rows": lambda text: "Monday,,\n\n" + text.replace("\n", "\n,,\n"),
    "a footer": lambda text: text + "checked by,me\n",
    "other capitals": lambda text: text.replace("name,x,y", "Name , X,Y"),
    "whole and rounded numbers": lambda text: text.replace(".0", "").replace("456789", "46"),
    "marks between thousands": lambda text: text.replace("1042.5", '"1,042.50"'),
    "no apostrophe": lambda text: text.replace("'", ""),
    "a lossy code page": lambda text: text.replace("Ö", "?"),
    "empty columns": lambda text: text.replace("\n", ",,\r\n"),
    "a column in front": lambda text: "".join(
        f"{k or 'id'},{row}\n" for k, row in enumerate(text.splitlines())
    ),
}


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("change", SAVED_AGAIN)
def test_our_route_is_read_after_a_spreadsheet_has_saved_it_again(change, named):
    rows = [row[not named :] for row in [["name", "x", "y"], *ROWS]]
    Path("it.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    problem, tour = load("it.csv"), np.array([2, 0, 3, 1])
    write_tour(Path("t.csv"), problem, tour)
    text = SAVED_AGAIN[change](Path("t.csv").read_text("utf-8-sig"))
    Path("t.csv").write_text(text, "utf-16" if change == "tabs" else "utf-8")
    assert reading.read_tour(problem, "t.csv").tolist() == tour.tolist()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("a;0;0\nb;1,5;0\nb;1,5;0\n", "line 4: .* is visited twice"), ("a;0;0\nc;3;4\n", "and not b")],
)
def test_a_route_that_was_saved_again_is_still_checked(rows, cause):
    Path("it.csv").write_text("name,x,y\na,0.0,0\nb,1.5,0\nc,3,4\n")
    Path("t.csv").write_text("Name;X;Y\n" + rows)
    with pytest.raises(InputError, match=cause):
        check("it.csv", "t.csv")
