"""The syntax of a TSPLIB file: `KEY : value` headers, and sections of numbers."""

import array
import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from island_iaeda.arrays import Array, Floats
from island_iaeda.errors import InputError
from island_iaeda.formats.text import fault, quote, text_blocks

_KEYWORD = re.compile(
    r"^[^\S\n]*(?:(?P<section>[A-Z_]+_SECTION|FIXED_EDGES|EOF)\b[^\S\n]*:?"
    r"|(?P<key>[A-Z_]+(?=[^\S\n]*[:=])|NAME|COMMENT|TYPE|DIMENSION|EDGE_WEIGHT_(?:TYPE|FORMAT))"
    r"\b[^\S\n]*[:=]?(?P<value>.*))",
    re.MULTILINE | re.IGNORECASE,
)
_BEFORE_A_WORD = re.compile(r"\n(?=[^\S\n]*[^\W\d])")
"""Its first character is fixed, so it is sought ten times as fast as a keyword."""


@dataclass(frozen=True)
class Header:
    line: int
    value: str

    @property
    def word(self) -> str:
        """The value without a remark after it, as in `TYPE: TSP (M. Hofmeister)`."""
        return next(iter(re.findall(r"[^\s(#;]+", self.value.upper())), "")


class Section:
    """The numbers under a keyword, and the line that each is on. They are parsed on first use."""

    def __init__(self, path: Path, line: int, text: str, span: range, infinite: bool) -> None:
        self.path, self.line, self._infinite = path, line, infinite
        self._text, self._span = text, (span.start, span.stop)
        self._has_remarks = any(text.find(mark, *self._span) >= 0 for mark in "#(")

    def _blocks(self, separator: str = "\n") -> Iterator[str]:
        blocks = text_blocks(self._text, *self._span, separator)
        return (re.sub(r"[#(].*", "", block) for block in blocks) if self._has_remarks else blocks

    @cached_property
    def widths(self) -> Array:
        rows = (row for block in self._blocks() for row in block.removesuffix("\n").split("\n"))
        return np.fromiter((len(row.split()) for row in rows), int)

    @cached_property
    def numbers(self) -> Floats:
        found = array.array("d")  # it grows in place
        is_one_line = self._text.count("\n", *self._span) < 3 and not self._has_remarks
        for block in self._blocks(" " if is_one_line else "\n"):
            if (whole := _whole_numbers(block)) is not None:
                found.frombytes(whole.tobytes())
                continue
            words = block.split()
            numbers = _as_numbers(words, plain="_" not in block)
            good = np.isfinite(numbers) | (self._infinite & (numbers == np.inf))
            if len(bad := np.flatnonzero(~good)):
                raise self.fault(len(found) + bad[0], f"{quote(words[bad[0]])} is not a number")
            found.frombytes(numbers.tobytes())
        return np.frombuffer(found)

    def line_of(self, index: int) -> int:
        return self.line + int(np.searchsorted(np.cumsum(self.widths), index, side="right"))

    def fault(self, index: int, cause: str) -> InputError:
        """An error at the line of the number with this index."""
        return fault(self.path, self.line_of(index), cause)


def _whole_numbers(block: str) -> Floats | None:
    """The quick way through a large matrix, if it has only digits."""
    if block.encode().translate(None, b"0123456789 \t\n") or not block.strip():
        return None
    numbers = np.fromstring(block, np.int64, sep=" ")
    return numbers.astype(float) if numbers.max() <= 2**53 else None


def _as_numbers(words: list[str], plain: bool) -> Floats:
    """NaN for a word that is none."""
    with contextlib.suppress(ValueError):
        if plain:
            return np.fromiter(map(float, words), np.float64, len(words))
    return np.fromiter(map(_number_or_nan, words), np.float64, len(words))


def _number_or_nan(word: str) -> float:
    try:
        return np.nan if "_" in word else float(word)  # Python would read 1_0 as ten
    except ValueError:
        return np.nan


@dataclass
class Document:
    path: Path
    last_line: int
    headers: dict[str, Header] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)

    def header(self, key: str) -> Header:
        if key not in self.headers:
            raise self._missing(f"a {key} line")
        return self.headers[key]

    def section(self, name: str) -> Section:
        if name not in self.sections:
            raise self._missing(name)
        return self.sections[name]

    def _missing(self, what: str) -> InputError:
        cause = f"the file ends without {what}. Is it cut short, or not TSPLIB?"
        return fault(self.path, self.last_line, cause)


def parse(path: Path, text: str) -> Document:
    """A section may be most of the memory that there is, so none is copied."""
    if not (size := _size_when_stripped(text)):
        raise fault(path, 1, "the file is empty")
    document = Document(path, last_line=text.count("\n", 0, size) + 1)
    lines = [0, *(found.end() for found in _BEFORE_A_WORD.finditer(text, 0, size))]
    keywords = [keyword for start in lines if (keyword := _KEYWORD.match(text, start, size))]
    starts = [*(keyword.start() for keyword in keywords), size]
    _expect_blank(path, 1, text[: starts[0]])
    line = 1 + text.count("\n", 0, starts[0])
    for keyword, end in zip(keywords, starts[1:], strict=True):
        name, start = (keyword["section"] or keyword["key"]).upper(), keyword.end()
        name = "FIXED_EDGES_SECTION" if name == "FIXED_EDGES" else name  # as in alb4000.hcp
        if name == "EOF":
            break
        if name != "COMMENT" and (name in document.headers or name in document.sections):
            raise fault(path, line, f"{name} appears a second time")
        if keyword["section"]:
            document.sections[name] = Section(
                path, line, text, range(start, end), name == "EDGE_WEIGHT_SECTION"
            )
        else:
            document.headers[name] = Header(line, keyword["value"].strip())
            _expect_blank(path, line, text[start:end])
        line += text.count("\n", start, end)
    return document


def _size_when_stripped(text: str) -> int:
    size = len(text)
    while size and (tail := text[max(size - 4096, 0) : size])[-1].isspace():
        size -= len(tail) - len(tail.rstrip())
    return size


def _expect_blank(path: Path, line: int, text: str) -> None:
    text = re.sub(r"#.*", "", text)
    if stray := text.lstrip():
        line += text.count("\n", 0, len(text) - len(stray))
        found = quote(stray.partition("\n")[0])
        raise fault(
            path, line, f"expected a TSPLIB keyword, such as NODE_COORD_SECTION, not {found}"
        )
