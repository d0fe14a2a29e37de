"""A travelling-salesman problem, as the user states it."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from island_iaeda.arrays import Array, Longs
from island_iaeda.errors import InputError
from island_iaeda.problem.metrics import (
    Distances,
    Metric,
    matrix_distances,
    point_distances,
    tour_lengths,
)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """An instance, made by `island_iaeda.load`. Cities count from 0, in the order of the file.

    `name`, `cities`, `ids` and `tour_length` are public; the other members may change.
    """

    name: str
    metric: Metric
    numbers: Array  # a row of coordinates for each city, or the whole matrix
    ids: Longs  # what the file calls each city
    fixed_edges: Longs  # [edge, 2]

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self.cities} cities, {self.metric.name}>"

    @property
    def cities(self) -> int:
        return len(self.ids)

    def tour_length(self, tour: Array) -> int:
        """The length of the closed tour that visits the cities in this order."""
        tour = np.asarray(tour)
        if not np.array_equal(np.sort(tour), np.arange(self.cities)):
            raise InputError(f"a tour must hold each of the cities 0 to {self.cities - 1} once")
        if self.cities == 1:
            return 0
        return int(tour_lengths(self.distances(), tour[np.newaxis])[0])

    def distances(self) -> Distances:
        if self.metric is Metric.EXPLICIT:
            return matrix_distances(self.numbers)
        return point_distances(self.metric, self.numbers)

    @cached_property
    def fingerprint(self) -> str:
        """Identifies the instance by its numbers, whatever its name, ids or spacing."""
        digest = hashlib.sha256(self.metric.name.encode())
        digest.update((self.numbers + 0.0).astype("<f8").tobytes())  # adding zero turns -0.0 to 0.0
        digest.update(np.unique(np.sort(self.fixed_edges), axis=0).astype("<i8").tobytes())
        return digest.hexdigest()[:16]
