"""Read a file, however it was packed and encoded."""

import gzip
import io
import math
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from island_iaeda.errors import InputError

LARGEST_FILE = 2**30
"""Bytes, once unpacked: a hundred for each of ten million cities."""
MOST_PACKED = 50
"""A .gz that unpacks to more than BLOCK may be this many times its size. Instances are under 10."""
BLOCK = 2**24
TEXT_BLOCK = 2**18

ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "utf_16_le", "utf_16_be"]
"""Those that are read without --encoding. A few names are too little text to tell others apart."""
_OTHER_KINDS = {
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook. Save the sheet as CSV",
    b"\x89HDF": "an HDF5 file. A checkpoint is continued with `island-iaeda resume`",
}


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            if path.stat().st_size > LARGEST_FILE:
                raise _too_large(path)
            return unpack(read_all(file, path), path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_all(stream: IO[bytes], name: object) -> bytes:
    return b"".join(_blocks(stream, name))


def _blocks(stream: IO[bytes] | gzip.GzipFile, name: object) -> Iterator[bytes]:
    size = 0
    while block := stream.read(BLOCK):
        if (size := size + len(block)) > LARGEST_FILE:
            raise _too_large(name)
        yield block


def _too_large(name: object) -> InputError:
    return InputError(f"{name}: is larger than the limit of {LARGEST_FILE >> 30} GiB")


def check_unpacked(name: object, size: int, packed: int) -> None:
    if size > LARGEST_FILE:
        raise _too_large(name)
    if size > max(BLOCK, MOST_PACKED * packed):
        raise InputError(
            f"{name}: unpacks to over {MOST_PACKED} times its size, as no instance does. "
            "If it is one, unpack it first."
        )


def unpack(data: bytes, name: object) -> bytes:
    """Undo gzip, if it was used. A first pass keeps nothing, and only finds the size."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    packed, size = io.BytesIO(data), 0
    try:
        for block in _blocks(gzip.GzipFile(fileobj=packed), name):
            check_unpacked(name, size := size + len(block), packed.tell())
        return gzip.decompress(data)
    except (EOFError, OSError, zlib.error) as error:
        raise InputError(f"{name}: is cut short or damaged: {error}") from None


def read_text(path: Path) -> str:
    return with_line_feeds(decode(read_bytes(path), path, None)[0])


def decode(data: bytes, path: Path, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    from charset_normalizer import from_bytes

    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"{path}: is {kind}.")
    try:
        if encoding is None:
            best = min(
                from_bytes(data, cp_isolation=ENCODINGS, threshold=math.inf), key=_preference
            )
            encoding = best.encoding
            del best  # which holds a copy of the text
        text = data.decode(encoding)
    except ValueError:
        raise InputError(f"{path}: is not {encoding or 'Unicode'} text. See --encoding.") from None
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    return text.removeprefix("\ufeff").removesuffix("\x1a"), encoding  # DOS's end of file


def _preference(match: Any) -> tuple[bool, ...]:
    """The library's own ranking takes one UTF-8 table in a hundred for Windows-1252."""
    return "\0" in str(match), match.encoding != "utf_8", match.encoding.endswith(("le", "be"))


def with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def text_blocks(text: str, start: int, end: int, separator: str = "\n") -> Iterator[str]:
    """A stretch of text in pieces that end after a separator, so that it is never copied whole."""
    while start < end:
        stop = text.find(separator, min(start + TEXT_BLOCK, end), end) + 1 or end
        yield text[start:stop]
        start = stop


def name_of(path: Path | str) -> str:
    return Path(Path(path).name.removesuffix(".gz")).stem


def fault(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{path}: line {line}: {cause}")


def quote(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")
