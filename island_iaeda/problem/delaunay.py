"""The Delaunay triangulation of points in the unit square, of which no two coincide.

Idea: start from one vast triangle. Each point splits the triangle that it falls in, and edges are
flipped until every circle is empty. Rounding may cost an edge, but cannot make it loop.
Cost: linear if near points come close together. Qhull takes twenty times as long.
Source: Lawson (1977).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, FloatRows, Floats, Ints, ints
from island_iaeda.jit import inline, kernel, unsigned

VAST = np.array([(-1e4, -1e4), (1e4, -1e4), (0, 1e4)])
THINNING = 8
"""Points go in by rounds, each this many times as dense as the last, so that few edges flip."""


class Mesh(NamedTuple):
    """Triangle t has the sides 3t to 3t + 2, anticlockwise."""

    points: FloatRows
    starts: Ints  # [side]: its first point
    twins: Ints  # [side]: the same edge in the next triangle
    doubtful: Ints  # a stack of sides that face the new point


def delaunay_edges(points: Floats) -> tuple[Ints, Ints]:
    """The two ends of each, in both directions."""
    size = len(points)
    starts, twins = ints(2, 6 * size + 3, fill=NONE)
    starts[:3] = range(size, size + 3)
    rounds = np.zeros(size, np.int8)
    for power in range(1, 8):
        rounds[:: THINNING**power] = -power
    order = np.argsort(rounds, kind="stable").astype(np.int32)
    mesh = Mesh(np.concatenate([points, VAST]), starts, twins, ints(size + 3))
    edges = _list_edges(mesh, _triangulate(mesh, order))
    return starts[:edges], twins[:edges]


@inline
def _following(side: int) -> int:
    return side + 1 if unsigned(side) % 3 < 2 else side - 2


@inline
def _offset(points: FloatRows, a: int, origin: int) -> tuple[float, float]:
    a, origin = unsigned(a), unsigned(origin)
    return points[a, 0] - points[origin, 0], points[a, 1] - points[origin, 1]


@inline
def _turn(points: FloatRows, a: int, b: int, c: int) -> float:
    """Positive if it is anticlockwise."""
    (ax, ay), (bx, by) = _offset(points, a, c), _offset(points, b, c)
    return ax * by - ay * bx


@inline
def _must_flip(points: FloatRows, a: int, b: int, new: int, far: int) -> bool:
    """Is the new point in the circle through the triangle beyond the edge a-b?"""
    (ax, ay), (bx, by) = _offset(points, a, new), _offset(points, b, new)
    fx, fy = _offset(points, far, new)
    at_a, at_b = ax * fy - ay * fx, fx * by - fy * bx
    beside = (ax * ax + ay * ay) * at_b + (bx * bx + by * by) * at_a
    return at_a > 0 and at_b > 0 and beside > (fx * fx + fy * fy) * (ax * by - ay * bx)


@inline
def _locate(mesh: Mesh, point: int, sides: int) -> int:
    """Walk from the newest triangle to the point's. Returns its first side, or NONE if lost."""
    side, passed = sides - 1, 0
    for _ in range(sides + 3):
        if _turn(mesh.points, mesh.starts[side], mesh.starts[_following(side)], point) < 0:
            side, passed = mesh.twins[side], 0
        side, passed = _following(side), passed + 1
        if passed == 3:
            return side - side % 3
    return NONE


@inline
def _pair(twins: Ints, side: int, twin: int) -> None:
    twins[side] = twin
    if twin != NONE:
        twins[twin] = side


@inline
def _write(mesh: Mesh, first: int, a: int, b: int, new: int, twin: int) -> None:
    """A triangle whose first side faces the new point."""
    mesh.starts[first], mesh.starts[first + 1], mesh.starts[first + 2] = a, b, new
    _pair(mesh.twins, first, twin)


@inline
def _split(mesh: Mesh, first: int, point: int, sides: int) -> None:
    starts, twins = mesh.starts, mesh.twins
    a, b, c = starts[first], starts[first + 1], starts[first + 2]
    _write(mesh, sides, b, c, point, twins[first + 1])
    _write(mesh, sides + 3, c, a, point, twins[first + 2])
    starts[first + 2] = point
    _pair(twins, first + 1, sides + 2)
    _pair(twins, sides + 1, sides + 5)
    _pair(twins, sides + 4, first + 2)
    mesh.doubtful[0], mesh.doubtful[1], mesh.doubtful[2] = first, sides, sides + 3


@inline
def _flip_round(mesh: Mesh, point: int) -> None:
    (points, starts, twins, doubtful), waiting = mesh, 3
    while waiting:
        waiting -= 1
        side = doubtful[waiting]
        if twins[side] == NONE:
            continue
        to_far = _following(twins[side])
        from_far, other = _following(to_far), to_far - to_far % 3
        a, b, far = starts[side], starts[side + 1], starts[from_far]
        if _must_flip(points, a, b, point, far):
            beyond_a, beyond_b, beside_b = twins[to_far], twins[from_far], twins[side + 1]
            _write(mesh, side, a, far, point, beyond_a)
            _write(mesh, other, far, b, point, beyond_b)
            _pair(twins, other + 1, beside_b)
            _pair(twins, side + 1, other + 2)
            doubtful[waiting + 1], waiting = other, waiting + 2


@kernel
def _triangulate(mesh: Mesh, order: Ints) -> int:
    """Returns the number of sides."""
    sides = 3
    for point in order:
        first = _locate(mesh, point, sides)
        if first != NONE:
            _split(mesh, first, point, sides)
            _flip_round(mesh, point)
            sides += 6
    return sides


@kernel
def _list_edges(mesh: Mesh, sides: int) -> int:
    """Write the two ends of each side between real points over `starts` and `twins`."""
    starts, ends, real, found = mesh.starts, mesh.twins, len(mesh.points) - len(VAST), 0
    for first in range(0, sides, 3):
        a, b, c = starts[first], starts[first + 1], starts[first + 2]
        for start, end in ((a, b), (b, c), (c, a)):
            starts[unsigned(found)], ends[unsigned(found)] = start, end
            found += max(start, end) < real
    return found
