"""The lower bound of a run, and what it proves about the best tour."""

from collections.abc import Callable
from functools import cached_property

from island_iaeda.arrays import Ints
from island_iaeda.bounds.confirming import confirm
from island_iaeda.bounds.held_karp import NO_BOUND, BoundState, HeldKarp
from island_iaeda.bounds.units import Units, proven_gap_percent
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import Graph, Layout
from island_iaeda.runtime.setup import Setup
from island_iaeda.runtime.stop import RunState


class Bounding:
    """This one is for a run that wants no bound. `step` and `proof` are collective."""

    finished = True
    is_first = False  # there is no bound yet, so the search waits
    state: BoundState | None = None
    lower_bound: float | None = None

    def __init__(self, canonical: Canonical, graph: Graph, layout: Layout) -> None:
        self._canonical, self._graph, self._layout = canonical, graph, layout
        self._cost = NO_BOUND  # no tour costs less
        self._optimal: Ints | None = None
        self._unproven: float | None = None  # the length of the last tour that could not be proven

    @cached_property
    def _units(self) -> Units:
        return Units(self._canonical)

    @property
    def is_proven(self) -> bool:
        """Whether the tour that `settle` gives is optimal, in the user's own numbers."""
        return self._optimal is not None

    def accept(self, cost: int) -> None:
        """Take a cost that no tour is under."""
        self._cost, self.lower_bound = cost, self._units.lower_bound(cost)

    def settle(self, tour: Ints) -> Ints:
        """Try to prove the best tour optimal. That may find one which rounding had hidden."""
        if self._optimal is None and self._cost != NO_BOUND:
            self._optimal = self._proven(tour)
        if self._optimal is None:
            return tour
        length = self._canonical.problem.walk_length(self._optimal)
        if self._units.is_whole or self.lower_bound is None or self.lower_bound > length:
            self.lower_bound = length
        return self._optimal

    def _proven(self, tour: Ints) -> Ints | None:
        length, units = self._canonical.problem.walk_length(tour), self._units
        if length == self._unproven or not units.nearly_proves(self._cost, length):
            return None
        if units.proves(self._cost, tour):
            return tour
        self._unproven = length
        return confirm(self._canonical, self._graph, self._layout, tour, units.is_whole)

    def step(self, run_state: RunState) -> None:
        """Work for a fraction of a second."""

    def proof(self, run_state: RunState) -> str | None:
        """The reason to stop that the bound gives, if any."""
        return None


class HeldKarpBounding(Bounding):
    def __init__(
        self,
        held_karp: HeldKarp,
        setup: Setup,
        graph: Graph,
        layout: Layout,
        best_tour: Callable[[RunState], Ints],
    ) -> None:
        """`best_tour` settles its tour."""
        super().__init__(setup.canonical, graph, layout)
        self._held_karp, self._max_gap, self._best_tour = held_karp, setup.limits.max_gap, best_tour
        self.finished = False
        self._note_state()

    def _note_state(self) -> None:
        self.state = self._held_karp.state
        self.is_first = self.state.cost == NO_BOUND
        if not self.is_first:
            self.accept(self.state.cost)

    def step(self, run_state: RunState) -> None:
        if not self._held_karp.finished:
            self._held_karp.step()
        elif not self.finished:
            self._held_karp.branch(run_state.length)
            self.finished = True
        else:
            return
        self._note_state()

    def proof(self, run_state: RunState) -> str | None:
        """A cost is rounded, so what it seems to prove is checked on the tour itself."""
        if self.is_first:
            return None
        length = self._canonical.length(run_state.length)
        if not (self._units.nearly_proves(self._cost, length) or self._is_near(length)):
            return None
        length = self._canonical.problem.walk_length(self._best_tour(run_state))
        if self.is_proven:
            return "optimal"
        return "max_gap" if self._is_near(length) else None

    def _is_near(self, length: float) -> bool:
        gap = proven_gap_percent(length, self.lower_bound)
        return gap is not None and self._max_gap is not None and gap <= self._max_gap
