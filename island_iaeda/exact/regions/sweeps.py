"""Raise the Held-Karp bound with cuts, one region after another, on all ranks.

Each rank takes a ball of nodes that this sweep has yet to cover, and the next sweep has larger
balls. The bound itself is a 1-tree over all pairs, in integers, at the prices and surcharges so
far. It is true whatever the regions have done.
"""

import time
from collections.abc import Iterator

import numpy as np

from island_iaeda.arrays import NONE, Array, Floats, IntRows, Ints, Longs, ints
from island_iaeda.exact.cutting.lists import joined
from island_iaeda.exact.cutting.shapes import LIMIT
from island_iaeda.exact.one_tree import PRECISION, AllPairs, in_units_of_price
from island_iaeda.exact.regions.region import Held, Improvement, improve
from island_iaeda.exact.slices import work_a_slice
from island_iaeda.exact.surcharges import Surcharges, surcharges_of
from island_iaeda.exact.tree.edges import edge_names, named_edges
from island_iaeda.exact.units import NO_BOUND
from island_iaeda.problem.graph import Graph
from island_iaeda.problem.record import Record
from island_iaeda.system.mpi import Communicator

FIRST_SIZE, GROWTH, LARGEST_SIZE = 500, 1.4, 8000
"""A region's size is counted in nodes, and grows from sweep to sweep."""
CORE = 0.7
"""The share of a ball that counts as covered. Its rim gains little, so others overlap it."""
SEEDS, COVERED = 8, 0.85
"""A ball is the best of so many, and a sweep ends once this share of the nodes is covered."""
FEWEST_SWEEPS, LEAST_GAIN = 5, 0.02
"""After so many, sweeps end with one that closes less than this share of the gap."""
WORK_A_BOUND = 12
"""Regions get this many times as long as a 1-tree takes, before the next one."""


class Sweeps:
    """Every rank has one, and they agree on all but the region in hand. `step` is collective."""

    def __init__(self, graph: Graph, prices: Floats, cost: int, world: Communicator) -> None:
        self._graph, self._world, nodes = graph, world, len(graph.neighbours)
        self.cost, self.finished = cost, False
        self._prices, self._covered = in_units_of_price(prices), ints(nodes)
        self._shapes: list[Ints] = []
        self._duals: list[int] = []
        self._sweep, self._cost_before = 0, cost
        self._names = np.zeros(0, np.int64)  # of the edges of tours, 1-trees and programmes
        self._new_edges: list[IntRows] = []
        self._place_in_tour, self.upper = np.zeros(0, np.int64), NO_BOUND
        self._surcharges: Surcharges | None = None
        self._claims: list[Longs | None] = [None] * world.size  # each rank's region in hand
        self._work: Iterator[None] | None = None
        self._found: list[Improvement | None] = []
        self._bounding: Iterator[None] | None = self._certify()
        self._next_bound = 0.0

    def take_tour(self, tour: Ints, cost: int) -> None:
        self._place_in_tour, self.upper = np.argsort(tour), cost
        self._new_edges.append(np.column_stack([tour, np.roll(tour, 1)]))

    def step(self) -> None:
        if self._bounding is not None:
            next(self._bounding, None)
            return
        self._deal()
        work_a_slice(self._work or iter(()), self._world)
        news = self._world.allgather_objects((self._found, time.monotonic() >= self._next_bound))
        self._found = []
        for rank, (found, _) in enumerate(news):
            for improvement in found:
                self._apply(rank, improvement)
        if news[0][1] or self._is_covered:
            self._bounding = self._certify()

    @property
    def _is_covered(self) -> bool:
        return bool((self._covered > self._sweep).mean() >= COVERED)

    @property
    def _size(self) -> int:
        return int(min(FIRST_SIZE * GROWTH**self._sweep, LARGEST_SIZE, len(self._prices) // 2))

    def _deal(self) -> None:
        """Each idle rank gets a ball that no other's touches: of a few, the one least covered."""
        for rank, in_hand in enumerate(self._claims):
            if in_hand is not None:
                continue
            is_taken = np.zeros(len(self._prices) + 1, bool)  # The last entry is for NONE.
            for claim in self._claims:
                if claim is not None:
                    is_taken[claim] = is_taken[self._graph.neighbours[claim]] = True
            is_new = self._covered <= self._sweep
            if not len(seeds := np.flatnonzero(is_new & ~is_taken[:-1])):
                return
            drawn = np.random.default_rng([self._sweep, len(seeds)]).choice(seeds, SEEDS)
            balls = [self._ball(seed, is_taken.copy()) for seed in drawn]
            self._claims[rank] = ball = max(balls, key=lambda each: is_new[each].sum())
            if rank == self._world.rank:
                self._work = self._improve(ball)

    def _ball(self, seed: int, is_taken: Array) -> Longs:
        """From the seed outwards."""
        ball = rim = np.array([seed])
        is_taken[[seed, NONE]] = True
        while len(rim) and len(ball) < self._size:
            rim = np.unique(self._graph.neighbours[rim])
            rim = rim[~is_taken[rim]]
            is_taken[rim], ball = True, np.append(ball, rim)
        return ball

    def _improve(self, region: Longs) -> Iterator[None]:
        surcharges = self._all_surcharges()
        held = Held(
            self._graph, self._known_edges(), self._prices.copy(), surcharges, self._place_in_tour
        )
        improvement = yield from improve(held, region, _cuts_within(surcharges, region))
        self._found.append(improvement)

    def _apply(self, rank: int, improvement: Improvement | None) -> None:
        region, self._claims[rank] = self._claims[rank], None
        assert region is not None
        self._covered[region[: int(CORE * len(region)) + 1]] = self._sweep + 1
        if improvement is None:
            return
        for cut in _cuts_within(self._all_surcharges(), region)[::-1].tolist():
            del self._shapes[cut], self._duals[cut]
        self._shapes += improvement.shapes
        self._duals += improvement.duals
        self._prices[region], self._surcharges = improvement.prices, None
        self._new_edges.append(improvement.edges)

    def _all_surcharges(self) -> Surcharges:
        if self._surcharges is None:
            self._surcharges = surcharges_of(len(self._prices), self._shapes, self._duals)
        return self._surcharges

    def _known_edges(self) -> IntRows:
        if self._new_edges:
            names = np.unique(edge_names(np.sort(np.concatenate(self._new_edges))))
            places = self._names.searchsorted(names)
            is_new = np.append(self._names, NONE)[places] != names
            self._names, self._new_edges = np.insert(self._names, places[is_new], names[is_new]), []
        return named_edges(self._names)

    def _certify(self) -> Iterator[None]:
        began, all_pairs = (
            time.monotonic(),
            AllPairs(self._graph, self._world, self._all_surcharges()),
        )
        tree = yield from all_pairs.one_tree(self._prices)
        limits = sum(
            dual * int(shape[LIMIT]) for dual, shape in zip(self._duals, self._shapes, strict=True)
        )
        self.cost = max(self.cost, -((2 * limits - tree.value) // PRECISION))
        self._new_edges.append(tree.edges)
        if self._is_covered:
            is_futile = self.cost - self._cost_before <= LEAST_GAIN * (self.upper - self.cost)
            self.finished = is_futile and (
                self._sweep >= FEWEST_SWEEPS or self.cost == self._cost_before
            )
            self._sweep, self._cost_before = self._sweep + 1, self.cost
        ended, self._bounding = time.monotonic(), None
        self._next_bound = ended + WORK_A_BOUND * (ended - began)

    def state(self) -> Record:
        shapes = joined(self._shapes)
        arrays: dict[str, Array] = {
            "sweep_prices": self._prices,
            "covered": self._covered,
            "shapes": shapes.words,
            "shape_ends": shapes.firsts[1:],
            "duals": np.array(self._duals, np.int64),
        }
        return Record(
            {"sweep": self._sweep, "cost_before": self._cost_before, "swept": self.finished}, arrays
        )

    def restore(self, saved: Record) -> None:
        facts, arrays = saved
        self._sweep, self._cost_before, self.finished = (
            facts["sweep"],
            facts["cost_before"],
            facts["swept"],
        )
        self._prices, self._covered = arrays["sweep_prices"].copy(), arrays["covered"].copy()
        self._shapes = np.split(arrays["shapes"], arrays["shape_ends"])[:-1]
        self._duals = arrays["duals"].tolist()


def _cuts_within(surcharges: Surcharges, region: Longs) -> Longs:
    firsts, cuts, count = surcharges.firsts, surcharges.memberships[:, 0], len(surcharges.duals)
    is_inside = np.zeros(len(firsts) - 2, bool)
    is_inside[region] = True
    outside = cuts[~is_inside.repeat(np.diff(firsts[:-1]))]
    return np.flatnonzero(np.bincount(outside, minlength=count) == 0)
