"""Routes that may pass through a city again, and cities that no route can reach or leave."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from island_iaeda.arrays import Array, Ints
from island_iaeda.errors import InputError, IslandError
from island_iaeda.problem.breaches import some
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.sparse import as_scipy

Ways = Callable[[int], Array]


def _as_sparse(matrix: Array, edges: Array) -> Any:
    return as_scipy(edges, matrix[tuple(edges.T)], len(matrix))


def with_revisits(problem: Problem) -> Problem:
    """Each cost becomes that of the shortest path."""
    from scipy.sparse.csgraph import shortest_path

    if not problem.traits.is_matrix:
        raise InputError(
            "--revisit is for a matrix or a graph. Between points, no detour is shorter."
        )
    matrix = problem.numbers
    if matrix.min() < 0:
        raise InputError(
            f"{problem.name}: --revisit needs costs of 0 or more, not {matrix.min():g}"
        )
    edges = np.argwhere(np.isfinite(matrix))
    has_free_edges = np.count_nonzero(matrix == 0) > len(matrix)  # Floyd-Warshall may drop those
    paths = shortest_path(_as_sparse(matrix, edges), "D" if has_free_edges else "auto")
    roads = edges[matrix[tuple(edges.T)] <= paths[tuple(edges.T)]].astype(np.int32)
    if not problem.traits.is_directed:
        paths = np.minimum(paths, paths.T)  # sums of floats depend on their order
    is_whole = paths.max() <= 2**53 and (paths == np.rint(paths)).all()
    return dataclasses.replace(
        problem, numbers=paths.astype(np.int64) if is_whole else paths, roads=roads
    )


def whole_walk(problem: Problem, tour: Ints) -> Ints:
    """Every city that the route passes, in order. Without revisits, that is the tour."""
    if problem.roads is None or problem.walk_length(tour) == math.inf:
        return tour
    from scipy.sparse.csgraph import dijkstra

    roads, walk = _as_sparse(problem.numbers, problem.roads), [int(tour[0])]
    for start, end in problem.edges(tour).tolist():
        path = [end]
        if end not in roads.indices[roads.indptr[start] : roads.indptr[start + 1]]:
            limit = problem.numbers[start, end] * (1 + 1e-9)
            before = dijkstra(roads, indices=start, limit=limit, return_predecessors=True)[1]
            while before[path[-1]] != start:
                path.append(before[path[-1]])
        walk.extend(reversed(path))
    return np.array(walk if problem.open or len(walk) == 1 else walk[:-1], np.int32)


def require_connected(problem: Problem) -> None:
    """Name a city that the allowed edges cannot lead to or from."""
    cities = problem.cities
    if problem.traits.has_points or (problem.traits.is_matrix and problem.numbers.max() < math.inf):
        return
    onward, back = _ways(problem)
    if problem.open and problem.start is None and problem.end is None:
        _require_reached(
            problem, 0, "cannot be reached from", lambda k: np.union1d(onward(k), back(k))
        )
    ways_out, ways_in = (np.array([len(way(k)) for k in range(cities)]) for way in (onward, back))
    hub = int(np.minimum(ways_in, ways_out).argmax())
    start, end = (problem.start, problem.end) if problem.open else (hub, hub)
    if start is not None:
        _require_reached(problem, start, "cannot be reached from", onward)
    if end is not None:
        _require_reached(problem, end, "cannot be left for", back)
    for ways, fault in (ways_in, "reached"), (ways_out, "left"):
        if len(stuck := np.flatnonzero(ways == 0)) > 1:
            raise _no_tour(problem, f"{some(problem, stuck)} cannot be {fault}")
    dead_ends = np.flatnonzero((ways_out == 1) & (cities > 2))
    if problem.has_gaps and not problem.traits.is_directed and len(dead_ends) > 2 * problem.open:
        raise InputError(
            f"{problem.name}: {some(problem, dead_ends)} can be left only by the way in. "
            "To let the route pass through a place again, pass --revisit."
        )


def _ways(problem: Problem) -> tuple[Ways, Ways]:
    """For a city, the others that an allowed edge leads to, and those that one comes from."""
    numbers = problem.numbers
    if problem.traits.is_sparse:
        rows = as_scipy(numbers[:, :2], numbers[:, 2], problem.cities)
        columns = rows.tocsc()
        return (
            lambda k: rows.indices[rows.indptr[k] : rows.indptr[k + 1]],
            lambda k: columns.indices[columns.indptr[k] : columns.indptr[k + 1]],
        )

    def others(row: Array, city: int) -> Array:
        allowed = np.flatnonzero(np.isfinite(row))
        return allowed[allowed != city]

    return lambda k: others(numbers[k], k), lambda k: others(numbers[:, k], k)


def _require_reached(problem: Problem, first: int, fault: str, ways: Ways) -> None:
    reached, waiting = np.arange(problem.cities) == first, [first]
    while waiting:
        new = ways(waiting.pop())
        new = new[~reached[new]]
        reached[new] = True
        waiting.extend(new.tolist())
    if not reached.all():
        others = some(problem, np.flatnonzero(~reached))
        raise _no_tour(problem, f"{others} {fault} {problem.label(first)}")


def _no_tour(problem: Problem, cause: str) -> Exception:
    """Where forbidden edges are written as inf, programs rely on the error of a failed search."""
    if problem.has_gaps or problem.roads is not None:
        return InputError(f"{problem.name}: {cause}")
    return IslandError(f"no tour was found that avoids the forbidden edges, since {cause}")
