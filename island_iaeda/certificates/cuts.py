"""The inequalities of a certificate, each derived afresh by one of two rules."""

from typing import Any, NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Longs
from island_iaeda.certificates.faults import integers, require

MOST_KINDS = 5000
LARGEST = 2**15


class Cut(NamedTuple):
    """A tour's coefficients add up to at most `limit`. Each goes by the kinds of its ends."""

    starts: Longs  # of the ranges of nodes, from 0 on
    kinds: Longs  # [range]
    matrix: Array  # [kind, kind]
    limit: int

    def kinds_of(self, nodes: Longs) -> Longs:
        return self.kinds[self.starts.searchsorted(nodes, "right") - 1]

    def kind_of_each(self, nodes: int) -> Longs:
        return self.kinds.repeat(np.append(self.starts[1:], nodes) - self.starts)


def halved(line: dict[str, Any], earlier: list[Cut], nodes: int) -> Cut:
    """Half a sum of facts about every tour, rounded down. A tour's edges count whole, so it holds.

    A tour's edges have 2|H| ends in the handle H, and at most |S| - 1 of them lie within a set S of
    some but not all nodes. Earlier cuts are such facts too.
    """
    parents = [cut_numbered(number, earlier) for number in line["cuts"]]
    sets = [line["handle"], *line["sets"]]
    sizes = [_size(borders, nodes) for borders in sets]
    require(all(0 < size < nodes for size in sizes[1:]), "a set must have some nodes, but not all")
    limit = 2 * sizes[0] + sum(size - 1 for size in sizes[1:]) + sum(cut.limit for cut in parents)

    borders = integers([border for each in sets for border in each], "a set")
    starts = np.unique(np.concatenate([[0, nodes], borders, *(cut.starts for cut in parents)]))
    crossings = np.zeros((len(starts), len(sets)), np.int64)
    crossings[starts.searchsorted(borders), np.arange(len(sets)).repeat(list(map(len, sets)))] = 1
    starts, is_in = starts[:-1], crossings.cumsum(axis=0)[:-1] % 2
    traits = np.column_stack([is_in, *(cut.kinds_of(starts) for cut in parents)])
    kinds, samples = _classes(traits)
    require(len(samples) <= MOST_KINDS, "the cut is too large")

    handle, members = is_in[samples, 0], is_in[samples, 1:].astype(float)
    total = (handle[:, np.newaxis] + handle + members @ members.T).astype(np.int32)
    for cut, own in zip(parents, traits[samples, len(sets) :].T, strict=True):
        total += cut.matrix[own][:, own]
    return _simplified(Cut(starts, kinds, total // 2, limit // 2))


def moved(line: dict[str, Any], earlier: list[Cut], nodes: int) -> Cut:
    """An earlier cut, in which some nodes take the kinds of others. Its weights keep their floor.

    Take any tour. Skip its extra nodes of each kind that has grown, which the triangle inequality
    allows at no gain of weight. Repeat nodes of each kind that has shrunk, which adds no weight.
    The result has as many of each kind as the earlier cut, so its weights reach that cut's floor.
    """
    cut, movers, models = (
        cut_numbered(line["cut"], earlier),
        *(integers(line[key], key) for key in ("move", "to")),
    )
    require(
        (((both := np.stack([movers, models])) >= 0) & (both < nodes)).all(),
        "there is no such node",
    )
    kinds, old = cut.kind_of_each(nodes), cut.matrix.astype(np.int64)
    before, matrix = np.bincount(kinds), old.copy()
    kinds[movers] = kinds[models]
    after = np.bincount(kinds, minlength=len(before))
    require(after.all(), "a kind has lost all its nodes")
    for kind in np.flatnonzero(after > before):
        matrix[kind, kind] = (old[kind, :, np.newaxis] + old[kind] - old).max()
        is_free = before[kind] == 1  # One node has no edge to itself, so that entry can be raised.
        require(is_free or matrix[kind, kind] == old[kind, kind], "the triangle inequality fails")
    limit = cut.limit + int((after - before) @ matrix.diagonal())
    return _simplified(Cut(np.arange(nodes), kinds, matrix, limit))


def _simplified(cut: Cut) -> Cut:
    """Kinds with the same coefficients become one, and so do neighbouring ranges of one kind."""
    require((largest := cut.matrix.max()) < LARGEST, "the cut's coefficients are too large")
    matrix = cut.matrix.astype(np.min_scalar_type(largest))
    merged, samples = _classes(matrix)
    is_new = np.append(True, np.diff(kinds := merged[cut.kinds]) != 0)
    return Cut(cut.starts[is_new], kinds[is_new], matrix[samples][:, samples], cut.limit)


def cut_numbered(number: Any, cuts: list[Cut]) -> Cut:
    require(type(number) is int and 0 <= number < len(cuts), f"there is no cut {number} yet")
    return cuts[number]


def _size(borders: list[int], nodes: int) -> int:
    """A set starts at one border, and ends before the next."""
    is_rising = borders == sorted(set(borders)) and len(borders) % 2 == 0
    is_inside = not borders or 0 <= borders[0] <= borders[-1] <= nodes
    require(is_rising and is_inside, "a set must be pairs of rising borders between nodes")
    return sum(borders[1::2]) - sum(borders[::2])


def _classes(rows: Array) -> tuple[Longs, Longs]:
    """A number for each row, the same for equal ones, and one row that has each number."""
    numbers: dict[bytes, int] = {}
    content, size = rows.tobytes(), rows[0].nbytes
    each = (content[at : at + size] for at in range(0, len(content), size))
    classes = np.array([numbers.setdefault(row, len(numbers)) for row in each])
    samples = np.zeros(len(numbers), np.int64)
    samples[classes] = np.arange(len(rows))
    return classes, samples
