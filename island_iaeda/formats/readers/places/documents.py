"""Parse JSON and XML within stated limits. XML may declare no entity, so none is ever expanded."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from island_iaeda.errors import InputError

LARGEST_DOCUMENT = 2**28
"""Characters."""
DEEPEST = 100

_VALUE = re.compile(r"[^\s\x1e]")
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_PROLOGUE = re.compile(r"(?:[\s\ufeff]++|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
"""All that may stand before a DOCTYPE, which is the only place for an entity."""


class NotJson(InputError):
    """By its syntax, and not by a limit."""


def _check_size(path: Path, text: str) -> None:
    if len(text) > LARGEST_DOCUMENT:
        raise InputError(
            f"{path}: is larger than the limit of {LARGEST_DOCUMENT >> 20} MiB for JSON and XML"
        )


def _too_deep(path: Path) -> InputError:
    return InputError(f"{path}: is nested deeper than the limit of {DEEPEST}")


def parse_json(path: Path, text: str) -> Any:
    _check_size(path, text)
    brackets = np.frombuffer(re.sub(r"[^][{}]+", "", _STRING.sub("", text)).encode(), np.uint8)
    if np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0) > DEEPEST:
        raise _too_deep(path)

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(
                f"{path}: has the key {key[:40]!r} twice. Give each a name of its own."
            )
        return record

    decoder, values, end = json.JSONDecoder(object_pairs_hook=without_repeats), [], 0
    try:
        while start := _VALUE.search(text, end):  # there may be one on each line
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except InputError:
        raise
    except ValueError as error:
        raise NotJson(f"{path}: is not JSON: {error}") from None
    return values[0] if len(values) == 1 else values


class _Builder(ElementTree.TreeBuilder):
    """Tags lose their namespaces, which differ between versions of a format."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._depth = path, 0

    def start(self, tag: Any, attributes: Any, /) -> ElementTree.Element:
        self._depth += 1
        if self._depth > DEEPEST:
            raise _too_deep(self._path)
        return super().start(tag.rpartition("}")[2], attributes)

    def end(self, tag: Any, /) -> ElementTree.Element:
        self._depth -= 1
        return super().end(tag.rpartition("}")[2])


def parse_xml(path: Path, text: str) -> ElementTree.Element:
    _check_size(path, text)
    if text.startswith("<!", _PROLOGUE.match(text).end()):  # type: ignore[union-attr]
        raise InputError(f"{path}: has a DOCTYPE, which GPX and KML never need. Remove it.")
    try:
        return ElementTree.fromstring(text.lstrip(), ElementTree.XMLParser(target=_Builder(path)))
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: is not well-formed XML: {error}") from None
