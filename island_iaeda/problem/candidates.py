"""Candidate neighbours: the few edges at each node that a search looks at.

The nearest cities alone never leave a cluster, so the edges of a Delaunay triangulation (for
points) or of a minimum spanning tree (for a matrix) are added to them.
"""

import itertools
import math

import numpy as np

from island_iaeda.arrays import (
    NONE,
    Array,
    Floats,
    IntRows,
    Ints,
    Longs,
    ints,
    row_blocks,
)
from island_iaeda.jit import inline, kernel
from island_iaeda.jit.simd import ROW, find_in_row
from island_iaeda.problem.delaunay import delaunay_edges
from island_iaeda.problem.kd_tree import build_tree, nearest_points
from island_iaeda.problem.metrics import (
    GROUP_STEP,
    ONE_WAY,
    TAGGED,
    TRAITS,
    WRONG_WAY,
    Distances,
    Metric,
    distance,
    measure,
    unit_vectors,
)
from island_iaeda.problem.spacing import with_gaps_closed
from island_iaeda.problem.spanning_tree import prim

NEAREST = 8
CANDIDATES = 12
"""At most this many a node. The rest of a row is NONE, so a NONE always ends it."""
LIKELY_ENDS = 30
"""Nodes that have an open path's dummy city as a candidate, and one in 20 more. If all had it, the
free edge would draw every Lin-Kernighan chain and every kick away from its neighbourhood."""
FEW_NODES = 30
"""Up to so many, the nearest are most of them, and nothing is added."""
SCATTER = 7919
"""A prime. Row k of a matrix is read from column k times this on, so that ties fall fairly."""

Offers = tuple[Array, Array]
"""Nodes, and for each a candidate."""


def candidate_neighbours(distances: Distances, nodes: int, real_nodes: int) -> Ints:
    """Each node's candidates, cheapest first, in rows of ROW. Dummy nodes follow the real ones."""
    offers = _offers(distances, real_nodes)
    neighbours, costs = ints(nodes, ROW, fill=NONE), np.zeros(CANDIDATES, np.int64)

    def offer(takers: Array, offered: Array) -> None:
        takers, offered = (np.ascontiguousarray(each, np.int32) for each in (takers, offered))
        _add_candidates(distances, takers, offered, neighbours, costs)

    for each in offers:
        offer(*each)
    if nodes == real_nodes:
        return neighbours
    real = np.arange(real_nodes, dtype=np.int32)
    dearest = neighbours[real, (neighbours[:real_nodes] != NONE).sum(axis=1) - 1]
    reach = measure(distances, real, np.where(dearest == NONE, real, dearest))
    remotest = np.argsort(-reach, kind="stable")
    for dummy in range(real_nodes, nodes):
        ends = remotest[(remotest ^ dummy) & 1 == 1] if distances.traits.is_directed else remotest
        ends = ends[: LIKELY_ENDS + len(ends) // 20]
        offer(ends, np.full(len(ends), dummy))
        offer(np.full(len(ends), dummy), ends)
    return neighbours


def _offers(distances: Distances, nodes: int) -> list[Offers]:
    if distances.traits.is_sparse:
        return _offers_of_edges(distances, nodes)
    if distances.metric >= TAGGED:
        return _offers_of_tagged(distances.metric, distances.points[:nodes])
    if distances.traits.has_points and nodes > FEW_NODES:
        return _offers_of_points(distances.metric, distances.points[:nodes])
    nearest = _by_row(nearest_in_matrix(distances, np.zeros(nodes, np.int64))[:, : CANDIDATES - 2])
    if distances.traits.is_directed or nodes <= FEW_NODES:
        return [nearest]
    return [nearest, _tree(distances.matrix[:nodes, :nodes])]


def listed_edges(distances: Distances) -> tuple[Ints, Ints, Longs]:
    """Where each node's edges start, their other ends and their costs.

    This and the next are for a sparse graph whose nodes are in the order of their numbers.
    """
    ends = distances.points[:, 4]
    starts = np.append(0, ends[~np.isnan(ends)]).astype(np.int32)
    return starts, distances.matrix[:-1, 0].astype(np.int32), distances.matrix[:-1, 1].copy()


def nearest_listed(distances: Distances, prices: Longs) -> Ints:
    """Each node's others at the least priced cost, in rows of ROW."""
    starts, others, costs = listed_edges(distances)
    takers, nearest = _from_sparse(starts, others)[0], ints(len(prices), ROW, fill=NONE)
    columns = np.arange(len(costs)) - starts[takers]
    ranked, is_kept = np.lexsort([costs + prices[others], takers]), columns < CANDIDATES
    nearest[takers[is_kept], columns[is_kept]] = others[ranked[is_kept]]
    return nearest


def _offers_of_edges(distances: Distances, nodes: int) -> list[Offers]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    starts, others, costs = listed_edges(distances)
    cheapest = nearest_listed(distances, np.zeros(nodes, np.int64))[:, : CANDIDATES - 1]
    a, b = minimum_spanning_tree(csr_array((costs + 1.0, others, starts), (nodes, nodes))).nonzero()
    return [_by_row(cheapest), (np.append(a, b), np.append(b, a))]


def _offers_of_points(metric: int, points: Floats) -> list[Offers]:
    """Many cities at one place would have only each other. So they are offered as a path, and only
    its two ends have candidates elsewhere. A layout puts such cities side by side."""
    is_as_next = (points[:-1] == points[1:]).all(axis=1)
    inner = 1 + np.flatnonzero(is_as_next[:-1] & is_as_next[1:])
    if not len(inner):
        return _offers_by_place(metric, points)
    offers = [(inner + a, inner + b) for a, b in ((0, -1), (0, 1), (-1, 0), (1, 0))]
    outer = np.delete(np.arange(len(points), dtype=np.int32), inner)
    place = np.append(0, ~is_as_next).cumsum(dtype=np.int32)[outer]
    for takers, offered in _offers_by_place(metric, points[outer]):
        for part in row_blocks(len(takers), 1):
            a, b = outer[takers[part]], outer[offered[part]]
            is_kept = (abs(a - b) == 1) | (place[takers[part]] != place[offered[part]])
            offers.append((a[is_kept], b[is_kept]))
    return offers


def _offers_of_tagged(metric: int, points: Floats) -> list[Offers]:
    """The nearest in a point's own group, with the groups laid side by side, and then in any."""
    groups, sides = np.divmod(points[:, 2].astype(np.int64), GROUP_STEP)
    cells = np.column_stack(np.divmod(groups, math.isqrt(int(groups.max())) + 1))
    apart, flat = points[:, :2] + cells * float(GROUP_STEP) * 2, points[:, :2]
    if not metric & ONE_WAY:
        nearest = (nearest_points(_jitter(each), NEAREST - 1) for each in (apart, flat))
        return [*map(_by_row, nearest), _delaunay(_jitter(apart))]
    from scipy.spatial import KDTree

    offers = []
    for places, side in itertools.product([_jitter(apart), _jitter(flat)], [0, 1]):
        takers, others = np.flatnonzero(sides == side), np.flatnonzero(sides != side)
        found = others[KDTree(places[others]).query(places[takers], NEAREST + 1)[1]].ravel()
        offers += [(takers.repeat(NEAREST + 1), found), (found, takers.repeat(NEAREST + 1))]
    return offers


def _offers_by_place(metric: int, points: Floats) -> list[Offers]:
    solid, flat = _embeddings(metric, points)
    parted = _jitter(solid)
    nearest = _by_row(nearest_points(parted, NEAREST))
    return [nearest, _delaunay(parted if flat is solid else _jitter(flat))]


def _by_row(table: Array) -> Offers:
    return np.arange(len(table), dtype=np.int32).repeat(table.shape[1]), table.ravel()


def _from_sparse(starts: Array, linked: Array) -> Offers:
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts)), linked


def _embeddings(metric: int, points: Floats) -> tuple[Floats, Floats]:
    """The points as they lie in space, and as they can be triangulated."""
    if TRAITS[metric].is_sparse:
        return points[:, :2], points[:, :2]
    if metric == Metric.GEO:
        return unit_vectors(points), points
    if metric in (Metric.GEOM, Metric.MILLIMETRES):
        x, y, z = points.T
        return points, np.c_[np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]
    extents = np.array([np.ptp(axis) for axis in points.T])
    flat = len(extents) == 3 and extents.min() == 0
    return points, np.delete(points, extents.argmin(), axis=1) if flat else points


def spatial_order(points: Floats) -> Ints:
    """Near points come close together, and those at one place side by side."""
    order = build_tree(_jitter(points)).order
    hashes = sum(axis / np.pi**k for k, axis in enumerate(points.T, 1))
    rising = np.sort(hashes)
    repeated = rising[1:][rising[:-1] == rising[1:]]
    if not len(repeated):
        return order
    hashes = np.take(hashes, order)
    suspects = np.flatnonzero(repeated.take(repeated.searchsorted(hashes), mode="clip") == hashes)
    by_place = suspects[np.lexsort(points[order[suspects]].T)]
    in_line = points[order[by_place]]
    is_first = np.append(True, (in_line[1:] != in_line[:-1]).any(axis=1))
    firsts = np.arange(len(order))  # [k]: where the order first comes to the place of its kth point
    firsts[by_place] = by_place[is_first][is_first.cumsum() - 1]
    return order[np.argsort(firsts, kind="stable")]


def nearest_neighbours(distances: Distances, prices: Longs) -> Ints:
    """Candidates that are quick to find, for nodes without a dummy. Only a matrix needs prices."""
    if distances.traits.is_matrix:
        return nearest_in_matrix(distances, prices)
    points, rows = _embeddings(distances.metric, distances.points)[0], ints(len(prices), ROW)
    rows[:, :CANDIDATES], rows[:, CANDIDATES:] = nearest_points(_jitter(points), CANDIDATES), NONE
    return rows


def _delaunay(points: Floats) -> Offers:
    """Of points that `_jitter` has moved."""
    if len(points) <= NEAREST + 1:
        return ints(0), ints(0)
    if points.shape[1] == 2:
        return delaunay_edges(points)
    from scipy.spatial import Delaunay  # slow to import

    return _from_sparse(*Delaunay(points, qhull_options="QJ Qbb").vertex_neighbor_vertices)


def _jitter(points: Floats) -> Floats:
    """Move points into the unit box and part those that coincide, the same way every time."""
    points = with_gaps_closed(points)
    least = [axis.min() for axis in points.T]  # many times as quick as `min(axis=0)`
    extent = max(axis.max() - low for axis, low in zip(points.T, least, strict=True)) or 1
    moved = np.random.default_rng(0).random(points.shape)
    for part in row_blocks(*points.shape):
        moved[part] = (points[part] - least) / extent + moved[part] * 1e-9
    return moved


def _tree(matrix: Longs) -> Offers:
    cities, parents = np.arange(len(matrix)), prim(len(matrix), matrix.__getitem__)[0]
    return np.append(cities, parents), np.append(parents, cities)


def nearest_in_matrix(distances: Distances, prices: Longs) -> Ints:
    """Of as many nodes as have prices: the others at the least priced cost, in rows of ROW."""
    nearest = ints(len(prices), ROW, fill=NONE)
    _find_nearest(distances, prices, nearest, np.zeros(ROW, np.int64))
    return nearest


@kernel
def _find_nearest(distances: Distances, prices: Longs, nearest: IntRows, costs: Longs) -> None:
    nodes = len(prices)
    for a in range(nodes):
        b, size = a * SCATTER % nodes, 0
        for _ in range(nodes):
            b = b + 1 if b + 1 < nodes else 0
            cost = distance(distances, a, b)
            if (
                a != b
                and cost != WRONG_WAY
                and (size < CANDIDATES or cost + prices[b] < costs[size - 1])
            ):
                insert_candidate(nearest[a], costs, size, b, cost + prices[b])
                size = min(size + 1, CANDIDATES)


@inline
def insert_candidate(neighbours: Ints, costs: Longs, size: int, other: int, cost: int) -> None:
    """Into one node's sorted row, after any of equal cost. A full row drops its dearest."""
    column = size
    while column > 0 and costs[column - 1] > cost:
        if column < CANDIDATES:
            neighbours[column], costs[column] = neighbours[column - 1], costs[column - 1]
        column -= 1
    if column < CANDIDATES:
        neighbours[column], costs[column] = other, cost


@kernel
def _add_candidates(
    distances: Distances, takers: Ints, offered: Ints, neighbours: IntRows, costs: Longs
) -> None:
    """A row always holds NONE, so an offer of NONE is passed over.

    `costs` is scratch for one row's. Measuring them again is quicker than filling a table of all.
    """
    measured = NONE
    for k in range(len(takers)):
        node, other = takers[k], offered[k]
        if other == node or find_in_row(neighbours, node, other) < ROW:
            continue
        size = find_in_row(neighbours, node, NONE)
        for column in range(size if node != measured else 0):
            costs[column] = distance(distances, node, neighbours[node, column])
        insert_candidate(neighbours[node], costs, size, other, distance(distances, node, other))
        measured = node
