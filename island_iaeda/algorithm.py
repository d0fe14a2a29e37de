"""What an algorithm must offer to run on the islands."""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

from island_iaeda.algorithms import ROUTING, Family, family_of
from island_iaeda.arrays import Array, Floats, Ints, Longs, Make, make_private
from island_iaeda.deadline import NEVER, Deadline
from island_iaeda.errors import InputError, Warn
from island_iaeda.options.table import Limits, Settings
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import Layout, lay_out
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.recasting import canonical_of
from island_iaeda.problem.space import Space
from island_iaeda.system.mpi import Communicator


class Budget(NamedTuple):
    """What the islands may spend."""

    limits: Limits
    islands: int
    memory: int  # bytes for each island
    islands_per_rank: int = 1  # the most that any rank has. It may steer only a timed run.
    deadline: Deadline = NEVER


class Brief(NamedTuple):
    """All that an island is made from."""

    space: Space
    settings: Settings
    budget: Budget
    warn: Warn = lambda _text: None
    merges: bool = False  # whether the run ends once the user's tours are recombined
    serves_a_proof: bool = False  # whether a prover waits for a good tour, and then takes most time
    resumes: bool = False  # whether `restore` follows, so that a new island need seed nothing
    variant: Any = None  # the user's own variant of the paper's algorithm
    operator: Callable[..., Any] | None = None  # the user's own operator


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
    def is_ripe(self) -> bool:
        """Whether its tour is good enough to start a proof from. All islands must agree."""

    @property
    def best_length(self) -> int: ...

    @property
    def shortest_antibody(self) -> int:
        """The length of this island's shortest antibody."""

    @property
    def kernels(self) -> Sequence[str]:
        """The modules whose kernels the next step may call. All islands agree on them."""

    def best_tour(self) -> Ints: ...

    def activity(self) -> Activity: ...

    def diversity(self) -> float: ...

    def evolve(self) -> Exchange:
        """Work for a fraction of a second."""

    def adopt(self, tours: Ints) -> None:
        """Take in tours from outside. Idempotent: adopting the same tours twice has no effect."""

    def emigrants(self) -> Ints:
        """The antibodies that leave or are copied: a row each, and as many on every island."""

    def receive(self, immigrants: Ints) -> None: ...

    def counts(self) -> Any:
        """This island's term of the allreduce, after any migration: counts, or Changes."""

    def learn(self, counts: Any) -> None:
        """Update the rank's model from the sum of all terms. Only its first island is asked to."""

    def report(self) -> Sequence[int]:
        """A few figures that `plan_step` needs from every island."""

    def plan_step(self, reports: Longs, seconds: float) -> None:
        """Plan the next step from a row for each island's report. It is idempotent."""

    def state(self) -> State: ...

    def restore(self, state: State, regrouped_best: Ints | None) -> None:
        """Go on from a state. If another number of islands saved it, their best tour is given."""


class ElitistIsland(Island, Protocol):
    """An island that agrees with the others on a best tour, which may be of one region only."""

    def elite(self) -> Ints:
        """The tour whose length is `best_length`."""

    def merge_elite(self, tour: Ints) -> None:
        """Combine another island's elite with this island's own."""

    def accept_elite(self, tour: Ints) -> None:
        """Take what came of all those combinations."""


class Edges(NamedTuple):
    ends: Longs
    probabilities: Floats


class SavedSearch(NamedTuple):
    """What the islands in a checkpoint hold, in the numbering of its layout."""

    tours: list[list[Ints]]  # [island]
    models: list[Edges]  # one that all islands share, or one for each, or none


class Optimum(NamedTuple):
    space: Space
    tour: Ints  # in the numbering of the space
    cost: int


class Algorithm(ABC):
    """All that the runtime knows of a family of algorithms. `algorithms.py` lists the families."""

    @abstractmethod
    def kernels(self, problem: Problem | None) -> Sequence[str]:
        """The modules whose kernels it needs for a first tour, or with no problem for any work."""

    def canonical(self, problem: Problem, make: Make = make_private) -> Canonical:
        """The form in which its islands number and measure tours. This is collective."""
        return canonical_of(problem, make)

    def lay_out(self, canonical: Canonical) -> Layout:
        return lay_out(canonical)

    def new_space(
        self, canonical: Canonical, layout: Layout, budget: Budget, world: Communicator
    ) -> Space:
        """For a new run, whose layout it may improve. Every rank has that. This is collective."""
        return Space(canonical, layout)

    def saved_space(self, canonical: Canonical, layout: Layout, world: Communicator) -> Space:
        """For a resumed run, whose layout must stay as it is. This is collective."""
        return Space(canonical, layout)

    @abstractmethod
    def new_island(self, brief: Brief, number: int, first: Island | None) -> Island:
        """`first` is this rank's first island, or None if that is the one to make."""

    def migrated(self, state: State, version: int, space: Space) -> State:
        """An island's state from a checkpoint of this format, in the present format."""
        return state

    @abstractmethod
    def saved_search(self, space: Space, settings: Settings, states: list[State]) -> SavedSearch:
        """What `read_checkpoint` shows."""

    def small_optimum(self, canonical: Canonical, seed: int) -> Optimum | None:
        """The proven tour that a whole run would give, if that can be had without islands."""
        return None


def algorithm_named(name: str, problem: Problem | None = None) -> Algorithm:
    return algorithm_of(ROUTING if problem and problem.rules.binds else family_of(name))


def algorithm_of(family: Family) -> Algorithm:
    algorithm: Algorithm = importlib.import_module(family.module).ALGORITHM
    return algorithm


def share_of(things: int, holders: int, holder: int) -> int:
    """One holder's share of antibodies or of islands. The first holders take the remainder."""
    each, left_over = divmod(things, holders)
    return each + 1 if holder < left_over else each


def range_of(things: int, holders: int, holder: int) -> range:
    """The numbers of the things in that share."""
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
