"""The one form of problem that kernels see.

It is the canonical form, whose nodes kernels call cities, renumbered so that those close in space
are close in memory.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from island_iaeda.arrays import (
    NONE,
    Array,
    Floats,
    IntRows,
    Ints,
    LongRows,
    Longs,
    Make,
    ints,
    make_private,
)
from island_iaeda.jit import inline, kernel, unsigned
from island_iaeda.jit.hints import prefetch
from island_iaeda.jit.simd import ROW, columns_holding, comparison
from island_iaeda.problem.candidates import (
    CANDIDATES,
    FEW_NODES,
    candidate_neighbours,
    insert_candidate,
    spatial_order,
)
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.metrics import WRONG_WAY, Distances, Metric, distance

GRAPH_KERNELS = (
    *("problem.candidates", "problem.delaunay", "problem.graph"),
    *("problem.kd_tree", "problem.metrics"),
)
"""The modules whose kernels it takes to build a graph."""
UNREMOVABLE = -(2**60)
"""What removing a fixed edge saves: no gain outweighs it, and a few of them do not overflow."""
MOST_SHIFT = 10
_BITS_ON_EARTH: dict[int, int] = {Metric.GEO: 15, Metric.GEOM: 25, Metric.MILLIMETRES: 35}
_cheaper = comparison("<", CANDIDATES)


class Graph(NamedTuple):
    """Prices add the same to every tour, and make an edge's cost say more of its worth."""

    distances: Distances
    neighbours: IntRows  # [city, k]: candidates, by rising priced cost, ended by NONE
    costs: LongRows  # [city, k]: the priced cost of the edge to that candidate
    fixed: IntRows  # [city, 2]: partners by fixed edges, or NONE; no rows if no edge is fixed
    prices: Longs  # [city]
    shift: int  # prices and priced costs have this many more bits than costs


class Layout(NamedTuple):
    """The choices behind a graph. A checkpoint keeps them, as its arrays mean nothing without."""

    original: Ints  # [city]: its node in the canonical form
    neighbours: Ints
    prices: Floats  # [city]: in units of cost


def lay_out(canonical: Canonical) -> Layout:
    """With no prices. `prices/pricing.py` adds them."""
    problem = canonical.problem
    original = np.arange(canonical.nodes, dtype=np.int32)
    if problem.traits.is_sparse:
        original[: canonical.real_nodes] = canonical.distances.points[
            : canonical.real_nodes, 2
        ].argsort()
    elif problem.traits.has_points and canonical.nodes > FEW_NODES:
        original[: problem.cities] = spatial_order(problem.numbers)
    distances = renumbered(canonical.distances, original)
    neighbours = candidate_neighbours(distances, canonical.nodes, canonical.real_nodes)
    return Layout(original, neighbours, np.zeros(canonical.nodes))


def build_graph(canonical: Canonical, layout: Layout, make: Make = make_private) -> Graph:
    distances, fixed = renumbered(canonical.distances, layout.original), partners(canonical, layout)
    shift = _spare_bits(distances) if layout.prices.any() else 0
    prices = np.rint(layout.prices * 2**shift).astype(np.int64)
    return new_graph(distances, layout.neighbours, fixed, prices, shift, make)


def partners(canonical: Canonical, layout: Layout) -> Ints:
    """As `Graph.fixed`."""
    fixed = ints(canonical.nodes if len(canonical.fixed_edges) else 0, 2, fill=NONE)
    for a, b in np.argsort(layout.original)[canonical.fixed_edges] if len(fixed) else ():
        fixed[a, int(fixed[a, 0] != NONE)] = b
        fixed[b, int(fixed[b, 0] != NONE)] = a
    return fixed


def new_graph(
    distances: Distances,
    neighbours: Ints,
    fixed: Ints,
    prices: Longs,
    shift: int,
    make: Make = make_private,
) -> Graph:
    """The candidates may come in any order, and with gaps."""
    cities = len(neighbours)
    border = cities * ROW // 2  # One array holds the rows of candidates, and then those of costs.

    def graph_in(room: Longs) -> Graph:
        rows, costs = room[:border].view(np.int32), room[border:].reshape(cities, CANDIDATES)
        return Graph(distances, rows.reshape(cities, ROW), costs, fixed, prices, shift)

    size = border + cities * CANDIDATES
    return graph_in(make((size,), lambda room: _sort_candidates(graph_in(room), neighbours)))


@kernel
def _sort_candidates(graph: Graph, offered: IntRows) -> None:
    for city in range(len(offered)):
        neighbours, costs, size = graph.neighbours[city], graph.costs[city], 0
        neighbours[:] = NONE
        for other in offered[city]:
            if other != NONE:
                insert_candidate(neighbours, costs, size, other, priced(graph, city, other))
                size = min(size + 1, CANDIDATES)


def _spare_bits(distances: Distances) -> int:
    """As many as leave every cost under 2**40, up to MOST_SHIFT."""
    numbers = np.nan_to_num(distances.points) if distances.traits.has_points else distances.matrix
    largest = 6 * max(numbers.max().item(), -numbers.min().item())
    bits = _BITS_ON_EARTH.get(distances.metric) or int(largest).bit_length()
    return min(max(40 - bits, 0), MOST_SHIFT)


def fixed_edges(graph: Graph) -> Longs:
    """Each once, from its lower city."""
    cities, sides = np.nonzero(graph.fixed > np.arange(len(graph.fixed))[:, np.newaxis])
    return np.column_stack([cities, graph.fixed[cities, sides]])


def is_fixed(graph: Graph, a: Array, b: Array) -> NDArray[np.bool_]:
    """For each pair of cities, whether a fixed edge joins them."""
    if not len(graph.fixed):
        return np.zeros(len(a), bool)
    return np.asarray((graph.fixed[a, 0] == b) | (graph.fixed[a, 1] == b))


def renumbered(distances: Distances, original: Ints) -> Distances:
    """A matrix keeps its order, so only points move."""
    if not distances.traits.is_matrix:
        return distances._replace(points=distances.points.take(original, axis=0))
    return distances


@inline
def cost(graph: Graph, a: int, b: int) -> int:
    return distance(graph.distances, a, b)


@inline
def with_prices(graph: Graph, a: int, b: int, length: int) -> int:
    fine = min(length, WRONG_WAY >> graph.shift) << graph.shift
    return fine + graph.prices[unsigned(a)] + graph.prices[unsigned(b)]


@inline
def priced(graph: Graph, a: int, b: int) -> int:
    return with_prices(graph, a, b, cost(graph, a, b))


@inline
def prefetch_candidates(graph: Graph, city: int) -> None:
    prefetch(graph.neighbours, city * ROW)
    prefetch(graph.costs, city * CANDIDATES)
    prefetch(graph.costs, (city + 1) * CANDIDATES - 1)


@inline
def prefetch_place(graph: Graph, city: int) -> None:
    """All that `priced` reads of a city with coordinates."""
    prefetch(graph.distances.points, city * graph.distances.points.shape[1])
    prefetch(graph.prices, city)


@inline
def candidates_under(graph: Graph, city: int, limit: int) -> int:
    """The set of a city's columns whose priced cost is less: see `jit/simd.py`."""
    absent = columns_holding(graph.neighbours, city, NONE)
    return _cheaper(graph.costs, city * CANDIDATES, limit) & ~absent


@inline
def unlinked_candidates_under(graph: Graph, links: IntRows, city: int, limit: int) -> int:
    """The same, without the city's two neighbours in a tour."""
    left = columns_holding(graph.neighbours, city, links[unsigned(city), 0])
    right = columns_holding(graph.neighbours, city, links[unsigned(city), 1])
    return candidates_under(graph, city, limit) & ~(left | right)


@inline
def saving(graph: Graph, a: int, b: int) -> int:
    """What removing an edge saves, priced. Operators that use this leave fixed edges alone."""
    if len(graph.fixed) and (graph.fixed[unsigned(a), 0] == b) | (graph.fixed[unsigned(a), 1] == b):
        return UNREMOVABLE
    return priced(graph, a, b)
