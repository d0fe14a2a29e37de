"""The syntax of a table: from text to rows of cells."""

import contextlib
import csv
import dataclasses
import io
import itertools
import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from island_iaeda.errors import InputError
from island_iaeda.formats.contents import MOST_CITIES
from island_iaeda.formats.demands import refuse_demands
from island_iaeda.formats.readers.tables.values import count_values
from island_iaeda.formats.text import fault, text_blocks
from island_iaeda.options.table import ReadOptions

Row = tuple[str, ...]
"""Not a list: the garbage collector would go over a million of those again and again."""

SAMPLE = 200
"""Rows that decide the delimiter, the header, and which columns hold numbers."""
SAMPLE_CHARACTERS = 2**18
"""Those rows are taken from so much of the text."""
_FRAME = re.compile(r"^(?:[ +|:]*+---[-+|: ]*|\(\d+ rows\))$", re.MULTILINE)
"""The rules and the last line that a database or Markdown puts round a table."""
_HEADINGS = (
    re.compile(r"[^ \t]+(?: [^ \t]+)*"),
    re.compile(r"[^ \t]+(?: +[(\[][^()[\]]{0,40}[)\]])?"),
)
"""Where spaces part the columns: words with one space between them, or a word and its unit."""


@dataclass(frozen=True)
class Cells:
    path: Path | str
    delimiter: str
    rows: Sequence[Row]  # none is empty
    lines: list[int]  # [row]: where it starts in the file
    line_word: str = "line"

    def fault(self, row: int, cause: str, column: int | None = None) -> InputError:
        place = "" if column is None else f", column {column + 1}"
        return InputError(f"{self.path}: {self.line_word} {self.lines[row]}{place}: {cause}")

    def only(self, rows: slice) -> "Cells":
        return dataclasses.replace(self, rows=self.rows[rows], lines=self.lines[rows])

    def without(self, rows: Collection[int]) -> "Cells":
        kept = [k for k in range(len(self.rows)) if k not in rows]
        if not kept:
            raise self.fault(0, "there are only comments, and no city")
        lines = [self.lines[k] for k in kept]
        return dataclasses.replace(self, rows=[self.rows[k] for k in kept], lines=lines)

    def changed(self, change: Callable[[Row], Row]) -> "Cells":
        if isinstance(self.rows, _LazyRows):
            return dataclasses.replace(self, rows=dataclasses.replace(self.rows, change=change))
        return dataclasses.replace(self, rows=list(map(change, self.rows)))

    def refuse_demands(
        self, header: list[str], used: Collection[int], options: ReadOptions
    ) -> None:
        """For the columns that have no other use."""

        def cells(k: int) -> Iterator[str]:
            yield from self.column(k)

        unused = {name: cells(k) for k, name in enumerate(header) if k not in used}
        refuse_demands(self.path, unused, options)

    def column(self, k: int) -> list[str]:
        return [row[k] if k < len(row) else "" for row in self.rows]


@dataclass(frozen=True)
class _LazyRows(Sequence[Row]):
    """Rows that are parsed again on each use. As cells, a matrix would take 60 bytes an entry."""

    path: Path
    text: str
    delimiter: str
    spans: list[slice]
    change: Callable[[Row], Row] = tuple

    def __len__(self) -> int:
        return len(self.spans)

    def __getitem__(self, k: Any) -> Any:
        if isinstance(k, slice):
            return dataclasses.replace(self, spans=self.spans[k])
        _, row = next(_filled_rows(self.path, self.text[self.spans[k]], self.delimiter))
        return self.change(tuple(row))


def cells_of_rows(path: Path | str, rows: Iterable[list[Any]], word: str, first: int = 1) -> Cells:
    """Of a source that has no text. `word` is what it calls a row, and they count from `first`."""
    cells = enumerate((tuple(map(as_cell, row)) for row in rows), first)
    filled = {k: row for k, row in cells if "".join(row).strip()}
    if not filled:
        raise InputError(f"{path}: is empty")
    return Cells(path, ",", list(filled.values()), list(filled), word)


def as_cell(value: Any) -> str:
    """A value of JSON's, as a CSV file could hold it."""
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value)
    return text.replace("\0", "").encode(errors="replace").decode()[: csv.field_size_limit()]


def read_cells(path: Path, text: str, delimiter: str | None, matrix: bool = False) -> Cells:
    if text.count("\n") > 2 * MOST_CITIES:
        raise InputError(f"{path}: has more rows than the limit of {MOST_CITIES:,} cities")
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    if "---" in text:
        text = _FRAME.sub("", text)
    delimiter, rows, lines = delimiter or _find_delimiter(path, text, matrix), [], []
    for line, row in _filled_rows(path, text, delimiter):
        lines.append(line)
        if not matrix:
            rows.append(tuple(row))
    if not lines:
        raise fault(path, 1, "the file is empty")
    if not matrix:
        if delimiter == " ":
            _join_headings(text, rows, lines)
        return Cells(path, delimiter, rows, lines)
    starts = [0, *(end.end() for end in re.finditer("\n", text))]
    spans = itertools.starmap(slice, itertools.pairwise([*(starts[k - 1] for k in lines), None]))
    return Cells(path, delimiter, _LazyRows(path, text, delimiter, list(spans)), lines)


def _join_headings(text: str, rows: list[Row], lines: list[int]) -> None:
    """Part a header that has more words than there are columns again, if its spacing tells how."""
    data = [row for row in rows[:SAMPLE] if row[0][:1] != "#" and count_values(row[:SAMPLE])]
    width = max(map(len, data), default=0)
    text_lines = text[:SAMPLE_CHARACTERS].split("\n")
    for k, (row, number) in enumerate(zip(rows[:SAMPLE], lines, strict=False)):
        if 1 < width < len(row) <= SAMPLE and number < len(text_lines) and not count_values(row):
            mark = ("#",) if row[0] == "#" else ()  # A comment stays one.
            line = text_lines[number - 1].lstrip()[len(mark) :]
            partings = (each.findall(line) for each in _HEADINGS)
            rows[k] = next(((*mark, *cells) for cells in partings if len(cells) == width), row)


def _filled_rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    rows = csv_rows(path, text, delimiter, skip_spaces=True)
    return ((line, row) for line, row in rows if row[0].strip() or "".join(row).strip())


def _lines(text: str, tidy_blanks: bool) -> Iterator[str]:
    """And an empty last one, which makes an empty row if all quotes close."""
    blocks = text_blocks(text, 0, len(text))
    if tidy_blanks:
        blocks = (re.sub(r"(?m) +$", "", block.replace("\t", " ")) for block in blocks)
    return itertools.chain(itertools.chain.from_iterable(map(io.StringIO, blocks)), ["\n"])


def csv_rows(
    path: Path, text: str, delimiter: str, skip_spaces: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """Each row that has cells, with the line that it starts on."""
    lines = _lines(text, tidy_blanks=skip_spaces and delimiter == " ")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=skip_spaces)
    row: list[str] = []
    line = next_line = 1
    try:
        for row in reader:
            line, next_line = next_line, reader.line_num + 1
            if row:
                yield line, row
    except csv.Error:
        cause = f"a cell is over the limit of {csv.field_size_limit():,} characters"
        raise fault(path, next_line, f"{cause}. Is a quotation mark missing?") from None
    if row and "\n" in row[-1].rstrip():
        raise fault(path, line, "a cell does not end. Is a quotation mark missing?")


def _find_delimiter(path: Path, text: str, matrix: bool) -> str:
    """The one that parts most numbers. Commas and spaces also stand inside cells, so come last."""
    sample = "\n".join(text[:SAMPLE_CHARACTERS].lstrip().split("\n", SAMPLE)[:SAMPLE])
    sample, scores = re.sub(r"SRID=\d+;", "", sample), {}  # WKT's own semicolon
    for delimiter in "\t;|, ":
        rows: list[list[str]] = []
        with contextlib.suppress(InputError):  # the sample may end inside a quotation
            rows.extend(row for _, row in _filled_rows(path, sample, delimiter))
        if delimiter == " ":  # "12," is a number only if commas part nothing
            rows = [["" if cell.endswith(",") else cell for cell in row] for row in rows]
        numbers = [  # a cell may hold a whole point, but not in a matrix
            count_values(
                row[:SAMPLE],
                points=not matrix and delimiter != " " and (delimiter == "," or len(row) > 1),
            )
            for row in rows
        ]
        share = sum(numbers) / max(sum(len(row[:SAMPLE]) for row in rows), 1)
        scores[delimiter] = sum(count >= 2 for count in numbers), share
    most = max((good for good, _ in scores.values()), default=0)
    if most == 0:  # no two numbers in a row, as in a list of edges
        rows_with = {each: sum(each in line for line in sample.split("\n")) for each in "\t;,"}
        return next(
            (d for d, count in rows_with.items() if 2 * count > max(rows_with.values())), " "
        )
    fit = [each for each, (good, _) in scores.items() if 2 * good > most]
    return fit[0] if fit[0] in "\t;|" else max(fit, key=lambda each: scores[each][1])
