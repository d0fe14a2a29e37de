"""First routes for a large fleet, by joining the ends of routes where that saves most.

Source: Clarke and Wright (1964).
"""

import numpy as np

from island_iaeda.arrays import NONE, Floats, IntRows, Ints, ints
from island_iaeda.jit import kernel
from island_iaeda.problem.forest import find
from island_iaeda.routing.operators.fleet import Fleet


def savings_row(fleet: Fleet, homeward: Floats) -> Ints:
    """For symmetric costs, with each stop's length to the depot. It heeds only the capacity."""
    size, near = len(homeward), fleet.near
    savings = homeward[:, np.newaxis] + homeward[near["stop"]] - near["length"]
    order = np.argsort(-savings.ravel().astype(np.float32), kind="stable").astype(np.int32)
    row, loads = ints(2 * size, fill=size), fleet.nodes["demand"][:size].copy()
    _join(fleet, order, loads, np.arange(size, dtype=np.int32), ints(size, 2, fill=NONE), row)
    return row


@kernel
def _join(fleet: Fleet, order: Ints, loads: Floats, roots: Ints, links: IntRows, row: Ints) -> None:
    for offer in order:
        a, column = divmod(offer, fleet.near.shape[1])
        b = fleet.near[a, column].stop
        if links[a, 1] == NONE and links[b, 1] == NONE:
            one, other = find(roots, a), find(roots, b)
            if one != other and loads[one] + loads[other] <= fleet.terms.capacity:
                links[a, int(links[a, 0] != NONE)], links[b, int(links[b, 0] != NONE)] = b, a
                roots[other], loads[one] = one, loads[one] + loads[other]
    count = 0
    for first in range(len(links)):
        stop, before = first if links[first, 1] == NONE and roots[first] != NONE else NONE, NONE
        while stop != NONE:
            row[count], roots[stop], count = stop, NONE, count + 1
            stop, before = links[stop, int(links[stop, 0] == before)], stop
        count += int(before != NONE)
