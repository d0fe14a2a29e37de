"""Real distances, at any scale, as integers whose sums fit in 64 bits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Floats, Longs, Make, row_blocks
from island_iaeda.errors import InputError
from island_iaeda.problem.bottleneck import bottleneck
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.reduction import Reduction, find_own_parts, find_penalties
from island_iaeda.problem.spacing import usual_spacing

LARGEST_COST = 10**11
"""Ten million such edges still add up."""
SIDE = 10**10
"""Of the box that points are scaled into."""
WIDE_RANGE = 1e6
"""Costs mix scales if the largest is this many times the usual shortest, as 1e30 for no road is.
For a few cities the factor is less, since their tours are right to more digits."""
WIDEST_COST = 2**49
"""Where scales are mixed, costs may be as large as this, if their sums allow."""
BRANCHED_CITIES = 202
"""Up to this size, branch and bound needs six bits of a tour's cost for its prices."""
FINE, COARSEST = 1e7, 100
"""The units of cost in a usual short edge: as many as are wanted, and as few as will do."""
NOISE = 1e-6
"""A smaller cost beside far larger ones is what floats leave between two stops at one place."""
SMALLEST_KNEE = 1e-290
"""It keeps the scale finite."""
MARGIN = 100
"""On a bottleneck that is only a lower bound."""

_ROUNDED = {
    Metric.EUCLIDEAN: (Metric.EUC_2D, Metric.EUC_3D),
    Metric.MANHATTAN: (Metric.MAN_2D, Metric.MAN_3D),
    Metric.CHEBYSHEV: (Metric.MAX_2D, Metric.MAX_3D),
}


class Scaling(NamedTuple):
    """How the search's costs come from the user's: they are reduced, and then scaled."""

    scale: float = 1  # their units in one of the user's
    longest: float = math.inf  # the most that an allowed tour can cost
    knee: float = math.inf  # reduced costs of a greater size keep their order, and little else
    reduction: Reduction = Reduction()
    is_mixed: bool = False  # whether the user's numbers mix scales


def room_for_a_tour(cities: int) -> int:
    return 2**52 if cities <= BRANCHED_CITIES else 2**57


def scale_points(problem: Problem) -> tuple[Metric, Floats, Scaling]:
    """A metric that rounds, and the points for it."""
    metric, points = problem.metric, problem.numbers
    if metric is Metric.GREAT_CIRCLE:
        return Metric.MILLIMETRES, points, Scaling(1e6)
    if metric not in _ROUNDED:
        return metric, points, Scaling()
    rounded, offsets = _ROUNDED[metric][points.shape[1] - 2], points - points.min(axis=0)
    extent, spacing = float(offsets.max()) or 1.0, usual_spacing(points)
    if extent <= WIDE_RANGE * spacing:
        return rounded, offsets / extent * SIDE, Scaling(SIDE / extent)
    offsets = points - np.median(points, axis=0)
    remoteness = abs(offsets).sum(axis=1)  # no tour is longer than twice the sum of these
    most = min(WIDEST_COST / remoteness.max(), room_for_a_tour(len(points)) / remoteness.sum()) / 2
    if most * spacing < COARSEST:
        far = problem.label(int(remoteness.argmax()))
        raise InputError(
            f"{problem.name}: the stop {far} lies {remoteness.max():.3g} from the rest, which are "
            f"about {spacing:.3g} apart and cannot be told apart beside that. If its coordinates "
            "stand for missing data, remove it."
        )
    return rounded, offsets * most, Scaling(most, is_mixed=True)


def scale_matrix(problem: Problem, make: Make) -> tuple[Longs, Scaling]:
    """The costs are padded with zeros for an open path's dummy city."""
    matrix, size, cities = problem.numbers, problem.cities + problem.open, problem.cities
    scaling = matrix_scaling(problem)
    as_it_is = scaling.longest == math.inf
    if as_it_is and size == cities:
        return matrix, scaling

    def fill(costs: Longs) -> None:
        for rows, block in reduced_blocks(matrix, scaling.reduction):
            costs[rows, :cities] = block if as_it_is else scaled(block, scaling)

    return make((size, size), fill), scaling


def matrix_scaling(problem: Problem) -> Scaling:
    matrix, cities = problem.numbers, problem.cities
    ends = (problem.start, problem.end) if problem.open else None
    reduction = find_own_parts(matrix, not problem.traits.is_directed, ends)
    lowest, highest = matrix.min(), matrix.max()
    is_small = matrix.dtype.kind == "i" and -LARGEST_COST <= lowest <= highest <= LARGEST_COST
    if is_small and not reduction.changes_costs:
        return Scaling()
    top = min(LARGEST_COST, 2**56 // cities**2) if highest == math.inf else LARGEST_COST
    largest, usual, is_whole = _survey(matrix, reduction)
    is_wide = largest >= usual * min(WIDE_RANGE, 10 * cities**2)
    if not (is_wide or reduction.changes_costs or (is_whole and largest > top / 2)):
        knee = max(largest, SMALLEST_KNEE) if largest else 1.0
        return Scaling(top / 2 / knee, cities * top, knee)
    if is_wide:
        penalties = find_penalties(lambda: _rests(matrix, reduction), cities)
        reduction = reduction._replace(penalties=penalties)
        largest, usual, is_whole = _survey(matrix, reduction)
    room = room_for_a_tour(cities) // (2 * cities**2 if highest == math.inf else cities)
    top = max(top, min(room, WIDEST_COST))
    knee = min(largest, max(top / 2 if is_whole else usual * top / 2 / FINE, usual)) or 1.0
    if knee < largest:
        knee = max(knee, _knee(problem, reduction, usual * top / 4 / COARSEST))
    scale = power_of_two(top / 2 / max(knee, SMALLEST_KNEE))
    if is_whole and scale >= 1:
        scale = 1.0
    else:
        require_resolved(problem, scale, usual)
    return Scaling(scale, cities * top, knee, reduction, is_mixed=True)


def power_of_two(most: float) -> float:
    """A scale at which whole numbers stay exact."""
    return 2.0 ** math.floor(math.log2(most))


def require_resolved(problem: Problem, scale: float, usual: float) -> None:
    if usual > NOISE and scale * usual < COARSEST:
        raise InputError(
            f"{problem.name}: its costs of about {usual:.3g} cannot be told apart beside the far "
            "larger ones that a tour must take. Make those smaller, or multiples of one penalty."
        )


def reduced_blocks(matrix: Array, reduction: Reduction) -> Iterator[tuple[slice, Array]]:
    cities = np.arange(len(matrix))
    for rows in row_blocks(*matrix.shape):
        yield rows, reduction.apply(matrix[rows], cities[rows, np.newaxis], cities)


def _rests(matrix: Array, reduction: Reduction) -> Iterator[Array]:
    cities = np.arange(len(matrix))
    for rows in row_blocks(*matrix.shape):
        yield reduction.rest(matrix[rows], cities[rows, np.newaxis], cities)


def _sizes(entries: Array) -> Floats:
    """Zero for a forbidden edge."""
    return abs(np.where(np.isinf(entries), 0.0, entries))


def scaled(entries: Array, scaling: Scaling) -> Longs:
    """Beyond the knee, a cost grows by its logarithm, to at most twice that of the knee."""
    sizes, knee = _sizes(entries), scaling.knee
    costs, beyond = np.minimum(sizes, knee) * scaling.scale, sizes > knee
    costs[beyond] *= 1 + (np.log(sizes[beyond]) - math.log(knee)) / 1500
    whole = np.rint(np.copysign(costs, entries)).astype(np.int64)
    whole[np.isinf(entries)] = 2 * int(min(scaling.longest, 2**60)) + 1
    return whole


def _survey(matrix: Array, reduction: Reduction) -> tuple[float, float, bool]:
    """Of the reduced entries: the largest size, the usual least of a row, and if all are whole."""
    largest, shortest, is_whole = 0.0, np.zeros(len(matrix)), True
    for rows, block in reduced_blocks(matrix, reduction):
        sizes = _sizes(block)
        largest = max(largest, float(sizes.max()))
        shortest[rows] = sizes.min(axis=1, where=sizes > 0, initial=math.inf)
        is_whole = is_whole and bool((sizes == np.rint(sizes)).all())
    usual = float(np.sort(shortest)[len(matrix) // 2])
    return largest, usual if usual < math.inf else float(shortest.min()), is_whole


def _knee(problem: Problem, reduction: Reduction, resolved: float) -> float:
    """Well beyond every entry that a tour needs, and where that is possible within `resolved`."""
    matrix, cities, (a, b) = problem.numbers, problem.cities, problem.fixed_edges.T
    needed, is_exact = bottleneck(problem, lambda i, j: reduction.apply(matrix[i, j], i, j))
    fixed = _sizes(reduction.apply(matrix[a, b], a, b)).max(initial=0)
    lowest = min(float(block.min()) for _, block in reduced_blocks(matrix, reduction))
    reach = 2 * cities * max(needed, fixed, -lowest)
    reach = reach if is_exact else max(reach, min(MARGIN * reach, resolved))
    blocks = (_sizes(block) for _, block in reduced_blocks(matrix, reduction))
    sizes = np.array([(s.max(), s.max(where=s <= reach, initial=0)) for s in blocks]).max(axis=0)
    return min(sizes[0], reach, 2 * cities * sizes[1])
