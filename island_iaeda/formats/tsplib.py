"""What the headers and sections of a TSPLIB file mean (Reinelt, 1991)."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from island_iaeda.arrays import Array, Floats, Longs
from island_iaeda.formats.sections import Document, Section, fault, parse, quote
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem

LARGEST_NUMBER = 10**11
"""Of a coordinate, a weight or an id. Ten million such edges still add up in 64 bits."""

# Which triangle a format lists row by row, and whether it has the diagonal. In a symmetric matrix,
# the columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
_SECTIONS = {
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION",
    "FIXED_EDGES_SECTION",
    "DISPLAY_DATA_SECTION",
}


def read_tsplib(path: Path) -> Problem:
    document = parse(path)
    if "TYPE" in document.headers:
        _choice(document, "TYPE", ["TSP"])
    for name, section in document.sections.items():
        if name not in _SECTIONS:
            raise fault(path, section.line, f"{name} is not supported")
    metric = Metric[_choice(document, "EDGE_WEIGHT_TYPE", Metric.__members__)]
    cities = _dimension(document)
    numbers: Array
    if metric is Metric.EXPLICIT:
        numbers, ids = _matrix(document, cities), np.arange(1, cities + 1)
    else:
        numbers, ids = _points(document.section("NODE_COORD_SECTION"), cities)
    name = document.headers["NAME"].value if "NAME" in document.headers else ""
    fixed = _fixed_edges(document.sections.get("FIXED_EDGES_SECTION"), ids)
    return Problem(name or path.stem, metric, numbers, ids, fixed)


def format_tour(problem: Problem, tour: Array) -> str:
    head = [
        f"NAME : {problem.name}.tour",
        f"COMMENT : Length = {problem.tour_length(tour)}",
        "TYPE : TOUR",
        f"DIMENSION : {problem.cities}",
        "TOUR_SECTION",
    ]
    return "\n".join([*head, *map(str, problem.ids[tour].tolist()), "-1", "EOF", ""])


def _choice(document: Document, key: str, known: Collection[str]) -> str:
    header = document.header(key)
    if header.word not in known:
        cause = f"{key} {quote(header.word)} is not supported (supported: {', '.join(known)})"
        raise fault(document.path, header.line, cause)
    return header.word


def _dimension(document: Document) -> int:
    header = document.header("DIMENSION")
    if not (header.word.isdecimal() and len(header.word) < 19 and int(header.word) > 0):
        cause = f"DIMENSION must be a positive whole number, not {quote(header.value)}"
        raise fault(document.path, header.line, cause)
    return int(header.word)


def _require(section: Section, good: Array, cause: str) -> None:
    """Refuse the first number that is not good. `cause` has a {} for it."""
    if len(bad := np.flatnonzero(~good)):
        raise section.fault(bad[0], cause.format(f"{section.numbers[bad[0]]:.15g}"))


def _require_size(section: Section, promise: str, wanted: int, unit: str, width: int) -> None:
    numbers = section.numbers
    found = len(numbers) // width
    if found < wanted:
        cause = f"{promise}, but only {found} {unit} follow. Is the file cut short?"
        raise section.fault(len(numbers) - 1, cause)
    if found > wanted:
        raise section.fault(wanted * width, f"{promise}, but {found} {unit} follow")
    _require(
        section, abs(numbers) <= LARGEST_NUMBER, f"{{}} is beyond the limit of {LARGEST_NUMBER:.0e}"
    )


def _points(section: Section, cities: int) -> tuple[Floats, Longs]:
    widths = section.widths[section.widths > 0]
    if len(odd := np.flatnonzero(widths != 3)):
        cause = f"a city needs 3 numbers (id, x and y), but this line has {widths[odd[0]]}"
        last = odd[0] == len(widths) - 1 and widths[-1] < 3
        raise section.fault(3 * odd[0], cause + (". Is the file cut short?" if last else ""))
    _require_size(section, f"DIMENSION is {cities}", cities, "cities", 3)
    rows = section.numbers.reshape(cities, 3)
    good = np.ones(rows.shape, bool)
    good[:, 0] = (rows[:, 0] % 1 == 0) & (rows[:, 0] >= 0)
    _require(section, good, "the id {} is not a whole number of 0 or more")
    ids = rows[:, 0].astype(np.int64)
    _, first, group = np.unique(ids, return_index=True, return_inverse=True)
    if len(again := np.flatnonzero(first[group] != np.arange(cities))):
        earlier = section.line_of(3 * first[group[again[0]]])
        raise section.fault(
            3 * again[0], f"the id {ids[again[0]]} is repeated (first on line {earlier})"
        )
    return rows[:, 1:].copy(), ids


def _matrix(document: Document, cities: int) -> Longs:
    layout = _choice(document, "EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    section = document.section("EDGE_WEIGHT_SECTION")
    full = layout == "FULL_MATRIX"
    upper, diagonal = _TRIANGLES.get(layout, (True, True))
    wanted = cities**2 if full else cities * (cities + (1 if diagonal else -1)) // 2
    _require_size(
        section, f"{layout} of DIMENSION {cities} has {wanted} weights", wanted, "weights", 1
    )
    _require(section, section.numbers % 1 == 0, "the weight {} is not a whole number")
    if full:
        matrix = section.numbers.reshape(cities, cities).astype(np.int64)
        _require(
            section, matrix == matrix.T, "the matrix is not symmetric: {} differs from its mirror"
        )
    else:
        listed = np.tri(cities, k=0 if diagonal else -1, dtype=bool)
        matrix = np.zeros((cities, cities), np.int64)
        matrix[listed.T if upper else listed] = section.numbers
        matrix = matrix + matrix.T
    np.fill_diagonal(matrix, 0)
    return matrix


def _fixed_edges(section: Section | None, ids: Longs) -> Longs:
    if section is None:
        return np.empty((0, 2), np.int64)
    from scipy.cluster.hierarchy import DisjointSet  # slow to import, and seldom needed

    numbers = section.numbers.tolist()
    if numbers[-1:] == [-1]:
        numbers.pop()
    if len(numbers) % 2:
        raise section.fault(len(numbers) - 1, "a fixed edge needs two cities")
    city_of = {number: city for city, number in enumerate(ids.tolist())}
    edges: set[tuple[int, int]] = set()
    degrees, paths = np.zeros(len(ids), int), DisjointSet(range(len(ids)))
    for k in range(0, len(numbers), 2):
        edge = f"the fixed edge {numbers[k]:.15g}-{numbers[k + 1]:.15g}"
        a, b = sorted(city_of.get(number, -1) for number in numbers[k : k + 2])
        if a < 0 or a == b:
            raise section.fault(k, f"{edge} does not join two of the instance's cities")
        if (a, b) in edges:
            continue
        edges.add((a, b))
        degrees[[a, b]] += 1
        if max(degrees[a], degrees[b]) > 2:
            raise section.fault(k, f"{edge} is the third at one city")
        if not paths.merge(a, b) and len(edges) < len(ids):
            raise section.fault(k, f"{edge} closes a loop that leaves cities out")
    return np.array(sorted(edges), np.int64).reshape(-1, 2)
