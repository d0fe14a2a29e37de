"""What a run tells its observer."""

from pathlib import Path

from island_iaeda.problem.known import best_known, gap_percent
from island_iaeda.problem.routes import objective_name
from island_iaeda.reports.observer import Observer, Progress
from island_iaeda.reports.progress import counted
from island_iaeda.result import Result
from island_iaeda.runtime.archipelago import Archipelago
from island_iaeda.runtime.proving import Proving
from island_iaeda.runtime.setup import Setup
from island_iaeda.runtime.stop import PAUSES, RunState

SAVE_NOTICE_SECONDS = 1.0
"""The least time between two notices of a save."""


class Narration:
    def __init__(
        self, setup: Setup, archipelago: Archipelago, proving: Proving, observer: Observer
    ) -> None:
        self._setup, self._archipelago, self._proving = setup, archipelago, proving
        self._observer, self._known = observer, best_known(setup.problem)
        self._save_noticed = -SAVE_NOTICE_SECONDS

    def opening(self, ranks: int) -> None:
        setup, islands, first = self._setup, self._archipelago.size, self._archipelago.first
        on_ranks = f" on {counted(ranks, 'rank')}" if islands > ranks else ""
        resumed = f", resumed at generation {first.generation}" if setup.earlier_islands else ""
        self._observer.notice(
            f"{setup.problem.describe()}, {setup.settings.algorithm} on "
            f"{counted(islands, 'island')}{on_ranks}, seed {setup.settings.seed}{resumed}"
        )

    def progress(self, run_state: RunState, diversity: float | None) -> None:
        if not self._observer.wants_progress(run_state.seconds):
            return
        island, canonical = self._archipelago.first, self._setup.canonical
        length, (phase, mean) = canonical.length(run_state.length), island.activity()
        progress = Progress(
            seconds=run_state.seconds,
            generation=island.generation,
            population=island.population,
            length=length,
            gap_percent=gap_percent(length, self._known),
            limits=self._setup.limits,
            lower_bound=self._proving.verdict.lower_bound,
            proven_gap_percent=self._proving.verdict.gap_percent(length),
            phase=phase,
            objective=objective_name(self._setup.problem),
            open_nodes=self._proving.prover.open_nodes,
            mean_length=None if mean is None else canonical.length(round(mean)),
            diversity=None if mean is None else diversity,
        )
        self._observer.progress(progress)

    def saved(
        self, path: Path | None, run_state: RunState, took: float, failure: str | None
    ) -> None:
        if failure:
            self._observer.warning(f"{failure}. Searching on, and will try again.")
        elif run_state.invocation >= self._save_noticed + SAVE_NOTICE_SECONDS:
            self._save_noticed = run_state.invocation
            self._observer.notice(f"{run_state.seconds:8.1f} s  saved {path} in {took:.1f} s")

    def closing(self, result: Result) -> None:
        max_gap, gap = self._setup.limits.max_gap, result.proven_gap_percent
        if (
            self._proving.prover.is_open_ended
            and self._proving.prover.finished
            and not result.proven_optimal
        ):
            self._observer.warning("a proof is out of reach: too many edges are left to branch on")
        if max_gap is None or result.stop_reason in (*PAUSES, "max_gap", "optimal"):
            return
        proven = "no gap is proven" if gap is None else f"the proven gap is {gap:.4g}%"
        self._observer.warning(
            f"--max-gap {max_gap:g}% was not reached: {proven}. The true gap may be less."
        )
