"""One run among many, on one rank, and the folder in which such runs are resumed."""

import contextlib
import dataclasses
from collections.abc import Callable
from pathlib import Path

from island_iaeda.checkpoint.store import Store
from island_iaeda.errors import InputError, Warn
from island_iaeda.formats.instances import Instance
from island_iaeda.job import Job
from island_iaeda.reports.observer import Observer, Progress
from island_iaeda.result import Result
from island_iaeda.runtime.run import run_unwatched
from island_iaeda.runtime.stop import PAUSES, Clock
from island_iaeda.system.locks import claimed
from island_iaeda.system.signals import StopFlag


def claim_folder(folder: Path, warn: Warn, *inside: str) -> contextlib.AbstractContextManager[None]:
    try:
        for name in "runs", *inside:
            (folder / name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot hold the results: {error.strerror}") from None
    return claimed(folder, folder / "lock", warn)


def checkpoint_in(folder: Path, stem: str) -> Path:
    return folder / "runs" / f"{stem}.h5"


def forget_checkpoint(checkpoint: Path) -> None:
    """Call this once the result of the checkpoint's run has been stored."""
    for path in checkpoint, checkpoint.with_suffix(".h5.previous"):
        path.unlink(missing_ok=True)


def _drop_if_unusable(checkpoint: Path, warn: Warn) -> None:
    """It only bridges a pause, so its run can start over."""
    store = Store(checkpoint, lambda _text: None)
    try:
        if store.exists():
            store.open().close()
    except InputError as error:
        warn(f"{error}. Its run starts over.")
        forget_checkpoint(checkpoint)


class Serving(Observer):
    """Keeps a run's warnings, and lets the dispatcher work between its steps."""

    def __init__(self, between_steps: Callable[[], None]) -> None:
        self._between_steps = between_steps
        self.warnings: list[str] = []

    def warning(self, text: str) -> None:
        self.warnings.append(text)

    def progress(self, progress: Progress) -> None:
        self._between_steps()


def run_task(
    instance: Instance, job: Job, checkpoint: Path | None, observer: Observer, stop_flag: StopFlag
) -> Result | None:
    """None if a signal stopped it. A rank that can see the folder then leaves a checkpoint."""
    if checkpoint and checkpoint.parent.is_dir():
        _drop_if_unusable(checkpoint, observer.warning)
        job = dataclasses.replace(job, checkpoint=checkpoint, resume=True, save_at_the_end=False)
    result = run_unwatched(instance, job, observer, Clock(), stop_flag)
    return None if result.stop_reason in PAUSES else result
