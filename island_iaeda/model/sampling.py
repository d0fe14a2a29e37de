"""Sampling from the model: an alternating cycle whose new edges are drawn by their probability.

Idea: drop one of the tour's edges, draw an edge from the loose end, drop an edge there, and go on
until closing the walk gains. The edges may come from any antibody on any island, and no donor is
needed. As in Lin-Kernighan, the walk only takes edges that keep its running gain positive.
"""

from island_iaeda.arrays import NONE, Ints
from island_iaeda.jit import helper, inline
from island_iaeda.jit.random import Random, uniform
from island_iaeda.model.counts import edge_index
from island_iaeda.model.pbil import Model
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph, cost, saving

LONGEST_WALK = 24
"""Cities in a sampled cycle. Longer walks seldom find their way back."""


@inline
def _among(walk: Ints, size: int, city: int) -> bool:
    found = False
    for k in range(size):
        found |= walk[k] == city
    return found


@inline
def _draw_column(
    graph: Graph, model: Model, links: Ints, city: int, gain: int, random: Random
) -> int:
    """Draw one of a city's candidates that is not linked to it and costs less than `gain`."""
    total, drawn = 0.0, NONE
    for k in range(CANDIDATES):
        other = graph.neighbours[city, k]
        if other == NONE or graph.costs[city, k] >= gain:
            break
        if other != links[city, 0] and other != links[city, 1]:
            probability = model[edge_index(graph, city, other)]
            total += probability
            if uniform(random) * total < probability:
                drawn = k
    return drawn


@helper
def sample_cycle(
    graph: Graph, model: Model, links: Ints, start: int, walk: Ints, random: Random
) -> tuple[int, int]:
    """Write a cycle from `start` into `walk`. Returns its size and gain, or a size of 0."""
    city, size, gain = start, 0, 0
    while size < LONGEST_WALK:
        # Of the city's two edges, drop the one that the model doubts more, most of the time.
        left = 1.001 - model[edge_index(graph, city, links[city, 0])]
        right = 1.001 - model[edge_index(graph, city, links[city, 1])]
        loose = links[city, 0 if uniform(random) * (left + right) < left else 1]
        if _among(walk, size, city) or _among(walk, size, loose):
            break
        walk[size], walk[size + 1] = city, loose
        size += 2
        gain += saving(graph, city, loose)
        if size > 2 and start != links[loose, 0] and start != links[loose, 1]:
            closed = gain - cost(graph, loose, start)
            if closed > 0 and model[edge_index(graph, loose, start)] > 0:
                return size, closed
        column = _draw_column(graph, model, links, loose, gain, random)
        if column == NONE:
            break
        city, gain = graph.neighbours[loose, column], gain - graph.costs[loose, column]
    return 0, 0
