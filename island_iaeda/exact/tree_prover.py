"""The prover that goes on past Held-Karp, by branch and cut, until the tour is proven optimal."""

import math
import time
from typing import IO

import numpy as np

from island_iaeda.arrays import NONE, Ints
from island_iaeda.errors import InputError
from island_iaeda.exact.prover import Best, Goal, HeldKarpProver
from island_iaeda.exact.regions.sweeps import Sweeps
from island_iaeda.exact.slices import Turns
from island_iaeda.exact.tree import store as stored
from island_iaeda.exact.tree.certificate import write_certificate
from island_iaeda.exact.tree.costs import Incumbent
from island_iaeda.exact.tree.edges import Edges
from island_iaeda.exact.tree.lengths import Lengths, WholeCosts
from island_iaeda.exact.tree.root import first_root
from island_iaeda.exact.tree.search import Tree
from island_iaeda.exact.units import NO_BOUND
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.record import Record
from island_iaeda.problem.space import Space
from island_iaeda.system.mpi import Communicator

QUICK_ROOT_NODES = 3000
"""Up to this size, the root of the tree passes the Held-Karp bound sooner than the ascent does."""


class TreeProver(HeldKarpProver):
    def __init__(self, space: Space, world: Communicator, saved: Record | None, goal: Goal) -> None:
        super().__init__(space.graph, world, saved)
        self._space, self._world, self._goal = space, world, goal
        self._lengths = Lengths(space.canonical, is_reduced=goal is not Goal.CERTIFICATE)
        self._tree: Tree | None = None
        self._sweeps: Sweeps | None = None
        self._heard: int | None = None  # the cost of the search's tour, when it was last taken
        self._turns, self.finished = Turns(world), False
        if saved and "sweep" in saved.facts:
            self._sweeps = self._new_sweeps()
            self._sweeps.restore(saved)
        lacks_steps = saved and goal is Goal.CERTIFICATE and saved.facts.get("goal") != goal
        if saved and "tree" in saved.arrays and not lacks_steps:
            self._restore(saved)

    def step(self, best: Best) -> Ints | None:
        """The stages are Held-Karp's bound, then regions if the problem is large, then the tree."""
        is_large = self._space.canonical.nodes > QUICK_ROOT_NODES
        needs_ascent = (is_large or self._goal < Goal.PROOF) and not self._held_karp.finished
        if self.cost == NO_BOUND or (needs_ascent and self._tree is None):
            super().step(best)
            self.finished = False
            return None
        self.is_open_ended = self._goal is not Goal.BOUND
        if not (best.is_ripe or self._tree):
            return None
        began, shorter = time.monotonic(), None
        if is_large and self._tree is None and not (self._sweeps and self._sweeps.finished):
            self._sweep(best)
        else:
            shorter = self._branch_and_cut(best)
        # A root alone is not shared with the search, so that such a run depends on no clock.
        self.holds_up_search = self._turns.is_provers_turn(began) or not self.is_open_ended
        return shorter

    def _sweep(self, best: Best) -> None:
        sweeps = self._sweeps = self._sweeps or self._new_sweeps()
        if best.cost != sweeps.upper:
            sweeps.take_tour(best.tour(), best.cost)
        sweeps.step()
        self.cost = sweeps.cost

    def _new_sweeps(self) -> Sweeps:
        return Sweeps(self._space.graph, self._held_karp.state.prices, self.cost, self._world)

    def _branch_and_cut(self, best: Best) -> Ints | None:
        try:
            tree = self._take(best)
        except InputError:  # Its costs do not fit, so the bound stays as it is.
            if self._goal >= Goal.PROOF:
                raise
            self.finished = True
            return None
        cutoff = tree.best.cutoff
        tree.step()
        self._take_stock_of(tree)
        if tree.best.cutoff == cutoff:
            return None
        return self._space.from_canonical(self._best_tour(tree))

    def _take(self, best: Best) -> Tree:
        """The proof starts again if the new tour is so much shorter that it needs finer costs."""
        if best.cost != self._heard:
            self._heard, tour = best.cost, self._space.layout.original[best.tour()]
            if self._tree is not None:
                self._tree.best.offer(self._tree.costs.node_of[tour])
                tour = self._best_tour(self._tree)
            exponent = self._lengths.exponent_for(tour)
            if self._tree is None or exponent > self._tree.costs.exponent + 1:
                self._plant(WholeCosts(self._lengths, tour, exponent))
        assert self._tree is not None
        return self._tree

    def _plant(self, costs: WholeCosts) -> None:
        neighbours, store = self._space.graph.neighbours[:, :CANDIDATES], stored.Store()
        node_of = costs.node_of[self._space.layout.original]
        candidates = np.where(neighbours == NONE, node_of[:, np.newaxis], node_of[neighbours])
        edges, root = first_root(costs, candidates[np.argsort(node_of)])
        if costs.nodes > 3:  # or there is only one tour
            store.add([stored.subproblem_entry(root)])
        self._set_tree(costs, edges, store, np.arange(costs.nodes, dtype=np.int32))

    def _set_tree(self, costs: WholeCosts, edges: Edges, store: stored.Store, tour: Ints) -> None:
        certifies = self._goal is Goal.CERTIFICATE
        self._tree = Tree(costs, edges, store, Incumbent(costs, tour), certifies, self._world)
        self._take_stock_of(self._tree)

    def _take_stock_of(self, tree: Tree) -> None:
        bound, tour = tree.bound, self._best_tour(tree)
        self.open_nodes, self.explored_nodes = tree.store.count_open(), tree.explored
        is_root_enough = self._goal is Goal.BOUND and tree.explored > 0
        self.finished = bound is None or tree.is_out_of_reach or is_root_enough
        if bound is not None and bound != NO_BOUND:
            self.lower_bound = tree.costs.length(min(bound, tree.best.cutoff - 1))
        elif bound is None and self._lengths.exponent_for(tour) > tree.costs.exponent + 1:
            self._plant(WholeCosts(self._lengths, tour, self._lengths.exponent_for(tour)))
        elif bound is None:
            self.optimum = self._space.canonical.to_cities(tour)

    @staticmethod
    def _best_tour(tree: Tree) -> Ints:
        """The tree's best tour, in the canonical form's numbering."""
        return tree.costs.order[tree.best.tour]

    def write_certificate(self, file: IO[bytes]) -> None:
        assert self._tree is not None and self.optimum is not None
        length = self._space.problem.walk_length(self.optimum)
        write_certificate(
            file, self._tree.costs, self._tree.store, length if length < math.inf else None
        )

    def state(self) -> Record:
        record, tree = super().state(), self._tree
        record.facts["goal"] = int(self._goal)
        if self._sweeps is not None:
            for ours, theirs in zip(record, self._sweeps.state(), strict=True):
                ours.update(theirs)
        if tree is not None:
            record.facts.update(
                exponent=tree.costs.exponent,
                is_complete=tree.edges.is_complete,
                explored=tree.explored,
            )
            index, contents = tree.store.as_arrays()
            record.arrays.update(
                order=tree.costs.order,
                tour=tree.best.tour,
                edges=tree.edges.ends,
                index=index,
                tree=contents,
            )
        return record

    def _restore(self, saved: Record) -> None:
        facts, arrays = saved
        costs, store = WholeCosts(self._lengths, arrays["order"], facts["exponent"]), stored.Store()
        for entry in stored.entries_in(arrays["index"], arrays["tree"]):
            if self._world.is_root or entry.kind in (stored.OPEN, stored.SHAPE):
                store.add([entry])
        ends = np.array(arrays["edges"])
        self._set_tree(
            costs, Edges(ends, costs.of(*ends.T), facts["is_complete"]), store, arrays["tour"]
        )
        assert self._tree is not None
        self.explored_nodes = self._tree.explored = facts["explored"]
