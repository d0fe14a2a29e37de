"""The search tree, of which every rank has a copy.

In each step, the open subproblems of least bound are dealt out. Every rank works for the same time,
on those and on their children, and then all hear what the others have done. A subproblem stays in
the store until it is finished, so a checkpoint at any step has the whole proof so far.
"""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field

import numpy as np

from island_iaeda.arrays import Ints
from island_iaeda.exact.cutting.rows import Cut
from island_iaeda.exact.cutting.separation import Derivation
from island_iaeda.exact.slices import work_a_slice
from island_iaeda.exact.tree import store as stored
from island_iaeda.exact.tree.costs import Incumbent
from island_iaeda.exact.tree.edges import Edges
from island_iaeda.exact.tree.explorer import Explorer
from island_iaeda.exact.tree.lengths import WholeCosts
from island_iaeda.exact.tree.store import Entry, Store
from island_iaeda.exact.tree.tasks import Outcome, work_on
from island_iaeda.system.mpi import Communicator

HAND = 4
"""Subproblems that each rank is dealt in a step. Those that it does not reach go back."""
SHARED_CUTS = 100
"""In a step, the pool takes so many of the other ranks' new cuts."""
CUTS_KEPT = 1000
"""The pool keeps so many when the list of edges changes, since each row must be made again."""


@dataclass
class News:
    """What one rank has done in a step."""

    changes: list[tuple[str, list[Entry]]] = field(
        default_factory=list
    )  # a path, and what replaces it
    journal: list[Entry] = field(default_factory=list)  # for the certificate, which rank 0 keeps
    edges: Edges | None = None
    tour: Ints | None = None
    busy_with: str | None = None
    explored: int = 0
    is_out_of_reach: bool = False


class Tree:
    def __init__(
        self,
        costs: WholeCosts,
        edges: Edges,
        store: Store,
        best: Incumbent,
        certifies: bool,
        world: Communicator,
    ) -> None:
        self.costs, self.store, self.best, self._world = costs, store, best, world
        self._certifies, self._news = certifies, News()
        self._explorer = self._new_explorer(edges)
        self._task: Generator[None, None, Outcome] | None = None
        self._busy_with: list[str | None] = [None] * world.size
        self.explored, self.is_out_of_reach = 0, False

    @property
    def edges(self) -> Edges:
        return self._explorer.edges

    @property
    def bound(self) -> int | None:
        """None once no subproblem is open."""
        lowest = self.store.lowest(1)
        return lowest[0][0] if lowest else None

    def step(self) -> None:
        """This is collective."""
        cutoff, self._news = self.best.cutoff, News(busy_with=self._busy_with[self._world.rank])
        work_a_slice(self._work(self._hand()), self._world)
        self._news.tour = self.best.tour if self.best.cutoff < cutoff else None
        self._hear(self._world.allgather_objects(self._news))

    def _hand(self) -> list[tuple[int, str]]:
        """Idle ranks are dealt to first."""
        size, busy_with = self._world.size, self._busy_with
        taken = set(busy_with)
        waiting = [each for each in self.store.lowest((HAND + 1) * size) if each[1] not in taken]
        turns = sorted(range(size), key=lambda rank: busy_with[rank] is not None)
        return waiting[turns.index(self._world.rank) :: size]

    def _work(self, hand: list[tuple[int, str]]) -> Iterator[None]:
        while self._task or hand:
            if self._task is None:
                self._begin(*heapq.heappop(hand))
                continue
            try:
                next(self._task)
            except StopIteration as end:
                self._finish(end.value)
                for child in end.value.children:
                    heapq.heappush(hand, (child.bound, child.path))
                if self._news.explored and not self.explored:  # A bound may want only the root.
                    return
            yield

    def _begin(self, bound: int, path: str) -> None:
        if self.edges.is_complete and bound >= self.best.cutoff:
            return
        subproblem, known = self.store.subproblem(bound, path), self._explorer.pool.by_key
        missing = [key for key in subproblem.keys.tolist() if key not in known]
        self._explorer.learn(
            [stored.shape_in(self.store.content(stored.SHAPE, key)) for key in missing]
        )
        cuts = [known[key] for key in subproblem.keys.tolist()]
        self._task = work_on(subproblem, cuts, self._explorer, self.costs, self.best)
        self._news.busy_with = path

    def _finish(self, outcome: Outcome) -> None:
        news = self._news
        path, news.busy_with, self._task = str(news.busy_with), None, None
        new = [cut for cut in outcome.cuts if not self.store.has_shape(cut.key)]
        entries = [stored.shape_entry(cut.key, cut.shape) for cut in new]
        news.changes.append((path, [*entries, *map(stored.subproblem_entry, outcome.children)]))
        news.is_out_of_reach |= outcome.is_out_of_reach
        if outcome.edges is None:
            news.explored += 1
        for kind, *arrays in outcome.steps if self._certifies else ():
            news.journal.append(Entry(stored.STEP, f"{path}/{kind}", 0, stored.packed(*arrays)))
        self._apply(*news.changes[-1])
        if outcome.edges is not None:
            news.edges = outcome.edges
            self._change_edges(outcome.edges)

    def _note(self, cut: Cut, derivation: Derivation) -> None:
        content = stored.packed(np.array(derivation.parents, np.int64), derivation.sets)
        self._news.journal.append(Entry(stored.DERIVATION, str(cut.key), 0, content))

    def _apply(self, path: str, entries: list[Entry]) -> None:
        self.store.close(path)
        self.store.add(entries)

    def _new_explorer(self, edges: Edges) -> Explorer:
        return Explorer(self.costs, edges, self.best, self._note if self._certifies else None)

    def _change_edges(self, edges: Edges) -> None:
        cuts = list(self._explorer.pool.by_key.values())[-CUTS_KEPT:]
        self._explorer = self._new_explorer(edges)
        self._explorer.learn([cut.shape for cut in cuts])

    def _hear(self, of_ranks: list[News]) -> None:
        shapes: list[bytes] = []
        self.best.agree([news.tour for news in of_ranks if news.tour is not None])
        for rank, news in enumerate(of_ranks):
            self._busy_with[rank] = news.busy_with
            self.is_out_of_reach |= news.is_out_of_reach
            self.explored += news.explored
            if self._world.is_root:
                self.store.add(news.journal)
            if rank == self._world.rank:
                continue
            for path, entries in news.changes:
                self._apply(path, entries)
                shapes += [each.content for each in entries if each.kind == stored.SHAPE]
            if news.edges is not None:
                self._change_edges(news.edges)
        if self.edges.is_complete:
            sample = shapes[:: len(shapes) // SHARED_CUTS + 1]
            self._explorer.learn(list(map(stored.shape_in, sample)))
            self.store.prune(self.best.cutoff)
        self.store.tidy()
