"""Draw a city with a probability in proportion to 1/d, as in Eqs. 6 and 9.

Idea: an exact draw weighs every city in the pool, which makes Algorithm 1 quadratic. So on a large
instance only the candidate neighbours are weighed one by one. The rest of the pool is stood for by
LOOKS cities, evenly spaced in it from a random start, each weighted up by the number it stands for.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from island_iaeda.arrays import NONE, Floats, Ints, ints
from island_iaeda.jit import inline
from island_iaeda.jit.random import Random, uniform
from island_iaeda.jit.simd import ROW, find_in_row
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph, cost
from island_iaeda.problem.metrics import matrix_distances, measure

SMALL = 1000
"""Up to this many cities, N×N tables are kept, and every equation is followed exactly."""
LOOKS = 32
COINCIDENT = 1e12
"""Stands for 1/0, so that a city on the same spot is taken first."""


class Pool(NamedTuple):
    """The cities to draw from, as scratch space."""

    cities: Ints  # with room for three more
    place: Ints  # [city]: where it is in `cities`, or NONE
    weighed: Ints  # those that one draw chooses among
    running: Floats  # the running sum of their weights


class NeighbourSampler(NamedTuple):
    graph: Graph
    closeness: Annotated[NDArray[np.float32], 2]  # [a, b]: 1/d, for a small instance; else empty
    pool: Pool


def new_neighbour_sampler(graph: Graph, exact: bool) -> NeighbourSampler:
    cities = len(graph.neighbours)
    room = max(cities if exact else 0, CANDIDATES + LOOKS)
    pool = Pool(ints(cities + 3), ints(cities), ints(room), np.zeros(room))
    if not exact:
        return NeighbourSampler(graph, np.empty((0, 0), np.float32), pool)
    starts, ends = np.indices((cities, cities), np.int32).reshape(2, -1)
    matrix = measure(graph.distances, starts, ends).reshape(cities, cities)
    closeness = (1 / np.maximum(matrix, 1 / COINCIDENT)).astype(np.float32)
    np.fill_diagonal(closeness, 0)
    return NeighbourSampler(graph._replace(distances=matrix_distances(matrix)), closeness, pool)


@inline
def roulette(running: Floats, size: int, random: Random) -> int:
    """An index below `size`, in proportion to the weights whose running sum is given."""
    mark, index = uniform(random) * running[size - 1], 0
    for k in range(size):  # counting has no branch to mispredict, as bisection has
        index += running[k] <= mark
    return index


@inline
def _closeness(distance: int) -> float:
    return 1 / distance if distance > 0 else COINCIDENT


@inline
def _draw_exactly(sampler: NeighbourSampler, city: int, size: int, random: Random) -> int:
    """Sums go by blocks of four, since each addition to a running sum waits for the last."""
    cities, running, closeness = sampler.pool.cities, sampler.pool.running, sampler.closeness[city]
    cities[size] = cities[size + 1] = cities[size + 2] = city  # which has no weight
    blocks, total = (size + 3) >> 2, 0.0
    for block in range(blocks):
        a, b = closeness[np.uint32(cities[4 * block])], closeness[np.uint32(cities[4 * block + 1])]
        c, d = (
            closeness[np.uint32(cities[4 * block + 2])],
            closeness[np.uint32(cities[4 * block + 3])],
        )
        total += (a + b) + (c + d)
        running[block] = total
    first = 4 * roulette(running, blocks, random)
    a, b = closeness[cities[first]], closeness[cities[first + 1]]
    c, d = closeness[cities[first + 2]], closeness[cities[first + 3]]
    mark = uniform(random) * (a + b + c + d)
    return cities[first + (a <= mark) + (a + b <= mark) + (a + b + c <= mark)]


@inline
def _draw_from_a_sample(sampler: NeighbourSampler, city: int, size: int, random: Random) -> int:
    graph, _, pool = sampler
    total, count = 0.0, 0
    for k in range(find_in_row(graph.neighbours, city, NONE)):
        if pool.place[graph.neighbours[city, k]] != NONE:
            total += _closeness(graph.costs[city, k])
            pool.weighed[count], pool.running[count] = graph.neighbours[city, k], total
            count += 1
    stride, start = max(size / LOOKS, 1.0), uniform(random)
    for k in range(min(size, LOOKS)):
        other = pool.cities[int((k + start) * stride)]
        if other != city and find_in_row(graph.neighbours, city, other) == ROW:
            total += stride * _closeness(cost(graph, city, other))
            pool.weighed[count], pool.running[count] = other, total
            count += 1
    return pool.weighed[roulette(pool.running, count, random)]


@inline
def draw_near(sampler: NeighbourSampler, city: int, size: int, random: Random) -> int:
    """Another city from the first `size` of the pool, with a probability in proportion to 1/d."""
    if len(sampler.closeness):
        return _draw_exactly(sampler, city, size, random)
    return _draw_from_a_sample(sampler, city, size, random)
