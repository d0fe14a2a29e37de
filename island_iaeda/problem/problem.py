"""A travelling-salesman problem, as the user states it."""

import contextlib
import hashlib
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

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
from island_iaeda.problem.rules import Rules
from island_iaeda.problem.source_rows import SourceRows
from island_iaeda.problem.strokes import Strokes, drawn

MOST_CITIES = 10_000_000

RULE = {"is_saved": True, "is_sent": True, "is_rule": True}
LABEL = {"is_saved": True, "is_sent": True}
FOR_OUTPUT = {"is_saved": True}
"""The role of a field of Problem. That is all that a new field needs: `record.py` saves it in a
checkpoint and sends it to other ranks, and a rule enters the fingerprint."""
_SPELT_OUT = ("metric", "numbers", "fixed_edges", "open", "start", "end", "roads", "rules")
"""The fingerprint takes each of these in a way of its own."""


def describe_metric(metric: Metric, unit: str = "") -> str:
    kinds = {Metric.EXPLICIT: "a matrix", Metric.SPARSE: "edges"} | {
        each: name for name, each in REAL_METRICS.items()
    }
    kinds[Metric.TENTHS] = "euclidean, cut to one decimal"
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
    rules: Rules = field(default=Rules(), metadata=RULE)
    groups: Longs | None = field(default=None, metadata=RULE)  # [city]: each stays together
    # If each city is a segment from its point to another, and whether it is drawn only that way:
    far_ends: Floats | None = field(default=None, metadata=RULE)
    is_one_way: bool | None = field(default=None, metadata=RULE)
    end_columns: Longs | None = field(default=None, metadata=FOR_OUTPUT)  # of x1, y1, x2 and y2
    # The stops' coordinates beside a matrix of costs, as x and y or as latitude and longitude:
    plane_places: Floats | None = field(default=None, metadata=FOR_OUTPUT)
    globe_places: Floats | None = field(default=None, metadata=FOR_OUTPUT)
    # These are neither saved nor sent:
    rule_columns: Mapping[str, Sequence[int]] = field(default_factory=dict)  # of `source_rows`
    stated_order: Longs | None = None  # the precedences, with those that the ends make needless
    unit: str = ""  # of the costs, if the input names one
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
            "one way": self.is_one_way,
            f"{0 if self.groups is None else self.groups.max() + 1} groups": self.groups
            is not None,
        }
        words = [word for word, holds in kinds.items() if holds] + self.rules.describe()
        kind = "".join(f", {word}" for word in words)
        reading = self.reading or describe_metric(self.metric)
        things = "cities" if self.far_ends is None else "segments"
        return f"{self.name}: {self.cities} {things} ({reading}){kind}"

    @property
    def is_plain(self) -> bool:
        """Whether it asks only for the shortest tour of points or costs, which can be proven."""
        return not self.rules.binds and self.groups is None and self.far_ends is None

    @property
    def depot(self) -> int | None:
        """Where routes with rules begin. It is None for a lone path that may begin anywhere."""
        is_free = self.open and self.rules.fleet_size(self.cities - 1) == 1
        return self.start if self.start is not None or is_free else int(self.end == 0)

    @cached_property
    def names(self) -> list[str] | None:
        """From a table's name column, if it has one."""
        return self.source_rows.names() if self.source_rows else None

    def label(self, city: int) -> str:
        return self.names[city] if self.names else str(self.ids[city])

    def tour_length(self, tour: ArrayLike) -> float:
        """The length of the tour or open path that visits the cities in this order.

        It is an int where distances are whole numbers, and inf if it takes a forbidden edge.
        With rules, it takes a result's `routes` or `tour`, and gives their total length.
        """
        return self.walk_length(self.as_walk(tour) if self.rules.binds else self.as_tour(tour))

    def walk_length(self, walk: Array) -> float:
        """As `tour_length`, but cities may repeat."""
        if self.far_ends is not None:
            return math.fsum(self.strokes(walk).travel)
        lengths = self.edge_lengths(self.edges(walk))
        if lengths.dtype.kind == "i":
            return sum(sum(lengths[part].tolist()) for part in row_blocks(len(lengths), 1))
        return math.fsum(lengths)

    def travel_as_given(self) -> float | None:
        """Of segments: the travel in the order and the directions of the input."""
        if self.far_ends is None:
            return None
        return math.fsum(self.strokes(np.arange(self.cities), may_turn=False).travel)

    def strokes(self, order: Array, may_turn: bool = True) -> Strokes:
        """The segments in this order, each turned so that the travel between them is least."""
        assert self.far_ends is not None
        ends = np.stack([self.numbers[order], self.far_ends[order]], axis=1)
        return drawn(self.metric, ends, may_turn and not self.is_one_way, not self.open)

    def as_tour(self, tour: ArrayLike) -> Longs:
        try:
            cities = np.asarray(tour)
            if cities.ndim == 1 and np.array_equal(np.sort(cities), np.arange(self.cities)):
                return cities.astype(np.int64)
        except (TypeError, ValueError):
            pass
        raise InputError(f"a tour must hold each of the cities 0 to {self.cities - 1} once")

    def as_walk(self, routes: Any) -> Longs:
        """Routes with rules travel as one array: each in turn, from the depot."""
        with contextlib.suppress(TypeError, ValueError, IndexError):
            walk = np.concatenate(routes) if np.ndim(routes[0]) else np.asarray(routes)
            if walk.ndim == 1 and np.isin(walk, np.arange(self.cities)).all():
                return walk.astype(np.int64)
        raise InputError(f"routes must be lists of the cities 0 to {self.cities - 1}")

    def edges(self, tour: Array) -> Longs:
        closed = not self.open and self.cities > 1
        edges = np.array([tour, np.concatenate([tour[1:], tour[:1]])]).T[: None if closed else -1]
        if not self.rules.binds:
            return edges
        return edges[edges[:, 1] != self.depot if self.open else edges[:, 0] != edges[:, 1]]

    def edge_lengths(self, edges: Longs) -> Array:
        return edge_lengths(self.metric, self.numbers, edges)

    @property
    def degrees(self) -> Floats | None:
        """Latitude and longitude, if the cities are on the globe."""
        if self.metric is Metric.GEO:
            return geo_degrees(self.numbers)
        is_on_globe = self.metric in (Metric.GEOM, Metric.GREAT_CIRCLE)
        return self.numbers if is_on_globe else self.globe_places

    @property
    def places(self) -> Floats | None:
        """Coordinates to draw the cities by, whatever the costs are."""
        if self.traits.has_points:
            return self.numbers
        return self.globe_places if self.plane_places is None else self.plane_places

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
        names = (each.name for each in fields(self) if each.metadata.get("is_rule"))
        rules = {name: getattr(self, name) for name in names if name not in _SPELT_OUT}
        if self.rules.binds:
            rules |= self.rules._asdict() | {"depot": self.depot}
        for name, rule in rules.items():
            if rule is not None:
                digest.update(name.encode() + np.asarray(rule).tobytes())
        return digest.hexdigest()[:16]
