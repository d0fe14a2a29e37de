"""Whatever is written in a format, by code that is not the reader's, is read back the same."""

import csv
import gzip
import io
import math
from pathlib import Path

import numpy as np
from hypothesis import assume, example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from island_iaeda import check, load
from island_iaeda.formats.tours.writing import write_tour
from tests.support import write_points

REALS = st.floats(-1e11, 1e11)
NAMES = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0\r"), max_size=8)
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])


def points(elements=REALS, widths=(2, 3)):
    return arrays(float, st.tuples(st.integers(1, 8), st.sampled_from(widths)), elements=elements)


def matrices(elements):
    return st.integers(2, 6).flatmap(lambda n: arrays(float, (n, n), elements=elements))


def table(rows, delimiter=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def saved(text, encoding="utf-8", packed=False):
    Path("it").write_bytes(
        gzip.compress(text.encode(encoding)) if packed else text.encode(encoding)
    )
    return "it"


def without_diagonal(matrix):
    return np.where(np.eye(len(matrix), dtype=bool), 0, matrix).tolist()


@given(points(), st.data())
def test_tsplib_points(points, data):
    ids = data.draw(st.permutations(range(20)))[: len(points)]
    text = write_points("p.tsp", points.tolist(), f"EUC_{points.shape[1]}D", ids).read_text()
    problem = load(saved(text, data.draw(ENCODINGS), data.draw(st.booleans())), metric="euclidean")
    assert (problem.numbers.tolist(), problem.ids.tolist()) == (points.tolist(), ids)


@given(
    matrices(REALS | st.just(math.inf)),
    st.sampled_from(["UPPER", "LOWER"]),
    st.sampled_from(["", "_DIAG"]),
    st.sampled_from(["ROW", "COL"]),
    st.sampled_from(" \n\t"),
)
def test_tsplib_triangles(matrix, half, diagonal, order, space):
    matrix, n = np.minimum(matrix, matrix.T), len(matrix)
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(n) for b in range(n)]
    cells = [(a, b) for a, b in cells if (diagonal if a == b else (a < b) == (half == "UPPER"))]
    head = (
        f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {half}{diagonal}_{order}"
    )
    weights = space.join(str(matrix[cell]) for cell in cells)
    problem = load(saved(f"{head}\nEDGE_WEIGHT_SECTION\n{weights}"), no_edge="none")
    assert problem.numbers.tolist() == without_diagonal(matrix)


@given(points(), st.sampled_from(",;\t|"), st.sampled_from(["\n", "\r\n"]), ENCODINGS, st.data())
def test_a_table_of_named_points(points, delimiter, line_end, encoding, data):
    names = [f"c{k}{data.draw(NAMES)}".strip() for k in range(len(points))]
    mark = data.draw(st.sampled_from(".,"))
    rows = [["name", *"xyz"[: points.shape[1]]]]
    for name, point in zip(names, points.tolist(), strict=True):
        rows.append([name, *(str(number).replace(".", mark) for number in point)])
    problem = load(saved(table(rows, delimiter, line_end), encoding), decimal=mark)
    assert (problem.numbers.tolist(), problem.names) == (points.tolist(), names)


@given(matrices(REALS | st.just(math.inf)), st.sampled_from(",;\t "), st.booleans())
@example(np.array([[0, 5.5], [5.5, 0]]), " ", False)
@example(np.diag([0.0, 0, 0, 1]), ",", False)
@example(np.where(np.arange(16).reshape(4, 4) < 15, math.inf, 1), ",", False)
def test_a_table_of_distances(matrix, delimiter, labelled):
    sums = np.sum(without_diagonal(matrix[:-1, :-1]), axis=-1)
    if np.any(np.isfinite(sums) & (sums != 0)):  # a last column of totals is refused
        assume(not np.allclose(sums, matrix[:-1, -1], rtol=1e-3))
    names, rows = [f"c{k}" for k in range(len(matrix))], matrix.tolist()
    if labelled:
        rows = [["from", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
    problem = load(saved(table(rows, delimiter)), matrix=True, directed=True, no_edge="none")
    assert problem.numbers.tolist() == without_diagonal(matrix)
    assert problem.names == (names if labelled else None)


@given(points(), st.sampled_from(["<f8", ">f8", "<f4", "<i8"]), st.sampled_from("CF"))
def test_an_npy_file(points, dtype, order):
    np.save("it.npy", array := points.astype(dtype, order=order))
    assert load("it.npy", metric="euclidean").numbers.tolist() == array.tolist()


@given(points(widths=[2]), st.sampled_from(["t.tour", "t.csv", "t.tsv"]), st.data())
def test_a_tour_in_each_format_that_we_write(points, name, data):
    named = data.draw(st.booleans())
    rows = [[*[data.draw(NAMES)] * named, *point] for point in points.tolist()]
    problem = load(
        saved(table([[*["name"] * named, "x", "y"], *rows])),
        decimal="point",
        metric="euclidean",
        as_written=True,
    )
    tour = np.array(data.draw(st.permutations(range(len(points)))))
    write_tour(Path(name), problem, tour)
    assert check(problem, name) == problem.tour_length(tour)
