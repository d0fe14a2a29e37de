"""Try on an antibody the cycles that are sampled from the shared model."""

from island_iaeda.immune.operators.clone import Clone, try_edit
from island_iaeda.immune.operators.selection import (
    Selection,
    merit_of,
    weigh_addition,
    weigh_removal,
)
from island_iaeda.immune.tours.edit import begin
from island_iaeda.jit import helper
from island_iaeda.jit.clock import is_late
from island_iaeda.jit.random import Random, below
from island_iaeda.model.sampling import Sampler, sample_walk
from island_iaeda.problem.graph import Graph


@helper
def try_walks(
    graph: Graph,
    clone: Clone,
    sampler: Sampler,
    selection: Selection,
    walks: int,
    deadline: float,
    random: Random,
) -> int:
    """Start walks from a run of cities, which are close in memory. Returns the gain."""
    cities, gained = len(clone.tour.base), 0
    start = below(random, cities)
    for walk in range(walks):
        if is_late(deadline, walk):
            break
        start = start + 1 if start + 1 < cities else 0
        size, gain = sample_walk(graph, sampler, clone.tour.links, start, random)
        if size == 0:
            continue
        cycle, loss = sampler.cycle[:size], 0.0
        for k in range(0, size, 2):
            loss += weigh_removal(graph, selection, cycle[k - 2], cycle[k - 1])[1]
            loss += weigh_addition(graph, selection, cycle[k - 1], cycle[k])[1]
        merit = merit_of(selection, gain, loss)
        if merit >= 0:
            begin(clone.edit, cycle)
            gained += max(try_edit(graph, clone, selection, gain, merit), 0)
    return gained
