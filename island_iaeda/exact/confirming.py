"""Prove a tour optimal in the user's own numbers, once it is proven in the rounded costs.

Idea: branch and bound again, on the user's own lengths, scaled to fill all the bits that its sums
allow. Edges that no shorter tour could hold are ruled out first, so that they take up none of
those. What is left of rounding is no more than the lengths, as floats, have in their last digits.
"""

import math

import numpy as np

from island_iaeda.arrays import Ints
from island_iaeda.exact.branching import MOST_NODES, branch_and_bound
from island_iaeda.problem.metrics import WRONG_WAY, Metric, matrix_distances
from island_iaeda.problem.scaling import power_of_two
from island_iaeda.problem.space import Space

ALL_COSTS = 2**56
"""The most that the costs of a 1-tree may add up to."""
NOISE = 2.0**-51
"""The share by which two tours of points may differ as floats, though they are equally long."""
PAIRS = 300_000_000


def confirm(space: Space, tour: Ints, is_whole: bool) -> Ints | None:
    """An optimal tour, which is this one unless rounding hid a shorter. None without a proof."""
    canonical, layout = space.canonical, space.layout
    problem, cities = canonical.problem, canonical.problem.cities
    if canonical.nodes > MOST_NODES:
        return None
    pairs = np.indices((cities, cities)).reshape(2, -1).T
    lengths = canonical.reduced_lengths(pairs).reshape(cities, cities)
    edges = tuple(problem.edges(tour).T)
    is_useless = lengths > lengths[edges].sum(dtype=float) * (1 + 1e-9) - 2 * cities * lengths.min()
    is_useless[edges] = False
    if not problem.traits.is_directed:
        is_useless &= is_useless.T
    lengths = np.where(is_useless, 0, lengths)
    scale = power_of_two(ALL_COSTS / canonical.nodes / max(float(abs(lengths).max()), 1e-250))
    costs = np.zeros((cities + problem.open,) * 2, np.int64)
    costs[:cities, :cities] = np.where(
        is_useless, WRONG_WAY, np.rint(lengths * scale).astype(np.int64)
    )
    upper, noise = sum(costs[edges].tolist()), NOISE * float(abs(costs[edges]).sum())
    if is_whole and (
        scale < 1 or abs(lengths).max() > 2**53 or canonical.scaling.reduction.error() > 2
    ):
        return None
    if problem.traits.is_directed:
        distances = matrix_distances(costs, Metric.DIRECTED)
    else:
        distances = matrix_distances(costs[np.ix_(layout.original, layout.original)])
    prices = (
        (layout.prices * (scale / canonical.scale)).clip(-ALL_COSTS, ALL_COSTS).astype(np.int64)
    )
    fine = space.graph._replace(distances=distances, prices=prices, shift=0)
    tolerance = math.ceil(noise) + 1 if problem.traits.has_points else 1
    if is_whole:
        tolerance = int(min(scale, ALL_COSTS))
    _, shorter, is_proven = branch_and_bound(fine, upper, PAIRS, 1, tolerance)
    if not is_proven:
        return None
    return tour if shorter is None else space.to_cities(shorter)
