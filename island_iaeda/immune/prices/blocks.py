"""Prices found a block of cities at a time, so that many ranks can share the ascent.

Idea: a price depends on the cities near it, and a range of a layout is compact. So each range is
priced with a halo of the cities round it. A cluster that reaches the halo's rim gets no price of
its own, since two blocks would not agree on it.
Cost: on one core, about that of the whole ascent. Seeds are as short on art and boards, and a
little longer on clusters.
"""

import numpy as np

from island_iaeda.arrays import NONE, Floats, Ints, Longs
from island_iaeda.exact.ascent import Ascent
from island_iaeda.immune.prices.pricing import climbed
from island_iaeda.immune.regions.region import distances_among, numbered, renumbered_rows
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import Layout, new_graph, partners, renumbered
from island_iaeda.problem.metrics import Distances

SMALLEST_BLOCK, FEWEST_BLOCKS = 6000, 6
"""Fewer blocks would save too little of the time to be worth their borders."""
MOST_PRICED_WHOLE, CACHED_BLOCK = 200_000, 12_000
"""A larger problem has blocks on one rank too, of a size that stays in the processor's cache."""
HALO = 3
"""Steps over candidate edges."""


def count_blocks(canonical: Canonical, islands: int) -> int:
    """It does not depend on the ranks, so nor does the tour. A matrix has no compact ranges."""
    points = len(canonical.distances.points)
    blocks = min(islands, points // SMALLEST_BLOCK)
    if points > MOST_PRICED_WHOLE:
        return max(blocks, points // CACHED_BLOCK)
    return blocks if blocks >= FEWEST_BLOCKS else 1


def price_blocks(
    canonical: Canonical, layout: Layout, blocks: int, ours: range, steps: int
) -> Floats:
    """The prices of the cities in these blocks, and zero for all others."""
    prices, borders = np.zeros(canonical.nodes), np.arange(blocks + 1) * canonical.nodes // blocks
    if ours and steps:
        whole = renumbered(canonical.distances, layout.original), layout.neighbours
        fixed = partners(canonical, layout)
        for block in ours:
            cities = np.arange(borders[block], borders[block + 1])
            prices[cities] = _price_block(*whole, fixed, cities, steps)
    return prices


def _price_block(
    distances: Distances, neighbours: Ints, fixed: Ints, cities: Longs, steps: int
) -> Floats:
    halo, rim = cities[:0], cities
    for _ in range(HALO):
        near = neighbours[rim]
        near = near[(near != NONE) & ((near < cities[0]) | (near > cities[-1]))]
        rim = np.setdiff1d(near, halo).astype(np.int64)
        halo = np.append(halo, rim)
    held = np.sort(np.append(cities, halo))
    numbers = numbered(held, len(neighbours))
    graph = new_graph(
        distances_among(distances, held),
        renumbered_rows(neighbours, held, numbers),
        renumbered_rows(fixed, held, numbers) if len(fixed) else fixed,
        np.zeros(len(held), np.int64),
        0,
    )
    ascent = Ascent(graph)
    ascent.hold_clusters_of(numbers[rim] - 1)
    return climbed(graph, ascent, steps)[numbers[cities] - 1]
