"""Take out of costs the large parts that would drown the small ones, and keep all tours' order.

Two kinds of part are found. What a city adds to every edge that leaves it or arrives at it is paid
by every tour, and is taken off. Penalties that are whole multiples of one large number are shrunk,
until they only just outweigh all that the rest of a tour can add up to.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Floats

SAMPLE = 15
"""Cities whose rows and columns stand for all."""
WORTH_TAKING_OFF = 1e4
"""What every tour pays is taken off once it is this many times the differences between costs."""
MOST_MULTIPLES, MOST_PENALTIES = 1000, 4


class Penalty(NamedTuple):
    size: Any  # a number of the costs' own type
    shrunk: float


class Reduction(NamedTuple):
    leaving: Array | None = None  # [city]: taken off each edge from it
    arriving: Array | None = None
    offset: Fraction = Fraction(0)  # what that takes off every tour
    penalties: tuple[Penalty, ...] = ()  # from the largest down

    @property
    def changes_costs(self) -> bool:
        return self.leaving is not None or bool(self.penalties)

    def apply(self, costs: Array, origins: Any, destinations: Any) -> Array:
        """For the costs of these edges. Loops cost nothing, and forbidden edges stay so."""
        if not self.changes_costs:
            return costs
        rest, total = self.rest(costs, origins, destinations), np.zeros(costs.shape)
        for size, shrunk in self.penalties:
            multiples, rest = _split(rest, size)
            total += multiples * shrunk
        return np.where(np.isinf(costs), math.inf, total + rest)

    def rest(self, costs: Array, origins: Any, destinations: Any) -> Array:
        """What is left once the cities' own parts are taken off. A forbidden edge leaves 0."""
        rest = costs
        if self.leaving is not None and self.arriving is not None:
            rest = costs - (self.leaving[origins] + self.arriving[destinations])
        return np.where(np.isinf(costs) | (origins == destinations), 0, rest)

    def error(self) -> float:
        """The most by which rounding can have moved an edge's cost in `rest`."""
        if self.leaving is None or self.arriving is None or self.leaving.dtype.kind == "i":
            return 0.0
        return 2 * math.ulp(float(abs(self.leaving).max() + abs(self.arriving).max()))

    def length(self, reduced: Fraction) -> Fraction:
        """A tour's length in the user's numbers. It never falls as the reduced length rises."""
        pairs = [(Fraction(shrunk), Fraction(size)) for size, shrunk in self.penalties]
        return self.offset + _exchanged(reduced, pairs)

    def reduced(self, length: Fraction) -> Fraction:
        """The reverse of `length`."""
        pairs = [(Fraction(size), Fraction(shrunk)) for size, shrunk in self.penalties]
        return _exchanged(length - self.offset, pairs)


def _exchanged(total: Fraction, pairs: list[tuple[Fraction, Fraction]]) -> Fraction:
    """With each whole multiple of the first number of a pair exchanged for the second."""
    if not pairs:
        return total
    (old, new), multiples = pairs[0], round(total / pairs[0][0])
    rest = _exchanged(total - multiples * old, pairs[1:])
    return multiples * new + max(-new / 2, min(rest, new / 2))


def _split(costs: Array, size: Any) -> tuple[Floats, Array]:
    """The nearest multiples of a size, and what is left over. `fmod` is exact."""
    rest = np.fmod(costs, size)
    rest = np.where(abs(rest) > size / 2, rest - np.sign(rest) * size, rest)
    with np.errstate(over="ignore"):  # a size so tiny is then found to be no penalty
        return np.rint((costs - rest) / size), rest


def find_penalties(parts: Callable[[], Iterable[Array]], edges: int) -> tuple[Penalty, ...]:
    """`parts` gives all the costs, a block at a time. A tour has at most so many edges."""
    sizes: list[Any] = []
    rests: list[float] = []  # the largest that each size leaves over
    multiples: list[float] = []

    def left_over() -> Iterable[Array]:
        for part in parts():
            for size in sizes:
                part = _split(part, size)[1]
            yield part

    while len(sizes) < MOST_PENALTIES:
        sample = abs(np.concatenate([_representatives(part) for part in left_over()]))
        if (size := _common_measure(sample, edges)) is None:
            break
        rest = max(float(abs(_split(part, size)[1]).max()) for part in left_over())
        if not _outweighs(size, rest, edges):
            break
        sizes.append(size)
        rests.append(rest)
        multiples.append(round(sample.max() / size))
    penalties: list[Penalty] = []
    largest = rests[-1] if rests else 0.0
    for size, most in zip(reversed(sizes), reversed(multiples), strict=True):
        shrunk = 2.0 ** math.ceil(math.log2(4 * edges * largest)) if largest else 1.0
        penalties.insert(0, Penalty(size, shrunk))
        largest += most * shrunk
    return tuple(penalties)


def _representatives(part: Array) -> Array:
    flat = part.ravel()
    return np.append(flat[:: len(flat) // 200 + 1], [flat.min(), flat.max()])


def _outweighs(size: Any, rest: float, edges: int) -> bool:
    """By so much that shrinking it is worth the trouble."""
    return bool(size > 40 * edges * rest)


def _common_measure(costs: Array, edges: int) -> Any:
    """By Euclid's algorithm: a size of which all costs are nearly multiples, if there is one."""
    size = largest = costs.max()
    while size > 0 and size >= largest / MOST_MULTIPLES:
        rests = abs(_split(costs, size)[1])
        if _outweighs(size, rests.max(), edges):
            return size.item()
        size = rests.max()
    return None


def find_own_parts(
    matrix: Array, is_symmetric: bool, ends: tuple[int | None, int | None] | None
) -> Reduction:
    """What each city adds to its row and its column, by medians, which a few penalties cannot move.

    `ends` are those of an open path. Unless both are given, only a common part can be taken off.
    """
    cities = len(matrix)
    some = np.arange(0, cities, -(-cities // SAMPLE))
    if cities < 4 or not _is_nearly_a_sum(matrix[np.ix_(some, some)]):
        return Reduction()
    every, whole = np.arange(cities)[:, np.newaxis], matrix.dtype.kind == "i"
    is_known = np.isfinite(matrix[:, some]) & np.isfinite(matrix[some[0], some]) & (every != some)
    with np.errstate(invalid="ignore"):
        leaving = _medians(matrix[:, some] - matrix[some[0], some], is_known & (some != some[0]))
    is_known = np.isfinite(matrix[some].T) & (every != some)
    arriving = _medians(matrix[some].T - leaving[some], is_known)
    rests = (matrix[some].T - leaving[some] - arriving[:, np.newaxis])[is_known]
    if not len(rests):
        return Reduction()
    spread = max(float(np.median(abs(rests))), -float(rests.min()))
    if is_symmetric:
        leaving = arriving = (leaving + arriving) // 2 if whole else (leaving + arriving) / 2
    is_free = ends is not None and None in ends
    leaving, arriving = (
        _levelled(part, math.inf if is_free else spread) for part in (leaving, arriving)
    )
    if abs(leaving).max() + abs(arriving).max() <= WORTH_TAKING_OFF * spread:
        return Reduction()
    if not whole and (matrix[some] == np.rint(matrix[some])).all():
        leaving, arriving = np.rint(leaving), np.rint(arriving)
    return taking_off(leaving, arriving, ends)


def taking_off(
    leaving: Array, arriving: Array, ends: tuple[int | None, int | None] | None
) -> Reduction:
    """A path leaves every city but its end, and arrives at every one but its start."""
    offset = sum(map(Fraction, [*leaving.tolist(), *arriving.tolist()]), Fraction(0))
    if ends is not None:
        offset -= Fraction(arriving[ends[0] or 0].item()) + Fraction(leaving[ends[1] or 0].item())
    return Reduction(leaving, arriving, offset)


def _is_nearly_a_sum(corner: Array) -> bool:
    """Whether most entries are a part of their row's plus one of their column's. A quick test."""
    half = np.nan_to_num(corner[::2, 1::2].astype(float), posinf=math.nan)
    differences = abs(half[1:, 1:] - half[1:, :-1] - half[:-1, 1:] + half[:-1, :-1]).ravel()
    known = np.sort(differences[differences >= 0])
    return bool(len(known)) and 100 * known[len(known) // 2] < np.nanmax(abs(half))


def _medians(values: Array, is_known: Array) -> Array:
    """Of each row's known values, or 0 if it has none. Each is one of those values."""
    last = np.iinfo(np.int64).max if values.dtype.kind == "i" else math.inf
    ranked, counts = np.sort(np.where(is_known, values, last)), is_known.sum(axis=1)
    return np.where(counts > 0, ranked[np.arange(len(ranked)), counts // 2], 0)


def _levelled(parts: Array, spread: float) -> Array:
    """Parts that differ as little as ordinary costs do become equal, so that near stays cheap."""
    ranked = np.sort(parts)
    starts = np.flatnonzero(np.diff(ranked, prepend=ranked[0]) > 30 * spread)
    groups = np.split(ranked, starts)
    middles = np.array([group[len(group) // 2] for group in groups])
    return middles[np.searchsorted(ranked[starts], parts, side="right")]
