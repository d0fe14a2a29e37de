"""Steps 4 to 6, and IA-R's refinement. A clone is never made: it is two positions in its parent,
scored by the change in length, and only a parent's best clone is carried out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import IntRows, Ints, LongBlocks, LongRows, Longs
from island_iaeda.jit import helper, inline, kernel, uncached_kernel
from island_iaeda.jit.random import Random, below, uniform
from island_iaeda.paper.neighbour_sampling import NeighbourSampler, draw_near
from island_iaeda.problem.graph import Graph, cost

NO_CLONE = 2**62
CHANGE, FIRST, SECOND = range(3)

Change = Callable[[Graph, Ints, int, int], int]


class Mutation(NamedTuple):
    # (sampler, tours, rows, tries, best, random): try tries[k] clones of the tour in rows[k], and
    # write the CHANGE, FIRST and SECOND position of the best into best[k].
    propose: Callable[[NeighbourSampler, Ints, Longs, Longs, Longs, Random], None]
    perform: Callable[[Ints, int, int], None]  # (tour, i, j), in place


def clone_counts(antibodies: int, clone_size: int) -> Longs:
    """Step 4: (n - i) Q / n for the ranks i = 1 to n, rounded half up."""
    ranks = np.arange(1, antibodies + 1)
    return (2 * (antibodies - ranks) * clone_size + antibodies) // (2 * antibodies)


@kernel
def split_clones(clones: Longs, share: float, tries: LongRows, random: Random) -> None:
    """Give each clone to `tries[0]` with the chance `share`, and else to `tries[1]`."""
    for k in range(len(clones)):
        first = 0
        for _ in range(clones[k]):
            first += uniform(random) < share
        tries[0, k], tries[1, k] = first, clones[k] - first


@kernel
def choose_clones(
    best: LongBlocks, rows: Longs, elitist: bool, lengths: Longs, chosen: LongRows
) -> int:
    """From each operator's best clones, list the row, operator and positions of those that replace
    their parents, and bring their lengths up to date. Returns how many they are."""
    found = 0
    for k, row in enumerate(rows):
        winner = 0
        for operator in range(1, len(best)):
            if best[operator, k, CHANGE] < best[winner, k, CHANGE]:
                winner = operator
        clone = best[winner, k]
        if clone[CHANGE] < (0 if elitist else NO_CLONE):
            lengths[row] += clone[CHANGE]
            chosen[found, 0], chosen[found, 1] = row, winner
            chosen[found, 2], chosen[found, 3], found = clone[FIRST], clone[SECOND], found + 1
    return found


@inline
def _try_at_random(
    change: Change,
    graph: Graph,
    tours: IntRows,
    rows: Longs,
    tries: Longs,
    best: LongRows,
    random: Random,
) -> None:
    cities = tours.shape[1]
    for k in range(len(rows)):
        tour, found = tours[rows[k]], (NO_CLONE, 0, 0)
        for _ in range(tries[k] if cities > 3 else 0):
            a, b = below(random, cities), below(random, cities - 1)
            b += b >= a
            changed = change(graph, tour, a, b)
            if changed < found[CHANGE]:
                found = changed, a, b
        best[k, CHANGE], best[k, FIRST], best[k, SECOND] = found


def new_mutation(change: Change, perform: Callable[[Ints, int, int], None]) -> Mutation:
    """A mutation at two different positions i and j, drawn uniformly.

    `change(graph, tour, i, j)` returns the change in length, and is compiled by numba.
    `perform(tour, i, j)` changes the numpy array in place, and is plain Python.
    """
    compiled = helper(change)

    def propose(
        sampler: NeighbourSampler,
        tours: Ints,
        rows: Longs,
        tries: Longs,
        best: Longs,
        random: Random,
    ) -> None:
        _try_at_random(compiled, sampler.graph, tours, rows, tries, best, random)

    return Mutation(uncached_kernel(propose), perform)


@inline
def _after(tour: Ints, position: int) -> int:
    return tour[position + 1 if position + 1 < len(tour) else 0]


@inline
def _reversal_change(graph: Graph, tour: Ints, i: int, j: int) -> int:
    i, j = min(i, j), max(i, j)
    before, first, last, after = tour[i - 1], tour[i], tour[j], _after(tour, j)
    added = cost(graph, before, last) + cost(graph, first, after)
    return 0 if before == last else added - cost(graph, before, first) - cost(graph, last, after)


@kernel
def _propose_reversals(
    sampler: NeighbourSampler,
    tours: IntRows,
    rows: Longs,
    tries: Longs,
    best: LongRows,
    random: Random,
) -> None:
    _try_at_random(_reversal_change, sampler.graph, tours, rows, tries, best, random)


def _reverse(tour: Ints, i: int, j: int) -> None:
    fragment = tour[min(i, j) : max(i, j) + 1]
    fragment[:] = fragment[::-1]


@inline
def _swap_change(graph: Graph, tour: Ints, i: int, j: int) -> int:
    a, b, change = tour[i], tour[j], 0
    for neighbour in (tour[i - 1], _after(tour, i)):
        change += 0 if neighbour == b else cost(graph, neighbour, b) - cost(graph, neighbour, a)
    for neighbour in (tour[j - 1], _after(tour, j)):
        change += 0 if neighbour == a else cost(graph, neighbour, a) - cost(graph, neighbour, b)
    return change


@kernel
def _propose_swaps(
    sampler: NeighbourSampler,
    tours: IntRows,
    rows: Longs,
    tries: Longs,
    best: LongRows,
    random: Random,
) -> None:
    _try_at_random(_swap_change, sampler.graph, tours, rows, tries, best, random)


def _swap(tour: Ints, i: int, j: int) -> None:
    tour[i], tour[j] = tour[j], tour[i]


@inline
def insertion_change(graph: Graph, tour: Ints, i: int, j: int) -> int:
    """Of moving the city at j to just after the city at i."""
    a, b, city, before, after = tour[i], _after(tour, i), tour[j], tour[j - 1], _after(tour, j)
    saved = cost(graph, before, city) + cost(graph, city, after) - cost(graph, before, after)
    added = cost(graph, a, city) + cost(graph, city, b) - cost(graph, a, b)
    return 0 if b == city else added - saved


@kernel
def _propose_near_insertions(
    sampler: NeighbourSampler,
    tours: IntRows,
    rows: Longs,
    tries: Longs,
    best: LongRows,
    random: Random,
) -> None:
    """Eq. 9 draws the city to move."""
    cities = tours.shape[1]
    for city in range(cities):
        sampler.pool.cities[city] = sampler.pool.place[city] = city
    for k in range(len(rows)):
        tour, found = tours[rows[k]], (NO_CLONE, 0, 0)
        for _ in range(tries[k] if cities > 3 else 0):
            i, j = below(random, cities), 0
            city = draw_near(sampler, tour[i], cities, random)
            while tour[j] != city:
                j += 1
            changed = insertion_change(sampler.graph, tour, i, j)
            if changed < found[CHANGE]:
                found = changed, i, j
        best[k, CHANGE], best[k, FIRST], best[k, SECOND] = found


def insert(tour: Ints, i: int, j: int) -> None:
    city = tour[j]
    if i < j:
        tour[i + 2 : j + 1], tour[i + 1] = tour[i + 1 : j], city
    else:
        tour[j:i], tour[i] = tour[j + 1 : i + 1], city


SWAP = Mutation(_propose_swaps, _swap)
REVERSAL = Mutation(_propose_reversals, _reverse)
NEAR_INSERTION = Mutation(_propose_near_insertions, insert)
