"""Kinds of instance that TSPLIB lacks, named `KIND:CITIES[:SEED]`, as TSPLIB text."""

import math

import numpy as np
from numpy.random import RandomState
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from island_iaeda.arrays import Array

FILLED = 0.8
PITCH = 10
MACHINES = 50
JUNCTIONS = 10
"""For each stop."""
CLUSTER = 50
"""Cities in one."""
FAMILY = 25
"""Jobs in one."""


def _scattered(random: RandomState, cities: int) -> Array:
    """Uniform, as a file that a peer can read."""
    return random.randint(0, 10**6, (cities, 2))


def _clumped(random: RandomState, cities: int) -> Array:
    """Normal clusters of a hundred, as in the DIMACS challenge."""
    centres = _scattered(random, math.ceil(cities / 100))[
        random.randint(math.ceil(cities / 100), size=cities)
    ]
    return np.rint(centres + random.normal(0, 10**6 / math.sqrt(cities), (cities, 2))).astype(int)


def _tetrahedron(_random: RandomState, cities: int) -> Array:
    """Points along a triangle's sides and along its spokes, which are hard to prove.

    After Hougardy and Zhong (2021). It has a few cities more or less than were asked for.
    """
    along_side = (3 * cities - 40) // 10
    along_spoke = (cities + 2) // 3 - along_side
    corners = 1e5 * np.exp(2j * np.pi * np.arange(3) / 3)
    shares = np.arange(along_side) / along_side
    sides = corners[:, np.newaxis] + np.outer(np.roll(corners, 1) - corners, shares)
    spokes = np.outer(corners, np.arange(1, along_spoke) / along_spoke)
    places = np.concatenate([sides.ravel(), spokes.ravel(), [0]])
    return np.rint(np.c_[places.real, places.imag]).astype(int)


def _grid(random: RandomState, cities: int) -> Array:
    """With holes: ties everywhere, as on a drilling board."""
    side = math.ceil(math.sqrt(cities / FILLED))
    cells = np.sort(random.permutation(side * side)[:cities])
    return PITCH * np.column_stack([cells % side, cells // side])


def _stipple(random: RandomState, cities: int) -> Array:
    """Evenly spread dots whose density varies in waves, as in art."""
    side = math.isqrt(cities - 1) + 1
    dots = (
        np.c_[np.divmod(np.arange(cities), side)] + random.random_sample((cities, 2)) / 2
    ) / side
    return np.rint(1e5 * (dots + 0.04 * np.sin(11 * dots + 5 * dots[:, ::-1]))).astype(int)


def _flight(random: RandomState, cities: int) -> Array:
    """The stops of a Lévy flight: clusters within clusters, as on a map."""
    steps = (1 + random.pareto(1.3, cities)) * np.exp(2j * np.pi * random.random_sample(cities))
    places = 30 * steps.cumsum()
    return np.rint(np.c_[places.real, places.imag]).astype(int)


def _asymmetric(random: RandomState, cities: int) -> Array:
    return random.randint(1, 10**6 + 1, (cities, cities))


def _symmetric(random: RandomState, cities: int) -> Array:
    upper = np.triu(_asymmetric(random, cities), 1)
    return upper + upper.T


def _flow_shop(random: RandomState, cities: int) -> Array:
    """No job waits between machines. A cost is the least delay between two jobs' starts."""
    times = random.randint(1, 1001, (cities, MACHINES))
    ends = times.cumsum(axis=1)
    return np.array([(row - (ends - times)).max(axis=1) for row in ends])


def _roads(random: RandomState, cities: int) -> Array:
    """Quickest routes in a planar network. Each way has its own speed, and some are very slow."""
    points = random.random_sample((JUNCTIONS * cities, 2))
    starts, ends = Delaunay(points).vertex_neighbor_vertices
    lengths = np.hypot(*(np.repeat(points, np.diff(starts), axis=0) - points[ends]).T)
    times = 1e5 * lengths * random.choice([1, 1.2, 1.5, 10], len(ends))
    routes = shortest_path(csr_array((times, ends, starts)), indices=np.arange(cities))
    return np.rint(routes[:, :cities]).astype(int)


def _towns(random: RandomState, cities: int) -> Array:
    """Clusters far apart. Each way is longer than the straight line by up to a fifth."""
    centres = 1e5 * random.random_sample((math.ceil(cities / CLUSTER), 2))
    points = centres[random.randint(len(centres), size=cities)] + random.normal(0, 1e3, (cities, 2))
    detours = random.uniform(1, 1.2, (cities, cities))
    return np.rint(cdist(points, points) * detours).astype(int)


def _families(random: RandomState, cities: int) -> Array:
    """Change-overs between jobs: dear between two families, and almost free within one."""
    family = random.randint(families := max(cities // FAMILY, 2), size=cities)
    changes = random.randint(100, 1001, (families, families)) * (1 - np.eye(families, dtype=int))
    return changes[np.ix_(family, family)] + random.randint(0, 5, (cities, cities))


POINTS = {
    "tetrahedron": _tetrahedron,
    "scattered": _scattered,
    "clumped": _clumped,
    "grid": _grid,
    "stipple": _stipple,
    "flight": _flight,
}
KINDS = {
    **POINTS,
    "asymmetric": _asymmetric,
    "symmetric": _symmetric,
    "flow-shop": _flow_shop,
    "roads": _roads,
    "towns": _towns,
    "families": _families,
}


def as_tsplib(kind: str, cities: int, seed: int = 0) -> str:
    numbers = KINDS[kind](RandomState(seed), cities)
    if kind in POINTS:
        head = "TYPE: TSP\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION"
        numbers = np.column_stack([np.arange(1, cities + 1), numbers])
    else:
        np.fill_diagonal(numbers, 0)
        head = f"TYPE: {'TSP' if kind == 'symmetric' else 'ATSP'}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        head += "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION"
    rows = (" ".join(map(str, row)) for row in numbers.tolist())
    return "\n".join([f"DIMENSION: {cities}", head, *rows, "EOF", ""])
