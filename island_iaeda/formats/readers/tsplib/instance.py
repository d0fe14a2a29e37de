"""What the headers and sections of a TSPLIB file mean (Reinelt, 1991)."""

import dataclasses
import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from island_iaeda.arrays import Array, Floats, Longs
from island_iaeda.errors import InputError, suggestion
from island_iaeda.formats import demands, gaps
from island_iaeda.formats.contents import Edges, Found, Matrix, Points, check_size
from island_iaeda.formats.degrees import fit_the_globe
from island_iaeda.formats.readers.tsplib import rules
from island_iaeda.formats.readers.tsplib.edge_data import listed_edges
from island_iaeda.formats.readers.tsplib.sections import Document, Section, parse
from island_iaeda.formats.text import fault, quote
from island_iaeda.options.table import OF_TABLES, ReadOptions
from island_iaeda.problem.metrics import (
    REAL_METRICS,
    TSPLIB_METRICS,
    Metric,
    edge_lengths,
    geo_degrees,
)
from island_iaeda.problem.scaling import LARGEST_COST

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
    "EDGE_DATA_SECTION",
    *rules.SECTIONS,
}
_HARMLESS = re.compile(
    r"NAME|DIMENSION|TYPE|(?:EDGE|NODE|DISPLAY)_.*|.*(?:BEST|OPTIM|COMMENT|AUTHOR|DATE|SOURCE).*"
    r"|CREAT.*|DESCRIPTION|NOTES?|REMARKS?|UNITS?|VERSION|LICEN[CS]E|SEED|TSPSOL"
)
"""Any other header, such as RISK_THRESHOLD, may change the problem."""


def is_tsplib(text: str) -> bool:
    keyword = r"[A-Z_]+_SECTION[\s:]*$|(?:EDGE_WEIGHT_TYPE|DIMENSION)[^\S\n]*:"
    return bool(re.search(rf"(?im)^[^\S\n]*(?:{keyword})", text[: 2**16]))


def read_tsplib(path: Path, text: str, options: ReadOptions) -> Found:
    options.refuse("a TSPLIB file", *OF_TABLES, "matrix", "directed", "weight")
    document = parse(path, text)
    is_typed = "TYPE" in document.headers and not options.ignores("TYPE")
    kind = _choice(document, "TYPE", ["TSP", "ATSP", "HCP", *rules.KINDS]) if is_typed else None
    for name, section in document.sections.items():
        if name not in _SECTIONS and not options.ignores(name):
            advice = suggestion(name, _SECTIONS) or f" To pass it over, pass --ignore {name}."
            raise fault(path, section.line, f"{name} is not supported.{advice}")
    others = [key for key in document.headers if not _HARMLESS.fullmatch(key)]
    demands.refuse(path, [key for key in others if key not in rules.HEADERS], options)
    rules.require_parts(document, kind)
    for name in filter(options.ignores, (*rules.HEADERS, *rules.SECTIONS)):
        (document.sections if name in rules.SECTIONS else document.headers).pop(name, None)
    has_weights = kind != "HCP" or "EDGE_WEIGHT_TYPE" in document.headers
    metric = Metric[
        _choice(document, "EDGE_WEIGHT_TYPE", TSPLIB_METRICS) if has_weights else "EXPLICIT"
    ]
    cities = _dimension(document)
    check_size(
        f"{path}: line {document.header('DIMENSION').line}",
        cities,
        has_weights and metric is Metric.EXPLICIT,
    )
    name = (document.headers["NAME"].value if "NAME" in document.headers else "") or path.stem
    found: Found
    if not has_weights:
        found = _listed(name, document, cities, None, directed=False)
    elif metric is Metric.EXPLICIT:
        found = _matrix(name, document, cities, kind == "SOP", options)
    else:
        found = _coordinates(name, document, cities, metric, options)
        _doubt_metric(path, found.numbers, found.metric, options)
    if "EDGE_DATA_SECTION" in document.sections and not isinstance(found, Edges):
        found = _listed(name, document, cities, found, directed=kind == "ATSP")
    found = rules.with_rules(found, document, kind, cities)
    fixed = document.sections.get("FIXED_EDGES_SECTION")
    return _with_fixed_edges(found, cities, fixed) if fixed else found


def _coordinates(
    name: str, document: Document, cities: int, metric: Metric, options: ReadOptions
) -> Points:
    options.refuse("points", "no_edge")
    section, width = document.section("NODE_COORD_SECTION"), 4 if "3D" in metric.name else 3
    points, ids = _points(section, cities, width)
    if metric is Metric.GEO and options.metric == "great-circle":
        points = geo_degrees(points)
    if options.lat_first is False:
        points = points[:, ::-1].copy()
    metric = REAL_METRICS[options.metric] if options.metric else metric
    return Points(name, points, metric, lambda k, _, why: section.fault(width * k, why), ids=ids)


def _listed(
    name: str, document: Document, cities: int, weights: Points | Matrix | None, directed: bool
) -> Edges:
    """Without weights, each edge costs 1."""
    ids = np.arange(1, cities + 1) if weights is None or weights.ids is None else weights.ids
    layout = _choice(document, "EDGE_DATA_FORMAT", ["EDGE_LIST", "ADJ_LIST"])
    ends = listed_edges(document.section("EDGE_DATA_SECTION"), layout, ids)
    if isinstance(weights, Matrix) and not directed:  # each way has its own entry
        ends, directed = np.concatenate([ends, ends[:, ::-1]]), True
    costs = np.ones(len(ends))
    if weights is not None:
        metric = weights.metric if isinstance(weights, Points) else Metric.EXPLICIT
        costs = edge_lengths(metric, weights.numbers, ends).astype(float)
    return Edges(name, ids.tolist(), ends, costs, directed, ids=ids, notes=("listed edges",))


def _doubt_metric(path: Path, points: Floats, metric: Metric, options: ReadOptions) -> None:
    spacing = np.ptp(points, axis=0).max() / len(points) ** 0.5  # if evenly spread
    is_rounded = metric.name in TSPLIB_METRICS and metric not in (Metric.GEO, Metric.GEOM)
    cure = "--lon-first" if metric is Metric.GEO and fit_the_globe(points[:, ::-1]) else None
    if metric is Metric.GEO and not fit_the_globe(points):
        cause = "GEO takes a latitude and then a longitude, and these cannot be that"
    elif is_rounded and 0 < spacing < 1 and (points % 1).any():
        cause = f"{metric.name} rounds to whole numbers, which erases these cities' distances"
    else:
        return
    options.doubt(InputError(f"{path}: {cause}. Pass {cure or '--metric euclidean'}."))


def _choice(document: Document, key: str, known: Collection[str]) -> str:
    header = document.header(key)
    if header.word not in known:
        cause = f"{key} {quote(header.word)} is not supported (supported: {', '.join(known)})."
        raise fault(document.path, header.line, cause + suggestion(header.word, known))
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


def _points(section: Section, cities: int, width: int) -> tuple[Floats, Longs]:
    widths = section.widths[section.widths > 0]
    numbers = section.numbers
    if len(odd := np.flatnonzero(widths != width)):
        axes = "x and y" if width == 3 else "x, y and z"
        cause = f"a city needs {width} numbers (id, {axes}), but this line has {widths[odd[0]]}"
        last = odd[0] == len(widths) - 1 and widths[-1] < width
        raise section.fault(width * odd[0], cause + (". Is the file cut short?" if last else ""))
    _require_size(section, f"DIMENSION is {cities}", cities, "cities", width)
    _require(
        section, abs(numbers) <= LARGEST_COST, f"{{}} is beyond the limit of {LARGEST_COST:.0e}"
    )
    rows = numbers.reshape(cities, width)
    good = np.ones(rows.shape, bool)
    good[:, 0] = (rows[:, 0] % 1 == 0) & (rows[:, 0] >= 0)
    _require(section, good, "the id {} is not a whole number of 0 or more")
    ids = rows[:, 0].astype(np.int64)
    _, first, group = np.unique(ids, return_index=True, return_inverse=True)
    if len(again := np.flatnonzero(first[group] != np.arange(cities))):
        earlier = section.line_of(width * first[group[again[0]]])
        cause = f"the id {ids[again[0]]} is repeated (first on line {earlier})"
        raise section.fault(width * again[0], cause)
    return rows[:, 1:].copy(), ids


def _matrix(
    name: str, document: Document, cities: int, is_ordered: bool, options: ReadOptions
) -> Matrix:
    options.refuse("a matrix", "metric")
    layout = _choice(document, "EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    section = document.section("EDGE_WEIGHT_SECTION")
    full = layout == "FULL_MATRIX"
    upper, diagonal = _TRIANGLES.get(layout, (True, True))
    wanted = cities**2 if full else cities * (cities + (1 if diagonal else -1)) // 2
    if is_ordered and len(section.numbers) == wanted + 1 and section.numbers[0] == cities:
        section.numbers = section.numbers[1:]  # An SOP repeats its dimension here.
    _require_size(
        section, f"{layout} of DIMENSION {cities} has {wanted} weights", wanted, "weights", 1
    )
    if full:
        matrix = section.numbers.reshape(cities, cities)
    else:
        matrix, taken = np.zeros((cities, cities)), 0
        for row in range(cities):
            listed = range(row + 1 - diagonal, cities) if upper else range(row + diagonal)
            columns, weights = (
                slice(listed.start, listed.stop),
                section.numbers[taken : taken + len(listed)],
            )
            matrix[row, columns] = matrix[columns, row] = weights
            taken += len(listed)
    found = Matrix(
        name, matrix, lambda a, b, why: section.fault(0, f"from {a + 1} to {b + 1}, {why}")
    )
    if is_ordered:
        return rules.as_ordered(found)
    gaps.settle(document.path, matrix, options, zeros=False)  # published ones have many
    return found


def _with_fixed_edges(found: Found, cities: int, section: Section) -> Found:
    numbers = section.numbers.tolist()
    if numbers[-1:] == [-1]:
        numbers.pop()
    if len(numbers) % 2:
        raise section.fault(len(numbers) - 1, "a fixed edge needs two cities")
    ids = range(1, cities + 1) if found.ids is None else found.ids.tolist()
    city_of = {number: city for city, number in enumerate(ids)}
    for k, number in enumerate(numbers):
        if number not in city_of:
            cause = f"a fixed edge to {number:.15g} does not join two of the instance's cities"
            raise section.fault(k, cause)
    edges = [(city_of[a], city_of[b]) for a, b in zip(numbers[::2], numbers[1::2], strict=True)]
    return dataclasses.replace(
        found, fixed_edges=edges, fixed_edge_fault=lambda k, why: section.fault(2 * k, why)
    )
