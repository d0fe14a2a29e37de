"""The errors of a run. Each is raised on all ranks at once, and names its cause in one line."""

import difflib
from collections.abc import Callable, Iterable
from typing import TypeAlias

from island_iaeda.printable import printable

Warn: TypeAlias = Callable[[str], None]
"""Hears of something that went wrong, and does not end the run."""


class _OneLine(Exception):
    def __init__(self, cause: str = "") -> None:
        super().__init__(printable(str(cause)))


class InputError(_OneLine, ValueError):
    """A file, setting or path that cannot be used."""


class IslandError(_OneLine, RuntimeError):
    """A failure that is not the input's fault, such as running out of memory or disk."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A question to end a message with, if a known name is close to the word. Else nothing."""
    names = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), names, n=1)
    return f" Did you mean {names[close[0]]}?" if close else ""
