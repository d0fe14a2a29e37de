"""The tour alone as SVG, in the input's own units, for a plotter or a drawing program."""

from xml.etree.ElementTree import Element, SubElement

import numpy as np

from island_iaeda.arrays import Floats, Ints
from island_iaeda.formats.tours.maps import as_xml, lines_of
from island_iaeda.problem.problem import Problem

_UNITS = {"mm": "mm", "cm": "cm", "in": "in", "inch": "in", "px": "px"}
"""Those that SVG has."""


def as_svg(problem: Problem, tour: Ints) -> str:
    """A path for each route or segment.

    Coordinates stay as they are, so y runs downwards as it does on a plotter's page.
    """
    assert problem.places is not None
    points = (
        problem.places[:, :2] if problem.degrees is None else problem.degrees[:, ::-1] * [1, -1]
    )
    lines = [points[cities] for cities in lines_of(problem, tour).values()]
    if problem.far_ends is not None:
        points, lines = np.concatenate([points, problem.far_ends]), list(problem.strokes(tour).ends)
    low, unit = np.minimum(points.min(axis=0), 0), _UNITS.get(problem.unit, "")
    width, height = map(_number, np.maximum(points.max(axis=0) - low, np.ptp(points) / 100 or 1))
    root = Element(
        "svg",
        xmlns="http://www.w3.org/2000/svg",
        width=width + unit,
        height=height + unit,
        viewBox=f"{_number(low[0])} {_number(low[1])} {width} {height}",
    )
    thickness = _number(float(f"{np.ptp(points, axis=0).max() / 20 / len(points) ** 0.5 or 1:.2g}"))
    layer = SubElement(root, "g", {"fill": "none", "stroke": "black", "stroke-width": thickness})
    for line in lines:
        SubElement(layer, "path", d=_path(line)).tail = "\n"
    return as_xml(root)


def _path(points: Floats) -> str:
    return "M " + " L ".join(f"{_number(x)},{_number(y)}" for x, y in points.tolist())


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
