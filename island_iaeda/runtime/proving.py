"""A run's prover at work beside its islands, and what that proves. The methods are collective."""

from island_iaeda.arrays import Ints
from island_iaeda.exact.prover import Incumbent, Prover
from island_iaeda.exact.verdict import Verdict
from island_iaeda.problem.space import Space
from island_iaeda.runtime.archipelago import Archipelago
from island_iaeda.runtime.stop import RunState


class Proving:
    def __init__(
        self, prover: Prover, space: Space, archipelago: Archipelago, max_gap: float | None
    ) -> None:
        self.prover, self.verdict = prover, Verdict(space)
        self._space, self._archipelago, self._max_gap = space, archipelago, max_gap
        self.verdict.accept(prover.cost)

    def step(self, run_state: RunState) -> None:
        if self.prover.finished:
            return
        best = Incumbent(run_state.length, lambda: self._archipelago.best_tour(run_state.lengths))
        if (shorter := self.prover.step(best)) is not None:
            self._archipelago.adopt(shorter[None])
        self.verdict.accept(self.prover.cost)

    def best_tour(self, run_state: RunState) -> Ints:
        """In the user's cities. It is proven optimal if it can be."""
        nodes = self._archipelago.best_tour(run_state.lengths)
        return self.verdict.settle(self._space.to_cities(nodes))

    def reason(self, run_state: RunState) -> str | None:
        """The reason to stop that the bound gives, if any.

        A cost is rounded, so what it seems to prove is checked on the tour itself.
        """
        if self.verdict.lower_bound is None:
            return None
        length = self._space.canonical.length(run_state.length)
        if not (self.verdict.nearly_proves(length) or self._is_near(length)):
            return None
        length = self._space.problem.walk_length(self.best_tour(run_state))
        if self.verdict.is_proven:
            return "optimal"
        return "max_gap" if self._is_near(length) else None

    def _is_near(self, length: float) -> bool:
        gap = self.verdict.gap_percent(length)
        return gap is not None and self._max_gap is not None and gap <= self._max_gap
