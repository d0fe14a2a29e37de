"""The labels of a matrix's rows and columns."""

import dataclasses
import re
import unicodedata
from collections.abc import Sequence
from typing import TypeVar

from island_iaeda.errors import InputError
from island_iaeda.formats.contents import Contents
from island_iaeda.formats.readers.tables.numerals import read_ids
from island_iaeda.options.table import ReadOptions
from island_iaeda.problem.source_rows import SourceRows, as_csv

Kind = TypeVar("Kind", bound=Contents)


def loosely(label: str) -> str:
    """Without case, spacing or punctuation, and a number without what R or a sheet may add."""
    label = unicodedata.normalize("NFKC", label).casefold().strip()
    if number := re.fullmatch(r"x?0*([0-9]+?)(?:[.,]0+)?", label):
        return number[1]
    return re.sub(r"[\W_]+", "", label) or label


def match_labels(down: Sequence[str], across: Sequence[str]) -> list[int] | None:
    """The column of each row's label, if the two sides have the same labels."""
    for key in str.strip, loosely:
        rows, columns = list(map(key, down)), list(map(key, across))
        if rows == columns and (
            key is str.strip or len(set(rows)) == len(set(map(str.strip, down)))
        ):
            return list(range(len(rows)))
        places = {label: k for k, label in enumerate(columns)}
        if len(places) == len(columns) == len(rows) and places.keys() == set(rows):
            return [places[label] for label in rows]
    return None


def column_order(
    source: object, down: Sequence[str], across: Sequence[str], options: ReadOptions
) -> list[int]:
    """As `match_labels`. Other labels are paired by position, if nothing speaks against it."""
    if (order := match_labels(down, across)) is not None:
        return order
    rows, columns = list(map(loosely, down)), list(map(loosely, across))
    common = set(rows) & set(columns)
    differing = [k for k in range(len(rows)) if rows[k] != columns[k]]
    if moved := [k for k in differing if rows[k] in common or columns[k] in common]:
        odd = next((label for label in down if loosely(label) not in common), down[moved[0]])
        raise InputError(
            f"{source}: the rows and the columns name the cities in different orders, and the row "
            f"{odd!r} has no column of its own"
        )
    if not (_counts(rows) or _counts(columns)):
        k = differing[0]
        cause = f"the row {down[k]!r} meets the column {across[k]!r}, which may be another city."
        options.doubt(InputError(f"{source}: {cause}"))
    return list(range(len(rows)))


def _counts(labels: list[str]) -> bool:
    return any(labels == [str(k + first) for k in range(len(labels))] for first in (0, 1))


def labelled(found: Kind, *columns: Sequence[str]) -> Kind:
    """Distinct whole numbers become the ids, and other labels the names."""
    for labels in reversed(columns):
        if (ids := read_ids(labels)) is not None:
            found = dataclasses.replace(found, ids=ids)
        elif found.source_rows is None:
            rows = SourceRows(as_csv([["name"], *([each] for each in labels)]), ",", True, 0)
            found = dataclasses.replace(found, source_rows=rows)
    return found
