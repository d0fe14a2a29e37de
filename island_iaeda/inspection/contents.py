"""All that a checkpoint knows, in the user's own cities."""

import contextlib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from island_iaeda.algorithm import Edges, algorithm_named
from island_iaeda.arrays import Floats, Ints, Longs, ints, padded
from island_iaeda.checkpoint import transfer
from island_iaeda.checkpoint.store import Store
from island_iaeda.errors import Warn
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.space import Space
from island_iaeda.runtime.traces import BEST
from island_iaeda.system.mpi import Communicator


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """What `read_checkpoint` gives back. Cities count from 0, in the order of the input."""

    problem: Problem
    length: float
    tour: Ints = field(repr=False)  # the best
    population: Ints = field(
        repr=False
    )  # a tour in each row, island after island. -1 fills up routes.
    island_of: Longs = field(repr=False)  # [row of the population]
    history: Floats = field(repr=False)  # as in a Result
    traces: Floats = field(repr=False)  # [island]: as the history, with mean length and diversity
    edges: Longs = field(repr=False)  # of the model: from and to, or else the lower city first
    probabilities: Floats = field(repr=False)  # [edge]


def read_contents(path: Path, warn: Warn) -> Checkpoint:
    with contextlib.closing(Store(path, warn).open()) as reader:
        head = reader.head
        states = transfer.scatter(reader, head.summary.islands, Communicator())
    algorithm = algorithm_named(head.settings.algorithm, head.problem)
    space = Space(algorithm.canonical(head.problem), head.layout)
    migrated = [algorithm.migrated(state, reader.version, space) for state in states]
    tours, models = algorithm.saved_search(space, head.settings, migrated)
    population = [space.to_cities(tour) for each in tours for tour in each]
    traces = np.array([state.private["history"] for state in states])
    return Checkpoint(
        head.problem,
        head.summary.length,
        head.tour,
        padded(population) if population else ints(0, head.problem.cities),
        np.repeat(np.arange(len(tours)), list(map(len, tours))),
        traces[..., : BEST + 1].min(axis=0),
        traces,
        *_mean_model(models, head.layout.original, space.canonical),
    )


def _mean_model(models: list[Edges], original: Ints, canonical: Canonical) -> Edges:
    """Without the edges that only the canonical form has."""
    nodes = original[np.concatenate([np.zeros((0, 2), int), *(each.ends for each in models)])]
    weights = np.concatenate([[], *(each.probabilities / len(models) for each in models)])
    ends = canonical.cities_of_edges(nodes)
    is_real = (ends.max(axis=1, initial=0) < canonical.problem.cities) & (ends[:, 0] != ends[:, 1])
    edges, which = np.unique(ends[is_real], axis=0, return_inverse=True)
    return Edges(edges.astype(np.int64), np.bincount(which.ravel(), weights[is_real]).astype(float))
