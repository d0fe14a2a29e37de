"""Bring the results that release 56a4418 kept in `done.db` into the store of finished runs."""

import contextlib
import json
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from island_iaeda.errors import Warn
from island_iaeda.farm.finished import Record


def old_records(folder: Path, warn: Warn) -> Iterator[Record]:
    """The batch's options, and then its results. A copy is read, so the files stay as they are."""
    if not (path := folder / "done.db").exists():
        return
    try:
        with tempfile.TemporaryDirectory() as scratch:
            for part in filter(Path.exists, [path, folder / "done.db-wal"]):  # a kill leaves a log
                shutil.copyfile(part, Path(scratch, part.name))
            with contextlib.closing(sqlite3.connect(Path(scratch, path.name))) as database:
                for (options,) in database.execute("SELECT options FROM batch"):
                    yield {"options": json.loads(options)}
                for key, row, tour in database.execute("SELECT key, row, tour FROM done"):
                    yield {
                        "key": key,
                        **json.loads(row),
                        "tour": np.frombuffer(tour, "<i4").tolist(),
                    }
    except (OSError, ValueError, sqlite3.Error) as error:
        warn(f"{path}: cannot be read to its end, so the rest is solved again: {error}")
