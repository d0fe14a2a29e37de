"""A batch's instances and their results so far.

Results last in the store of finished runs. To find them by key without holding all in memory, each
invocation loads them into a private, temporary database, which no other process ever sees.
"""

import itertools
import json
import sqlite3
import time
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from island_iaeda.batch.migration import old_records
from island_iaeda.batch.sources import Entry
from island_iaeda.errors import InputError, IslandError, Warn
from island_iaeda.farm import finished
from island_iaeda.farm.finished import Record

FIRST_FILE = "batch.jsonl"
"""In the store. Its first record has the batch's options."""
SHORTEST_WAIT, WAITING_SHARE = 1.0, 0.005
"""Results wait for the disk a second, or this share of the time so far, so that files are few."""

_SET_UP = """
PRAGMA cache_size = -65536; PRAGMA journal_mode = OFF;
CREATE TABLE done (key TEXT PRIMARY KEY, has_tour INTEGER, record TEXT);
CREATE TABLE listed (
    source INTEGER, name BLOB, key TEXT, member TEXT, cities INTEGER, UNIQUE (source, name)
);
"""


class Listed(NamedTuple):
    name: str
    member: str  # of an .npz file
    cities: int  # of an instance in a stack, and else 0
    record: Record  # its row of results.csv, and its tour; empty if it is not done


def check_options(folder: Path, options: dict[str, Any], warn: Warn) -> None:
    path = folder / "runs" / FIRST_FILE
    records = finished.records_in(path) if path.exists() else old_records(folder, warn)
    used = next(records, {}).get("options")
    if used not in (None, json.loads(json.dumps(options))):
        raise InputError(f"{folder}: holds results with the options {used}. Name another folder.")


class Ledger:
    """The folder must be claimed. If its store fails, the batch goes on, and writes its table."""

    def __init__(self, folder: Path, options: dict[str, Any], warn: Warn) -> None:
        self._folder, self._warn = folder, warn
        self._database = sqlite3.connect("")
        self._database.executescript(_SET_UP)
        self._started, self._due = time.monotonic(), 0.0
        self._unsaved: list[Record] = []
        self._is_failing = False
        check_options(folder, options, lambda _text: None)
        if not (folder / "runs" / FIRST_FILE).exists():
            records = itertools.chain([{"options": options}], old_records(folder, warn))
            finished.store(folder, FIRST_FILE, records)
        for path in finished.stored_files(folder, "*.jsonl"):
            try:
                self._index(record for record in finished.records_in(path) if "key" in record)
            except InputError:
                warn(f"{path}: is damaged, so what it has lost is solved again")

    def close(self) -> None:
        self.save()
        self._database.close()

    def enter(self, source: int, entry: Entry, key: str) -> None:
        """List an instance, or note that it has changed."""
        cities = len(entry.content) if hasattr(entry.content, "shape") else 0
        self._execute(
            "INSERT INTO listed VALUES (?, ?, ?, ?, ?) "
            "ON CONFLICT (source, name) DO UPDATE SET key = excluded.key",
            [(source, entry.name.encode(errors="surrogatepass"), key, entry.member, cities)],
        )

    def has_tour(self, key: str) -> bool:
        return any(self._database.execute("SELECT 1 FROM done WHERE key = ? AND has_tour", [key]))

    def count(self, source: int) -> tuple[int, int]:
        """Of its instances, and of those that have a tour."""
        query = "SELECT count(*), total(has_tour) FROM listed LEFT JOIN done USING (key)"
        listed, solved = self._database.execute(f"{query} WHERE source = ?", [source]).fetchone()
        return listed, int(solved)

    def listed(self, source: int) -> Iterator[Listed]:
        query = "SELECT name, member, cities, record FROM listed LEFT JOIN done USING (key)"
        rows = self._database.execute(f"{query} WHERE source = ? ORDER BY listed.rowid", [source])
        for name, member, cities, record in rows:
            yield Listed(
                name.decode(errors="surrogatepass"), member, cities, json.loads(record or "{}")
            )

    def add(self, records: list[Record]) -> None:
        self._index(records)
        self._unsaved += records
        self.save_if_due()

    def save_if_due(self) -> None:
        if self._unsaved and time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        """Names rise with the time, so that a later result replaces an earlier error."""
        now = time.monotonic()
        self._due = now + max(SHORTEST_WAIT, WAITING_SHARE * (now - self._started))
        if not self._unsaved:
            return
        try:
            name = f"done-{time.time_ns()}-{uuid.uuid4().hex[:8]}.jsonl"
            finished.store(self._folder, name, self._unsaved)
            self._unsaved, self._is_failing = [], False
        except IslandError as error:
            if not self._is_failing:
                self._warn(f"{error}. Solving on, and will try again.")
            self._is_failing = True

    def _index(self, records: Iterable[Record]) -> None:
        rows = ((each["key"], bool(each.get("tour")), json.dumps(each)) for each in records)
        self._execute("REPLACE INTO done VALUES (?, ?, ?)", rows)

    def _execute(self, statement: str, rows: Iterable[tuple[Any, ...]]) -> None:
        try:
            self._database.executemany(statement, rows)
        except sqlite3.Error as error:
            raise IslandError(f"the temporary folder cannot hold the results: {error}") from None
