"""Chords: cut the good stretches out of a long AB-cycle.

Idea: a long cycle mixes good changes with bad ones, and is seldom kept whole. But one new edge,
from the end of a removed edge back to the start of another, closes the stretch between them into a
cycle of its own. The faults that outlast an epoch are mostly such stretches, of 30 to 300 cities.
Cost: a look at the nearest candidates of every other city on the cycle.
"""

from typing import NamedTuple

from island_iaeda.arrays import Ints, ints
from island_iaeda.immune.operators.ab_cycles import ABCycles
from island_iaeda.immune.operators.clone import Clone, fits, try_edit
from island_iaeda.immune.operators.merits import AHEAD, Merits
from island_iaeda.immune.operators.selection import Selection, merit_of, weigh_addition
from island_iaeda.immune.tours.edit import LARGEST_EDIT, begin
from island_iaeda.immune.tours.tour import linked
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.jit.clock import is_before
from island_iaeda.jit.random import Random, uniform
from island_iaeda.model.pbil import Model
from island_iaeda.model.sampling import is_drawn
from island_iaeda.problem.graph import Graph, prefetch_candidates

LONG_CYCLE = 30
"""Cities. Chords of shorter cycles find little that the cycles themselves do not."""
COLUMNS = 8
"""Of a city's candidates, the first so many may be chords."""
BLOCK = 256
"""Cities of a cycle whose chords are listed at once."""


class Chords(NamedTuple):
    listed: Ints
    stretch: Ints


def new_chords() -> Chords:
    return Chords(ints(BLOCK // 2 * COLUMNS), ints(LARGEST_EDIT))


@inline
def _list_chords(graph: Graph, cycles: ABCycles, cycle: int, block: int, chords: Ints) -> int:
    """Each as the place that it leaves from and its column. It has no branch to mispredict."""
    start, end, count = cycles.starts[cycle], cycles.starts[cycle + 1], 0
    for last in range(block + 1, min(block + BLOCK, end), 2):
        city = unsigned(cycles.cities[unsigned(last)])
        prefetch_candidates(graph, cycles.cities[unsigned(min(last + AHEAD, end - 1))])
        after = last + 1 if last + 1 < end else start
        for column in range(COLUMNS):
            first = cycles.leaving[graph.neighbours[city, column]]
            chords[unsigned(count)] = last * COLUMNS + column
            is_in_cycle = unsigned(first - start) < unsigned(end - start)
            count += is_in_cycle & (first != last - 1) & (first != after)
    return count


@inline
def _stretch(
    graph: Graph, cycles: ABCycles, merits: Merits, cycle: int, chord: int
) -> tuple[int, int, int, float]:
    """Its first and last places, its gain, and its loss of entropy without the chord's own."""
    last, column = unsigned(chord // COLUMNS), unsigned(chord % COLUMNS)
    city = unsigned(cycles.cities[last])
    first = unsigned(cycles.leaving[unsigned(graph.neighbours[city, column])])
    wraps = first > last
    gain = merits.running_gains[last] - merits.running_gains[first] + wraps * merits.gains[cycle]
    loss = merits.running_losses[last] - merits.running_losses[first] + wraps * merits.losses[cycle]
    return int(first), int(last), gain - graph.costs[city, column], loss


@inline
def _copy_stretch(cycles: ABCycles, cycle: int, first: int, last: int, out: Ints) -> int:
    """Returns its size, or 0 if it is too long, or already adds the edge that would close it."""
    start, end = cycles.starts[cycle], cycles.starts[cycle + 1]
    size = last - first + 1 + (end - start if first > last else 0)
    if size > LARGEST_EDIT:
        return 0
    for k in range(size):
        out[k] = cycles.cities[unsigned(first + k if first + k < end else first + k - end + start)]
    a, b, is_twice = out[0], out[size - 1], False
    for k in range(1, size - 1, 2):
        is_twice |= ((out[k] == a) & (out[k + 1] == b)) | ((out[k] == b) & (out[k + 1] == a))
    return 0 if is_twice else size


@helper
def try_chords(
    graph: Graph,
    clone: Clone,
    cycles: ABCycles,
    merits: Merits,
    scratch: Chords,
    model: Model,
    selection: Selection,
    chance: float,
    deadline: float,
    random: Random,
) -> int:
    """With this chance, try the chords of each long cycle that is left. Returns the gain."""
    chords, stretch = scratch
    tour, cities, gained = clone.tour, cycles.cities, 0
    for cycle in range(cycles.found[0] if chance else 0):
        start, end = cycles.starts[cycle], cycles.starts[cycle + 1]
        is_left = end - start >= LONG_CYCLE and linked(tour, cities[start], cities[start + 1])
        if not is_left or uniform(random) >= chance:
            continue
        for block in range(start, end, BLOCK):
            if not is_before(deadline):
                return gained
            count = 0
            for k in range(_list_chords(graph, cycles, cycle, block, chords)):
                chords[unsigned(count)] = chord = chords[k]
                _, _, gain, loss = _stretch(graph, cycles, merits, cycle, chord)
                count += (gain >= 0) & (gain >= selection.temperature * loss)
            for k in range(count):
                first, last, gain, loss = _stretch(graph, cycles, merits, cycle, chords[k])
                a, b = cities[last], cities[first]
                loss += weigh_addition(graph, selection, a, b)[1]
                merit = merit_of(selection, gain, loss)
                if merit < 0 or not is_drawn(graph, model, a, b, random):
                    continue
                size = _copy_stretch(cycles, cycle, first, last, stretch)
                if size and fits(tour, stretch[:size]):
                    begin(clone.edit, stretch[:size])
                    gained += max(try_edit(graph, clone, selection, gain, merit), 0)
    return gained
