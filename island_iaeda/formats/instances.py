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
from island_iaeda.formats.fetching import fetched_path
from island_iaeda.formats.graphs import dense
from island_iaeda.formats.readers.arrays import NPY, map_npy, read_array
from island_iaeda.formats.readers.json_documents import read_json
from island_iaeda.formats.readers.listings import PRINTED, parse_listing
from island_iaeda.formats.readers.objects import read_object
from island_iaeda.formats.readers.places.documents import parse_xml
from island_iaeda.formats.readers.places.gpx_kml import read_xml
from island_iaeda.formats.readers.tables.cells import read_cells
from island_iaeda.formats.readers.tables.reading import read_table
from island_iaeda.formats.readers.tsplib.instance import is_tsplib, read_tsplib
from island_iaeda.formats.readers.workbooks import is_workbook, read_workbook
from island_iaeda.formats.text import decode, name_of, quote, read_bytes, with_line_feeds
from island_iaeda.options.declaring import options_of
from island_iaeda.options.table import ReadOptions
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
_READ_OPTIONS = list(options_of(ReadOptions))


def read_instance(instance: Instance, options: dict[str, Any]) -> Problem:
    """The options are those of the groups in INPUTS. What is in doubt is refused."""
    options = {name: value for name, value in options.items() if value is not None}
    read_options = ReadOptions(
        **{name: options.pop(name) for name in _READ_OPTIONS if name in options}
    )
    if isinstance(instance, Problem):
        read_options.refuse("a Problem that is already loaded", *_READ_OPTIONS)
        problem = instance
    elif not isinstance(instance, str | os.PathLike):
        read_options.refuse("anything but a workbook", "sheet")
        problem = build(read_object(instance, read_options), read_options)
    elif isinstance(instance, str) and _RECIPE.fullmatch(instance) and not os.path.exists(instance):
        read_options.refuse("a generated instance", *_READ_OPTIONS)
        problem = generate(instance)
    else:
        found = _read_file(_locate(Path(instance)), read_options)
        problem = build(found, read_options)
        if "end" not in options:
            options.setdefault("start", found.start)
    if options.pop("revisit", False) and problem.roads is None:
        problem = with_revisits(dense(problem, "--revisit"))
    return constrained(problem, **options)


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
    if _JSON.match(text) or PRINTED.match(text):
        return read_json(path, parse_listing(path, text), options)
    table = read_cells(path, text, options.delimiter, matrix=bool(options.matrix))
    return read_table(name_of(path), table, options)
