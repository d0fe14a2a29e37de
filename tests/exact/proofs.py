"""Problems of every kind, and their optima by an independent integer programme."""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from island_iaeda import InputError, load
from island_iaeda.problem.metrics import TSPLIB_METRICS
from tests.support import write_points

POINTS = ("euclidean", "manhattan", "chebyshev", "great-circle", "grid", "tsplib")
MATRICES = ("ties", "whole", "real", "negative", "gaps", "penalties", "own parts", "no road")


def problem_of(kind, cities, seed):
    """With ends, fixed edges and one-way costs at random. None if those cannot be had together."""
    random, options = np.random.default_rng([seed, cities]), {}
    if random.random() < 0.4:
        start, end = random.choice(cities, 2, replace=False).tolist()
        ends = {"start": start, "end": end}
        options = {"open": True} | {name: ends[name] for name in ends if random.random() < 0.5}
    if random.random() < 0.3:
        options["fixed_edges"] = [tuple(random.choice(cities, 2, replace=False).tolist())]
    try:
        if kind in POINTS:
            return _points(kind, cities, random, options)
        return load(
            _matrix(kind, cities, random), matrix=True, no_edge="none", as_written=True, **options
        )
    except InputError:
        return None


def _points(kind, cities, random, options):
    if kind == "tsplib":
        metric = str(random.choice([name for name in TSPLIB_METRICS if name != "EXPLICIT"]))
        points = random.integers(1, 40, (cities, 3 if "3D" in metric else 2))
        return load(write_points("points.tsp", points, metric), as_written=True, **options)
    points = (
        random.integers(0, 5, (cities, 2)) / 10
        if kind == "grid"
        else 50 * random.random((cities, 2))
    )
    return load(points, metric="euclidean" if kind == "grid" else kind, as_written=True, **options)


def _matrix(kind, cities, random):
    shape = cities, cities
    matrix = random.integers(1, 4 if kind == "ties" else 100, shape)
    if kind == "real":
        matrix = random.random(shape) * 10.0 ** random.integers(-9, 9)
    elif kind == "negative":
        matrix -= 50
    elif kind == "gaps":
        matrix = np.where(random.random(shape) < 4 / cities, matrix, math.inf)
    elif kind == "penalties":
        zones = random.integers(3, size=cities)
        matrix += 10**12 * (zones[:, None] != zones)
    elif kind == "own parts":
        parts = random.integers(10**12, size=cities)
        matrix += parts[:, None] + parts
    elif kind == "no road":
        matrix = np.where(random.random(shape) < 0.2, 1e30, matrix)
    if random.random() < 0.5:
        matrix = np.where(np.tri(cities, dtype=bool), matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    return matrix


def lengths_of(problem):
    pairs = np.indices((problem.cities,) * 2).reshape(2, -1).T
    return problem.edge_lengths(pairs).reshape(problem.cities, -1)


def by_integer_programme(problem):
    """An optimal tour or None, from arcs with a degree of 1 and no subtours."""
    nodes = problem.cities + problem.open
    lengths = np.pad(lengths_of(problem).astype(float), (0, problem.open))
    is_arc = np.isfinite(lengths) & ~np.eye(nodes, dtype=bool)
    if problem.open and problem.start is not None:
        is_arc[-1] = np.arange(nodes) == problem.start
    if problem.open and problem.end is not None:
        is_arc[:, -1] = np.arange(nodes) == problem.end
    tails, heads = np.nonzero(is_arc)
    rows = [LinearConstraint(np.arange(nodes)[:, None] == ends, 1, 1) for ends in (tails, heads)]
    for a, b in problem.fixed_edges:
        back = (tails == b) & (heads == a) & (not problem.traits.is_directed)
        rows.append(LinearConstraint((tails == a) & (heads == b) | back, 1, 1))
    costs = lengths[is_arc] * 1e4 / abs(lengths[is_arc]).max()
    while True:
        found = milp(
            costs, constraints=rows, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0}
        )
        if found.x is None:
            return None
        taken = tails[found.x > 0.5].astype(np.int32), heads[found.x > 0.5].astype(np.int32)
        cycles, labels = connected_components(coo_array((np.ones(nodes), taken)), directed=False)
        if cycles == 1:
            tour = [nodes - 1]
            while len(tour) < nodes:
                tour.append(int(taken[1][tour[-1]]))
            return tour[problem.open :]
        for cycle in range(cycles):
            rows.append(
                LinearConstraint((labels[tails] == cycle) & (labels[heads] != cycle), 1, np.inf)
            )
