"""Read a text file, however it was saved."""

import codecs
from pathlib import Path

from island_iaeda.errors import InputError


def read_text(path: Path) -> str:
    """The file's text, with every line ended by a line feed alone."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not wide and b"\0" in data:
        raise InputError(f"{path}: is not a text file. If it is compressed, unpack it first.")
    # Bytes of another code page can only be in a name or a comment, where they do no harm.
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
