"""A run's prover at work beside its islands, and what that proves. The methods are collective."""

from island_iaeda.arrays import Ints
from island_iaeda.exact.prover import Best, Goal, Prover
from island_iaeda.exact.verdict import Verdict
from island_iaeda.problem.recasting import Recast
from island_iaeda.problem.space import Space
from island_iaeda.runtime.archipelago import Archipelago
from island_iaeda.runtime.stop import RunState


class Proving:
    def __init__(
        self,
        prover: Prover,
        space: Space,
        archipelago: Archipelago,
        goal: Goal,
        max_gap: float | None,
    ) -> None:
        self.prover, self.verdict, self._goal = prover, Verdict(space), goal
        self._space, self._archipelago, self._max_gap = space, archipelago, max_gap
        self._hear_prover()

    def step(self, run_state: RunState, has_search_ended: bool) -> None:
        if self.prover.finished:
            return
        best = Best(
            run_state.length,
            lambda: self._archipelago.best_tour(run_state.lengths),
            has_search_ended or self._archipelago.first.is_ripe,
        )
        if (shorter := self.prover.step(best)) is not None:
            self._archipelago.adopt(shorter[None])
        self._hear_prover()

    @property
    def holds_up_search(self) -> bool:
        return self.prover.optimum is not None or (
            self.prover.holds_up_search and not self.prover.finished
        )

    def _hear_prover(self) -> None:
        self.verdict.accept(self.prover.cost)
        self.verdict.accept_length(self.prover.lower_bound)
        if self.prover.optimum is not None:
            self.verdict.accept_optimum(self.prover.optimum)

    def best_tour(self, run_state: RunState) -> Ints:
        """The best tour of the user's cities, which is proven optimal if it can be."""
        if self._archipelago.first.proven and not isinstance(self._space.canonical, Recast):
            self.verdict.accept(run_state.length)
        nodes = self._archipelago.best_tour(run_state.lengths)
        return self.verdict.settle(self._space.to_cities(nodes))

    def reason(self, run_state: RunState) -> str | None:
        """The reason to stop that the bound gives, if any.

        A cost is rounded, so what it seems to prove is checked on the tour itself.
        """
        if self._goal is Goal.NOTHING:
            return None
        length = self._space.canonical.length(run_state.length)
        is_hopeful = self.verdict.is_proven or self._archipelago.first.proven
        if not (is_hopeful or self.verdict.nearly_proves(length) or self._is_near(length)):
            return None
        length = self._space.problem.walk_length(self.best_tour(run_state))
        if self.verdict.is_proven:
            if self._goal is Goal.CERTIFICATE and self.prover.optimum is None:
                return None
            return "optimal"
        return "max_gap" if self._is_near(length) else None

    def _is_near(self, length: float) -> bool:
        gap = self.verdict.gap_percent(length)
        return gap is not None and self._max_gap is not None and gap <= self._max_gap
