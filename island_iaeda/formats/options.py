"""What the user says about how to read an input."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypedDict

from island_iaeda.errors import InputError, suggestion

Warn: TypeAlias = Callable[[str], None]

METRICS = ("euclidean", "manhattan", "chebyshev", "great-circle")
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
OF_COSTS = ("no_edge", "directed", "weight")
OF_TABLES = ("columns", "delimiter", "decimal")
DECIMALS = {"point": ".", "comma": ","}


class InputOptions(TypedDict, total=False):
    """The keywords of `load`. Each means what the command's flag of that name does.

    columns: A table's coordinates: headings, or places from 0.
    metric: "euclidean", "manhattan", "chebyshev" or "great-circle", where latitude is first.
    lat_first: For degrees: True if the latitude is first, and False if the longitude is.
    matrix: True if the table or array holds distances.
    delimiter: "comma", "semicolon", "tab", "bar" or "space". If unset, it is found.
    decimal: "point" or "comma". If unset, it is found.
    encoding: Such as "cp1251". If unset, Unicode or else Windows-1252 is read.
    sheet: The name of a workbook's sheet.
    ignore: A heading, header or key to pass over, or several.
    as_written: Take literally what looks like a slip, such as a stop at 0, 0 or a row of sums.
    no_edge: A value, or several, that stands for no edge, such as -1.
    directed: Whether an edge list's or a triangle's edges run one way only. If unset, it is found.
    weight: The cost: an edge list's column, a graph's attribute, or a key of JSON.
    revisit: Let the route pass through a city again. Costs become shortest paths.
    open: Find a path that does not return to its start.
    start: The first city. A label; or else an int counts from 0, and a str is a name or an id.
    end: The last city of an open path, likewise.
    fixed_edges: Pairs of cities, each an edge that the tour must take.
    """

    columns: str | Sequence[str | int] | None
    metric: str | None
    lat_first: bool | None
    matrix: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    ignore: str | Sequence[str] | None
    as_written: bool
    no_edge: float | str | Sequence[float | str] | None
    directed: bool | None
    weight: str | None
    revisit: bool
    open: bool
    start: Hashable | None
    end: Hashable | None
    fixed_edges: Sequence[Sequence[Hashable]] | None


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is None is found from the input."""

    columns: str | Sequence[str | int] | None = None
    metric: str | None = None
    lat_first: bool | None = None
    matrix: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    ignore: Any = ()  # becomes a tuple of texts
    as_written: bool = False
    no_edge: Any = ()  # likewise
    directed: bool | None = None
    weight: str | None = None

    def __post_init__(self) -> None:
        for name in "no_edge", "ignore":
            given = getattr(self, name)
            values = given if isinstance(given, list | tuple | set) else [given]
            object.__setattr__(self, name, tuple(str(each).strip() for each in values))
        if self.lat_first is not None and self.metric is None:
            object.__setattr__(self, "metric", "great-circle")
        self._choose("metric", {name: name for name in METRICS})
        self._choose("delimiter", DELIMITERS)
        self._choose("decimal", DECIMALS)
        if self.matrix and (self.columns is not None or self.metric):
            raise InputError("--matrix holds the distances, so it takes no --columns or --metric")
        try:
            b"0000".decode(self.encoding or "utf-8", errors="replace")
        except LookupError:
            raise InputError(f"the encoding {self.encoding!r} is unknown") from None

    def _choose(self, name: str, known: dict[str, str]) -> None:
        value = getattr(self, name)
        if value is None or value in known.values():
            return
        if (word := str(value).lower().replace("_", "-")) not in known:
            close = suggestion(word, known)
            raise InputError(f"the {name} {value!r} is unknown (known: {', '.join(known)}).{close}")
        object.__setattr__(self, name, known[word])

    def ignores(self, name: str) -> bool:
        """Whether --ignore names this heading, in any case or spacing."""
        *ignored, wanted = (re.sub(r"[\W_]", "", each.casefold()) for each in (*self.ignore, name))
        return wanted in ignored

    def doubt(self, error: InputError) -> None:
        """Refuse what is more likely a slip than meant, unless the user has vouched for it."""
        if not self.as_written:
            raise InputError(f"{error} If it is meant as it stands, pass --as-written.")

    def refuse(self, what: str, *names: str) -> None:
        """Refuse options that would be ignored."""
        for name in names:
            if getattr(self, name) or (name == "directed" and self.directed is False):
                raise InputError(f"--{name.replace('_', '-')} does not apply to {what}")
