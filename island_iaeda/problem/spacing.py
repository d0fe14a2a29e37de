"""How close together points lie, where a few far ones would make their extent say nothing of it."""

import functools
import math

import numpy as np

from island_iaeda.arrays import Floats

SAMPLE = 64
NEIGHBOURS = 3
"""The distance to so many others is measured, so that near copies of a point do not count."""
NOISE = 1e-13
"""Points that differ by this share of their size are one point, computed in two ways."""
WIDEST_GAP = 1000
"""Times the width that all points would take up at their usual spacing."""


def usual_spacing(points: Floats) -> float:
    """Between neighbours, to a factor of a few. It is inf if there are too few distinct points."""
    sample = points[:: math.ceil(len(points) / SAMPLE)]
    distances = functools.reduce(np.maximum, (abs(axis[:, np.newaxis] - axis) for axis in sample.T))
    distances[distances <= NOISE * abs(sample).max(axis=1)[:, np.newaxis]] = math.inf
    nearest = min(NEIGHBOURS, len(sample) // 3)
    reach = np.sort(np.sort(distances)[:, nearest])[len(sample) // 2]
    return float(reach) * math.sqrt(len(sample) / len(points) / (nearest + 1))


def with_gaps_closed(points: Floats) -> Floats:
    """With vast empty stretches on each axis made merely wide, so that floats can part the rest."""
    widest = WIDEST_GAP * usual_spacing(points) * math.sqrt(len(points))
    if max(np.ptp(axis) for axis in points.T) <= widest:
        return points
    closed = np.zeros(points.shape)
    for axis, column in zip(points.T, closed.T, strict=True):
        order = np.argsort(axis, kind="stable")
        column[order[1:]] = np.minimum(np.diff(axis[order]), widest / 10).cumsum()
    return closed
