"""What raises a run's lower bound. It takes turns with the islands, and trades tours."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import IO, NamedTuple

from island_iaeda.arrays import Ints
from island_iaeda.exact.held_karp import BoundState, HeldKarp
from island_iaeda.exact.units import NO_BOUND
from island_iaeda.problem.graph import Graph
from island_iaeda.problem.record import Record
from island_iaeda.system.mpi import Communicator

HELD_KARP_KERNELS = (
    *("exact.ascent", "exact.branching", "exact.one_tree"),
    *("exact.sparse_tree", "exact.surcharges"),
)
TREE_KERNELS = (
    *("exact.cutting.mod_two", "exact.cutting.parities", "exact.cutting.recipes"),
    *(
        "exact.cutting.rows",
        "exact.cutting.deriving",
        "exact.cutting.tightening",
        "exact.cutting.subtours",
    ),
    *("exact.cutting.support", "exact.regions.levels", "exact.tree.all_pairs"),
)
SMALL_NODES = 202
"""Up to this size, a bound includes the root of a tree. That takes under a second."""


class Goal(IntEnum):
    """How much a run is to prove. A checkpoint has these numbers."""

    NOTHING = 0
    HELD_KARP = 1
    BOUND = 2  # and on a small problem, the root of a tree
    GAP = 3  # as good a bound as the limits allow
    PROOF = 4
    CERTIFICATE = 5


class Best(NamedTuple):
    """The best tour of the search, in the graph's numbering."""

    cost: int
    tour: Callable[[], Ints]  # a collective call
    is_ripe: bool  # whether the search has had the time for a good tour


class Prover:
    """This base proves nothing, and serves a run that wants no bound.

    Every rank has one. They agree on all that is public here, and `step` is collective.
    """

    cost = NO_BOUND  # no tour costs less
    lower_bound = -math.inf  # a bound that it has found in the user's own units
    optimum: Ints | None = None  # a tour of the user's cities that it has proven in those units
    open_nodes: int | None = None
    explored_nodes: int | None = None
    finished = True
    is_open_ended = False  # whether its work has come to a stage that may take any time
    holds_up_search = False  # whether the islands should wait for its next step

    def step(self, best: Best) -> Ints | None:
        """Work for a fraction of a second. Returns a shorter tour, if it has found one."""
        return None

    def state(self) -> Record | None:
        """What a checkpoint keeps, and the constructor takes back. Only rank 0's counts."""
        return None

    def write_certificate(self, file: IO[bytes]) -> None:
        """Only rank 0 can, and only once a prover with that goal has an optimum."""
        raise NotImplementedError


class HeldKarpProver(Prover):
    """It raises the Held-Karp bound. The search waits for the first, so that any stop has one."""

    def __init__(self, graph: Graph, world: Communicator, saved: Record | None) -> None:
        state = None
        if saved and "prices" in saved.arrays:
            state = BoundState(saved.facts["cost"], saved.facts["rounds"], saved.arrays["prices"])
        self._graph, self._held_karp = graph, HeldKarp(graph, world, state)
        self._take_stock()

    def step(self, best: Best) -> Ints | None:
        self._held_karp.step()
        self._take_stock()
        return None

    def _take_stock(self) -> None:
        self.cost, self.finished = self._held_karp.state.cost, self._held_karp.finished
        self.holds_up_search = self.cost == NO_BOUND

    def state(self) -> Record:
        _, rounds, prices = self._held_karp.state
        return Record({"cost": self.cost, "rounds": rounds}, {"prices": prices})


def needs_tree(goal: Goal, nodes: int) -> bool:
    return goal >= Goal.GAP or (goal is Goal.BOUND and nodes <= SMALL_NODES)


def kernels_for(goal: Goal, nodes: int = 0) -> tuple[str, ...]:
    """The modules whose kernels its prover calls."""
    if goal is Goal.NOTHING:
        return ()
    return HELD_KARP_KERNELS + TREE_KERNELS if needs_tree(goal, nodes) else HELD_KARP_KERNELS
