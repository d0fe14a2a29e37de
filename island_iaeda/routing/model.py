"""The shared PBIL model of routes: for each stop, how likely each neighbour is to be beside it."""

import numpy as np

from island_iaeda.algorithm import Edges
from island_iaeda.arrays import Counts, Floats, Ints, Longs, ints
from island_iaeda.model import pbil
from island_iaeda.routing.antibody import Antibody

COLUMNS = 16
"""A stop's nearest neighbours have one each. The last is for the depot and all other stops."""


class RouteModel:
    def __init__(self, near: Ints) -> None:
        self._near = near[:, : COLUMNS - 1]
        self.probabilities: pbil.Model = np.zeros(len(near) * COLUMNS, np.float32)

    def _edges_of(self, antibody: Antibody) -> Longs:
        """[side, stop]: the places of its edges in the model."""
        if antibody.edges is None:
            holds = np.ones((2, len(self._near), COLUMNS), bool)
            holds[..., :-1] = False
            holds[..., : self._near.shape[1]] = self._near == antibody.links[..., np.newaxis]
            antibody.edges = holds.argmax(axis=2) + COLUMNS * np.arange(len(self._near))
        return antibody.edges

    def counts(self, antibodies: list[Antibody]) -> Counts:
        counts = ints(len(self.probabilities))
        for antibody in antibodies:
            for side in self._edges_of(antibody):
                counts[side] += 1
        return counts

    def learn(self, counts: Counts, learning_rate: float) -> None:
        """Each antibody has counted two edges at the first stop."""
        pbil.learn(self.probabilities, counts, int(counts[:COLUMNS].sum()) // 2, learning_rate)

    def doubt(self, antibody: Antibody) -> Floats:
        """[stop]: the probability that good routes lack the less likely of its two edges."""
        return (1 - self.probabilities[self._edges_of(antibody)].min(axis=0)).clip(0).astype(float)

    def as_edges(self) -> Edges:
        """Each is counted at both of its stops, if they are each other's neighbours."""
        size, width = self._near.shape
        weights = self.probabilities.reshape(size, COLUMNS)[:, :width]
        stops, columns = weights.nonzero()
        ends = np.sort(np.column_stack([stops, self._near[stops, columns]]))
        ends, firsts = np.unique(ends, axis=0, return_index=True)
        return Edges(ends.astype(np.int64), weights[stops, columns][firsts].astype(float))
