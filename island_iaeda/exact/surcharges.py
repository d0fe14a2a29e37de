"""What cuts add to the costs of edges, when a 1-tree is to bound the tours that satisfy them.

A tour's coefficients in a cut add up to at most its limit. So add twice a dual times its
coefficient to each edge's cost, and take twice the dual times the limit off the sum: no tour grows.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import IntRows, Ints, Longs, ints
from island_iaeda.exact.cutting.lists import Lists, joined
from island_iaeda.exact.cutting.shapes import STEPS, entry, step_of
from island_iaeda.jit import helper, kernel


class Surcharges(NamedTuple):
    shapes: Lists
    duals: Longs
    firsts: Longs  # [node]: where its memberships start
    memberships: IntRows  # a cut that holds the node, in rising order, and the node's atom there


def surcharges_of(nodes: int, shapes: Sequence[Ints] = (), duals: Sequence[int] = ()) -> Surcharges:
    firsts = np.zeros(nodes + 2, np.int64)
    found = Surcharges(joined(shapes), np.array(duals, np.int64), firsts, ints(0, 2))
    if shapes:
        _list_members(found)
        found = found._replace(memberships=ints(firsts.sum(), 2))
        firsts[:] = np.append(0, firsts.cumsum()[:-1])
        _list_members(found)
    return found


@kernel
def _list_members(surcharges: Surcharges) -> None:
    """With no room for the memberships, it only counts each node's."""
    words, firsts = surcharges.shapes.words, surcharges.firsts
    for cut in range(len(surcharges.duals)):
        shape = surcharges.shapes.firsts[cut]
        for step in range(words[shape + STEPS]):
            first, end, atom = step_of(words, shape, step)
            if atom == 0:
                continue
            for node in range(first, end):
                if len(surcharges.memberships):
                    surcharges.memberships[firsts[node + 1], 0] = cut
                    surcharges.memberships[firsts[node + 1], 1] = atom
                firsts[node + 1] += 1


@helper
def surcharge(surcharges: Surcharges, a: int, b: int) -> int:
    firsts, members, shapes = surcharges.firsts, surcharges.memberships, surcharges.shapes
    i, j, total = firsts[a], firsts[b], 0
    while i < firsts[a + 1] and j < firsts[b + 1]:
        cut, other = members[i, 0], members[j, 0]
        if cut == other:
            coefficient = entry(shapes.words, shapes.firsts[cut], members[i, 1], members[j, 1])
            total += 2 * surcharges.duals[cut] * coefficient
        if cut <= other:
            i += 1
        if other <= cut:
            j += 1
    return total


@kernel
def add_surcharges(surcharges: Surcharges, starts: Ints, ends: Ints, costs: Longs) -> None:
    for k in range(len(costs)):
        costs[k] += surcharge(surcharges, starts[k], ends[k])
