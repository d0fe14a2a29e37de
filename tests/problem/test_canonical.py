"""The canonical form has the problem's own optimum, by brute force on both sides."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given

from island_iaeda import InputError, load
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.metrics import measure
from tests.strategies import small_matrices
from tests.support import shortest


def cheapest_tour_of_nodes(canonical):
    """Grows every path from node 0 that keeps the fixed edges and takes no wrong-way edge."""
    nodes = range(canonical.nodes)
    a, b = np.array(list(itertools.product(nodes, nodes))).T
    cost = measure(canonical.distances, a, b).reshape(len(nodes), -1).tolist()
    fixed = [
        {y for edge in canonical.fixed_edges.tolist() for y in edge if x in edge} for x in nodes
    ]

    def tours(path):
        if len(path) > 2 and not fixed[path[-2]] <= set(path[-3:]):
            return
        ends_hold = (fixed[path[k]] <= {path[k - 1], path[k], path[k + 1]} for k in (-1, 0))
        if len(path) == len(nodes) and all(ends_hold):
            yield path
        for node in set(nodes) - set(path):
            if cost[path[-1]][node] < 2**57:
                yield from tours([*path, node])

    return min((sum(cost[t[k - 1]][t[k]] for k in nodes), t) for t in tours([0]))


@given(small_matrices())
def test_the_best_canonical_tour_is_the_best_tour_or_path(case):
    matrix, asked = case
    wanted = shortest(matrix, **asked)
    try:
        problem = load(matrix, matrix=True, no_edge="none", directed=True, **asked)
    except InputError:
        assert wanted == math.inf
        return
    canonical = Canonical(problem)
    cost, nodes = cheapest_tour_of_nodes(canonical)
    tour = canonical.to_cities(np.array(nodes))
    assert problem.tour_length(tour) == pytest.approx(wanted, abs=1e-9)
    assert canonical.length(cost) == pytest.approx(wanted, abs=1e-6)
    assert asked.get("start") in (None, tour[0]) and asked.get("end") in (None, tour[-1])
    assert problem.tour_length(canonical.to_cities(canonical.to_nodes(tour))) == pytest.approx(
        wanted, abs=1e-9
    )
