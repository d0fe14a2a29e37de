import gzip
import re
from pathlib import Path

import numpy as np
import pytest

from island_iaeda import InputError, load, solve
from island_iaeda.problem.known import catalogue, recognise
from tests.support import read_tour, write_points

SQUARE = """NAME : square
TYPE : TSP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 30 0
3 30 40
4 0 40
EOF
"""
MATRIX = """DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
0 1 2
1 0 3
2 3 0
"""


def read(content):
    Path("it.tsp").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load("it.tsp")


def test_every_published_tour_measures_its_published_length(published):
    lengths = {known.name: known.length for known in catalogue()}
    names = """a280 att48 bayg29 bays29 berlin52 brg180 ch130 ch150 eil101 eil51 eil76 fri26 gr120
    gr202 gr24 gr48 gr666 gr96 kroA100 kroC100 kroD100 lin105 pa561 pcb442 pr1002 pr2392 pr76 rd100
    st70 tsp225 ulysses16 ulysses22"""
    for name in names.split():
        tour = np.array(read_tour(published(name, tour=True))) - 1
        assert load(published(name)).tour_length(tour) == int(lengths[name]), name


@pytest.mark.parametrize(
    "content",
    [
        SQUARE.replace("\n", "\r\n"),
        SQUARE.replace("\n", "\r"),
        SQUARE.replace(" ", " \t "),
        SQUARE.replace(" : ", ":"),
        SQUARE.replace(" : ", " "),
        SQUARE.replace("\n", "\n\n  "),
        SQUARE.lower(),
        SQUARE.removesuffix("\nEOF\n"),
        SQUARE.replace("30", "3.0e+01"),
        SQUARE.replace("TSP", "TSP (a remark)"),
        SQUARE + "notes after the end",
        SQUARE.encode("utf-8-sig"),
        SQUARE.encode("utf-16"),
        SQUARE.encode("utf-16-be"),
        gzip.compress(SQUARE.encode()),
        SQUARE.replace(": 4", ": 4 cities")
        .replace("2D", "2D(rounded)")
        .replace("30 0", "30 0 # B"),
        "\n".join(SQUARE.splitlines()[3::-1] + SQUARE.splitlines()[4:]),
        SQUARE.replace("\n4 ", "\n0 "),
        ("COMMENT: Grötschel\nCOMMENT: twice\n" + SQUARE).encode("cp1252"),
    ],
)
def test_the_way_a_file_is_saved_changes_nothing(content):
    problem = read(content)
    assert problem.tour_length([0, 1, 2, 3]) == 140
    assert problem.fingerprint == read(SQUARE).fingerprint


def fixing(*pairs):
    return SQUARE.replace("EOF", "\n".join(["FIXED_EDGES_SECTION", *pairs, "-1"]))


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", 1, "empty"),
        ("x,y\n" + SQUARE, 1, "expected a TSPLIB keyword"),
        (SQUARE.split("4 0 40")[0], 8, "DIMENSION is 4, but only 3 cities follow"),
        (SQUARE.split(" 40\nEOF")[0], 9, "cut short"),
        (SQUARE.split("NODE")[0], 4, "ends without NODE_COORD_SECTION"),
        (SQUARE.split("1 0 0")[0], 5, "only 0 cities"),
        (SQUARE.replace(": 4", ": 3"), 9, "DIMENSION is 3, but 4 cities follow"),
        (SQUARE.replace(": 4", ": 1000000000"), 3, "beyond the limit of 10,000,000"),
        (MATRIX.replace(": 3", ": 30000"), 1, "beyond the limit of 20,000"),
        (SQUARE.replace("EUC_2D", "SPECIAL"), 4, "'SPECIAL' is not supported"),
        (SQUARE.replace("EUC_2D", "EUC2D"), 4, "Did you mean EUC_2D?"),
        (SQUARE.replace("EUC_2D", "EUC_3D"), 6, "needs 4 numbers"),
        (SQUARE.replace("EUC_2D", "GEOM").replace("2 30", "2 95"), 7, "95 is not a latitude"),
        (SQUARE.replace(": 4", ": four"), 3, "positive whole number"),
        (SQUARE.replace("2 30 0", "2 3O 0"), 7, "'3O' is not a number"),
        (SQUARE.replace("2 30 0", "2 3_0 0"), 7, "'3_0' is not a number"),
        (SQUARE.replace("2 30 0", "two 30 0"), 7, "'two' is not a number"),
        (SQUARE.replace("2 30 0", "2 nan 0"), 7, "'nan' is not a number"),
        (SQUARE.replace("2 30 0", "2 1e300 0"), 7, "beyond the limit"),
        (SQUARE.replace("2 30 0", "2 30"), 7, "needs 3 numbers"),
        (SQUARE.replace("2 30 0", "2.5 30 0"), 7, "not a whole number"),
        (SQUARE.replace("4 0 40", "2 0 40"), 9, "id 2 is repeated (first on line 7)"),
        (SQUARE.replace("EUC_2D", "XRAY1"), 4, "'XRAY1' is not supported"),
        (SQUARE.replace("TSP", "PDTSP"), 2, "'PDTSP' is not supported"),
        (SQUARE.replace("EOF", "DRAFT_SECTION\n1 5"), 10, "DRAFT_SECTION is not supported"),
        ("DIMENSION: 4\n" + SQUARE, 4, "a second time"),
        (fixing("1 9"), 11, "does not join two"),
        (fixing("1 2", "1 3", "1 4"), 13, "third at one city"),
        (fixing("1 2", "2 3", "3 1"), 13, "closes a loop"),
        (MATRIX.replace("2 3 0", "2 3"), 7, "only 8 weights"),
        (MATRIX.replace("1 0 3", "1 0 nan"), 6, "not a number"),
    ],
)
def test_a_fault_is_one_line_with_the_file_the_line_and_the_cause(content, line, cause):
    with pytest.raises(InputError, match=rf"^it.tsp: line {line}: .*{re.escape(cause)}.*$"):
        read(content)


def test_a_file_cut_before_its_last_number_is_always_refused():
    for end in range(SQUARE.rindex("40")):
        with pytest.raises(InputError, match=r"it.tsp: line \d+"):
            read(SQUARE[:end])


def test_random_damage_gives_a_problem_or_an_input_error():
    random, refused = np.random.default_rng(1), 0
    for _ in range(600):
        content = bytearray(random.choice([SQUARE, MATRIX, fixing("1 2")]).encode())
        content[random.integers(len(content))] = random.choice(list(b"019 -.e\n:A\xff"))
        try:
            problem = read(bytes(content))
        except InputError:
            refused += 1
        else:
            assert problem.cities in (3, 4)
    assert 100 < refused < 600


@pytest.mark.parametrize("triangle", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "_DIAG"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_every_triangular_layout_gives_the_same_matrix(triangle, diagonal, order):
    matrix = np.triu(np.random.default_rng(2).integers(1, 99, (5, 5)), 1)
    matrix += matrix.T
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(5) for b in range(5)]
    listed = [
        matrix[i, j] for i, j in cells if (diagonal if i == j else (j > i) == (triangle == "UPPER"))
    ]
    head = (
        MATRIX.split("0 1 2")[0]
        .replace("3", "5")
        .replace("FULL_MATRIX", f"{triangle}{diagonal}_{order}")
    )
    assert np.array_equal(read(head + " ".join(map(str, listed))).numbers, matrix)


@pytest.mark.parametrize(
    ("metric", "point", "distance"),
    [
        ("EUC_2D", (2.5, 0), 3),
        ("EUC_2D", (1, 1), 1),
        ("CEIL_2D", (1, 1), 2),
        ("ATT", (30, 40), 16),
        ("GEO", (0, 1.3), 167),
        ("GEOM", (0, 1), 111324),  # 6378388 m times pi / 180 is 111323.9
        ("MAN_2D", (2.3, -1.3), 4),
        ("MAX_2D", (1.4, -2.5), 3),
        ("EUC_3D", (2, 3, 6), 7),
        ("MAN_3D", (1, 2, -4), 7),
        ("MAX_3D", (1, 2, -4), 4),
    ],
)
def test_distances_round_as_tsplib_defines(metric, point, distance):
    assert (
        load(write_points("two.tsp", [np.zeros(len(point)), point], metric)).tour_length([0, 1])
        == 2 * distance
    )


def test_every_published_file_loads_and_is_recognised(published):
    names = [known.name for known in catalogue()]
    assert [recognise(load(published(name))).name for name in names] == names


def test_rounding_that_erases_the_distances_is_refused():
    path = write_points("p.tsp", [(0, 0), (0.3, 0), (0.3, 0.3), (0, 0.3)])
    with pytest.raises(InputError, match="erases these cities' distances"):
        solve(path)
    assert solve(path, as_written=True).length == 0
    assert solve(path, metric="euclidean").length == pytest.approx(1.2)


def test_an_asymmetric_matrix_is_never_symmetrised_whatever_its_type_says():
    problem = read("TYPE: TSP\n" + MATRIX.replace("1 0 3", "1 0 40"))
    assert "asymmetric" in problem.describe()
    assert (problem.tour_length([0, 1, 2]), problem.tour_length([2, 1, 0])) == (43, 6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(SQUARE.encode())[:-9], "cut short"),
        (gzip.compress(b"1 1 1\n" * 2**20) * 2000, "unpacks to over 50 times"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        (b"\x7fELF\x02\x01\x01" + bytes(9), "not a text file"),
    ],
    ids=range(4),
)
def test_a_file_that_is_not_text_is_refused_without_unpacking_it(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_fixed_edges_may_be_headed_as_in_alb4000():
    text = write_points("p.tsp", [(0, 0), (3, 0), (3, 4), (0, 4)], fixed=[(0, 2)]).read_text()
    assert solve(read(text.replace("FIXED_EDGES_SECTION", "FIXED_EDGES :"))).length == 16
