"""Write and read a checkpoint as HDF5. The only importer of h5py.

HDF5's locking is off: readers never see a file that is being written, and locks fail on
some cluster file systems.
"""

import contextlib
import dataclasses
import math
import mmap
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from island_iaeda.arrays import Array, Ints
from island_iaeda.bounds.held_karp import NO_BOUND, BoundState
from island_iaeda.checkpoint.schema import ATTRIBUTES, DATASETS, FORMAT, FORMAT_VERSION, require
from island_iaeda.errors import InputError
from island_iaeda.problem.canonical import mixes_scales
from island_iaeda.problem.graph import Layout
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.source_rows import SourceRows
from island_iaeda.settings import Limits, Settings
from island_iaeda.system.files import deferring_errors

if TYPE_CHECKING:
    import h5py  # which is slow to import, and many runs have no checkpoint

CHUNK = 2**18
"""Elements that are read at once."""

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_OBJECT_HEADER = b"OHDR\x02"


class Damaged(InputError):
    """The file was a checkpoint once, as far as can be told, or it is missing."""


@dataclass(frozen=True)
class Summary:
    """Where the run stands."""

    seconds: float
    generation: int
    islands: int
    population: int
    length: float
    stop_reason: str  # empty while it runs
    lower_bound: float | None = None
    output: str | None = None  # the tour file that was last asked for
    proven_optimal: bool = False


@dataclass(frozen=True)
class Head:
    """All of a checkpoint but the islands' state."""

    problem: Problem
    layout: Layout
    settings: Settings
    limits: Limits
    summary: Summary
    tour: Ints
    bound: BoundState | None


@dataclass(frozen=True)
class Slab:
    """Some rows of a dataset, so that no more than these need be in memory."""

    name: str
    total_rows: int
    first_row: int
    rows: Array


def write(path: Path, head: Head, slabs: Iterable[Slab]) -> None:
    import h5py

    with (
        deferring_errors(path) as sink,  # HDF5 cannot close a file after a failed write
        h5py.File(sink, "w", libver="v110") as file,
    ):
        _write_head(file, head)
        for slab in slabs:
            _write_slab(file, slab)


def _write_head(file: "h5py.File", head: Head) -> None:
    problem = head.problem
    _write_attributes(file, {"format": FORMAT, "format_version": FORMAT_VERSION})
    facts = {name: getattr(problem, name) for name in ("name", "open", "start", "end")}
    _write_attributes(file.create_group("instance"), facts | {"metric": problem.metric.name})
    if problem.source_rows:
        text = np.frombuffer(problem.source_rows.text.encode(), np.uint8)
        _write_slab(file, Slab("instance/sheet", len(text), 0, text))
        _write_attributes(file["instance/sheet"], problem.source_rows._asdict() | {"text": None})
    if problem.properties is not None:
        text = np.frombuffer(problem.properties.encode(), np.uint8)
        _write_slab(file, Slab("instance/properties", len(text), 0, text))
    if problem.roads is not None:
        _write_slab(file, Slab("instance/roads", len(problem.roads), 0, problem.roads))
    for name, record in ("settings", head.settings), ("limits", head.limits), ("run", head.summary):
        _write_attributes(file.create_group(name), dataclasses.asdict(record))
    for name, array in {
        "instance/numbers": problem.numbers,
        "instance/ids": problem.ids,
        "instance/fixed_edges": problem.fixed_edges,
        "layout/original": head.layout.original,
        "layout/neighbours": head.layout.neighbours,
        "layout/prices": head.layout.prices,
        "best_tour": head.tour,
    }.items():
        _write_slab(file, Slab(name, len(array), 0, array))
    if bound := head.bound:
        _write_attributes(file.create_group("bound"), bound._asdict() | {"prices": None})
        _write_slab(file, Slab("bound/prices", len(bound.prices), 0, bound.prices))


def _write_attributes(group: "h5py.Group", values: dict[str, Any]) -> None:
    """Text gets a fixed length, since HDF5 keeps text of varying length under no checksum."""
    for name, value in values.items():
        if value is not None:
            require(ATTRIBUTES, group.name.lstrip("/"), name)
            group.attrs[name] = np.bytes_(value.encode()) if isinstance(value, str) else value


def _write_slab(file: "h5py.File", slab: Slab) -> None:
    """A dataset's slabs come in order. Fletcher's sum passes a chunk of zeros, hence the CRC."""
    if slab.name not in file:
        require(DATASETS, *slab.name.rpartition("/")[::2])
        shape = (slab.total_rows, *slab.rows.shape[1:])
        checked = {"chunks": _chunk_shape(shape), "fletcher32": True} if math.prod(shape) else {}
        file.create_dataset(slab.name, shape, slab.rows.dtype, **checked).attrs["crc32"] = 0
    if slab.rows.size:
        dataset, rows = file[slab.name], np.ascontiguousarray(slab.rows)
        dataset[slab.first_row : slab.first_row + len(rows)] = rows
        dataset.attrs.modify("crc32", zlib.crc32(rows.data, dataset.attrs["crc32"]))


def _chunk_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    chunk: list[int] = []
    for extent in reversed(shape):
        parts = math.ceil(extent / max(1, CHUNK // math.prod(chunk)))
        chunk.insert(0, math.ceil(extent / parts))
    return tuple(chunk)


class Reader:
    """An open checkpoint whose checksums have all been verified."""

    def __init__(self, path: Path) -> None:
        import h5py

        with contextlib.ExitStack() as on_failure:
            try:
                if not _may_be_hdf5(path):
                    raise InputError(f"{path}: is not a checkpoint")
                self._file = on_failure.enter_context(h5py.File(path, "r", locking=False))
                self.saved_at = path.stat().st_mtime
                self.version = self._check_format(path)
                self._file.visititems(_verify)
                self.head = self._read_head()
            except (PermissionError, IsADirectoryError, NotADirectoryError) as error:
                raise InputError(f"{path}: cannot be read: {error.strerror}") from None
            except FileNotFoundError:
                raise Damaged(f"{path}: there is no such checkpoint") from None
            except (OSError, KeyError, RuntimeError, TypeError, OverflowError) as error:
                detail = " ".join(str(error).split())
                raise Damaged(f"{path}: the checkpoint is damaged: {detail}") from None
            on_failure.pop_all()

    def close(self) -> None:
        self._file.close()

    def datasets(self, group: str) -> Iterator[tuple[str, str, tuple[int, ...]]]:
        """The name, type and shape of each dataset in a group."""
        return ((name, data.dtype.str, data.shape) for name, data in self._file[group].items())

    def rows(self, name: str, rows: slice = slice(None)) -> Array:
        return self._file[name][rows]

    def _check_format(self, path: Path) -> int:
        root = self._attributes("/")
        if str(root.get("format")) != FORMAT:
            raise InputError(f"{path}: is an HDF5 file, but not a checkpoint")
        if (version := root["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"{path}: has format version {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade island-iaeda."
            )
        return version

    def _attributes(self, group: str) -> dict[str, Any]:
        attributes = self._file[group].attrs.items()
        return {name: _plain(value) for name, value in attributes}

    def _read_problem(self) -> Problem:
        facts, source_rows = self._attributes("instance"), None
        if "instance/sheet" in self._file:
            form = {k: v for k, v in self._attributes("instance/sheet").items() if k != "crc32"}
            source_rows = SourceRows(self.rows("instance/sheet").tobytes().decode(), **form)
        arrays = {name: self.rows(f"instance/{name}") for name in ("numbers", "ids", "fixed_edges")}
        facts.update(arrays, metric=Metric[facts["metric"]], source_rows=source_rows)
        if "instance/properties" in self._file:
            facts["properties"] = self.rows("instance/properties").tobytes().decode()
        if "instance/roads" in self._file:
            facts["roads"] = self.rows("instance/roads")
        return Problem(**facts)

    def _read_head(self) -> Head:
        problem, original, bound = self._read_problem(), self.rows("layout/original"), None
        prices = self.rows("layout/prices") if self.version > 1 else np.zeros(len(original))
        if "bound" in self._file:
            bound = BoundState(**self._attributes("bound"), prices=self.rows("bound/prices"))
        run = self._attributes("run")
        if self.version < 4 and mixes_scales(problem):  # its costs had another scale
            run |= {"proven_optimal": False}
            prices = np.zeros(len(original))
            bound = bound and BoundState(NO_BOUND, 0, prices)
        return Head(
            problem,
            Layout(original, self.rows("layout/neighbours"), prices),
            Settings(**self._attributes("settings")),
            Limits(**self._attributes("limits")),
            Summary(**{"proven_optimal": run["stop_reason"] == "optimal", **run}),
            self.rows("best_tour"),
            bound,
        )


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value.item() if isinstance(value, np.generic) else value


def is_hdf5(path: Path) -> bool:
    """A pipe is left unread."""
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(_SIGNATURE)) == _SIGNATURE
    return False


def _may_be_hdf5(path: Path) -> bool:
    """Also true of one that is cut short or has lost its start."""
    with path.open("rb") as file:
        if _SIGNATURE.startswith(file.read(len(_SIGNATURE)).rstrip(b"\0")):
            return True
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            return content.find(_OBJECT_HEADER) >= 0


def _verify(name: str, item: Any) -> None:
    if getattr(item, "chunks", None):
        crc, at_once = 0, item.chunks[0]
        for row in range(0, len(item), at_once):
            crc = zlib.crc32(item[row : row + at_once], crc)  # reading checks Fletcher's sum
        if crc != item.attrs.get("crc32", crc):
            raise OSError(f"the checksum of {name} is wrong")
