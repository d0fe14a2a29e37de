"""What a run gives back."""

from dataclasses import dataclass, field
from typing import NamedTuple

from island_iaeda.arrays import Ints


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
