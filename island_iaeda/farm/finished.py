"""The store of finished runs, for batches and experiments alike.

It is the folder `runs`. Each file there holds one or more records, as JSON, one a line. A file is
written once, under another name, and then renamed. That needs no lock and no shared memory, so it
is safe on NFS and Lustre, after a kill, and while others read it.
"""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from island_iaeda.errors import InputError, IslandError
from island_iaeda.system.files import replacing

Record = dict[str, Any]


def store(folder: Path, name: str, records: Iterable[Record]) -> None:
    path = folder / "runs" / name
    try:
        with replacing(path) as temporary, temporary.open("w", encoding="utf-8") as file:
            file.writelines(json.dumps(record) + "\n" for record in records)
    except OSError as error:
        raise IslandError(f"{path}: cannot be written: {error.strerror}") from None


def stored_files(folder: Path, pattern: str) -> list[Path]:
    return sorted((folder / "runs").glob(pattern))


def records_in(path: Path) -> Iterator[Record]:
    try:
        with path.open(encoding="utf-8") as file:
            yield from (dict(json.loads(line)) for line in file)
    except (OSError, ValueError, TypeError):
        raise damaged(path) from None


def damaged(path: Path) -> InputError:
    return InputError(f"{path}: is not the record of a run. Remove it, and that run is done again.")
