"""The integer costs that cutting works on, between nodes that are numbered along a good tour."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from island_iaeda.arrays import Array, Ints, LongRows, Longs, row_blocks

BITS = 56
"""A good tour costs less than 2**BITS, which leaves room for the duals in 64 bits."""
DEAREST = 2**58
"""A cost is cut down to this, which keeps every bound true."""
ABSENT = 2**62
"""Stands for an edge that is forbidden, or that the canonical form lacks."""
USUAL_COST = 2**12
"""A usual edge costs this much in a linear programme, since its tolerances are absolute."""
CACHED_NODES = 3000


def exact_sum(values: Longs) -> int:
    return (int((values >> 31).sum()) << 31) + int((values & (2**31 - 1)).sum())


class Costs(ABC):
    def __init__(self, is_outside: Ints, fixed_edges: Ints, unit: float) -> None:
        """A node outside may have any degree. `unit` is the cost that a programme counts as 1."""
        self.is_outside, self.fixed_edges, self.unit = is_outside, fixed_edges, unit
        self.nodes = len(is_outside)
        self._blocks: list[tuple[int, LongRows]] = []

    @abstractmethod
    def of(self, a: Array, b: Array) -> Longs:
        """The cost of each edge from `a[k]` to `b[k]`."""

    @abstractmethod
    def cutoff(self, tour: Ints) -> int:
        """A bound of this much shows that no tour is shorter."""

    def blocks(self) -> Iterator[tuple[int, LongRows]]:
        """All pairs, as a first node and the costs from some nodes to all, counting from that."""
        for k, rows in enumerate(row_blocks(self.nodes, self.nodes)):
            if k < len(self._blocks):
                yield self._blocks[k]
                continue
            first, width = rows.start, self.nodes - rows.start
            a, b = np.arange(first, rows.stop), np.arange(first, self.nodes)
            block = first, self.of(a.repeat(width), np.tile(b, len(a))).reshape(-1, width)
            if self.nodes <= CACHED_NODES:
                self._blocks.append(block)
            yield block


class Incumbent:
    """The best tour that this rank knows of."""

    def __init__(self, costs: Costs, tour: Ints) -> None:
        self._costs, self.tour, self.cutoff = costs, tour, costs.cutoff(tour)

    def offer(self, tour: Ints) -> None:
        if (cutoff := self._costs.cutoff(tour)) < self.cutoff:
            self.tour, self.cutoff = tour, cutoff

    def agree(self, tours: list[Ints]) -> None:
        """Take the first of the best that the ranks have found, of which this rank's may be one."""
        if tours:
            self.tour = min(tours, key=self._costs.cutoff)
            self.cutoff = self._costs.cutoff(self.tour)
