"""Where compiled kernels are kept: a folder for each platform, and a file for each kernel.

A file is named after all that its kernel depends on, so a stale one is never found. It is written
whole and then renamed, and it carries a checksum, so a damaged one is simply compiled again.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import shutil
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from island_iaeda.jit.dependencies import digest
from island_iaeda.system.folders import cache_roots

_TARGET = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "BOUNDSCHECK", "DISABLE_JIT")
"""numba's settings, each from NUMBA_ and its name, that change what it compiles."""
UNUSED_DAYS = 30
"""Another platform's folder, or another version of a kernel, is removed after this long."""


class KernelCache(NullCache):
    """It takes the place of numba's own cache in a kernel's dispatcher."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def path(self, arguments: tuple[Any, ...]) -> Path | None:
        if (folder := cache_folder()) is None:
            return None
        version = hashlib.sha256(f"{digest(self._function)}{arguments}".encode()).hexdigest()
        return folder / f"{self._name}-{version[:16]}.kernel"

    @property
    def _name(self) -> str:
        return f"{self._function.__module__}.{self._function.__name__}"

    def read(self, arguments: tuple[Any, ...]) -> bytes | None:
        """The pickled kernel, if its file is there and whole."""
        with contextlib.suppress(OSError):
            if path := self.path(arguments):
                content = path.read_bytes()
                if content[:4] == _checksum(content[4:]) and content[4:]:
                    return content[4:]
        return None

    def load_overload(self, arguments: tuple[Any, ...], target: Any) -> Any:
        pickled = self.read(arguments)
        return pickled and CompileResult._rebuild(target, *pickle.loads(pickled))

    def save_overload(self, arguments: tuple[Any, ...], compiled: Any) -> None:
        """A full disk costs only a compilation at the next start."""
        if (path := self.path(arguments)) is None:
            return
        pickled = dumps(compiled._reduce())
        partial = path.with_suffix(f".{os.urandom(4).hex()}")
        with contextlib.suppress(OSError):
            partial.write_bytes(_checksum(pickled) + pickled)
            partial.replace(path)
        _remove_unused(path.parent.glob(f"{self._name}-*"))
        _remove_unused(path.parents[1].glob("[0-9a-f]" * 16))


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4, "little")


def _remove_unused(paths: Iterator[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):  # it is another user's, or another process was quicker
            if time.time() - path.stat().st_mtime > UNUSED_DAYS * 86400:
                (shutil.rmtree if path.is_dir() else os.unlink)(path)


@functools.cache
def cache_folder() -> Path | None:
    """The first writable place for this platform's kernels, or None if there is none."""
    key = _platform_key()
    for root in _roots():
        folder = root / key
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        with contextlib.suppress(OSError):
            os.utime(folder)  # marks it as in use
        return folder
    return None


def _roots() -> Iterator[Path]:
    yield from (root / "kernels" for root in cache_roots())
    # Cached kernels are code, so a folder in the shared temporary space must be ours alone.
    try:
        private = Path(tempfile.gettempdir()) / f"island-iaeda-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        if private.lstat().st_uid == os.getuid():
            yield private
    except (OSError, AttributeError):  # no temporary space, or no user ids
        return


def _platform_key() -> str:
    """It covers the compiler: Python, numba, the processor, and this folder's own sources."""
    processor = llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features()
    platform = sys.version, numba.__version__, processor[0], processor[1].flatten()
    target = [getattr(numba.config, name) for name in _TARGET]
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    return hashlib.sha256(repr((platform, target)).encode() + b"".join(sources)).hexdigest()[:16]
