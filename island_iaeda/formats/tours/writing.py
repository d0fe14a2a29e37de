"""Write a tour, in the format that the file's extension names."""

from pathlib import Path

from island_iaeda.arrays import Ints
from island_iaeda.errors import InputError, IslandError, Warn
from island_iaeda.formats.tours.drawing import as_svg
from island_iaeda.formats.tours.maps import as_geojson, as_gpx, as_kml
from island_iaeda.formats.tours.stamps import stamped
from island_iaeda.formats.tours.tables import as_delimited
from island_iaeda.formats.tours.workbook import as_workbook, check_workbook
from island_iaeda.problem.constraints import require_allowed
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.routes import objective, prize_of, routes_in
from island_iaeda.problem.walks import whole_walk
from island_iaeda.system.files import write_bytes

STAMPED = {".geojson": as_geojson, ".gpx": as_gpx, ".kml": as_kml, ".svg": as_svg}
_MAPS = {".geojson": "GeoJSON", ".gpx": "GPX", ".kml": "KML"}
_OURS = (".tour", ".sol", ".csv", ".tsv", ".xlsx", *STAMPED)
_TSPLIB = (".txt", ".tsp", ".out", ".opt")
_NOT_OURS = (".json", ".xls", ".png", ".pdf", ".npy", ".gz")


def check_format(path: Path, problem: Problem, warn: Warn = lambda _text: None) -> None:
    """Refuse now what `write_tour` could not do at the end of the search."""
    suffix = path.suffix.lower()
    if suffix in _MAPS and problem.degrees is None:
        raise InputError(f"{path}: {_MAPS[suffix]} needs cities with a latitude and a longitude")
    if suffix == ".svg" and problem.places is None:
        raise InputError(f"{path}: a drawing needs cities with coordinates")
    if suffix == ".xlsx":
        check_workbook(path, problem)
    if suffix in _NOT_OURS:
        raise InputError(f"{path}: a tour is written as {', '.join(_OURS[:-1])} or {_OURS[-1]}")
    if suffix not in (*_OURS, *_TSPLIB) and suffix[1:2].isalpha():
        warn(f"{path}: will hold a TSPLIB tour. For another format, see --output in --help.")


def write_tour(path: Path, problem: Problem, tour: Ints, content: bytes | None = None) -> None:
    """`content` is that of `as_file`, if the caller has checked the tour and made it already."""
    check_format(path, problem)
    if content is None:
        require_allowed(problem, tour)
    try:
        write_bytes(path, content or as_file(path, problem, tour))
    except OSError as error:
        raise IslandError(f"{path}: cannot write the tour: {error.strerror}") from None


def as_file(path: Path, problem: Problem, tour: Ints) -> bytes:
    if (suffix := path.suffix.lower()) == ".xlsx":
        return as_workbook(problem, tour)
    if suffix in STAMPED:
        text = stamped(STAMPED[suffix](problem, tour), problem, objective(problem, tour))
    elif suffix in (".csv", ".tsv"):
        text = as_delimited(problem, tour, "\t" if suffix == ".tsv" else None)
    else:
        text = (as_solution if suffix == ".sol" else as_tsplib)(problem, tour)
    return text.encode()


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


def as_solution(problem: Problem, tour: Ints) -> str:
    """VRPLIB's. Cities count from 0, and a route leaves out the depot."""
    lines = [
        f"Route #{number}: " + " ".join(str(c) for c in route.tolist() if c != problem.depot)
        for number, route in enumerate(routes_in(problem, tour), 1)
    ]
    length = problem.tour_length(tour)
    lines.append(f"Cost {length if isinstance(length, int) else format(length, '.12g')}")
    if problem.rules.budget is not None:
        lines.append(f"Prize {prize_of(problem, tour)}")
    return "\n".join([*lines, ""])
