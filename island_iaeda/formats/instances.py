"""From what a user names or hands over to a Problem."""

import contextlib
import dataclasses
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from numpy.typing import ArrayLike

from island_iaeda.errors import InputError, suggestion
from island_iaeda.formats.building import build
from island_iaeda.formats.contents import Found
from island_iaeda.formats.costs import with_costs
from island_iaeda.formats.fetching import fetched_path
from island_iaeda.formats.graphs import dense
from island_iaeda.formats.groups import with_groups
from island_iaeda.formats.readers.arrays import NPY, map_npy, read_array
from island_iaeda.formats.readers.json_documents import read_json
from island_iaeda.formats.readers.listings import PRINTED, parse_listing
from island_iaeda.formats.readers.objects import read_object
from island_iaeda.formats.readers.places.documents import parse_xml
from island_iaeda.formats.readers.places.gpx_kml import read_xml
from island_iaeda.formats.readers.routing_texts import read_routing_text
from island_iaeda.formats.readers.tables.cells import read_cells
from island_iaeda.formats.readers.tables.reading import read_table
from island_iaeda.formats.readers.tsplib.instance import is_tsplib, read_tsplib
from island_iaeda.formats.readers.workbooks import is_workbook, read_workbook
from island_iaeda.formats.rules import with_rules
from island_iaeda.formats.text import decode, name_of, quote, read_bytes, with_line_feeds
from island_iaeda.options.declaring import options_of
from island_iaeda.options.table import OF_COSTS, ReadOptions, RuleOptions
from island_iaeda.problem.constraints import constrained
from island_iaeda.problem.generated import generate
from island_iaeda.problem.known import catalogue
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.walks import with_revisits


class Graph(Protocol):
    """networkx's, or a sparse matrix of scipy's, whose types are not ours to import."""

    def __len__(self) -> int: ...


Instance: TypeAlias = Problem | str | os.PathLike[str] | ArrayLike | Mapping[Any, ArrayLike] | Graph

_RECIPE = re.compile(r"[a-zA-Z]{2,}:[^/\\.]*")
_XML = re.compile(r"\s*<(?:[?!]|(?:\w+:)?(?:gpx|kml)\b)")
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{])')
_EXCELLON = re.compile(
    r"^M48\s*$|^(?:METRIC|INCH),[LT]Z|^T\d+\n(?:G\d+\n)*X[-+.\d]+Y[-+.\d]+$", re.MULTILINE
)
_NO_RULE_OPTIONS = RuleOptions()
"""Making one would be a twentieth of a tiny problem's time."""


def read_instance(instance: Instance, options: dict[str, Any]) -> Problem:
    """The options are those of the groups in INPUTS. What is in doubt is refused."""
    options = {name: value for name, value in options.items() if value is not None}
    read_options = ReadOptions(**_taken(options, ReadOptions))
    rules = _taken(options, RuleOptions) if options else {}
    rule_options = RuleOptions(**rules) if rules else _NO_RULE_OPTIONS
    is_recipe = isinstance(instance, str) and _RECIPE.fullmatch(instance)
    if isinstance(instance, Problem) or (is_recipe and not os.path.exists(str(instance))):
        what = "a generated instance" if is_recipe else "a Problem that is already loaded"
        read_options.refuse(what, *options_of(ReadOptions))
        if rule_options.costs is not None:
            raise InputError(f"--costs does not apply to {what}")
        problem = instance if isinstance(instance, Problem) else generate(str(instance))
    else:
        if isinstance(rule_options.group, str):  # so that it is taken for no other rule
            ignored = (*read_options.ignore, rule_options.group)
            read_options = dataclasses.replace(read_options, ignore=ignored)
        if rule_options.costs is None:
            problem = build(found := _find(instance, read_options), read_options)
        else:
            found, problem = _with_costs(instance, rule_options.costs, read_options)
        if found.end is not None:
            options = {"start": found.start, "end": found.end} | options | {"open": True}
        elif "end" not in options or found.rules.binds:
            options.setdefault("start", found.start)
    if options.pop("revisit", False) and problem.roads is None:
        problem = with_revisits(dense(problem, "--revisit"))
    problem = constrained(problem, **options)
    has_new_rules = problem is not instance and (problem.rule_columns or problem.rules.binds)
    has_new_ends = bool(options) and (problem.rules.binds or problem.stated_order is not None)
    if (
        has_new_rules
        or has_new_ends
        or any(not isinstance(rule, tuple) or rule for rule in rules.values())
    ):
        problem = with_rules(problem, rule_options, read_options.decimal)
    if rule_options.group is not None:
        problem = with_groups(problem, rule_options.group)
    _refuse_mixed_kinds(problem)
    return dense(problem, "routes with rules") if problem.rules.binds else problem


def _refuse_mixed_kinds(problem: Problem) -> None:
    kinds = [] if problem.groups is None else ["groups"]
    kinds += [] if problem.far_ends is None else ["segments"]
    if kinds and problem.rules.binds:
        rules = " and ".join(problem.rules.describe())
        raise InputError(f"{problem.name}: {kinds[0]} cannot be combined with {rules}")
    if problem.far_ends is not None and len(problem.fixed_edges):
        raise InputError(f"{problem.name}: segments cannot be combined with fixed edges")


def _taken(options: dict[str, Any], group: type) -> dict[str, Any]:
    return {name: options.pop(name) for name in options_of(group) if name in options}


def _find(instance: Any, options: ReadOptions) -> Found:
    if isinstance(instance, str | os.PathLike):
        return _read_file(_locate(Path(instance)), options)
    options.refuse("anything but a workbook", "sheet")
    return read_object(instance, options)


def _with_costs(stops: Any, costs: Any, options: ReadOptions) -> tuple[Found, Problem]:
    """The options for costs go to the matrix, and those for text or a workbook to either."""
    suffixes = [
        Path(each).suffix.lower() if isinstance(each, str | os.PathLike) else ".npy"
        for each in (stops, costs)
    ]
    stops_are_sheets, costs_are_sheets = (each.startswith((".xls", ".ods")) for each in suffixes)
    shared = ["ignore", "as_written", *OF_COSTS]
    if suffixes[1] not in (".npy", ".json"):
        shared += ["decimal"] if costs_are_sheets else ["decimal", "encoding"]
    if costs_are_sheets and not stops_are_sheets:
        shared.append("sheet")
    for_costs = ReadOptions(matrix=True, **{name: getattr(options, name) for name in shared})
    for_stops = dataclasses.replace(
        options,
        matrix=None,
        directed=None,
        weight=None,
        no_edge=(),
        sheet=None if for_costs.sheet else options.sheet,
        has_costs=True,
    )
    found = _find(stops, for_stops)
    return found, with_costs(found, for_stops, _find(costs, for_costs), for_costs)


def _locate(path: Path) -> Path:
    """The file itself or, for the bare name of a published instance, its fetched copy."""
    if os.path.lexists(path):
        return path
    published = [known.name for known in catalogue()]
    if str(path) in published:
        if not (fetched := fetched_path(str(path))).exists():
            raise InputError(f"{path}: is not here yet. Get it with `island-iaeda fetch {path}`.")
        return fetched
    nearby = []
    with contextlib.suppress(OSError):
        nearby = os.listdir(path.parent)
    close = suggestion(path.name, nearby) or suggestion(str(path), published)
    raise InputError(f"{path}: cannot be read: there is no such file.{close}")


def _read_file(path: Path, options: ReadOptions) -> Found:
    if path.suffix.lower() == ".npy":
        return read_array(path.name, map_npy(path), options, reread=path)
    data = read_bytes(path)
    if data.startswith(NPY):
        return read_array(path.name, map_npy(path, data), options)
    if is_workbook(data):
        return read_workbook(path, data, options)
    options.refuse("anything but a workbook", "sheet")
    text, encoding = decode(data, path, options.encoding)
    del data  # at most two copies of a large file are held at once
    text = with_line_feeds(text)
    found = _read_text(path, text, dataclasses.replace(options, encoding=None))
    return found.noting("Windows-1252 text") if encoding == "cp1252" else found


def _read_text(path: Path, text: str, options: ReadOptions) -> Found:
    if named := re.search(r"(?im)^[^\S\n]*PROBLEM_FILE[^\S\n]*=(.*)", text[: 2**16]):
        instance = quote(named[1].strip())
        raise InputError(f"{path}: is a parameter file of LKH. Give its PROBLEM_FILE, {instance}.")
    if _EXCELLON.search(text, 0, 2**12):
        raise InputError(f"{path}: is an Excellon drill file. Export its holes as x and y.")
    if _XML.match(text):
        return read_xml(path, parse_xml(path, text), options)
    if is_tsplib(text):
        return read_tsplib(path, text, options)
    if found := read_routing_text(path, text, options):
        return found
    if _JSON.match(text) or PRINTED.match(text):
        return read_json(path, parse_listing(path, text), options)
    table = read_cells(path, text, options.delimiter, matrix=bool(options.matrix))
    return read_table(name_of(path), table, options)
