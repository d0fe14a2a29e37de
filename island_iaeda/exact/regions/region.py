"""Find new prices and cuts for one region, while those of all other nodes are held.

Its programme has the region's nodes and a halo of others, numbered along the tour. The halo has no
degree equations. Whatever the held duals add is in the costs.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Array, IntRows, Ints, Longs, ints
from island_iaeda.exact.cutting.lists import copy_of
from island_iaeda.exact.cutting.shapes import HEADER, STEPS
from island_iaeda.exact.one_tree import priced_costs
from island_iaeda.exact.regions.levels import Levels, find_levels, take_off_levels
from island_iaeda.exact.surcharges import Surcharges
from island_iaeda.exact.tree.all_pairs import charges_of
from island_iaeda.exact.tree.costs import ABSENT, BITS, USUAL_COST, Costs, Incumbent, exact_sum
from island_iaeda.exact.tree.edges import KEPT
from island_iaeda.exact.tree.explorer import Explorer, Patience, Relaxed
from island_iaeda.exact.tree.root import first_root, widened
from island_iaeda.exact.tree.subproblem import BASIC, narrowed
from island_iaeda.problem.candidates import CANDIDATES
from island_iaeda.problem.graph import Graph, fixed_edges, is_fixed

HALO = 2
"""The halo reaches so many steps over candidates and known edges."""
FIRST, REPRICED = Patience(3, 0.03, 20), Patience(3, 0.03, 2)
PRICINGS, LOSS = 6, 0.02
"""Pairs are priced at most so often, until the unlisted ones cost only this share of the gap."""


class Held(NamedTuple):
    """The duals as they stand, in the numbering of the graph."""

    graph: Graph
    edges: IntRows  # that are known to be good. They include the tour's.
    prices: Longs
    surcharges: Surcharges
    place_in_tour: Longs  # [node]


class Improvement(NamedTuple):
    prices: Longs  # of the region's nodes
    shapes: list[Ints]  # They replace all cuts within the region.
    duals: list[int]
    edges: IntRows  # that its programme used, or could have


class RegionCosts(Costs):
    def __init__(
        self, held: Held, levels: Levels, nodes: Ints, is_outside: Ints, local: Ints
    ) -> None:
        """`nodes` gives each local node's number in the graph, and `local` is its inverse."""
        self._held, self._levels, self._nodes = held, levels, nodes
        fixed = np.sort(local[fixed_edges(held.graph)])
        fixed = fixed[(fixed[:, 0] != NONE) & ~is_outside[fixed].all(axis=1)]
        lengths = priced_costs(held.graph.distances, held.surcharges, nodes, np.roll(nodes, 1))
        usual = float(np.median(lengths[lengths > 0])) if (lengths > 0).any() else 1.0
        super().__init__(is_outside, fixed, usual / USUAL_COST)

    def of(self, a: Array, b: Array) -> Longs:
        costs = np.full(len(a), ABSENT)
        pairs = np.flatnonzero((a != b) & (self.is_outside[a] + self.is_outside[b] < 2))
        starts, ends = self._nodes[a[pairs]], self._nodes[b[pairs]]
        priced = _priced(self._held, starts, ends)
        take_off_levels(self._levels, starts, ends, priced)
        costs[pairs] = np.where(abs(priced) < 2**BITS, priced, ABSENT)
        if len(self.fixed_edges):
            costs[pairs[is_fixed(self._held.graph, starts, ends)]] = 0
        return costs

    def cutoff(self, tour: Ints) -> int:
        costs = self.of(tour, np.roll(tour, 1))
        return exact_sum(costs[costs != ABSENT])


def _priced(held: Held, starts: Ints, ends: Ints) -> Longs:
    costs = priced_costs(held.graph.distances, held.surcharges, starts, ends)
    return costs + held.prices[starts] + held.prices[ends]


def improve(
    held: Held, region: Longs, own_cuts: Longs
) -> Generator[None, None, Improvement | None]:
    """`own_cuts` are the numbers of those within the region. None if its programme has failed."""
    is_outside = ints(len(held.prices), fill=1)
    is_outside[region] = 0
    priced = _priced(held, *held.edges.T)
    priced[is_fixed(held.graph, *held.edges.T)] = priced.min()
    levels, nodes = find_levels(held.edges, priced, is_outside), _with_halo(held, is_outside)
    local = ints(len(is_outside) + 1, fill=NONE)  # The last entry keeps NONE as it is.
    local[nodes] = np.arange(len(nodes))
    shapes, duals = held.surcharges.shapes, held.surcharges.duals.copy()
    duals[own_cuts] = 0
    held = held._replace(surcharges=held.surcharges._replace(duals=duals))
    costs = RegionCosts(held, levels, nodes, is_outside[nodes], local)
    own = [copy_of(shapes, k) for k in own_cuts.tolist()]
    neighbours = local[held.graph.neighbours[nodes, :CANDIDATES]]
    candidates = np.where(neighbours == NONE, local[nodes, np.newaxis], neighbours)
    relaxed, ends = yield from _relax(
        costs, candidates, [renumbered(each, local, len(nodes)) for each in own]
    )
    if relaxed.programme.values is None:
        return None
    found = [
        (cut, dual)
        for cut, dual in zip(relaxed.duals.cuts, relaxed.duals.of_cuts.tolist(), strict=True)
        if not cut.is_subtour
    ]
    return Improvement(
        held.prices[region] - charges_of(relaxed.duals).prices[local[region]],
        [renumbered(cut.shape, nodes, len(is_outside)) for cut, _ in found],
        [dual for _, dual in found],
        nodes[ends[(relaxed.programme.values > 0) | (relaxed.reduced < costs.unit)]],
    )


def _with_halo(held: Held, is_outside: Ints) -> Ints:
    is_near = is_outside == 0
    for _ in range(HALO):
        candidates = held.graph.neighbours[is_near]
        is_near[held.edges[is_near[held.edges[:, 0]] | is_near[held.edges[:, 1]]]] = True
        is_near[candidates[candidates != NONE]] = True
    nodes = np.flatnonzero(is_near)
    return nodes[np.argsort(held.place_in_tour[nodes])].astype(np.int32)


def _relax(
    costs: Costs, candidates: IntRows, shapes: list[Ints]
) -> Generator[None, None, tuple[Relaxed, IntRows]]:
    """Returns the last programme, and its edges."""
    best, (edges, root) = (
        Incumbent(costs, np.arange(costs.nodes, dtype=np.int32)),
        first_root(costs, candidates),
    )
    root = root._replace(
        sides=ints(len(shapes), fill=KEPT), cut_places=ints(len(shapes), fill=BASIC)
    )
    for pricing in range(PRICINGS):
        explorer = Explorer(costs, edges, best, None)
        ends, cuts = edges.ends, explorer.learn(shapes)
        relaxed = yield from explorer.relax(root, cuts, FIRST if pricing == 0 else REPRICED)
        gap = max(best.cutoff - relaxed.bound, 0)
        edges, root, reduced, _ = yield from widened(
            costs, edges, relaxed, relaxed.bound + gap // 50 + 1
        )
        if relaxed.bound - root.bound <= LOSS * gap:
            break
        root, shapes = narrowed(root, reduced), [cut.shape for cut in relaxed.programme.cuts]
    return relaxed, ends


def renumbered(shape: Ints, numbers: Ints, nodes: int) -> Ints:
    """The same cut among so many nodes, where each node that it holds has a new number."""
    steps = shape[STEPS]
    starts, atoms = shape[HEADER : HEADER + steps + 1], shape[HEADER + steps + 1 :][:steps]
    held = np.flatnonzero(atoms)
    sizes = starts[held + 1] - starts[held]
    members = numbers[
        np.arange(sizes.sum()) + np.repeat(starts[held] - sizes.cumsum() + sizes, sizes)
    ]
    borders = np.unique(np.concatenate([[0, nodes], members, members + 1]))
    new_atoms = ints(len(borders) - 1)
    new_atoms[borders.searchsorted(members)] = atoms[held].repeat(sizes)
    is_new = np.append(True, new_atoms[1:] != new_atoms[:-1])
    parts = [is_new.sum()], shape[1:HEADER], borders[:-1][is_new], [nodes], new_atoms[is_new]
    return np.concatenate([*parts, shape[HEADER + 2 * steps + 1 :]]).astype(np.int32)
