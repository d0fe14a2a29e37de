"""What an algorithm must offer to run on the islands."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

from island_iaeda.arrays import Array, Ints, Longs
from island_iaeda.deadline import NEVER, Deadline
from island_iaeda.errors import InputError
from island_iaeda.settings import Limits


class Budget(NamedTuple):
    limits: Limits
    islands: int
    memory: int  # bytes for each island
    warn: Callable[[str], None] = lambda _text: None
    longest: float = math.inf  # the most that a tour with no forbidden edge can cost
    a_rank: int = 1  # the most islands that one rank has. Only under a time limit may that steer.
    apart: bool = False  # whether islands keep their elites to themselves
    merges: bool = False  # whether the run ends once the user's tours are recombined
    resumes: bool = False  # whether `restore` follows, so that a new island need seed nothing
    deadline: Deadline = NEVER


@dataclass(frozen=True)
class State:
    """All that an island needs to go on, as named arrays."""

    shared: dict[str, Array]  # the same on every island, so saved once
    private: dict[str, Array]  # each island's own; they may come back padded with zeros
    per_antibody: dict[str, Array]  # a row each; divided anew if the island count changes


class Activity(NamedTuple):
    """What an island is doing, for a person who watches."""

    phase: str
    mean_length: float | None = None  # of this island's antibodies, if it has a population


class Exchange(Enum):
    """What must pass between the islands after a step. All islands ask for the same."""

    NONE = auto()
    MIGRANTS_AND_COUNTS = auto()  # once a generation
    ELITES = auto()  # once an epoch; only of an `ElitistIsland`


class Island(Protocol):
    """One part of the population. It knows nothing of MPI, files or signals.

    A rank's islands are always called in order, so the later ones can borrow what the first has
    made: the model, scratch space, a region.
    """

    @property
    def generation(self) -> int: ...

    @property
    def population(self) -> int:
        """Of all islands together."""

    @property
    def finished(self) -> bool:
        """Whether further search is pointless. All islands must agree."""

    @property
    def proven(self) -> bool:
        """Whether the search itself has shown that no tour costs less than the best of all."""

    @property
    def best_length(self) -> int: ...

    @property
    def shortest_antibody(self) -> int:
        """Its length."""

    def best_tour(self) -> Ints: ...

    def activity(self) -> Activity: ...

    def diversity(self) -> float: ...

    def evolve(self) -> Exchange:
        """Work for a fraction of a second."""

    def adopt(self, tours: Ints) -> None:
        """Take in a user's tours, so that the best is no longer. Again, it must change nothing."""

    def emigrants(self) -> Ints:
        """The antibodies that leave or are copied, one a row, and as many on every island."""

    def receive(self, immigrants: Ints) -> None: ...

    def counts(self) -> Any:
        """This island's term of the allreduce, after any migration: counts, or Changes."""

    def learn(self, counts: Any) -> None:
        """Update the rank's model from the sum of all terms. Only its first island is asked to."""

    def report(self) -> Longs:
        """A few figures that `plan_step` needs from every island."""

    def plan_step(self, reports: Longs, seconds: float) -> None:
        """Plan the next step from all islands' reports. A second call must change nothing."""

    def state(self) -> State: ...

    def restore(self, state: State, regrouped_best: Ints | None) -> None:
        """Go on from a state. If another number of islands saved it, their best tour is given."""


class ElitistIsland(Island, Protocol):
    """One of islands that agree on a best tour. These tours need be of only some of the cities."""

    def elite(self) -> Ints:
        """The tour whose length is `best_length`."""

    def merge_elite(self, tour: Ints) -> None:
        """Combine another island's elite with this island's own."""

    def accept_elite(self, tour: Ints) -> None:
        """Take what came of all those combinations."""


def share_of(things: int, holders: int, holder: int) -> int:
    """Of antibodies among islands, or islands among ranks. The first take what does not divide."""
    return things // holders + (holder < things % holders)


def range_of(things: int, holders: int, holder: int) -> range:
    """Which things those are."""
    first = holder * (things // holders) + min(holder, things % holders)
    return range(first, first + share_of(things, holders, holder))


def is_due(generation: int, interval: int) -> bool:
    """An interval of 0 means never."""
    return interval > 0 and generation % interval == 0


def require_two_each(population: int, islands: int) -> None:
    if population < 2 * islands:
        raise InputError(
            f"a population of {population} cannot serve {islands} islands, "
            "since each needs at least 2 antibodies"
        )


def check_population(size: int, island_bytes: int, budget: Budget) -> None:
    require_two_each(size, budget.islands)
    if island_bytes > budget.memory:
        raise InputError(
            f"a population of {size} needs {island_bytes / 1e9:.2g} GB on each island, "
            f"and only {budget.memory / 1e9:.2g} GB is available"
        )
