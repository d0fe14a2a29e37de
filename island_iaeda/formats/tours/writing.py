"""Write a tour, in the format that the file's extension names."""

from collections.abc import Sequence
from pathlib import Path

from island_iaeda.arrays import Ints
from island_iaeda.errors import InputError, IslandError, Warn
from island_iaeda.formats.readers.tables.numerals import is_number
from island_iaeda.formats.tours.maps import as_geojson, as_gpx
from island_iaeda.problem.constraints import require_allowed
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.source_rows import as_csv
from island_iaeda.problem.walks import whole_walk
from island_iaeda.system.files import write_text

_MAPS = {".geojson": "GeoJSON", ".gpx": "GPX"}
_PLAIN = (".csv", ".tsv", ".tour", ".txt", ".tsp", ".out", ".opt")
_NOT_OURS = (".json", ".xlsx", ".xls", ".png", ".svg", ".pdf", ".kml", ".npy", ".gz")


def check_format(path: Path, problem: Problem, warn: Warn = lambda _text: None) -> None:
    """Refuse now what `write_tour` could not do at the end of the search."""
    suffix = path.suffix.lower()
    if suffix in _MAPS and problem.degrees is None:
        raise InputError(f"{path}: {_MAPS[suffix]} needs cities with a latitude and a longitude")
    if suffix in _NOT_OURS:
        raise InputError(f"{path}: a tour is written as .tour, .csv, .tsv, .geojson or .gpx")
    if suffix not in (*_MAPS, *_PLAIN) and suffix[1:2].isalpha():
        warn(f"{path}: will hold a TSPLIB tour. For another format, see --output in --help.")


def write_tour(path: Path, problem: Problem, tour: Ints) -> None:
    check_format(path, problem)
    require_allowed(problem, tour)
    try:
        write_text(path, as_file(path, problem, tour))
    except OSError as error:
        raise IslandError(f"{path}: cannot write the tour: {error.strerror}") from None


def as_file(path: Path, problem: Problem, tour: Ints) -> str:
    if (suffix := path.suffix.lower()) in (".csv", ".tsv"):
        return _as_table(problem, tour, "\t" if suffix == ".tsv" else None)
    return {".geojson": as_geojson, ".gpx": as_gpx}.get(suffix, as_tsplib)(problem, tour)


def as_tsplib(problem: Problem, tour: Ints) -> str:
    walk = whole_walk(problem, tour)
    head = [
        f"NAME : {problem.name}.tour",
        f"COMMENT : Length = {problem.tour_length(tour)}"
        + (", as an open path" if problem.open else ""),
        "TYPE : TOUR",
        f"DIMENSION : {len(walk)}",
        "TOUR_SECTION",
    ]
    return "\n".join([*head, *map(str, problem.ids[walk].tolist()), "-1", "EOF", ""])


def table_of(problem: Problem) -> tuple[list[str] | None, list[list[str]]]:
    """The header, and a row for each city: the user's own, where there are any."""
    if problem.source_rows:
        header, rows = problem.source_rows.header_and_rows()
        return header and as_text(header), [as_text(row) for row in rows]
    if not problem.traits.has_points:
        return ["id"], [[str(each)] for each in problem.ids.tolist()]
    degrees = problem.degrees
    axes, points = ("xyz", problem.numbers) if degrees is None else (("lat", "lon"), degrees)
    pairs = zip(problem.ids.tolist(), points.tolist(), strict=True)
    return ["id", *axes[: points.shape[1]]], [
        [str(each), *map(str, point)] for each, point in pairs
    ]


def as_text(row: Sequence[str]) -> list[str]:
    """An apostrophe keeps a spreadsheet from running a cell as a formula."""
    return [
        "'" + cell if cell.lstrip().startswith(tuple("=+-@")) and not is_number(cell) else cell
        for cell in row
    ]


def _as_table(problem: Problem, tour: Ints, delimiter: str | None = None) -> str:
    header, rows = table_of(problem)
    delimiter = delimiter or (problem.source_rows.delimiter if problem.source_rows else ",")
    text = as_csv(
        [
            *([header] if header else []),
            *(rows[city] for city in whole_walk(problem, tour).tolist()),
        ],
        delimiter,
    )
    return text if text.isascii() else "\ufeff" + text  # or Excel takes it for a code page
