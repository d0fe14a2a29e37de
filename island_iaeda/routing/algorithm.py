"""`ia-eda` for routes with rules, as the runtime sees it."""

from collections.abc import Sequence
from typing import Any

from island_iaeda.algorithm import Algorithm, Brief, Island, SavedSearch, State
from island_iaeda.arrays import Make, make_private
from island_iaeda.options.table import Settings
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import Layout
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.space import Space
from island_iaeda.routing.form import RoutesForm
from island_iaeda.routing.island import KERNELS, RoutingIsland
from island_iaeda.routing.model import RouteModel
from island_iaeda.routing.neighbours import lay_out_stops


class RoutingAlgorithm(Algorithm):
    def kernels(self, problem: Problem | None) -> Sequence[str]:
        return KERNELS

    def canonical(self, problem: Problem, make: Make = make_private) -> Canonical:
        return RoutesForm(problem)

    def lay_out(self, canonical: Canonical) -> Layout:
        assert isinstance(canonical, RoutesForm)
        return lay_out_stops(canonical)

    def new_island(self, brief: Brief, number: int, first: Any) -> Island:
        return RoutingIsland(brief, number, first)

    def saved_search(self, space: Space, settings: Settings, states: list[State]) -> SavedSearch:
        """An island that has yet to cool an antibody shows the champion of its clone."""
        model = RouteModel(space.layout.neighbours)
        model.probabilities[:] = states[0].shared["model"]
        rows = [list(s.per_antibody["antibodies"]) or [s.private["champion"]] for s in states]
        return SavedSearch(rows, [model.as_edges()])


ALGORITHM = RoutingAlgorithm()
