"""Are some points latitudes and longitudes, and which way round?"""

import re

import numpy as np

from island_iaeda.arrays import Floats
from island_iaeda.errors import InputError
from island_iaeda.options.table import ReadOptions
from island_iaeda.problem.metrics import REAL_METRICS, Metric

AT_SEA = 5
"""Degrees. Hardly any place is this near to 0, 0, and many made-up points are."""


def settle(
    source: str, points: Floats, options: ReadOptions, on_globe: bool | None, lat_first: bool | None
) -> tuple[Metric, bool]:
    """The metric, and whether the two axes must change places to put the latitude first.

    `on_globe` and `lat_first` are what the input itself says, or None. The user's options win.
    """
    if options.metric is None and on_globe is None and seem_to_be_places(points):
        raise may_be_degrees(source)
    metric = REAL_METRICS[options.metric or ("great-circle" if on_globe else "euclidean")]
    if metric is not Metric.GREAT_CIRCLE:
        return metric, False
    if options.lat_first is not None:
        lat_first = options.lat_first
    if lat_first is None:
        lat_first = not fit_the_globe(points[:, ::-1])
        if not lat_first and fit_the_globe(points):
            raise InputError(
                f"{source}: nothing tells the latitude from the longitude. "
                "Pass --lat-first or --lon-first."
            )
    return metric, not lat_first


def may_be_degrees(source: str) -> InputError:
    return InputError(
        f"{source}: may be latitudes and longitudes. If so, pass --metric great-circle with "
        "--lat-first or --lon-first. If they are flat, pass --metric euclidean."
    )


def fit_the_globe(points: Floats) -> bool:
    """With latitude first."""
    latitudes, longitudes = points[:, 0], points[:, 1]
    return bool((abs(latitudes) <= 90).all() and ((longitudes >= -180) & (longitudes <= 360)).all())


def could_be_degrees(points: Floats) -> bool:
    """By their range, and since they are not whole. A third coordinate may be a height."""
    smaller, larger = sorted(abs(axis).max() for axis in points.T[:2])
    return bool(smaller <= 90 and AT_SEA < larger <= 180 and (points[:, :2] % 1).any())


def seem_to_be_places(points: Floats) -> bool:
    """Made-up points have few decimals, or start at the origin, or have one range on both axes."""
    if not could_be_degrees(points) or _have_few_decimals(points):
        return False
    points = points[points[:, :2].any(axis=1), :2]  # a failed geocode must not hide the rest
    low, high, sizes = points.min(axis=0), points.max(axis=0), abs(points).max(axis=0)
    if (abs(low) <= (high - low) / 4).all():
        return False
    if low.min() < 0 and sizes.max() > 100 and sizes.min() < 75:  # they go round the world
        return True
    # Points that are drawn from one square fill so small a share of it with about this chance:
    share = np.prod((high - low) / (np.ptp(points) or 1))
    chance = share ** (len(points) - 1)
    is_typed = (points == points.round(8)).all()
    return bool((share < 0.5 and chance < 1e-8) or (is_typed and share < 0.02))


def _have_few_decimals(points: Floats) -> bool:
    return bool((points[:, :2] % 0.25 == 0).mean() > 0.6)


def is_geographic(reference: str) -> bool:
    """Whether a reference system's name or EPSG code says that it is in degrees.

    EPSG's codes from 4001 to 4999 are, but for a few projections whose numbers fit no globe.
    """
    later = "6318|6365|6668|6706|7844|8252|9057"
    return bool(
        re.search(rf"CRS:?(?:84|83|27)|(?<![\d.])(?:4(?!000|08[78])\d{{3}}|{later})\b", reference)
    )


def failed_geocode(points: Floats) -> int | None:
    """A city at 0, 0, unless others are near it, or are made-up points all over the globe."""
    is_zero = ~points.any(axis=1)
    if is_zero.all() or not is_zero.any():
        return None
    others = points[~is_zero]
    spread = np.ptp(others, axis=0).max() if _have_few_decimals(others) else 0
    is_far = len(points) > 2 and abs(others).max(axis=1).min() > max(spread, 3)
    return int(is_zero.argmax()) if is_far else None
