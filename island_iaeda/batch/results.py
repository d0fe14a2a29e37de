"""Write a batch's table, and its tours in the form of each input."""

import contextlib
import csv
import itertools
import math
import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np

from island_iaeda.arrays import NONE
from island_iaeda.batch.ledger import Ledger, Listed
from island_iaeda.batch.solving import Solved
from island_iaeda.batch.sources import Form, Source
from island_iaeda.errors import InputError, IslandError, Warn
from island_iaeda.farm.finished import Record
from island_iaeda.formats.batches import UNREADABLE, Line
from island_iaeda.formats.instances import read_instance
from island_iaeda.formats.tours.tables import as_text
from island_iaeda.printable import printable
from island_iaeda.problem.problem import Problem
from island_iaeda.result import Result
from island_iaeda.runtime.tour_files import save_tour
from island_iaeda.system.files import has_content, replacing, set_aside

_OF_A_RESULT = ("cities", "length", "lower_bound", "seconds", "proven_optimal", "seed")
COLUMNS = ("name", *_OF_A_RESULT, "given_length", "warning", "error", "objective")
_REFERENCES = {
    "given_length": "the given tours",
    "best_known": "the best known",
    "lower_bound": "the lower bounds",
}
_OWN_SUFFIXES = (".csv", ".tsv", ".geojson", ".gpx")


def as_record(solved: Solved) -> Record:
    result = solved.outcome
    row = {
        "key": solved.key,
        "given_length": solved.given_length,
        "warning": "; ".join(solved.warnings),
    }
    if not isinstance(result, Result):
        return row | {"error": str(result), "tour": []}
    return (
        row
        | {name: getattr(result, name) for name in _OF_A_RESULT}
        | {"objective": result.objective, "best_known": result.best_known}
        | {"tour": result.tour.tolist()}
    )


@dataclass
class Tally:
    """Of the rows of a batch's table."""

    solved: int = 0
    failed: int = 0
    lengths: float = 0.0  # their sum
    gaps: dict[str, tuple[int, float]] = field(default_factory=dict)  # [to what]: count and sum

    def add(self, row: Record) -> None:
        if "error" in row:
            self.failed += 1
        elif row.get("tour"):
            self.solved, self.lengths = self.solved + 1, self.lengths + row["length"]
            for key, name in _REFERENCES.items():
                if row.get(key) and math.isfinite(row[key]):
                    count, total = self.gaps.get(name, (0, 0.0))
                    self.gaps[name] = (
                        count + 1,
                        total + 100 * (row["length"] - row[key]) / abs(row[key]),
                    )

    def describe_means(self) -> str:
        gaps = (
            f", mean gap {total / count:z.4f}% to {name}"
            + (f" (of {count})" if count < self.solved else "")
            for name, (count, total) in self.gaps.items()
        )
        return (
            f" Mean length {self.lengths / self.solved:.10g}{''.join(gaps)}." if self.solved else ""
        )


class Results:
    """Only lines, and files that were solved in an earlier invocation, are read again for this."""

    def __init__(self, folder: Path, inputs: dict[str, Any], ledger: Ledger, warn: Warn) -> None:
        self._folder, self._inputs, self._ledger, self._warn = folder, inputs, ledger, warn
        self._written: set[str] = set()

    def write_single(self, source: Source, problem: Problem, tour: Any) -> None:
        suffix = Path(source.path.removesuffix(".gz")).suffix.lower()
        if suffix not in _OWN_SUFFIXES or (suffix in _OWN_SUFFIXES[2:] and problem.degrees is None):
            suffix = ".sol" if problem.rules.binds else ".tour"
        with contextlib.suppress(IslandError):  # it is tried again at the end
            save_tour(self._path(source, suffix), problem, np.array(tour, np.int32), self._warn)
            self._written.add(source.name)

    def write_all(self, sources: list[Source]) -> Tally:
        """Of what is done so far."""
        try:
            tally = self._write_table(len(sources))
            for number, source in enumerate(sources):
                self._write_tours(source, self._ledger.listed(number))
        except OSError as error:
            raise IslandError(
                f"{self._folder}: cannot write the results: {error.strerror}"
            ) from None
        return tally

    def _write_table(self, sources: int) -> Tally:
        tally = Tally()
        with self._writing(self._folder / "results.csv", "w", encoding="utf-8", newline="") as file:
            table = csv.writer(file, lineterminator="\n")
            table.writerow(COLUMNS)
            for each in itertools.chain.from_iterable(map(self._ledger.listed, range(sources))):
                row = {"name": each.name, "objective": each.record.get("length"), **each.record}
                table.writerow([_cell(row.get(name)) for name in COLUMNS])
                tally.add(row)
        return tally

    def _write_tours(self, source: Source, listed: Iterator[Listed]) -> None:
        try:
            if source.form is Form.SINGLE:
                self._write_again(source, next(listed).record)
            elif source.form is Form.LINES:
                with self._writing(self._path(source, ".txt"), "wb") as file:
                    file.writelines(self._lines(source, listed))
            elif source.form is Form.NPY:
                with self._writing(self._path(source, ".npy"), "wb") as file:
                    _write_stack(file, listed)
            else:
                with self._writing(self._path(source, ".npz"), "wb") as file:
                    _write_archive(file, listed)
        except InputError as error:
            self._warn(f"the tours of {source.name} are stored, but not written out: {error}")

    def _write_again(self, source: Source, record: Record) -> None:
        if record.get("tour") and source.name not in self._written:
            if next(source.entries()).key() != record["key"]:
                raise InputError(f"{source.path} has moved or changed")
            self.write_single(source, read_instance(source.path, self._inputs), record["tour"])
            if source.name not in self._written:
                raise IslandError(f"{self._folder}: cannot write the tour of {source.name}")

    def _lines(self, source: Source, listed: Iterator[Listed]) -> Iterator[bytes]:
        """One that has no tour keeps its place, with none."""
        for each, entry in itertools.zip_longest(listed, source.entries()):
            tour = each.record.get("tour") if each else None
            if tour and (entry is None or entry.key() != each.record["key"]):
                raise InputError(f"{source.path} has moved or changed")
            if entry and isinstance(entry.content, Line):
                cities = [city + 1 for city in tour or []]
                words = ["", "output", *cities, *([] if self._inputs.get("open") else cities[:1])]
                yield (
                    entry.content.parts()[0]
                    + " ".join(map(str, words if tour else [])).encode()
                    + b"\n"
                )

    def _path(self, source: Source, suffix: str) -> Path:
        return self._folder / "tours" / (source.name.replace(":", "_") + suffix)

    @contextlib.contextmanager
    def _writing(self, path: Path, mode: str, **how: Any) -> Iterator[IO[Any]]:
        with replacing(path) as temporary:
            with temporary.open(mode, **how) as file:
                yield file
            if has_content(path) and not _holds_all_of(temporary, path):
                set_aside(path, "other results", self._warn)


def _cell(value: Any) -> Any:
    return as_text([printable(value)])[0] if value and isinstance(value, str) else value


def _holds_all_of(new: Path, old: Path) -> bool:
    """Whether each result of the old file is in the new one, in the same order."""
    with contextlib.suppress(*UNREADABLE):
        rest = _results_in(new, old.suffix)
        return all(
            any(each.startswith(known) for each in rest) for known in _results_in(old, old.suffix)
        )
    return False


def _results_in(path: Path, suffix: str) -> Iterator[bytes]:
    """Each row or line, less whatever only keeps the place of a result that is still to come."""
    if suffix in (".csv", ".txt"):
        with path.open("rb") as file:
            yield from (re.sub(rb",{7}.*", b"", line).rstrip() for line in file)
        return
    loaded = np.load(path, mmap_mode="r")
    for stack in loaded.values() if hasattr(loaded, "files") else [loaded]:
        yield from (row[row != NONE].tobytes() for row in np.atleast_2d(stack))


def _write_archive(file: IO[bytes], listed: Iterable[Listed]) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        for member, some in itertools.groupby(listed, lambda each: each.member):
            with archive.open(f"{member or 'unread'}.npy", "w", force_zip64=True) as part:
                _write_stack(part, some)


def _write_stack(file: IO[bytes], listed: Iterable[Listed]) -> None:
    """A row for each instance, filled up with NONE. The header needs their shape first."""
    count = width = 0
    with tempfile.TemporaryFile() as rows:
        for each in filter(lambda each: each.cities, listed):
            tour = each.record.get("tour", [])
            count, width = count + 1, max(width, each.cities, len(tour))
            rows.write(np.array([len(tour), *tour], "<i4").tobytes())
        header = {"descr": "<i4", "fortran_order": False, "shape": (count, width)}
        np.lib.format.write_array_header_1_0(file, header)
        rows.seek(0)
        for _ in range(count):
            row = rows.read(4 * int.from_bytes(rows.read(4), "little"))
            file.write(row.ljust(4 * width, b"\xff"))
