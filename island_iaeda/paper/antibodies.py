"""An island's antibodies. They never move between rows: a list of rows ranks them."""

from typing import NamedTuple

from island_iaeda.arrays import IntRows, Ints, Longs
from island_iaeda.jit import inline, kernel
from island_iaeda.jit.random import Random, below
from island_iaeda.problem.graph import Graph, cost


class Antibodies(NamedTuple):
    tours: IntRows  # [row, position]
    lengths: Longs  # [row]


@inline
def length_of(graph: Graph, tour: Ints) -> int:
    """Eq. 1."""
    length, before = 0, tour[-1]
    for city in tour:
        length, before = length + cost(graph, before, city), city
    return length


@kernel
def randomise(graph: Graph, antibodies: Antibodies, rows: Longs, random: Random) -> None:
    """Fill the rows with random permutations."""
    for row in rows:
        tour = antibodies.tours[row]
        for city in range(len(tour)):
            position = below(random, city + 1)
            tour[city] = tour[position]
            tour[position] = city
        antibodies.lengths[row] = length_of(graph, tour)
