"""The Held-Karp lower bound, raised a step at a time.

Idea: each round climbs on a sparse graph, then finds the cheapest 1-tree over all pairs at those
prices. Only that is a bound. Its edges join the sparse graph, so the two draw together.
Ranks climb at different rates and average their prices, which is no worse than their mean bound
since the bound is concave. They also divide the search of all pairs.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Floats
from island_iaeda.exact.ascent import Ascent
from island_iaeda.exact.one_tree import PRECISION, AllPairs, OneTree, in_units_of_price
from island_iaeda.exact.units import NO_BOUND
from island_iaeda.problem.graph import Graph
from island_iaeda.problem.metrics import tour_lengths
from island_iaeda.system.mpi import Communicator

ROUNDS = 20
FIRST_RATE, LAST_RATE = 0.5, 0.001
MOMENTUM_RATE = 0.06
FEWEST_STEPS, MOST_STEPS = 60, 400
ROUND_NODES = 2_000_000
"""A round takes as many subgradient steps as visit this many nodes, within those limits."""
NODES_A_CALL = 2_000_000


class BoundState(NamedTuple):
    """What a checkpoint keeps."""

    cost: int  # no tour costs less; NO_BOUND at first
    rounds: int  # how many are done
    prices: Floats  # [node]: where the next round starts


class HeldKarp:
    """Every rank makes one, and calls `step` together."""

    def __init__(self, graph: Graph, world: Communicator, state: BoundState | None = None) -> None:
        self._graph, self._world, self._nodes = graph, world, len(graph.neighbours)
        self.state = state or BoundState(NO_BOUND, 0, graph.prices / 2**graph.shift)
        self._steps = self._rounds()

    @property
    def finished(self) -> bool:
        return self.state.rounds >= ROUNDS

    def step(self) -> None:
        """Work for a fraction of a second."""
        next(self._steps, None)

    def _rounds(self) -> Iterator[None]:
        graph, (_, first, prices) = self._graph, self.state
        if self._nodes <= 3:  # there is one tour
            cost = tour_lengths(
                graph.distances, np.arange(self._nodes, dtype=np.int32)[np.newaxis]
            )[0]
            self.state = BoundState(int(cost), ROUNDS, np.zeros(self._nodes))
            return
        all_pairs = AllPairs(graph, self._world)
        tree = yield from self._certify(all_pairs, prices, first)
        yield
        ascent = Ascent(graph)
        ascent.prices[:] = prices
        for done in range(first, ROUNDS):
            ascent.add_edges(tree.edges)
            prices = yield from self._climb(ascent, done)
            tree = yield from self._certify(all_pairs, prices, done + 1)
            yield

    def _climb(self, ascent: Ascent, done: int) -> Generator[None, None, Floats]:
        """Returns the mean prices of all ranks, over the round's second half."""
        world, steps = self._world, min(max(ROUND_NODES // self._nodes, FEWEST_STEPS), MOST_STEPS)
        rates = np.geomspace(FIRST_RATE, LAST_RATE, ROUNDS * steps).reshape(ROUNDS, steps)[done]
        calls = min(2 * math.ceil(steps * self._nodes / NODES_A_CALL / 2), steps)
        total = np.zeros(self._nodes)
        for call, some in enumerate(np.array_split(rates * (1 + world.rank / world.size), calls)):
            prices = ascent.climb(some, MOMENTUM_RATE)
            if call >= calls // 2:
                total += prices
            yield
        return world.broadcast_array(world.allreduce(total) / (calls - calls // 2) / world.size)

    def _certify(
        self, all_pairs: AllPairs, prices: Floats, rounds: int
    ) -> Generator[None, None, OneTree]:
        tree = yield from all_pairs.one_tree(in_units_of_price(prices))
        cost = -(-tree.value // PRECISION)
        is_tour = (np.bincount(tree.edges.ravel()) == 2).all()
        self.state = BoundState(max(cost, self.state.cost), ROUNDS if is_tour else rounds, prices)
        return tree
