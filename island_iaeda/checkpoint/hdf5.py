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
from island_iaeda.checkpoint.schema import ATTRIBUTES, DATASETS, FORMAT, FORMAT_VERSION, require
from island_iaeda.errors import InputError
from island_iaeda.options.table import Limits, Settings
from island_iaeda.problem.canonical import mixes_scales
from island_iaeda.problem.graph import Layout
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.record import Record, from_record, to_record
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
    bound: Record | None  # the state of the prover, if the run has one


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
    records = {
        "": Record({"format": FORMAT, "format_version": FORMAT_VERSION}, {"best_tour": head.tour}),
        "instance": to_record(head.problem, "is_saved"),
        "layout": Record({}, head.layout._asdict()),
        "settings": Record(dataclasses.asdict(head.settings), {}),
        "limits": Record(dataclasses.asdict(head.limits), {}),
        "run": Record(dataclasses.asdict(head.summary), {}),
        "bound": head.bound,
    }
    for group, record in records.items():
        if record is not None:
            _write_attributes(file.require_group(f"/{group}"), record.facts)
            for name, array in record.arrays.items():
                _write_slab(file, Slab(f"{group}/{name}".lstrip("/"), len(array), 0, array))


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
        for name, data in self._file[group].items():
            row_shape = self.rows(f"{group}/{name}", slice(0)).shape[1:]
            yield name, data.dtype.str, (len(data), *row_shape)

    def rows(self, name: str, rows: slice = slice(None)) -> Array:
        found = self._file[name][rows]
        if name == "private/history" and self.version < 3:  # it had no mean and no diversity
            return np.concatenate([found, np.full((*found.shape[:-1], 2), np.nan)], axis=-1)
        return found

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

    def _record(self, group: str) -> Record:
        arrays = {name: self.rows(f"{group}/{name}") for name in self._file[group]}
        return Record(self._attributes(group), arrays)

    def _read_head(self) -> Head:
        instance, layout, run = map(self._record, ("instance", "layout", "run"))
        bound = self._record("bound") if "bound" in self._file else None
        if self.version < 4 and "sheet" in instance.arrays:  # its form was on the dataset itself
            instance.facts.update(self._attributes("instance/sheet"))
            instance.facts.pop("crc32", None)
        problem = from_record(instance)
        run.facts.setdefault("proven_optimal", run.facts["stop_reason"] == "optimal")
        if self.version < 4 and mixes_scales(problem):  # its costs had another scale
            run.facts["proven_optimal"], bound = False, bound and Record({}, {})
            layout.arrays.pop("prices", None)
        layout.arrays.setdefault("prices", np.zeros(len(layout.arrays["original"])))
        return Head(
            problem,
            Layout(**layout.arrays),
            Settings(**self._attributes("settings")),
            Limits(**self._attributes("limits")),
            Summary(**run.facts),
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
