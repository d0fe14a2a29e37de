"""One improving move from one edge: a Lin-Kernighan chain of reversals, or an Or-opt move.

Idea: removing the edge t1-t2 leaves a path from t2 to t1. A step links the loose end to some t3,
and removes the edge before t3, which reverses the front of the path. The reversals are imagined:
the path is a short list of spans of the real tour, so backing out costs nothing.
Cost: a step costs as much as the chain is deep, whatever the size of the tour.
Source: Lin and Kernighan (1973).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import IntBlocks, Ints, LongBlocks, ints
from island_iaeda.immune.operators.or_opt import find_or_opt
from island_iaeda.immune.tours.tour import Tour, beside, position, steps_to
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.jit.simd import columns_holding, take_first
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import (
    Graph,
    prefetch_candidates,
    priced,
    saving,
    unlinked_candidates_under,
)

DEPTH = 5
"""Reversals in a chain. At 10, seeds and kicks cost more, and populations end no better."""
BREADTH = (3, 2, 1)
"""How many steps are tried at the first level, at the second, and at each one after."""

NEAR, FAR = 0, 1
GAIN, T3, T4, SPAN, PLACE = range(5)


class Chain(NamedTuple):
    cities: Ints  # t1, t2, t3, ...: the move, as an alternating cycle
    spans: IntBlocks  # [level, span, NEAR or FAR]: its ends, in steps from t2 along the real tour
    options: LongBlocks  # [level, k, field]: the steps from there; one that was tried has no gain
    listed: Ints  # [level]: how many those are
    left: Ints  # [level]: how many are still to try


def new_chain() -> Chain:
    options = np.zeros((DEPTH, CANDIDATES, 5), np.int64)
    return Chain(ints(2 * DEPTH + 2), ints(DEPTH, DEPTH, 2), options, ints(DEPTH), ints(DEPTH))


@inline
def _span_at(spans: IntBlocks, level: int, place: int) -> int:
    found = 0
    for span in range(1, level + 1):
        near, far = spans[level, span, NEAR], spans[level, span, FAR]
        found += span * ((place - near) * (place - far) <= 0)
    return unsigned(found)


@inline
def _list_steps(
    graph: Graph, tour: Tour, chain: Chain, level: int, gain: int, zero: int, forward: bool
) -> None:
    """List the steps from the loose end that keep the gain positive."""
    loose, row, count = unsigned(chain.cities[2 * level + 1]), unsigned(level), 0
    columns = unlinked_candidates_under(graph, tour.links, loose, gain)
    columns &= ~columns_holding(graph.neighbours, loose, chain.cities[0])
    while columns:
        k, columns = take_first(columns)
        t3 = graph.neighbours[loose, k]
        place = steps_to(tour, zero, t3, forward)
        span = _span_at(chain.spans, row, place)
        near = chain.spans[row, span, NEAR]
        t4 = beside(tour, t3, forward == (near > place))
        prefetch_candidates(graph, t4)
        partial = gain - graph.costs[loose, k] + saving(graph, t3, t4)
        step = chain.options[row, unsigned(count)]
        step[GAIN], step[T3], step[T4], step[SPAN], step[PLACE] = partial, t3, t4, span, place
        count += (partial > 0) & (place != near)  # the chain added the edge before a near end
    chain.listed[row], chain.left[row] = count, min(count, BREADTH[min(level, len(BREADTH) - 1)])


@inline
def _best_step(chain: Chain, level: int) -> int:
    best = most = 0
    for k in range(chain.listed[level]):
        gain = chain.options[level, k, GAIN]
        best, most = max(best, k * (gain >= most)), max(most, gain)
    return unsigned(best)


@inline
def _reverse_front(spans: IntBlocks, level: int, span: int, place: int) -> None:
    """Write the next level's path: this one with all that lies before `place` reversed."""
    near, below = spans[level, span, NEAR], unsigned(level + 1)
    spans[below, 0, NEAR], spans[below, 0, FAR] = place - 1 + 2 * (near > place), near
    for k in range(level + 1):
        is_reversed = k < span
        to = unsigned(span - k if is_reversed else k + 1)
        spans[below, to, NEAR ^ is_reversed] = spans[level, k, NEAR]
        spans[below, to, FAR ^ is_reversed] = spans[level, k, FAR]
    spans[below, unsigned(span + 1), NEAR] = place


@inline
def _reversals(graph: Graph, tour: Tour, chain: Chain, forward: bool) -> tuple[int, int]:
    t1, t2 = chain.cities[0], chain.cities[1]
    zero, gain = position(tour, t2), saving(graph, t1, t2)
    chain.spans[0, 0, NEAR], chain.spans[0, 0, FAR] = 0, len(tour.base) - 1
    level = best = size = 0
    while True:
        if level < DEPTH:
            _list_steps(graph, tour, chain, level, gain, zero, forward)
        while level == DEPTH or chain.left[unsigned(level)] == 0:
            if best > 0 or level == 0:
                return best, size
            level -= 1
        row = unsigned(level)
        chain.left[row] -= 1
        step = chain.options[row, _best_step(chain, row)]
        gain, step[GAIN] = step[GAIN], 0
        chain.cities[2 * row + 2], chain.cities[2 * row + 3] = step[T3], step[T4]
        closed = gain - priced(graph, step[T4], t1)
        if closed > best:
            best, size = closed, 2 * level + 4
        level += 1
        if level < DEPTH:
            _reverse_front(chain.spans, row, unsigned(step[SPAN]), step[PLACE])


@helper
def find_move(graph: Graph, tour: Tour, chain: Chain, tried: Ints, t1: int) -> tuple[int, int]:
    """Find a move that removes an edge of t1. Returns its gain and its size in `chain.cities`.

    `tried` has each city's place in another local optimum. No move starts from an edge of that
    tour, since such a search mostly fails again (Helsgaun, 2000).
    """
    for forward in (True, False):
        t2 = beside(tour, t1, forward)
        if abs(tried[unsigned(t1)] - tried[unsigned(t2)]) == 1:
            continue
        chain.cities[0], chain.cities[1] = t1, t2
        gain, size = _reversals(graph, tour, chain, forward)
        if gain == 0:
            gain, size = find_or_opt(graph, tour, chain.cities, forward), 6
        if gain > 0:
            return gain, size
    return 0, 0
