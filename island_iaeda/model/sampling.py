"""Sampling from the model: alternating cycles whose new edges are drawn by their probability.

The edges may come from any antibody on any island, or from recent generations.

A walk needs no donor. It drops one of the tour's edges, draws an edge from the loose end, drops an
edge there, and goes on until closing gains. As in Lin-Kernighan, its running gain stays positive.
"""

from typing import NamedTuple

from island_iaeda.arrays import NONE, IntRows, Ints, ints
from island_iaeda.jit import helper, inline
from island_iaeda.jit.random import Random, uniform
from island_iaeda.model.counts import edge_index
from island_iaeda.model.pbil import Model
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph, priced, saving

LONGEST_WALK = 24
"""Cities. Longer walks seldom find their way back."""
RARE = 0.01
UNKNOWN = 0.5
"""The chance of an edge that no antibody holds. It rises to 1 at a probability of RARE."""


class Sampler(NamedTuple):
    model: Model
    cycle: Ints  # the sample


def new_sampler(model: Model) -> Sampler:
    return Sampler(model, ints(LONGEST_WALK))


@inline
def is_drawn(graph: Graph, model: Model, a: int, b: int, random: Random) -> bool:
    """Whether to try an edge that would close a cycle."""
    return uniform(random) < UNKNOWN + (1 - UNKNOWN) / RARE * model[edge_index(graph, a, b)]


@inline
def _among(walk: Ints, size: int, city: int) -> bool:
    found = False
    for k in range(size):
        found |= walk[k] == city
    return found


@inline
def _unlinked(links: IntRows, a: int, b: int) -> bool:
    return links[a, 0] != b and links[a, 1] != b


@inline
def _draw_column(
    graph: Graph, model: Model, links: IntRows, city: int, gain: int, random: Random
) -> int:
    """Draw one of a city's candidates that is not linked to it and costs less than `gain`."""
    total, drawn = 0.0, NONE
    for k in range(CANDIDATES):
        other = graph.neighbours[city, k]
        if other == NONE or graph.costs[city, k] >= gain:
            break
        if _unlinked(links, city, other):
            probability = model[edge_index(graph, city, other)]
            total += probability
            if uniform(random) * total < probability:
                drawn = k
    return drawn


@helper
def sample_walk(
    graph: Graph, sampler: Sampler, links: IntRows, start: int, random: Random
) -> tuple[int, int]:
    """Write a cycle from `start` into `sampler.cycle`. Returns its size and gain, or size 0."""
    model, walk = sampler.model, sampler.cycle
    city, size, gain = start, 0, 0
    while size < LONGEST_WALK:
        # The more the model doubts an edge, the likelier the walk starts there, and drops it.
        left = 1.001 - model[edge_index(graph, city, links[city, 0])]
        right = 1.001 - model[edge_index(graph, city, links[city, 1])]
        if size == 0 and uniform(random) > left + right:
            break
        loose = links[city, 0 if uniform(random) * (left + right) < left else 1]
        if _among(walk, size, city) or _among(walk, size, loose):
            break
        walk[size], walk[size + 1] = city, loose
        size += 2
        gain += saving(graph, city, loose)
        if size > 2 and _unlinked(links, loose, start):
            closed = gain - priced(graph, loose, start)
            if closed > 0 and model[edge_index(graph, loose, start)] > 0:
                return size, closed
        column = _draw_column(graph, model, links, loose, gain, random)
        if column == NONE:
            break
        city, gain = graph.neighbours[loose, column], gain - graph.costs[loose, column]
    return 0, 0
