"""A travelling-salesman problem, as the user states it."""

import hashlib
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from island_iaeda.arrays import Array, Floats, Ints, Longs, is_asymmetric, row_blocks
from island_iaeda.errors import InputError
from island_iaeda.printable import printable
from island_iaeda.problem.metrics import (
    REAL_METRICS,
    TRAITS,
    Metric,
    Traits,
    edge_lengths,
    geo_degrees,
)
from island_iaeda.problem.source_rows import SourceRows

MOST_CITIES = 10_000_000

RULE = {"is_saved": True, "is_sent": True, "is_rule": True}
LABEL = {"is_saved": True, "is_sent": True}
FOR_OUTPUT = {"is_saved": True}
"""The role of a field of Problem. That is all that a new field needs: `record.py` saves it in a
checkpoint and sends it to other ranks, and a rule enters the fingerprint."""
_FIRST_RULES = ("metric", "numbers", "fixed_edges", "open", "start", "end", "roads")
"""Stored fingerprints spell these in a way of their own."""


def describe_metric(metric: Metric, unit: str = "") -> str:
    kinds = {Metric.EXPLICIT: "a matrix", Metric.SPARSE: "edges"} | {
        each: name for name, each in REAL_METRICS.items()
    }
    usual = {Metric.GREAT_CIRCLE: "km", Metric.GEO: "km", Metric.GEOM: "m"}.get(metric)
    return f"{kinds.get(metric, metric.name)}, in {usual or unit or 'its own units'}"


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """An instance, made by `island_iaeda.load`. Cities count from 0, in the order of the input.

    `name`, `cities`, `ids`, `names` and `tour_length` are public; the other members may change.
    """

    name: str = field(metadata=LABEL)
    metric: Metric = field(metadata=RULE)
    # A row of coordinates for each city, the matrix [from, to], or a sparse graph's edges:
    numbers: Array = field(metadata=RULE)
    ids: Longs = field(metadata=LABEL)  # what the file calls each city
    fixed_edges: Longs = field(default_factory=lambda: np.empty((0, 2), np.int64), metadata=RULE)
    open: bool = field(default=False, metadata=RULE)  # a path, which does not return
    start: int | None = field(default=None, metadata=RULE)
    end: int | None = field(default=None, metadata=RULE)
    source_rows: SourceRows | None = field(default=None, metadata=FOR_OUTPUT)
    properties: str | None = field(default=None, metadata=FOR_OUTPUT)  # of GeoJSON's features
    # If cities may be revisited, the edges that shortest paths take:
    roads: Ints | None = field(default=None, metadata=RULE)
    # These are neither saved nor sent:
    keys: Sequence[Hashable] | None = None  # a Python object's own labels
    row_labels: Sequence[Hashable] | None = None  # the same, where they only name a route
    reading: str = ""  # in words: the columns, the metric and the unit
    has_gaps: bool = False  # it came as edges, or with entries left out, and not with inf written

    def __post_init__(self) -> None:
        """A file's name may hold bytes that no output could encode."""
        object.__setattr__(self, "name", printable(self.name.encode(errors="replace").decode()))

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self.cities} cities, {self.metric.name}>"

    @property
    def cities(self) -> int:
        return len(self.ids)

    def describe(self) -> str:
        """What was read, in one line."""
        kinds = {
            "asymmetric": self.traits.is_directed,
            "open path": self.open,
            "revisits": self.roads is not None,
        }
        kind = "".join(f", {word}" for word, holds in kinds.items() if holds)
        reading = self.reading or describe_metric(self.metric)
        return f"{self.name}: {self.cities} cities ({reading}){kind}"

    @cached_property
    def names(self) -> list[str] | None:
        """From a table's name column, if it has one."""
        return self.source_rows.names() if self.source_rows else None

    def label(self, city: int) -> str:
        return self.names[city] if self.names else str(self.ids[city])

    def tour_length(self, tour: ArrayLike) -> float:
        """The length of the tour or open path that visits the cities in this order.

        It is an int where distances are whole numbers, and inf if it takes a forbidden edge.
        """
        return self.walk_length(self.as_tour(tour))

    def walk_length(self, walk: Array) -> float:
        """As `tour_length`, but cities may repeat."""
        lengths = self.edge_lengths(self.edges(walk))
        if lengths.dtype.kind == "i":
            return sum(lengths.tolist())
        return math.fsum(lengths)

    def as_tour(self, tour: ArrayLike) -> Longs:
        try:
            cities = np.asarray(tour)
            if cities.ndim == 1 and np.array_equal(np.sort(cities), np.arange(self.cities)):
                return cities.astype(np.int64)
        except (TypeError, ValueError):
            pass
        raise InputError(f"a tour must hold each of the cities 0 to {self.cities - 1} once")

    def edges(self, tour: Array) -> Longs:
        closed = not self.open and self.cities > 1
        return np.array([tour, np.concatenate([tour[1:], tour[:1]])]).T[: None if closed else -1]

    def edge_lengths(self, edges: Longs) -> Array:
        return edge_lengths(self.metric, self.numbers, edges)

    @property
    def degrees(self) -> Floats | None:
        """Latitude and longitude, if the cities are on the globe."""
        if self.metric is Metric.GEO:
            return geo_degrees(self.numbers)
        return self.numbers if self.metric in (Metric.GEOM, Metric.GREAT_CIRCLE) else None

    @cached_property
    def traits(self) -> Traits:
        traits = TRAITS[self.metric]
        if traits.is_sparse:
            back = self.edge_lengths(self.numbers[:, 1::-1].astype(np.int64))
            return traits._replace(is_directed=bool((back != self.numbers[:, 2]).any()))
        return traits._replace(is_directed=traits.is_matrix and is_asymmetric(self.numbers))

    @cached_property
    def fingerprint(self) -> str:
        """Identifies the problem by its numbers, whatever its name, ids or spacing."""
        digest = hashlib.sha256(self.metric.name.encode())
        for rows in row_blocks(*self.numbers.shape):  # adding zero turns -0.0 to 0.0
            digest.update((self.numbers[rows] + 0.0).astype("<f8").tobytes())
        fixed = self.fixed_edges if self.traits.is_directed else np.sort(self.fixed_edges)
        digest.update(np.array(sorted(set(map(tuple, fixed.tolist()))), "<i8").tobytes())
        if self.roads is not None:
            digest.update(b"revisit")
        if self.open:
            digest.update(f"open {self.start} {self.end}".encode())
        for name in (each.name for each in fields(self) if each.metadata.get("is_rule")):
            if name not in _FIRST_RULES and (rule := getattr(self, name)) is not None:
                digest.update(name.encode() + np.asarray(rule).tobytes())
        return digest.hexdigest()[:16]
