"""Write a file so that a crash leaves the old one or the new one, never a part."""

import contextlib
import io
import itertools
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from island_iaeda.errors import InputError


def _is_stream(path: Path) -> bool:
    """A device, a pipe, or /dev/stdout wherever it leads: to be added to, never replaced."""
    inherited = str(path).startswith(("/dev/std", "/dev/fd/"))
    return path.exists() and not path.is_dir() and (inherited or not path.is_file())


def check_paths(read: dict[str, Path | None], written: dict[str, Path | None]) -> None:
    """Refuse a file that cannot be written, or would replace another. Keys say what each is."""
    others = {what: path for what, path in read.items() if path is not None}
    for what, path in written.items():
        if path is not None:
            _check_writable(path, what)
            for other, other_path in others.items():
                if path.resolve() == other_path.resolve():
                    raise InputError(f"{path}: the {what} would overwrite the {other}")
            others[what] = path


def _check_writable(path: Path, what: str) -> None:
    """Refuse a path now, that would otherwise fail at the end of the search."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: cannot write the {what}: it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot write the {what}: it is read-only")
        if not _is_stream(path):
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(f"{path}: cannot write the {what}: {error.strerror}") from None


def beside(path: Path, suffix: str) -> Path:
    """A companion of the file, in the folder that a symbolic link leads to."""
    real = path.resolve()
    return real.with_name(real.name + suffix)


def has_content(path: Path) -> bool:
    """Whether writing to this path would destroy anything."""
    return path.is_file() and not _is_stream(path) and path.stat().st_size > 0


def link_or_copy(old: Path, new: Path) -> None:
    try:
        os.link(old, new)
    except OSError:  # a file system with no hard links
        shutil.copyfile(old, new)


def set_aside(path: Path, what: str, warn: Callable[[str], None]) -> None:
    """Keep a file that is about to be replaced, as `best.old.tour` or `best.old-2.tour`."""
    real = path.resolve()
    endings = itertools.chain([".old"], (f".old-{k}" for k in itertools.count(2)))
    names = (real.with_name(real.stem + ending + real.suffix) for ending in endings)
    link_or_copy(real, kept := next(name for name in names if not os.path.lexists(name)))
    warn(f"{path}: held {what}, which is kept as {kept}")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write, then move it onto `path`, durably."""
    temporary = beside(path, ".partial")
    try:
        temporary.unlink(missing_ok=True)  # what a crash left may be a link to a file still needed
        yield temporary
        _flush(temporary, os.O_RDWR)  # Windows flushes only what is open for writing
        temporary.replace(path.resolve())
        with contextlib.suppress(OSError):  # some file systems cannot flush a folder
            _flush(temporary.parent, os.O_RDONLY)
    finally:
        temporary.unlink(missing_ok=True)


class _Sink(io.FileIO):
    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = whole = memoryview(data).cast("B")
        with self._noting_failure():
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        with self._noting_failure():
            super().truncate(size)
        return size or 0

    @contextlib.contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error


@contextlib.contextmanager
def deferring_errors(path: Path) -> Iterator[io.FileIO]:
    """A new file whose writes all seem to succeed. The first failure is raised at the end."""
    with _Sink(path, "w+") as sink:
        try:
            yield sink
        finally:
            if sink.failure:
                raise sink.failure


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: Path, content: bytes) -> None:
    with (
        contextlib.nullcontext(path) if _is_stream(path) else replacing(path) as target,
        target.open("ab") as file,
    ):
        file.write(content)


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
