"""`ia-eda`, as the runtime sees it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from island_iaeda.algorithm import Algorithm, Brief, Budget, Island, Optimum, SavedSearch, State
from island_iaeda.errors import InputError
from island_iaeda.immune import first_try, kernels
from island_iaeda.immune.inspection import SavedTours
from island_iaeda.immune.island import ImmuneIsland
from island_iaeda.immune.migrations import migrated
from island_iaeda.immune.prices.layout import priced_layout
from island_iaeda.immune.prices.pricing import add_prices
from island_iaeda.options.table import Settings
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import Layout, build_graph, lay_out
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.space import Space
from island_iaeda.system.mpi import Communicator


class ImmuneAlgorithm(Algorithm):
    def kernels(self, problem: Problem | None) -> Sequence[str]:
        if problem is None:
            return kernels.POPULATION + kernels.MATRIX
        stage = kernels.FIRST_TRY if problem.cities < first_try.MOST_CITIES else kernels.POPULATION
        return stage if problem.traits.has_points else stage + kernels.MATRIX

    def new_space(
        self, canonical: Canonical, layout: Layout, budget: Budget, world: Communicator
    ) -> Space:
        """Prices put the candidates in a new order, which the layout takes from the graph."""
        layout = priced_layout(canonical, layout, budget, world)
        graph = build_graph(canonical, layout, world.make_shared)
        return Space(canonical, layout._replace(neighbours=graph.neighbours), graph)

    def saved_space(self, canonical: Canonical, layout: Layout, world: Communicator) -> Space:
        return Space(canonical, layout, build_graph(canonical, layout, world.make_shared))

    def new_island(self, brief: Brief, number: int, first: Any) -> Island:
        """A checkpoint has only the name of a user's own operator."""
        if brief.settings.operator and brief.operator is None:
            raise InputError(
                f"the run has a user's own operator, {brief.settings.operator}. "
                "Resume it with solve --resume, and that --operator."
            )
        return ImmuneIsland(brief, number, first)

    def migrated(self, state: State, version: int, space: Space) -> State:
        return migrated(state, version, space)

    def saved_search(self, space: Space, settings: Settings, states: list[State]) -> SavedSearch:
        islands = [SavedTours(space.graph, state) for state in states]
        if settings.model_interval:
            models = [islands[0].model(np.concatenate([each.antibodies for each in islands]))]
        else:
            models = [island.model(island.antibodies) for island in islands]
        return SavedSearch([island.whole_tours() for island in islands], models)

    def small_optimum(self, canonical: Canonical, seed: int) -> Optimum | None:
        space = Space(canonical, add_prices(canonical, lay_out(canonical), None))
        found = first_try.optimum_from_seed(space.graph, seed)
        return found and Optimum(space, *found)


ALGORITHM = ImmuneAlgorithm()
