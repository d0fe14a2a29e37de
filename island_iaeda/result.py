"""What a run gives back."""

import itertools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Floats, Ints


class TimeSpent(NamedTuple):
    """Seconds of this invocation, as a mean over the islands. Set-up is the rest."""

    search: float
    exchange: float  # migration, the allreduce and the model's update
    waiting: float  # for the slowest island
    saving: float


class RouteReport(NamedTuple):
    """One vehicle's day. Times are in the unit of the windows: minutes, for clock times."""

    length: float
    load: float | None  # None if the stops have no demand
    departure: float  # when its time at the first city begins
    finish: float
    duration: float
    arrivals: list[float]  # for each city of its route
    waits: list[float]


@dataclass(frozen=True, eq=False)
class Result:
    """The best tour and how it was found. Every rank gets the same one."""

    # Cities counted from 0 in the instance's order. With rules, it holds each route in turn.
    tour: Ints = field(repr=False)
    name: str
    cities: int
    length: float  # in the user's units; an int where distances are whole numbers
    best_known: int | None
    gap_percent: float | None
    generations: int
    seconds: float  # summed over resumes
    seed: int
    islands: int
    population: int
    algorithm: str
    stop_reason: str
    time_spent: TimeSpent
    objective: float  # what was lowered: the length, the longest route, or the prize left out
    lower_bound: float | None = None  # no tour is shorter; None unless asked for, or solved exactly
    proven_gap_percent: float | None = None
    proven_optimal: bool = False
    nodes: int | None = None  # of the branch-and-cut tree that were explored, if there was one
    prize: float | None = None  # that the routes collect, if there is a budget
    length_before: float | None = None  # of segments: the travel in the order and ways of the input
    turned: list[bool] = field(repr=False, default_factory=list)  # for each segment of the tour
    route_reports: list[RouteReport] = field(repr=False, default_factory=list)  # only with rules
    left_out: list[int] = field(repr=False, default_factory=list)  # cities that the budget omits
    # Rows of generation, seconds and best objective, thinned on a log scale:
    history: Floats = field(repr=False, default_factory=lambda: np.empty((0, 3)))
    walk: Ints | None = field(repr=False, default=None)  # with `revisit`: every city passed
    traces: list[Floats] = field(repr=False, default_factory=list)  # not public; this rank's
    labels: Callable[[], Sequence[Hashable]] = field(repr=False, default=list)  # not public

    @cached_property
    def routes(self) -> list[list[int]]:
        """For each vehicle that is used, its cities from the depot on. A plain tour is one."""
        cities = iter(self.tour.tolist())
        sizes = [len(report.arrivals) for report in self.route_reports] or [len(self.tour)]
        return [list(itertools.islice(cities, size)) for size in sizes]

    @cached_property
    def route(self) -> list[Hashable]:
        """The tour, or the whole walk, by the cities' labels or names, or else their ids."""
        labels = self.labels()
        return [labels[city] for city in (self.tour if self.walk is None else self.walk).tolist()]


@dataclass(frozen=True)
class Bound:
    """What `bound` gives back."""

    name: str
    cities: int
    lower_bound: float  # no tour is shorter; inf if every tour takes a forbidden edge
    best_known: int | None
    seconds: float
    stop_reason: str
