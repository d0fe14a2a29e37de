"""The antibody being worked on: a tour that knows each city's neighbours and position.

Idea: edits do not move cities. `base` is the order at loading, an edit cuts it into pieces, and
each piece records where it now lies and which way it runs.

Invariant: `links[city, 0]` is the neighbour on the side of the lower slots of `base`, and
`links[city, 1]` the one on the side of the higher. No piece spans the last and first positions.

Cost: a position is three lookups. Moving a stretch of the tour is one vectorised pass over the
pieces, which `tidy` keeps to a few times the square root of the number of cities.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from island_iaeda.arrays import IntRows, Ints, Longs, counter, ints
from island_iaeda.jit import helper, inline, unsigned

PIECES_PER_ROOT = 4
"""Balances the passes over the pieces against the cost of loading the tour afresh."""


class Tour(NamedTuple):
    links: IntRows  # [city, side]
    base: Ints  # [slot]: a city
    slot: Ints  # [city]
    piece: NDArray[np.uint16]  # [slot]
    first: Ints  # [piece]: its lowest slot
    last: Ints  # [piece]: its highest slot
    origin: Ints  # [piece]: a slot's position is origin + step * slot
    step: Ints  # [piece]: 1 or -1
    pieces: Longs
    spare: Ints  # scratch, an entry a city


def new_tour(cities: int, largest_edit: int) -> Tour:
    room = int(PIECES_PER_ROOT * math.sqrt(cities)) + largest_edit + 2
    return Tour(
        links=ints(cities, 2),
        base=ints(cities),
        slot=ints(cities),
        piece=np.zeros(cities, np.uint16),
        first=ints(room),
        last=ints(room),
        origin=ints(room),
        step=ints(room),
        pieces=counter(),
        spare=ints(cities),
    )


@helper
def load(tour: Tour, order: Ints) -> None:
    cities = len(order)
    before, city = order[cities - 1], order[0]
    for slot in range(cities):
        after = order[slot + 1 if slot + 1 < cities else 0]
        tour.slot[unsigned(city)] = slot
        tour.links[unsigned(city), 0], tour.links[unsigned(city), 1] = before, after
        before, city = city, after
    for slot in range(cities):
        tour.base[slot], tour.piece[slot] = order[slot], 0
    tour.first[0], tour.last[0], tour.origin[0], tour.step[0] = 0, cities - 1, 0, 1
    tour.pieces[0] = 1


@helper
def store(tour: Tour, order: Ints) -> None:
    for piece in range(tour.pieces[0]):
        origin, step = tour.origin[piece], tour.step[piece]
        for slot in range(tour.first[piece], tour.last[piece] + 1):
            order[unsigned(origin + step * slot)] = tour.base[unsigned(slot)]


@inline
def tidy(tour: Tour) -> None:
    """Make the tour one piece again if it has too many. Positions do not change."""
    if tour.pieces[0] > PIECES_PER_ROOT * math.sqrt(len(tour.base)):
        store(tour, tour.spare)
        load(tour, tour.spare)


@inline
def position(tour: Tour, city: int) -> int:
    slot = tour.slot[unsigned(city)]
    piece = tour.piece[unsigned(slot)]
    return tour.origin[piece] + tour.step[piece] * slot


@inline
def side(tour: Tour, city: int, forward: bool) -> int:
    """Which of a city's two links points forward, or backward, along the tour."""
    return unsigned((tour.step[tour.piece[unsigned(tour.slot[unsigned(city)])]] > 0) == forward)


@inline
def beside(tour: Tour, city: int, forward: bool) -> int:
    """The next city, or the one before."""
    return tour.links[unsigned(city), side(tour, city, forward)]


@inline
def steps_to(tour: Tour, start: int, city: int, forward: bool) -> int:
    """How far a city lies from the position `start`, going one way round."""
    steps = position(tour, city) - start if forward else start - position(tour, city)
    return steps + len(tour.base) * (steps < 0)


@inline
def linked(tour: Tour, a: int, b: int) -> bool:
    return (tour.links[unsigned(a), 0] == b) | (tour.links[unsigned(a), 1] == b)


@inline
def relink(tour: Tour, city: int, old: int, new: int) -> None:
    tour.links[unsigned(city), unsigned(tour.links[unsigned(city), 0] != old)] = new


@inline
def split(tour: Tour, a: int, b: int) -> None:
    """End a piece between two cities that are neighbours. The smaller part is the new piece."""
    low, high = min(tour.slot[a], tour.slot[b]), max(tour.slot[a], tour.slot[b])
    old, new = tour.piece[low], tour.pieces[0]
    if tour.piece[high] != old or high != low + 1:
        return
    tour.pieces[0] += 1
    tour.origin[new], tour.step[new] = tour.origin[old], tour.step[old]
    if low - tour.first[old] < tour.last[old] - high:
        tour.first[new], tour.last[new], tour.first[old] = tour.first[old], low, high
    else:
        tour.first[new], tour.last[new], tour.last[old] = high, tour.last[old], low
    labels = tour.piece[tour.first[new] : tour.last[new] + 1]
    for k in range(len(labels)):
        labels[k] = new


@inline
def rearrange(tour: Tour, cuts: Ints, shifts: Ints, signs: Ints, count: int) -> None:
    """Move each position p in (cuts[k - 1], cuts[k]] to shifts[k] + signs[k] * p.

    Pieces must have been split at the cuts. Positions outside the cuts stay.
    """
    origin, step, was_at = tour.origin, tour.step, tour.spare
    pieces = tour.pieces[0]
    for piece in range(pieces):
        was_at[piece] = origin[piece] + step[piece] * tour.first[piece]
    for k in range(1, count):
        low, high, shift, sign = cuts[k - 1], cuts[k], shifts[k], signs[k]
        for piece in range(pieces):
            moved = (was_at[piece] > low) & (was_at[piece] <= high)
            origin[piece] = shift + sign * origin[piece] if moved else origin[piece]
            step[piece] = sign * step[piece] if moved else step[piece]
