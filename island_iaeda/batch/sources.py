"""Which instances a batch's inputs hold, and what each is called. They are read one at a time."""

import contextlib
import hashlib
import os
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import IO, Any

import numpy as np

from island_iaeda.errors import InputError, Warn
from island_iaeda.formats.batches import (
    UNREADABLE,
    has_an_instance_a_line,
    is_stack,
    lines,
    stacked,
)
from island_iaeda.formats.text import name_of

_NO_INSTANCES = (".tour", ".md", ".h5", ".png", ".svg", ".pdf")


class Form(Enum):
    SINGLE = auto()
    NPY = auto()
    NPZ = auto()
    LINES = auto()


@dataclass(frozen=True)
class Entry:
    name: str
    content: Any  # a Line, whatever `load` takes, or the InputError of reading it
    member: str = ""  # of an .npz file

    def key(self) -> str:
        """The same for as long as its name and its numbers are. Stored results are found by it."""
        digest, content = hashlib.sha256(os.fsencode(self.name)), self.content
        if isinstance(content, np.ndarray):
            digest.update(f"{content.dtype.str}{content.shape}".encode() + content.tobytes())
        elif isinstance(content, str) and os.path.isfile(content):
            with contextlib.suppress(OSError), open(content, "rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        else:
            digest.update(repr(content).encode())
        return digest.hexdigest()[:32]


@dataclass(frozen=True)
class Source:
    name: str  # unique in its batch
    path: str
    form: Form

    def entries(self, warn: Warn = lambda _text: None) -> Iterator[Entry]:
        """What cannot be read ends them, as one last entry."""
        try:
            if self.form is Form.SINGLE:
                yield Entry(self.name, self.path)
            elif self.form is Form.LINES:
                yield from (Entry(f"{self.name}:{k}", line) for k, line in lines(self.path))
            elif self.form is Form.NPY:
                with open(self.path, "rb") as file:
                    yield from _numbered(self.name, "", file)
            else:
                yield from self._members(warn)
        except UNREADABLE as error:
            yield Entry(self.name, InputError(f"{self.path}: cannot be read to its end: {error}"))

    def _members(self, warn: Warn) -> Iterator[Entry]:
        with zipfile.ZipFile(self.path) as archive:
            stacks = [name for name in archive.namelist() if is_stack(archive.open(name))]
            if not stacks:
                raise ValueError("it has no array of three dimensions")
            for name in archive.namelist():
                member = name.removesuffix(".npy")
                if name not in stacks:
                    warn(f"{self.path}: {member} is left out, since it is no stack of instances")
                    continue
                with archive.open(name) as file:
                    called = f"{self.name}/{member}" if len(stacks) > 1 else self.name
                    yield from _numbered(called, member, file)


def _numbered(name: str, member: str, file: IO[bytes]) -> Iterator[Entry]:
    return (Entry(f"{name}:{k}", array, member) for k, array in enumerate(stacked(file)))


def find_sources(inputs: list[str], options: dict[str, Any], warn: Warn) -> list[Source]:
    """A folder gives its files, in the order of their names and numbers."""
    sources: dict[str, Source] = {}
    uses = Counter[str]()
    for path in (path for each in inputs for path in _files(each, warn)):
        name = stem = name_of(path)
        while name in sources:
            uses[stem] += 1
            name = f"{stem}-{uses[stem] + 1}"
        sources[name] = Source(name, path, _form_of(path, options))
    return list(sources.values())


def _files(path: str, warn: Warn) -> list[str]:
    if not os.path.isdir(path):
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"{path}: a batch reads its input twice, so it cannot be a pipe")
        return [path]
    try:
        found = [each for each in Path(path).iterdir() if not each.name.startswith(".")]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    files = [each for each in found if each.is_file() and each.suffix.lower() not in _NO_INSTANCES]
    if not files:
        raise InputError(f"{path}: holds no instance")
    if others := sorted(each.name for each in set(found) - set(files)):
        warn(f"{path}: {len(others)} left out as no instances, such as {others[0]}")
    return sorted(map(str, files), key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name))


def _form_of(path: str, options: dict[str, Any]) -> Form:
    suffix = Path(path).suffix.lower()
    if suffix == ".npz":
        return Form.NPZ
    with contextlib.suppress(*UNREADABLE):
        if suffix == ".npy":
            return Form.NPY if is_stack(open(path, "rb")) else Form.SINGLE
        if has_an_instance_a_line(path, options):
            return Form.LINES
    return Form.SINGLE
