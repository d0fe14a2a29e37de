"""Inputs whose meaning is easy to pass over, each with its right value."""

import json
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from island_iaeda import InputError, check, solve
from tests.support import read

TOWNS = {"Oslo": (59.9139, 10.7522), "Bergen": (60.3913, 5.3221), "Bodø": (67.2804, 14.4049)}
DEGREES = [list(point) for point in TOWNS.values()]
COSTS = [[0, 3, 8, 5], [4, 0, 2, 9], [7, 6, 0, 1], [2, 9, 5, 0]]
NAMED = dict(zip("abcd", COSTS, strict=True))
INF = math.inf


def towns(header, row):
    return "\n".join([header, *(row.format(name, *point) for name, point in TOWNS.items())])


def test_names_that_differ_stay_apart_and_two_forms_of_one_name_do_not():
    problem = read("from,to\nB2,B²\nB²,e\u0301\né,B2", directed=False)
    assert problem.names == ["B2", "B²", "é"]


@pytest.mark.parametrize("header", ["Longtitude,Latitude", "lng,lattitude", "ra,dec", "c,lat"])
def test_either_heading_tells_the_longitude_from_the_latitude(header):
    problem = read(towns(f"name,{header}", "{0},{2},{1}"), metric="great-circle")
    assert problem.numbers.tolist() == DEGREES


def test_an_altitude_is_no_misspelt_latitude():
    text = towns("name,lon,altitude", "{0},{2},{1}")
    assert "euclidean" in read(text, metric="euclidean").reading
    with pytest.raises(InputError, match="may be latitudes"):
        read(text)


POINTS = (
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\n{}NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\n"
)


@pytest.mark.parametrize(
    ("content", "cause", "options", "cities"),
    [
        (
            "from,to,km\na,b,1\nb,c,1\nc,a,",
            "have no cost",
            {"no_edge": "blank", "directed": False},
            3,
        ),
        ("1 2\n2 3\n3 4\n4 1", "--undirected", {"directed": False}, 4),
        ("5\n0 0\n3 4\n1 7", "counts 5", {"as_written": True}, 3),
        (
            towns("name,lat,lon", "{},{},{}") + "\nNowhere,0,0",
            "Nowhere is at 0, 0",
            {"as_written": True},
            4,
        ),
        (
            "name,x,y\na,1,5\nb,4,2\nc,6,6\nTotal,11,13",
            "line 5: is a total",
            {"as_written": True},
            4,
        ),
        ("name,x,y\na,1,5\nb,4,2\nc,6,6\n,11,13", "line 5: is a total", {"as_written": True}, 4),
    ],
)
def test_a_likely_slip_is_refused_until_a_flag_settles_it(content, cause, options, cities):
    with pytest.raises(InputError, match=cause):
        read(content)
    assert read(content, **options).cities == cities


XY = [{"x": 1, "y": 2}, {"x": 5, "y": 1}, {"x": 4, "y": 7}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x,y\n#N/A,#N/A\n1,2\n3,4", "line 2"),
        ("x,y\n1,2\n#REF!,#REF!\n3,4", "line 3"),
        ("name,x,y\na,1,2\nb,,\nc,3,4", "line 3"),
        (json.dumps([*XY, {"x": None, "y": None}]), "item 4"),
        (json.dumps([XY[0], None, XY[1]]), "item 2"),
        (json.dumps({"stops": XY, "home": {"x": 0, "y": 0}}), "'home' may hold a stop"),
        (json.dumps({"morning": XY, "evening": XY}), "'morning', 'evening'"),
        ('{"a": [0, 0], "b": [3, 4], "a": [5, 5]}', "the key 'a' twice"),
        (
            '{"type": "Feature", "geometry": {"type": "Point", "coordinates": []}}',
            "feature 1 is empty",
        ),
        ("<kml><Placemark><name>a</name><Polygon/></Placemark></kml>", "a is Polygon"),
    ],
)
def test_a_row_or_record_that_could_be_a_stop_is_named_if_it_cannot_be_toured(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_depot_beside_the_stops_is_toured_first():
    problem = read(json.dumps({"stops": XY, "depot": {"x": 0, "y": 9}}))
    assert (problem.cities, problem.numbers[problem.start].tolist()) == (4, [0, 9])


@pytest.mark.parametrize(("directed", "back"), [(True, INF), (False, 12)])
def test_json_may_say_whether_its_edges_are_directed(directed, back):
    links = [{"source": k, "target": (k + 1) % 3, "weight": k + 3} for k in range(3)]
    problem = read(json.dumps({"directed": directed, "links": links}))
    assert (problem.tour_length([0, 1, 2]), problem.tour_length([2, 1, 0])) == (12, back)


@pytest.mark.parametrize(
    "content",
    [
        "id,source,target,cost,reverse_cost\n1,1,2,3,-1\n2,2,3,4,4\n3,1,3,-1,5",
        "from,to,length,oneway\n1,2,3,yes\n2,3,4,no\n1,3,5,-1",
        "from,to,length,one_way\n1,2,3,True\n2,3,4,False\n3,2,4,False\n3,1,5,True",
    ],
)
def test_one_way_columns_are_heeded(content):
    assert read(content).numbers.tolist() == [[0, 3, INF], [INF, 0, 4], [5, 4, 0]]


def test_a_reply_may_name_its_unit():
    reply = {"distances": COSTS, "metadata": {"query": {"units": "mi"}}}
    assert read(json.dumps(reply)).reading == "distances; a matrix, in mi"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("start_vid,end_vid,agg_cost\n1,2,3\n2,3,4\n3,1,5", {"directed": True}),
        ("from,to,km\n1.1E+01,12,3\n1.2e+1,13,4\n13,11.0,5", {"directed": True}),
        ("3 3\n1 2 3\n2 3 4\n3 1 5", {"directed": False}),
        (
            "stop1\tstop2\tm\ts\na\tb\t3\t9\nb\tc\t4\t9\nc\ta\t5\t9",
            {"weight": "m", "directed": True},
        ),
        (
            json.dumps([{"from": k, "to": (k + 1) % 3, "km": k + 3} for k in range(3)]),
            {"directed": True},
        ),
        ('{"edges": [[1, 2, 3], [2, 3, 4], [3, 1, 5], [1, 3, 5]]}', {"directed": False}),
        ("3\n0.5 0.5\n3.5 0.5\n3.5 4.5", {}),
        ("points = [(0, 0), (3, 0),\n (3, 4),]  # three", {}),
    ],
)
def test_a_triangle_in_many_forms(content, options):
    assert read(content, **options).tour_length([0, 1, 2]) == 12


def test_a_first_pair_counts_only_if_it_can_be_no_edge():
    assert read("3 3\n0 1\n1 2\n2 0", directed=False).cities == 3
    with pytest.raises(InputError, match="may be an edge, or count"):
        read("4 3\n3 2\n2 1\n1 4", directed=False)
    assert read("4 3\n3 2\n2 1\n1 4", directed=False, as_written=True).tour_length(range(4)) == 4


def test_labels_on_the_right_of_a_matrix_are_not_dropped_as_remarks():
    rows = (f"{str(row[::-1])[1:-1]},{name}" for name, row in NAMED.items())
    problem = read("\n".join(["d,c,b,a,city", *rows]), matrix=True)
    assert (problem.numbers.tolist(), problem.names) == (COSTS, list(NAMED))


def test_two_names_and_two_costs_are_edges_and_wrong_counts_are_refused():
    with pytest.raises(InputError, match="--weight"):
        read("p\tq\tm\ts\na\tb\t3\t9\nb\tc\t4\t9\nc\ta\t5\t9")
    with pytest.raises(InputError, match="counts 4 and 3, but 3 cities"):
        read("4 3\n1 2 3\n2 3 4\n3 1 5", directed=False)


@pytest.mark.parametrize(
    "content",
    [
        str(np.array(COSTS)),
        repr(np.array(COSTS, np.float32)),
        f"data['costs'] = [  # minutes\n{str(COSTS)[1:-1]},\n]",
        json.dumps({"locations": [{"x": 1, "y": 2}] * 3, "data": {"matrix": COSTS}}),
        json.dumps({a: dict(zip(NAMED, row, strict=True)) for a, row in NAMED.items()}),
        "4\n" + "\n".join(" ".join(map(str, row)) for row in COSTS),
        ",a,b,c,d,remarks\n" + "\n".join(f"{a},{str(row)[1:-1]},seen" for a, row in NAMED.items()),
    ],
)
def test_a_matrix_in_many_forms(content):
    assert read(content, matrix=True).numbers.tolist() == COSTS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (str(np.ones((50, 50))), "were not printed"),
        ("[[0 1 2]\n [1 0 3]\n [2 3", "does not close"),
        ("[[0, 1], 7, [1, 0],]", "outside the rows"),
        ("PROBLEM_FILE = a.tsp\nRUNS = 1", "parameter file of LKH.*a.tsp"),
        (json.dumps({"a": COSTS, "b": COSTS}), "'a', 'b'. Choose with --weight"),
    ],
)
def test_what_cannot_be_read_whole_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


RECORDS = [{"name": name, "lat": lat, "lon": lon} for name, (lat, lon) in TOWNS.items()]


@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        {"locations": RECORDS, "costing": "auto"},
        {name: {"at": {"lng": lon, "lat": lat}} for name, (lat, lon) in TOWNS.items()},
        [["name", "lat", "lon"], *(list(record.values()) for record in RECORDS)],
    ],
)
def test_records_are_rows(document):
    problem = read(json.dumps(document))
    assert (problem.numbers.tolist(), problem.names) == (DEGREES, list(TOWNS))


@pytest.mark.parametrize(
    ("layout", "listed"),
    [("EDGE_LIST", "1 3\n3 2\n2 4\n4 1\n-1"), ("ADJ_LIST", "1 3 4 -1\n2 3 4 -1\n-1")],
)
def test_tsplibs_listed_edges_are_the_only_ones(layout, listed):
    header, section = f"EDGE_DATA_FORMAT: {layout}\n", f"EDGE_DATA_SECTION\n{listed}\nEOF"
    assert solve(read(POINTS.format(header) + section)).length == 18
    assert solve(read(f"TYPE: HCP\nDIMENSION: 4\n{header}{section}")).length == 4
    with pytest.raises(InputError, match="cut short"):
        read(POINTS.format(header) + section[:-10] + " 1")


def test_a_filtered_frames_route_names_its_rows_and_an_int_start_still_counts_them():
    frame = pd.DataFrame({"x": [0, 9, 1, 5, 2], "y": [0] * 5}).query("x < 9").sort_values("x")
    assert solve(frame, open=True, start=3).route == [3, 4, 2, 0]


def test_a_square_frame_may_be_edges_and_a_loop_needs_no_weight():
    frame = pd.DataFrame(
        {"from": [1, 2, 3, 4], "to": [2, 3, 4, 1], "id": [0, 1, 2, 3], "km": [5] * 4}
    )
    assert solve(frame, directed=False).length == 20
    graph = nx.Graph([(0, 1, {"weight": 1}), (1, 2, {"weight": 2}), (2, 0, {"weight": 3}), (1, 1)])
    assert solve(graph).length == 6


@pytest.mark.parametrize(
    ("code", "kind"), [(4617, "great-circle"), (7844, "great-circle"), (25833, "euclid")]
)
def test_a_reference_system_is_known_by_its_code(code, kind):
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    points = {"type": "MultiPoint", "coordinates": [each[::-1] for each in DEGREES], "crs": crs}
    assert kind in read(json.dumps(points)).reading


def test_outputs_keep_to_their_formats(tmp_path):
    points = {"\rfirst": (0, 180), "b\r\nc": (1, 179), "d": (2, 178)}
    result = solve(points, metric="great-circle", output="route.csv")
    assert check(points, "route.csv", metric="great-circle") == result.length
    solve(points, metric="great-circle", output="route.gpx")
    assert 'lon="180' not in (text := (tmp_path / "route.gpx").read_text()) and 'lon="-180' in text
    with pytest.warns(match="will hold a TSPLIB tour"):
        solve("uniform:5", output="route.gcode")
