import gzip
import math
import warnings
from pathlib import Path

import numpy as np
import pytest

from island_iaeda import InputError, check, load, solve

POINTS = [[1.5, 2], [-3, 4.25], [500, 6], [7, 8]]
PLAIN = "x,y\n1.5,2\n-3,4.25\n500,6\n7,8\n"
NAMED = 'name,x,y\nZürich,1.5,2\n"Rome, Italy",-3,4.25\nRoute 66,500,6\n#1,7,8\n'
GERMAN = "Ort;X;Y\nZürich;1,5;2\nRome, Italy;-3;4,25\nRoute 66;500;6\n#1;7;8\n"
PLACES = "city,lat,lon\nParis,48.8566,2.3522\nLondon,51.5074,-0.1278\n"
DISTANCES = [[0, 1.5, 2], [3, 0, math.inf], [5, 6, 0]]


def read(content, **options):
    Path("it.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    with warnings.catch_warnings(action="error"):
        return load("it.csv", **options)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN[4:],
        *(PLAIN.replace(",", mark) for mark in ("\t", ";", "   ", " , ", "|")),
        *(PLAIN.replace(",", mark).replace(".", ",") for mark in "\t; "),
        PLAIN[4:].replace(",", " ").replace(".", ","),
        PLAIN.replace("1.5", '"1,5"').replace("4.25", '"4,25"'),
        PLAIN.replace("\n", "\r\n").replace("-", "\u2212"),
        PLAIN.replace("\n", ",,\n,,,\n\n"),
        "Depots of 2024, x and y\n\nexported,12,2024\n" + PLAIN,
        "Depots\n" + PLAIN[4:],
        "sep=;\n" + PLAIN.replace(",", ";"),
        "# " + PLAIN.replace(",", " ").replace("\n500", "\n# 2 more\n500"),
        PLAIN.replace("x,y", "east,north"),
        PLAIN.replace("x,y", "X (m),Y [m]"),
        "demand,Y,id,posX\n1,2,9,1.5\n,4.25,8,-3\n3,6,7,500\n4,8,6,7\n",
        gzip.compress(PLAIN.encode()),
    ],
)
def test_the_way_a_table_is_saved_changes_nothing(content):
    assert read(content).numbers.tolist() == POINTS


@pytest.mark.parametrize("text", [NAMED, GERMAN, NAMED.partition("\n")[2]])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_names_survive_each_encoding(text, encoding):
    problem = read(text.encode(encoding))
    assert problem.names == ["Zürich", "Rome, Italy", "Route 66", "#1"]
    assert problem.numbers.tolist() == POINTS


def test_the_line_that_tells_what_was_read_has_the_code_page_and_the_columns():
    assert "Windows-1252" in read(NAMED.encode("cp1252")).describe()
    assert "columns 2, 3" in read("1 10 20\n2 30 40\n").describe()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (PLACES, {}),
        ("Longitude (°E);Latitude (°N)\n2,3522;48,8566\n-0,1278;51,5074\n", {}),
        ("stop_lng\tstop_lat\talt\n2.3522\t48.8566\t35\n-0.1278\t51.5074\t11\n", {}),
        ("x,y\n2.3522,48.8566\n-0.1278,51.5074\n", {"metric": "great-circle"}),
        ("48.8566,2.3522\n51.5074,-0.1278\n", {"metric": "great-circle"}),
        ("x,y,lon,lat\n1,1,2.3522,48.8566\n2,2,-0.1278,51.5074\n", {"columns": "lon,lat"}),
        (
            "a,b,c\n2.3522,9,48.8566\n-0.1278,9,51.5074\n",
            {"columns": "3,1", "metric": "great-circle"},
        ),
    ],
)
def test_latitude_and_longitude_give_kilometres(content, options):
    assert read(content, **options).tour_length([0, 1]) == pytest.approx(2 * 343.56, abs=0.02)


def test_the_corners_of_a_small_square_and_a_third_axis():
    assert solve(read("0,0\n0.3,0.3\n0,0.3\n0.3,0\n")).length == 1.2
    assert read("z,y,x\n0,0,0\n6,3,2\n").tour_length([0, 1]) == 14


def test_marks_between_thousands():
    assert read("x;y\n1.234,5;2\n3;4 000\n").numbers.tolist() == [[1234.5, 2], [3, 4000]]
    assert read("x;y\n1,234;2\n3;4\n", decimal="point").numbers[0, 0] == 1234
    assert read("x;y\n1,234;2\n3;4\n", decimal="comma").numbers[0, 0] == 1.234
    assert read("lat;lon\n1,234;2\n3;4\n").numbers[0, 0] == 1.234


def test_cities_are_found_by_name_or_by_id():
    problem = read("id,name,x,y\n7,a,0,0\n0,b,1,0\n3,c,2,0\n", open=True, start="c", end="0")
    assert solve(problem).tour.tolist() == [2, 0, 1]
    with pytest.raises(InputError, match="Did you mean Paris"):
        read(PLACES, start="paris")


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("0,1.5,2\n3,0,inf\n5,6,0\n", None),
        (",1.5,2\n3,,inf\n5,6,\n", None),
        ("Kilometres\n\n0;1,5;2\n3;0;Inf\n5;6;0\n", None),
        (",0,1,2\n0,0,1.5,2\n1,3,0,inf\n2,5,6,0\n", None),
        ("0,1,2\n0,1.5,2\n3,0,inf\n5,6,0\n", None),
        ("from,a,b,c\na,0,1.5,2\nb,3,-,inf\nc,5,6,0\n", list("abc")),
        ("a b c\na 0 1.5 2\nb 3 0 inf\nc 5 6 0\n", list("abc")),
        ("a,b,c\n0,1.5,2\n3,0,inf\n5,6,0\n", list("abc")),
        ("a,0,1.5,2\nb,3,0,inf\nc,5,6,0\n", list("abc")),
    ],
)
def test_a_matrix_with_or_without_names(content, names):
    problem = read(content, matrix=True)
    assert (problem.numbers.tolist(), problem.names) == (DISTANCES, names)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "line 1: the file is empty"),
        ("x,y\n", {}, "line 1: no city follows"),
        ("hello\nworld\n", {}, "no row has two numbers"),
        (PLAIN.replace("500", "NaN"), {}, "line 4, column 1: 'NaN' is not a number"),
        (PLAIN.replace("500", "inf"), {}, "line 4, column 1: inf is too large"),
        (PLAIN.replace("4.25", ""), {}, "line 3, column 2: the number is missing"),
        (PLAIN[4:].replace("1.5", "l.5"), {}, "line 1, column 1: 'l.5' is not a number"),
        (PLAIN.replace("1.5", "1,5"), {}, "line 2: has 3 cells, where the header has 2"),
        (PLACES.replace("51.5074", "95"), {}, "line 3, column 2: 95 is not a latitude"),
        ("x;y\n1,234;2\n3;4\n", {}, "line 2, column 1: .*may be 1234 or 1.234. Pass --decimal"),
        ("x;y\n1,5;2,5\n3.5;4\n", {}, "line 3, column 1: '3.5' has another decimal mark"),
        (NAMED + "Total,505.5,20.25\n", {}, "line 6: is a total"),
        ("id,x\n1,5\n2,7\n", {}, "1 columns of numbers"),
        ("n,a,b\na,0,1\nb,1,0\nc,1,1\n", {"matrix": True}, "the row 'c' has no column"),
        ("5,1,2\n3,4,5\n", {}, "3 columns of numbers.*--columns.*--matrix"),
        ("0,1,2\n1,0,3\n2,3,0\n", {}, "--matrix"),
        ("x,y,lat,lon\n1,2,3,4\n", {}, "any of lat, lon, x, y. Choose with --columns"),
        ("from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n", {}, "--columns"),
        (PLACES, {"columns": "lat,lom"}, "Did you mean lon"),
        (PLACES, {"columns": "2,9"}, "no column 9"),
        (PLACES, {"encoding": "klingon"}, "encoding 'klingon' is unknown"),
        ("0,1,2\n1,0\n2,3,0\n", {"matrix": True}, "line 2: has 2 distances, but the matrix has 3"),
        ("0,1,2\n1,0,far\n2,3,0\n", {"matrix": True}, "line 2, column 3: 'far' is not a number"),
        (",b,c\na,1,0\nb,0,1\n", {"matrix": True}, "different orders, and the row 'a' has no"),
    ],
)
def test_a_fault_or_a_doubt_names_its_place_and_the_flag(content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **options)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_random_damage_gives_a_problem_or_an_input_error():
    random, refused = np.random.default_rng(1), 0
    samples = [PLAIN, NAMED, GERMAN, PLACES, PLAIN[4:], ",a,b\na,0,1\nb,2,0\n", "0 1\n2 0\n"]
    for _ in range(3000):
        content = bytearray(samples[k := random.integers(len(samples))].encode())
        for _ in range(random.integers(1, 4)):
            content[random.integers(len(content))] = random.choice(list(b'09 -.,;"#\n\tx\xff'))
        Path("it.csv").write_bytes(content[: random.integers(len(content) * 3)])
        try:
            assert not np.isnan(load("it.csv", matrix=bool(k >= 5)).numbers).any()
        except InputError:
            refused += 1
    assert 300 < refused < 3000


def test_npy_files_hold_points_or_a_matrix_and_never_pickles():
    np.save("points.npy", POINTS)
    np.save("matrix.npy", np.arange(16, dtype=np.uint8).reshape(4, 4))
    assert load("points.npy").numbers.tolist() == POINTS
    assert load("matrix.npy").tour_length([0, 1, 2, 3]) == 1 + 6 + 11 + 12
    np.save("objects.npy", np.array([{}, {}]))
    Path("short.npy").write_bytes(Path("points.npy").read_bytes()[:-8])
    for name in "objects.npy", "short.npy":
        with pytest.raises(InputError, match=r"not a whole \.npy file"):
            load(name)


@pytest.mark.parametrize("quote", ["", '"'])
def test_an_overlong_cell_is_refused_as_that_in_a_table_and_in_a_tour(quote):
    cell, cause = quote + "a" * 131_073 + quote, "line 2: a cell is over the limit of 131,072"
    with pytest.raises(InputError, match=cause):
        read(f"name,x,y\n{cell},1,2\nb,3,4\n")
    Path("route.csv").write_text(f"name,x,y\n{cell},1,2\n")
    with pytest.raises(InputError, match=cause):
        check(read(NAMED), "route.csv")


def test_a_quotation_that_never_ends_swallows_no_cities():
    with pytest.raises(InputError, match="line 3: a cell does not end"):
        read('x,y,note\n1,2,a\n3,4,"b\n5,6,c\n')
    assert read('x,y,note\n1,2,a\n3,4,"b\nc"').cities == read('x,y,n\n1,2,a\n3,4,"b\n').cities == 2
