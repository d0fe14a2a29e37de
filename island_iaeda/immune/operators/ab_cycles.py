"""Split the difference between two tours into the AB-cycles of edge assembly crossover (EAX).

Idea: at every city, the edges that only the recipient has are as many as those that only the
donor has. So a walk that takes one kind and the other by turns never gets stuck, and each time it
meets itself a cycle comes off.
Cost: one pass over the donor, and a step for each edge that differs.
Source: the AB-cycles of Nagata and Kobayashi (2013).
"""

from typing import NamedTuple

from island_iaeda.arrays import NONE, IntRows, Ints, Longs, counter, ints
from island_iaeda.immune.tours.tour import Tour
from island_iaeda.jit import helper, inline, unsigned, view
from island_iaeda.jit.random import Random, below

OWN = 0
"""The two kinds of edge are the recipient's own, and the donor's, 1."""
LONGEST_PARTNER = 60
"""Cities of a cycle that is added to another. Longer ones leave more subtours than they join."""


class ABCycles(NamedTuple):
    found: Longs  # how many
    cities: Ints  # all cycles end to end; each starts with an edge of the recipient
    starts: Ints  # [cycle]: where it starts in `cities`; one more entry ends the last
    through: Ints  # [city]: a cycle that passes it, or NONE
    leaving: Ints  # [city]: a place in `cities` where a recipient's edge starts from it, or NONE
    unused: IntRows  # [city, 2 * kind + side]: edges not yet walked; all NONE between calls
    path: Ints  # the walk so far
    reached: IntRows  # [city, kind]: where the path is due to leave it by that kind of edge


def new_cycles(cities: int) -> ABCycles:
    return ABCycles(
        found=counter(),
        cities=ints(2 * cities),
        starts=ints(cities // 2 + 2),
        through=ints(cities, fill=NONE),
        leaving=ints(cities + 1, fill=NONE),  # the last entry is for NONE
        unused=ints(cities, 4, fill=NONE),
        path=ints(2 * cities + 1),
        reached=ints(cities, 2, fill=NONE),
    )


@view
def cycle_at(cycles: ABCycles, cycle: int) -> Ints:
    return cycles.cities[cycles.starts[cycle] : cycles.starts[cycle + 1]]


@inline
def _find_differences(tour: Tour, donor: Ints, cycles: ABCycles) -> int:
    """Fill `cycles.unused`, and list in `tour.spare` the cities at which the tours may differ.

    The tour is as it was loaded, so its edges join neighbouring slots, but for one.
    """
    unused, links, found = cycles.unused, tour.links, 0
    slot = tour.slot[donor[0]]
    is_new = abs(slot - tour.slot[donor[len(donor) - 1]]) != 1
    for k in range(len(donor)):
        next_slot = tour.slot[unsigned(donor[k + 1 if k + 1 < len(donor) else 0])]
        next_is_new = abs(next_slot - slot) != 1
        tour.spare[unsigned(found)] = k
        found += is_new | next_is_new
        slot, is_new = next_slot, next_is_new
    for j in range(found):
        k = tour.spare[j]
        before, after = donor[k - 1], donor[k + 1 - len(donor)]
        tour.spare[j] = city = donor[unsigned(k)]
        a, b = links[unsigned(city), 0], links[unsigned(city), 1]
        unused[unsigned(city), 0] = _unless_among(a, before, after)
        unused[unsigned(city), 1] = _unless_among(b, before, after)
        unused[unsigned(city), 2] = _unless_among(before, a, b)
        unused[unsigned(city), 3] = _unless_among(after, a, b)
    return found


@inline
def _unless_among(city: int, a: int, b: int) -> int:
    return city | NONE * ((city == a) | (city == b))


@inline
def _take_edge(unused: IntRows, city: int, kind: int, random: Random) -> int:
    here, column = unsigned(city), 2 * kind + below(random, 2)
    column ^= unused[here, unsigned(column)] == NONE
    other = unused[here, unsigned(column)]
    unused[here, unsigned(column)] = NONE
    there = unsigned(other)
    unused[there, unsigned(2 * kind + (unused[there, unsigned(2 * kind)] != city))] = NONE
    return other


@inline
def _cut_off(cycles: ABCycles, cycle: int, first: int, end: int) -> None:
    """Make `path[first:end]` a cycle, turned so that it starts with an edge of the recipient."""
    out = cycles.starts[cycle]
    for k in range(first + 1, end):
        city = unsigned(cycles.path[unsigned(k)])
        cycles.reached[city, k & 1] = NONE
        cycles.cities[unsigned(out + k - first - (first & 1))] = city
        cycles.through[city] = cycle
    cycles.cities[out + (end - first - 1) * (first & 1)] = cycles.path[first]
    cycles.through[cycles.path[first]] = cycle
    cycles.starts[cycle + 1] = out + end - first


@helper
def decompose(tour: Tour, donor: Ints, cycles: ABCycles, random: Random) -> None:
    """Fill `cycles`, leaving nothing of the last pair of tours."""
    for k in range(cycles.starts[cycles.found[0]]):
        city = unsigned(cycles.cities[k])
        cycles.through[city] = cycles.leaving[city] = NONE
    differing, count = _find_differences(tour, donor, cycles), 0
    for k in range(differing):
        start = tour.spare[k]
        cycles.path[0], cycles.reached[start, OWN] = start, 0
        city, depth = start, 0
        while depth > 0 or max(cycles.unused[start, 0], cycles.unused[start, 1]) != NONE:
            city = _take_edge(cycles.unused, city, depth & 1, random)
            depth += 1
            earlier = cycles.reached[unsigned(city), depth & 1]
            if earlier == NONE:
                cycles.path[unsigned(depth)] = city
                cycles.reached[unsigned(city), depth & 1] = depth
            else:
                _cut_off(cycles, count, earlier, depth)
                count, depth = count + 1, earlier
        cycles.reached[start, OWN] = NONE
    cycles.found[0] = count
    for k in range(0, cycles.starts[count], 2):
        cycles.leaving[unsigned(cycles.cities[k])] = k
