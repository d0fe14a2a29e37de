"""Points as people have them, and names that must stay text."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from island_iaeda import InputError, load, plot, solve
from island_iaeda.formats.readers.places import documents
from tests.support import read, run

SYDNEY_AND_LIMA = [[-33.875, 151.2], [-12.05, -77.025]]
FEATURES = [
    {
        "type": "Feature",
        "id": k,
        "properties": {"name": name, "order": [k], "open": True},
        "geometry": {"type": "Point", "coordinates": [lon, lat, 9]},
    }
    for k, (name, (lat, lon)) in enumerate(zip("ab", SYDNEY_AND_LIMA, strict=True))
]
GEOJSON = json.dumps({"type": "FeatureCollection", "features": FEATURES})


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("name,lat,lon\na,33.875 S,151.2 E\nb,12.05°S,77.025°W\n", {}),
        ("name;Breite;Länge\na;33°52'30\"S;151°12'E\nb;S 12° 3';W 77° 1,5'\n", {}),
        ("a\t151 12 0 E\t33 52 30 S\nb\t77 1 30 W\t12 3 0 S\n", {}),
        ("name,lat,lon\na,-33:52:30,151:12:00\nb,-12°03',-77.025\n", {}),
        ('name,lat_lon,stars,votes\na,"-33.875, 151.2",4,7\nb,"(-12.05,-77.025)",3,9\n', {}),
        ("name;LngLat\na;151.2, -33.875\nb;-77.025, -12.05\n", {}),
        ("name\tplace\na\t33°52'30\"S 151°12'E\nb\t12.05 S, 77.025 W\n", {}),
        ('name,place\na,"-33.875, 151.2"\nb,"-12.05, -77.025"\n', {"metric": "great-circle"}),
        (
            "name,geom\na,POINT(151.2 -33.875)\nb,Point Z (-77.025 -12.05 3)\n",
            {"metric": "great-circle"},
        ),
        ("name,geom\na,SRID=4326;POINT(151.2 -33.875)\nb,SRID=4326;POINT(-77.025 -12.05)\n", {}),
        (GEOJSON, {}),
        (
            '<gpx xmlns="x"><rte><rtept lat="-33.875" lon="151.2"><name>a</name></rtept>'
            '<rtept lat="-12.05" lon="-77.025"><name>b</name></rtept></rte></gpx>',
            {},
        ),
        (
            '<?xml version="1.0"?><kml><Folder><Placemark><name>a</name><Point>'
            "<coordinates> 151.2,-33.875,0 </coordinates></Point></Placemark>"
            "<Placemark><name><![CDATA[b]]></name><Point>"
            "<coordinates>-77.025,-12.05</coordinates></Point></Placemark></Folder></kml>",
            {},
        ),
    ],
)
def test_places_are_read_however_they_are_written(content, options):
    problem = read(content, **options)
    assert problem.numbers == pytest.approx(np.array(SYDNEY_AND_LIMA))
    assert problem.names == ["a", "b"] and "great-circle, in km" in problem.describe()


def test_what_was_read_is_said_and_quantities_are_no_coordinates():
    Path("it.csv").write_text("part,Mid X,Mid Y\na,0mm,0mm\nb,3.0 mm,4mm\n")
    done = run("solve", "it.csv")
    assert (
        "2 cities (columns Mid X, Mid Y; euclidean, in mm)" in done.stderr
        and "length 10 " in done.stdout
    )
    Path("it.csv").write_text("who,demand,minutes\na,400,10\nb,250,15\n")
    assert "Choose with --columns" in run("solve", "it.csv", "--quiet").stderr


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x,y\n1mm,2mm\n3in,4mm\n", "line 3, column 1: '3in' is not in mm"),
        ("lat,lon\n10 N,20 E\n30 E,40 N\n", "line 3, column 1: '30 E' is of the other axis"),
        ("lat,lon\n10 N,20 E\n-30 S,40 E\n", "'-30 S' is not a number"),
        ("a,b\nPOINT (1 2),POINT (3 4)\n", "points may be in any of a, b"),
        ("M48\nINCH\nT1C0.03\n%\nT1\nX01Y02\nM30\n", "Excellon"),
        ('<!--x--><!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><gpx>&e;</gpx>', "has a DOCTYPE"),
        ("<gpx>" + "<a>" * 200 + "</a>" * 200 + "</gpx>", "deeper than the limit of 100"),
        ('{"a": "]]]]", "b":' + "[" * 200 + "]" * 200 + "}", "deeper than the limit of 100"),
        ('<gpx><wpt lat="north" lon="2"/></gpx>', "point 1: 'north' is not a coordinate"),
        ('{"type": "LineString", "coordinates": [[1, 2], [3, 4]]}', "has no GeoJSON points"),
    ],
)
def test_a_fault_in_places_is_refused_by_its_cause(content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(content)


def test_a_document_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(documents, "LARGEST_DOCUMENT", 99)
    with pytest.raises(InputError, match="larger than the limit"):
        read(GEOJSON)


def test_geojson_keeps_each_features_id_and_properties_through_a_checkpoint():
    solve(read(GEOJSON), checkpoint="run.h5", start="b")
    assert run("status", "run.h5", "-o", "t.geojson").returncode == 0
    _, first, second = json.loads(Path("t.geojson").read_text())["features"]
    assert (first["id"], first["properties"]["tour_order"], second["id"]) == (1, 1, 0)
    assert FEATURES[1]["properties"].items() <= first["properties"].items()


def test_names_stay_text_in_gpx_in_svg_and_on_the_terminal():
    name = "<b>&\x1b[31m"
    Path(f"{name}.csv").write_text(f"name,lat,lon\n{name},1,2\nb,3,4\n")
    for words in (
        ["solve"],
        ["solve", "-o", "t.gpx", "--checkpoint", "run.h5"],
        ["solve", "--start", name[:-1]],
    ):
        done = run(*words, f"{name}.csv")
        assert "\x1b" not in done.stdout + done.stderr and "<b>&\\x1b[31m" in done.stderr
    assert "\x1b" not in run("status", "run.h5").stdout
    route = ElementTree.parse("t.gpx").findall("{*}rte/{*}rtept/{*}name")
    assert [each.text for each in route] == ["<b>&\\x1b[31m", "b", "<b>&\\x1b[31m"]
    assert load("t.gpx").numbers.tolist() == [[1, 2], [3, 4]]
    plot("run.h5", output="run.svg")
    assert ElementTree.parse("run.svg").getroot().tag.endswith("svg")


def test_a_title_that_the_font_lacks_gives_one_note():
    Path("東京の停留所.csv").write_text("x,y\n0,0\n3,4\n")
    with pytest.warns(UserWarning, match="font lacks") as said:
        plot("東京の停留所.csv", [0, 1], output="it.png")
    assert len(said) == 1
