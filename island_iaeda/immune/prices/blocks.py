"""Prices found a block of cities at a time, so that many ranks can share the ascent.

Idea: a price depends on the cities near it, and a range of a layout is compact. So each range is
priced with a halo of the cities round it. A cluster that reaches the halo's rim gets no price of
its own, since two blocks would not agree on it.
Cost: on one core, about that of the whole ascent. Seeds are as short on art and boards, and a
little longer on clusters.
"""

import numpy as np

from island_iaeda.arrays import NONE, Floats, Longs, ints
from island_iaeda.exact.ascent import Ascent
from island_iaeda.immune.prices.pricing import climbed
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import Graph, Layout, build_graph, new_graph

SMALLEST_BLOCK, FEWEST_BLOCKS = 6000, 6
"""Fewer blocks would save too little of the time to be worth their borders."""
HALO = 3
"""Steps over candidate edges."""


def count_blocks(canonical: Canonical, islands: int) -> int:
    """It does not depend on the ranks, so nor does the tour. A matrix has no compact ranges."""
    blocks = min(islands, len(canonical.distances.points) // SMALLEST_BLOCK)
    return blocks if blocks >= FEWEST_BLOCKS else 1


def price_blocks(
    canonical: Canonical, layout: Layout, blocks: int, ours: range, steps: int
) -> Floats:
    """The prices of the cities in these blocks, and zero for all others."""
    prices, borders = np.zeros(canonical.nodes), np.arange(blocks + 1) * canonical.nodes // blocks
    if ours and steps:
        graph = build_graph(canonical, layout)
        for block in ours:
            cities = np.arange(borders[block], borders[block + 1])
            prices[cities] = _price_block(graph, cities, steps)
    return prices


def _price_block(whole: Graph, cities: Longs, steps: int) -> Floats:
    held = rim = cities
    for _ in range(HALO):
        rim = np.setdiff1d(whole.neighbours[rim], np.append(held, NONE))
        held = np.union1d(held, rim)
    local = ints(len(whole.neighbours) + 1, fill=NONE)  # the last entry keeps NONE as it is
    local[held] = np.arange(len(held))
    distances = whole.distances._replace(points=whole.distances.points[held])
    fixed = local[whole.fixed[held]] if len(whole.fixed) else whole.fixed
    graph = new_graph(distances, local[whole.neighbours[held]], fixed, whole.prices[held], 0)
    ascent = Ascent(graph)
    ascent.hold_clusters_of(local[rim])
    return climbed(graph, ascent, steps)[local[cities]]
