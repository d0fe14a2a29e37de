"""What each AB-cycle, and each stretch of one, would be worth to the recipient.

A merit is a gain less the price of the diversity that it costs: see `selection.py`. It is an
estimate, since it leaves out the joins of subtours and any edits that are kept meanwhile.
Cost: one pass over the cycles, after which any stretch is a difference of two running sums.
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Floats, Longs
from island_iaeda.immune.operators.ab_cycles import ABCycles
from island_iaeda.immune.operators.selection import (
    Selection,
    merit_of,
    weigh_addition,
    weigh_removal,
)
from island_iaeda.jit import helper, unsigned
from island_iaeda.model.counts import prefetch_edges
from island_iaeda.problem.graph import Graph, prefetch_place

AHEAD = 16
"""Places from the edge being weighed to the one whose count is fetched."""


class Merits(NamedTuple):
    gains: Longs  # [cycle]
    losses: Floats  # [cycle]: of entropy
    merits: Floats  # [cycle]: never more than its gain, since no antibody may get longer
    running_gains: Longs  # [k]: of the cycle of `ABCycles.cities[k]`, up to that city
    running_losses: Floats


def new_merits(cities: int) -> Merits:
    cycles, places = cities // 2 + 1, 2 * cities
    return Merits(
        gains=np.zeros(cycles, np.int64),
        losses=np.zeros(cycles),
        merits=np.zeros(cycles),
        running_gains=np.zeros(places, np.int64),
        running_losses=np.zeros(places),
    )


@helper
def weigh_cycles(graph: Graph, cycles: ABCycles, selection: Selection, merits: Merits) -> None:
    """Most cycles are short, so one loop runs through all: each end would mispredict a branch."""
    cities, starts = cycles.cities, cycles.starts
    cycle, gain, loss = 0, 0, 0.0
    places = starts[cycles.found[0]]
    for place in range(0, places, 2):
        ahead = min(place + AHEAD, places - 2)
        for city in (cities[unsigned(ahead)], cities[unsigned(ahead + 1)]):
            prefetch_edges(graph, selection.counts, city)
            prefetch_place(graph, city)
        k, after, row = unsigned(place), unsigned(place + 1), unsigned(cycle)
        start, goes_on = starts[row], place + 2 < starts[unsigned(cycle + 1)]
        a, b, c = cities[k], cities[after], cities[unsigned(start + goes_on * (place + 2 - start))]
        saved, freed = weigh_removal(graph, selection, a, b)
        spent, crowded = weigh_addition(graph, selection, b, c)
        merits.running_gains[k], merits.running_gains[after] = gain, gain + saved
        merits.running_losses[k], merits.running_losses[after] = loss, loss + freed
        gain, loss = gain + saved - spent, loss + freed + crowded
        merits.gains[row], merits.losses[row] = gain, loss
        cycle, gain, loss = cycle + 1 - goes_on, gain * goes_on, loss * goes_on
    for cycle in range(cycles.found[0]):
        merits.merits[cycle] = merit_of(selection, merits.gains[cycle], merits.losses[cycle])
