"""What each AB-cycle, and each stretch of one, would be worth to the recipient.

A merit is a gain less the price of the diversity that it costs: see `selection.py`. It is an
estimate, since it leaves out the joins of subtours and any edits that are kept meanwhile.
Cost: one pass over the cycles, after which any stretch is a difference of two running sums.
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Floats, Longs
from island_iaeda.immune.ab_cycles import ABCycles
from island_iaeda.immune.selection import Selection, losses_of, merit_of
from island_iaeda.jit import helper, unsigned
from island_iaeda.problem.graph import Graph, priced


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
    cities = cycles.cities
    for cycle in range(cycles.found[0]):
        start, end = cycles.starts[cycle], cycles.starts[cycle + 1]
        gain, loss = 0, 0.0
        for place in range(start, end, 2):
            k, after = unsigned(place), unsigned(place + 1)
            a, b = cities[k], cities[after]
            c = cities[unsigned(place + 2 if place + 2 < end else start)]
            saved, spent = priced(graph, a, b), priced(graph, b, c)
            freed, crowded = losses_of(graph, selection, a, b, c)
            merits.running_gains[k], merits.running_gains[after] = gain, gain + saved
            merits.running_losses[k], merits.running_losses[after] = loss, loss + freed
            gain, loss = gain + saved - spent, loss + freed + crowded
        merits.gains[cycle], merits.losses[cycle] = gain, loss
        merits.merits[cycle] = merit_of(selection, gain, loss)
