"""The cases of a proof, and the bounds that close them.

A cut with coefficients a(u, v) also says that a tour's weights a(u, u) + a(v, v) - 2 a(u, v) add
up to its floor, or to an even number more. Give each node and each cut a dual, and take those off
the edges' costs. Every tour then costs at least a known constant, plus its edges' reduced costs.
So the constant plus the negative ones is a bound. An edge is settled if its other choice would
raise that bound to the cutoff.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Longs
from island_iaeda.certificates.cuts import Cut, cut_numbered
from island_iaeda.certificates.faults import integers, require
from island_iaeda.certificates.graph import DEAREST, Graph

OUT, IN, FREE = range(3)
REMEMBERED_NODES = 4000
"""With more, the pairs do not fit in memory, and are priced twice."""


class Case(NamedTuple):
    """The tours under the cutoff that agree with these choices."""

    choices: Array  # [edge]: OUT, IN or FREE
    sides: dict[int, int]  # [cut]: 0 if its weights add up to its floor, 1 if to at least 2 more


class Tree:
    def __init__(self, graph: Graph, cutoff: int) -> None:
        self._graph, self._cutoff, self.nodes = graph, cutoff, graph.nodes
        self.cuts: list[Cut] = []
        self.open: dict[str, Case | None] = {"": None}  # None until the first bound lists the edges
        self._u = self._v = self._costs = np.zeros(0, np.int64)
        self._row = functools.lru_cache(20_000)(self._row_of)
        self._floor = functools.cache(self._floor_of)

    def bound(self, line: dict[str, Any]) -> None:
        """A line about a case that is closed already does no harm, and is passed over."""
        if (path := line["bound"]) not in self.open:
            return
        case, of_nodes = self.open.pop(path), integers(line["nodes"], "the nodes' duals")
        duals = list(zip(line["cuts"], integers(line["duals"], "the duals").tolist(), strict=True))
        constant = self._constant(of_nodes, duals, case.sides if case else {})
        if case is None:
            case, reduced = self._list_edges(of_nodes, duals, constant)
        else:
            reduced = self._costs - of_nodes[self._u] - of_nodes[self._v]
            for number, dual in duals:
                edges, weights = self._row(number)
                reduced[edges] -= dual * weights
        is_free = case.choices == FREE
        gap = (
            self._cutoff
            - constant
            - sum(reduced[(case.choices == IN) | is_free & (reduced < 0)].tolist())
        )
        if gap > 0:
            is_settled = is_free & (abs(reduced) >= min(gap, 2**63 - 1))
            choices = np.where(is_settled, np.where(reduced < 0, IN, OUT), case.choices)
            self._keep(path, case._replace(choices=choices))

    def branch(self, line: dict[str, Any]) -> None:
        if (path := line["branch"]) not in self.open:
            return
        case = self.open.pop(path)
        require(case is not None, "a branch comes before the first bound")
        assert case is not None
        for side in OUT, IN:
            if "cut" in line:
                cut_numbered(line["cut"], self.cuts)
                self._keep(f"{path}{side}", case._replace(sides=case.sides | {line["cut"]: side}))
                continue
            u, v = line["edge"]
            is_it = (self._u == u) & (self._v == v)
            if case.choices[is_it].max(initial=OUT) in (side, FREE):  # or this side has no tour
                self._keep(
                    f"{path}{side}", case._replace(choices=np.where(is_it, side, case.choices))
                )

    def _keep(self, path: str, case: Case) -> None:
        """A case with no choice left is closed, unless its edges are a tour under the cutoff."""
        is_in = case.choices == IN
        is_cheap = (case.choices == FREE).any() or (
            is_tour(self._u[is_in], self._v[is_in], self.nodes)
            and sum(self._costs[is_in].tolist()) < self._cutoff
        )
        if is_cheap:
            self.open[path] = case

    def _constant(
        self, of_nodes: Longs, duals: list[tuple[int, int]], sides: dict[int, int]
    ) -> int:
        require(len(of_nodes) == self.nodes, "there must be a dual for each node")
        constant, size = 2 * sum(of_nodes.tolist()), 2 * max(map(abs, of_nodes.tolist()))
        for number, dual in duals:
            cut_numbered(number, self.cuts)
            floor, largest = self._floor(number)
            require(dual >= 0 or sides.get(number) == 0, f"the dual of cut {number} is negative")
            constant += dual * (floor + 2 * sides.get(number, 0))
            size += abs(dual) * 2 * largest
        require(size + DEAREST < 2**63, "the duals are too large for 64 bits")
        return constant

    def _floor_of(self, number: int) -> tuple[int, int]:
        """With the cut's largest coefficient."""
        cut = self.cuts[number]
        own = cut.matrix.diagonal()[cut.kind_of_each(self.nodes)]
        return 2 * (int(own.sum(dtype=np.int64)) - cut.limit), int(cut.matrix.max())

    def _row_of(self, number: int) -> tuple[Longs, Longs]:
        """The listed edges that have a weight in a cut, and those weights."""
        cut = self.cuts[number]
        kinds, matrix = cut.kind_of_each(self.nodes), cut.matrix.astype(np.int64)
        a, b = kinds[self._u], kinds[self._v]
        edges = np.flatnonzero(a != b)
        a, b = a[edges], b[edges]
        weights = matrix[a, a] + matrix[b, b] - 2 * matrix[a, b]
        return edges[weights != 0], weights[weights != 0]

    def _list_edges(
        self, of_nodes: Longs, duals: list[tuple[int, int]], constant: int
    ) -> tuple[Case, Longs]:
        """Go through all pairs. An edge is left out if taking it would reach the cutoff."""
        graph, fixed = self._graph, self._graph.fixed_edges() @ [self.nodes, 1]

        def priced(rows: range, u: Longs, v: Longs) -> tuple[Array, ...]:
            costs, exists = graph.costs(u, v)
            reduced = costs + self._charges(rows, of_nodes, duals)[u - rows.start, v]
            is_fixed = np.isin(u * graph.nodes + v, fixed)
            return tuple(each[exists] for each in (u, v, costs, reduced, is_fixed))

        gap = self._cutoff - constant
        blocks: list[tuple[Array, ...]] = []
        for pairs in graph.pairs():
            *_, reduced, is_fixed = block = priced(*pairs)
            gap -= sum(reduced[is_fixed | (reduced < 0)].tolist())
            blocks = [*blocks, block] if graph.nodes <= REMEMBERED_NODES else []
        listed = []
        for block in blocks or (priced(*pairs) for pairs in graph.pairs()):
            *_, reduced, is_fixed = block
            listed.append(
                [each[is_fixed | (reduced < min(max(gap, 0), 2**63 - 1))] for each in block]
            )
        self._u, self._v, self._costs, reduced, is_fixed = map(
            np.concatenate, zip(*listed, strict=True)
        )
        return Case(np.where(is_fixed, IN, FREE), {}), reduced

    def _charges(self, rows: range, of_nodes: Longs, duals: list[tuple[int, int]]) -> Longs:
        """What the duals add to the cost from each of these nodes to every node."""
        charges, prices = np.zeros((len(rows), self.nodes), np.int64), of_nodes.copy()
        for number, dual in duals:
            cut = self.cuts[number]
            kinds, matrix = cut.kind_of_each(self.nodes), dual * cut.matrix.astype(np.int64)
            prices += matrix.diagonal()[kinds]
            held = np.flatnonzero(cut.matrix.max(axis=0)[kinds])
            ours = held[(rows.start <= held) & (held < rows.stop)]
            charges[np.ix_(ours - rows.start, held)] += 2 * matrix[kinds[ours]][:, kinds[held]]
        return charges - prices[rows.start : rows.stop, np.newaxis] - prices


def is_tour(u: Longs, v: Longs, nodes: int) -> bool:
    """Whether these edges are one cycle through all nodes."""
    ends: list[list[int]] = [[] for _ in range(nodes)]
    for a, b in zip(u.tolist(), v.tolist(), strict=True):
        ends[a].append(b)
        ends[b].append(a)
    if any(len(each) != 2 for each in ends):
        return False
    before, node, seen = 0, ends[0][0], 1
    while node != 0:
        before, node, seen = node, sum(ends[node]) - before, seen + 1
    return seen == nodes
