"""What a run gives back."""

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


@dataclass(frozen=True, eq=False)
class Result:
    """The best tour and how it was found. Every rank gets the same one."""

    tour: Ints = field(repr=False)  # cities counted from 0 in the instance's order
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
    lower_bound: float | None = None  # no tour is shorter; None unless asked for, or solved exactly
    proven_gap_percent: float | None = None
    proven_optimal: bool = False
    nodes: int | None = None  # of the branch-and-cut tree that were explored, if there was one
    # Rows of generation, seconds and best length, thinned on a log scale:
    history: Floats = field(repr=False, default_factory=lambda: np.empty((0, 3)))
    walk: Ints | None = field(repr=False, default=None)  # with `revisit`: every city passed
    traces: list[Floats] = field(repr=False, default_factory=list)  # not public; this rank's
    labels: Callable[[], Sequence[Hashable]] = field(repr=False, default=list)  # not public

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
