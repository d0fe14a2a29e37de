"""All that a checkpoint knows, in the user's own cities."""

import contextlib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from island_iaeda.arrays import Floats, Ints, Longs
from island_iaeda.checkpoint import transfer
from island_iaeda.checkpoint.migrations import migrate
from island_iaeda.checkpoint.store import Store
from island_iaeda.formats.options import Warn
from island_iaeda.immune.inspection import Edges, SavedTours
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import build_graph
from island_iaeda.problem.problem import Problem
from island_iaeda.runtime.traces import BEST
from island_iaeda.settings import DEFAULT_ALGORITHM
from island_iaeda.system.mpi import Communicator


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """What `read_checkpoint` gives back. Cities count from 0, in the order of the input."""

    problem: Problem
    length: float
    tour: Ints = field(repr=False)  # the best
    population: Ints = field(repr=False)  # a tour in each row, island after island
    island_of: Longs = field(repr=False)  # [row of the population]
    history: Floats = field(repr=False)  # as in a Result
    traces: Floats = field(repr=False)  # [island]: as the history, with mean length and diversity
    edges: Longs = field(repr=False)  # of the model: from and to, or else the lower city first
    probabilities: Floats = field(repr=False)  # [edge]


def inspect(path: Path, warn: Warn) -> Checkpoint:
    """A published variant models positions, so it has no edges."""
    with contextlib.closing(Store(path, warn).open()) as reader:
        head, states = (
            reader.head,
            transfer.scatter(reader, reader.head.summary.islands, Communicator()),
        )
        for state in states:
            migrate(state, reader.version, head.settings.algorithm, is_mixed=False)
    canonical, original, models = Canonical(head.problem), head.layout.original, []
    if head.settings.algorithm == DEFAULT_ALGORITHM:
        graph = build_graph(canonical, head.layout)
        islands = [SavedTours(graph, state) for state in states]
        tours = [island.whole_tours() for island in islands]
        if head.settings.model_interval:
            models = [islands[0].model(np.concatenate([each.antibodies for each in islands]))]
        else:
            models = [island.model(island.antibodies) for island in islands]
    else:
        tours = [list(state.per_antibody["antibodies"]) for state in states]
    population = [canonical.to_cities(original[tour]) for each in tours for tour in each]
    traces = np.array([state.private["history"] for state in states])
    return Checkpoint(
        head.problem,
        head.summary.length,
        head.tour,
        np.array(population, np.int32).reshape(-1, head.problem.cities),
        np.repeat(np.arange(len(tours)), list(map(len, tours))),
        traces[..., : BEST + 1].min(axis=0),
        traces,
        *_mean_model(models, original, canonical),
    )


def _mean_model(models: list[Edges], original: Ints, canonical: Canonical) -> Edges:
    """Without the edges that only the canonical form has."""
    nodes = original[np.concatenate([np.zeros((0, 2), int), *(each.ends for each in models)])]
    weights = np.concatenate([[], *(each.probabilities / len(models) for each in models)])
    ends = np.sort(nodes)
    if canonical.problem.asymmetric:
        ends = np.where(nodes[:, :1] % 2, nodes, nodes[:, ::-1]) // 2
    is_real = (ends.max(axis=1, initial=0) < canonical.problem.cities) & (ends[:, 0] != ends[:, 1])
    edges, which = np.unique(ends[is_real], axis=0, return_inverse=True)
    return Edges(edges.astype(np.int64), np.bincount(which.ravel(), weights[is_real]).astype(float))
