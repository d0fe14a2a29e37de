"""Where the run in a checkpoint stands. Reading it is safe while its job runs."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from island_iaeda.arrays import Floats
from island_iaeda.checkpoint.hdf5 import Head
from island_iaeda.checkpoint.store import Store
from island_iaeda.errors import InputError
from island_iaeda.runtime.stop import PAUSES


@dataclass(frozen=True)
class Status:
    head: Head
    holder: str | None  # the live job, if there is one
    antibodies: list[int]  # [island]
    histories: Floats  # [island, row]: as in `traces.py`
    age: float  # of the save, in seconds
    lock_is_left: bool

    @property
    def state(self) -> str:
        reason = self.head.summary.stop_reason
        if self.holder:
            return "running"
        if not reason and self.lock_is_left:
            return "killed"
        return "paused" if not reason or reason in PAUSES else "finished"


class Starting(InputError):
    """The job has yet to save."""

    def __init__(self, path: Path, holder: str) -> None:
        super().__init__(f"{path}: its job ({holder}) is running, and has yet to save")
        self.holder = holder


def read_status(path: Path, warn: Callable[[str], None]) -> Status:
    store = Store(path, warn)
    was_locked, holder = store.has_lock_file(), store.holder()  # a job may start or end meanwhile
    if holder and not store.exists():
        raise Starting(path, holder)
    with contextlib.closing(store.open()) as reader:
        antibodies = reader.rows("dealt_rows").tolist()
        histories, age = reader.rows("private/history"), max(time.time() - reader.saved_at, 0)
    left = was_locked and store.has_lock_file()
    return Status(reader.head, holder, antibodies, histories, age, left)
