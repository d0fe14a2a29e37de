"""The published variants, as the runtime sees them."""

from collections.abc import Sequence
from typing import Any

from island_iaeda.algorithm import Algorithm, Brief, Island, SavedSearch, State
from island_iaeda.errors import InputError
from island_iaeda.options.table import Settings
from island_iaeda.paper.island import KERNELS, PaperIsland
from island_iaeda.paper.variants import VARIANTS
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.space import Space


class PaperAlgorithm(Algorithm):
    def kernels(self, problem: Problem | None) -> Sequence[str]:
        return KERNELS

    def new_island(self, brief: Brief, number: int, first: Any) -> Island:
        """A checkpoint has only the name of a user's own variant."""
        name = brief.settings.algorithm
        if (variant := brief.variant or VARIANTS.get(name)) is None:
            raise InputError(
                f"the run is of a user's own variant, {name!r}. "
                "Resume it with solve --resume, and that variant as the algorithm."
            )
        return PaperIsland(brief._replace(variant=variant), number, first)

    def saved_search(self, space: Space, settings: Settings, states: list[State]) -> SavedSearch:
        """These variants model positions, so they have no model of edges."""
        return SavedSearch([list(state.per_antibody["antibodies"]) for state in states], [])


ALGORITHM = PaperAlgorithm()
