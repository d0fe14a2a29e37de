"""The open subproblems, their cuts, and the steps of a certificate.

They are entries of a temporary SQLite database, which goes to disk once its cache is full.
"""

import sqlite3
import tempfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Ints, Longs
from island_iaeda.exact.tree.subproblem import Subproblem

OPEN, SHAPE, STEP, DERIVATION = range(4)
"""The kinds of entry. A checkpoint has these numbers."""
CACHE_KILOBYTES = 100_000
FEWEST_TO_TIDY = 20_000
"""Shapes that no open subproblem needs are dropped once they are this many, and have doubled."""


class Entry(NamedTuple):
    kind: int
    name: str  # a path, a cut's key, or a path, a slash and a kind of step
    bound: int  # of a subproblem
    content: bytes


def packed(*arrays: Array) -> bytes:
    """Their number, their lengths and their contents, as 64-bit integers, deflated."""
    sizes = np.array([len(arrays), *map(len, arrays)])
    return zlib.compress(np.concatenate([sizes, *arrays], dtype="<i8").data, 1)


def unpacked(content: bytes) -> list[Longs]:
    words = np.frombuffer(zlib.decompress(content), "<i8").astype(np.int64)
    return np.split(words[1 + words[0] :], words[1 : words[0]].cumsum())


def subproblem_entry(subproblem: Subproblem) -> Entry:
    return Entry(OPEN, subproblem.path, subproblem.bound, packed(*subproblem[2:]))


def shape_entry(key: int, shape: Ints) -> Entry:
    return Entry(SHAPE, str(key), 0, zlib.compress(shape.astype("<i4").data, 1))


def shape_in(content: bytes) -> Ints:
    return np.frombuffer(zlib.decompress(content), "<i4").astype(np.int32)


class Store:
    def __init__(self) -> None:
        self._database = sqlite3.connect("", isolation_level=None, check_same_thread=False)
        self._database.executescript(
            f"""PRAGMA journal_mode = OFF; PRAGMA cache_size = -{CACHE_KILOBYTES};
            CREATE TABLE entries (kind, name, bound, content, UNIQUE (kind, name));
            CREATE INDEX by_bound ON entries (bound, name) WHERE kind = {OPEN};"""
        )
        self._keys: set[int] = set()  # of the shapes
        self._tidy_at = FEWEST_TO_TIDY

    def __del__(self) -> None:
        self._database.close()

    def add(self, entries: Collection[Entry]) -> None:
        """An entry whose name is taken is passed over, so a cut keeps its first derivation."""
        self._database.executemany("INSERT OR IGNORE INTO entries VALUES (?, ?, ?, ?)", entries)
        self._keys.update(int(each.name) for each in entries if each.kind == SHAPE)

    def has_shape(self, key: int) -> bool:
        return key in self._keys

    def content(self, kind: int, name: object) -> bytes:
        query = "SELECT content FROM entries WHERE kind = ? AND name = ?"
        return self._database.execute(query, (kind, str(name))).fetchone()[0]

    def subproblem(self, bound: int, path: str) -> Subproblem:
        return Subproblem(path, bound, *unpacked(self.content(OPEN, path)))

    def close(self, path: str) -> None:
        self._database.execute("DELETE FROM entries WHERE kind = ? AND name = ?", (OPEN, path))

    def prune(self, cutoff: int) -> None:
        self._database.execute(f"DELETE FROM entries WHERE kind = {OPEN} AND bound >= ?", (cutoff,))

    def lowest(self, count: int) -> list[tuple[int, str]]:
        """The bounds and paths of so many open subproblems."""
        query = f"SELECT bound, name FROM entries INDEXED BY by_bound WHERE kind = {OPEN}"
        return self._database.execute(f"{query} ORDER BY bound, name LIMIT ?", (count,)).fetchall()

    def count_open(self) -> int:
        return self._database.execute(
            f"SELECT count(*) FROM entries WHERE kind = {OPEN}"
        ).fetchone()[0]

    def entries(self, kind: int) -> Iterator[Entry]:
        """By name, which puts steps in the order of a walk through the tree."""
        query = "SELECT * FROM entries WHERE kind = ? ORDER BY name"
        return map(Entry._make, self._database.execute(query, (kind,)))

    def tidy(self) -> None:
        if len(self._keys) < self._tidy_at:
            return
        needed: set[int] = set()
        for entry in self.entries(OPEN):
            needed.update(Subproblem("", 0, *unpacked(entry.content)).keys.tolist())
        unused = [(SHAPE, str(key)) for key in self._keys - needed]
        self._database.executemany("DELETE FROM entries WHERE kind = ? AND name = ?", unused)
        self._keys, self._tidy_at = needed, max(2 * len(needed), len(needed) + FEWEST_TO_TIDY)

    def as_arrays(self) -> tuple[Longs, Array]:
        """A row of kind, bound and two sizes for each entry, and their names and contents.

        The second is mapped from a temporary file, since it may not fit in memory.
        """
        index = []
        with tempfile.TemporaryFile() as file:
            for kind, name, bound, content in self._database.execute("SELECT * FROM entries"):
                index.append((kind, bound, file.write(name.encode()), file.write(content)))
            file.flush()
            contents = np.memmap(file, np.uint8, "r") if index else np.zeros(0, np.uint8)
        return np.array(index, np.int64).reshape(-1, 4), contents


def entries_in(index: Longs, contents: Array) -> Iterable[Entry]:
    at = 0
    for kind, bound, name_size, size in index.tolist():
        both, at = contents[at : at + name_size + size].tobytes(), at + name_size + size
        yield Entry(kind, both[:name_size].decode(), bound, both[name_size:])
