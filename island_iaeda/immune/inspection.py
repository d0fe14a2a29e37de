"""What a saved island holds, in the cities of the whole problem."""

import numpy as np

from island_iaeda.algorithm import Edges, State
from island_iaeda.arrays import NONE, Floats, Ints, Longs, ints
from island_iaeda.immune import codec
from island_iaeda.immune.regions.region import Region
from island_iaeda.immune.tours.packing import unpack
from island_iaeda.jit.simd import ROW
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph, is_fixed


class SavedTours:
    def __init__(self, graph: Graph, state: State) -> None:
        saved = codec.decode(state, graph.neighbours)
        self._whole, self._model, self._region = graph, saved.population.model, None
        self._cities = np.arange(len(graph.neighbours))
        if saved.schedule.in_region:
            self._cities = np.flatnonzero(saved.region_of == saved.schedule.epoch.region)
            self._region = Region(graph, saved.memory_cell, self._cities)
        self._graph = self._region.graph if self._region else graph
        self.antibodies = ints(len(saved.population.antibodies), len(self._cities))
        unpack(self._graph.neighbours, saved.population.antibodies, self.antibodies)

    def whole_tours(self) -> list[Ints]:
        return [self._region.expand(each) if self._region else each for each in self.antibodies]

    def model(self, antibodies: Ints) -> Edges:
        """Edges that are no candidates share a probability. These antibodies' edges divide it.

        An island that has no population has an empty model.
        """
        neighbours, model = self._graph.neighbours, self._model.reshape(-1, ROW)
        a, column = np.nonzero((model > 0) & (neighbours[: len(model)] != NONE))
        others, shares = _other_edges(neighbours, antibodies)
        spare = model[others[:, 0], CANDIDATES + others[:, 1] % (ROW - CANDIDATES)]
        ends = np.concatenate([np.column_stack([a, neighbours[a, column]]), others])
        probabilities, whole = np.append(model[a, column], spare * shares), self._cities[ends]
        is_a_path = is_fixed(self._graph, *ends.T) & ~is_fixed(self._whole, *whole.T)
        is_kept = ~is_a_path & (probabilities > 0)
        return Edges(whole[is_kept], probabilities[is_kept].clip(max=1))


def _other_edges(neighbours: Ints, antibodies: Ints) -> tuple[Longs, Floats]:
    """Those that are no candidates of their lower city, and each one's share of its column."""
    found = [np.zeros((0, 2), np.int64)]
    for tour in antibodies:
        ends = np.sort(np.column_stack([tour, np.roll(tour, 1)]))
        found.append(ends[(neighbours[ends[:, 0]] != ends[:, 1:]).all(axis=1)])
    edges, held = np.unique(np.concatenate(found), axis=0, return_counts=True)
    columns = edges[:, 0] * ROW + edges[:, 1] % (ROW - CANDIDATES)
    return edges, held / np.bincount(columns, held)[columns]
