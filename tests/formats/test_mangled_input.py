"""Whatever is done to a good input, each parser gives a result or an InputError."""

import contextlib
import gzip
import io
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from island_iaeda import InputError, check, load, read_config
from island_iaeda.job import plan
from island_iaeda.options.kinds import Duration
from island_iaeda.problem.canonical import Canonical

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")

PIECES = [
    *"\n\r\t ,;|\"'#:=-+.()[]e0129_\0\ufeff\u0663\u00b2\u2028",
    *("-1", "nan", "inf", "1e999", "1e-320", "1e289", "9" * 25, "9" * 5000, "EOF", "sep=", "lat"),
    *("GEOM", "GEO", "EUC_3D", "EXPLICIT", "UPPER_ROW", "\nFIXED_EDGES_SECTION\n", "total", "id"),
]
POINTS = b"""NAME: a
TYPE: TSP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3.5 0
3 3 4
4 0 4
FIXED_EDGES_SECTION
1 2
-1
EOF
"""
WEIGHTS = b"""DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
0 1 2
3 0 inf
5 6 0
"""
TABLES = [
    b'id,name,x,y\n1,a,0,0\n2,"b, c",3.5,0\n3,d,3,4\n',
    b"Title\nlat;lon\n1,5;2\n3;4,25\n",
    b"# x y\n1 0 0\n2 3 4\n",
    'name,place,x\na,"59.9, 10.7",1mm\nb,"60°23\'N 5°19\'E",2mm\n'.encode(),
    b"wkt;n\nPOINT (1 2);a\nPOINT (3 4);b\n",
    b"from,to,km\na,b,1\nb,c,0:30\nc,a,\n",
]
DOCUMENTS = [
    b'{"type": "FeatureCollection", "features": [{"properties": {"name": "a", "n": [1]}, '
    b'"geometry": {"type": "Point", "coordinates": [1, 2]}}]}',
    b'{"code": "Ok", "durations": [[0, 1], [null, 0]], "sources": [{"name": "a"}, {"name": "b"}]}',
    b'<?xml version="1.0" encoding="latin-1"?><gpx><wpt lat="1" lon="2"><name>a</name></wpt></gpx>',
    b"<kml><Placemark><Point><coordinates>1,2</coordinates></Point></Placemark></kml>",
]
MATRICES = [
    b",a,b,c\na,0,1,2\nb,3,0,inf\nc,5,6,0\n",
    b"0 1\n2 0\n",
    b"1;2\n1;0;1,5\n2;3;0\n",
    b"id,n,b,a,Total\n7,a,1,,1\n3,b,,-1,2\n",
]
TOURS = [b"TOUR_SECTION\n1\n3\n2\n-1\nEOF\n", b"3\n0 2 1\n", b"a\nd\nb, c\n", TABLES[0]]
CONFIG = b'seed = 1\ntime-limit = "2m"\nopen = true\nfixed-edges = [["a", 2]]\ncolumns = [1, 2]\n'


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@st.composite
def mangled(draw, *samples):
    data = draw(st.sampled_from(samples))
    pieces = st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=3)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 0, 1, 1, 2, 6, 20, len(data)]))
        data = data[:start] + draw(pieces | st.just(data[start:end] * 2)) + data[end:]
    return data


def loads_whole_or_is_refused(name, content, **options):
    Path(name).write_bytes(content)
    try:
        problem = load(name, **options)
    except InputError as error:
        assert str(error) and "\n" not in str(error)
        return
    assert len(set(problem.ids.tolist())) == len(problem.numbers) == problem.cities > 0
    assert len(problem.names or problem.ids) == problem.cities
    assert problem.tour_length(np.arange(problem.cities)) > -math.inf
    assert Canonical(problem).nodes >= problem.cities


@given(mangled(POINTS, WEIGHTS), st.sampled_from([None, "great-circle"]))
def test_tsplib(content, metric):
    loads_whole_or_is_refused("it.tsp", content, metric=metric)


@given(mangled(*TABLES), st.sampled_from([None, None, "x,y", "2,3"]))
def test_a_table_of_points(content, columns):
    loads_whole_or_is_refused("it.csv", content, columns=columns)


@given(mangled(*MATRICES))
@example(b"9" * 5000 + b" 1\n2 0\n")
def test_a_table_of_distances(content):
    loads_whole_or_is_refused("it.csv", content, matrix=True)


@given(mangled(*DOCUMENTS))
def test_json_and_xml(content):
    loads_whole_or_is_refused("it", content)


@given(mangled(npy(np.eye(4)), npy(np.ones((4, 2), int))), st.sampled_from(["it.npy", "it"]))
@example(npy(np.eye(4)).replace(b"(4", b"\n4"), "it.npy")
def test_an_npy_file(content, name):
    loads_whole_or_is_refused(name, content)


@given(mangled(gzip.compress(POINTS, mtime=0), TABLES[0].decode().encode("utf-16")))
def test_packed_and_encoded_text(content):
    loads_whole_or_is_refused("it", content)


@given(mangled(b"uniform:12:3", b"clustered:9"))
def test_a_recipe_or_a_name(content):
    with contextlib.suppress(InputError):
        assert load(content.decode(errors="replace")[:14]).cities > 0


@given(mangled(*TOURS))
def test_a_tour(content):
    Path("it.csv").write_bytes(TABLES[0])
    Path("it.tour").write_bytes(content)
    with contextlib.suppress(InputError):
        assert check("it.csv", "it.tour") == pytest.approx(8.5 + math.hypot(0.5, 4))


@given(mangled(CONFIG))
def test_a_config_file(content):
    Path("it.toml").write_bytes(content)
    with contextlib.suppress(InputError):
        assert plan(**read_config("it.toml")).checkpoint is None


@given(mangled(b"1.5e2m", b"1:30:00"))
def test_a_time(content):
    with contextlib.suppress(InputError):
        assert 0 < Duration("T").checked("it", content.decode(errors="replace")) < math.inf
