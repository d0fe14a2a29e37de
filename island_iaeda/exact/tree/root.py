"""The root of the tree, which must answer for all pairs of nodes.

It starts on a few edges a node. Each time its cutting has stalled, all pairs are priced, and the
cheap ones join it. Once those are all that a shorter tour could hold, the list is complete.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, IntRows, Longs, ints
from island_iaeda.exact.tree.all_pairs import price_all
from island_iaeda.exact.tree.costs import ABSENT, Costs, exact_sum
from island_iaeda.exact.tree.edges import FREE, IN, Edges, edge_names, fixed_by, named_edges
from island_iaeda.exact.tree.explorer import Relaxed
from island_iaeda.exact.tree.subproblem import BASIC, IDLE, LOWER, UPPER, Subproblem
from island_iaeda.exact.units import NO_BOUND

FIRST_COLUMNS = 4
"""So many of each node's candidates start as columns, and the others idle."""
FEW_EDGES = 12
"""So many edges a node are kept while the bound is still rising."""
LEAST_RISE, HOPELESS_RISE = 0.05, 0.0005
"""These rises are shares of the gap, from one pricing to the next."""
MOST_EDGES = 3_000_000
"""A proof that needs more is out of reach."""


def first_root(costs: Costs, candidates: IntRows) -> tuple[Edges, Subproblem]:
    """`candidates` has a row of neighbours for each node, the best first, with repeats for gaps."""
    nodes = np.arange(costs.nodes)

    def names_of(neighbours: Array) -> Longs:
        pairs = np.column_stack([nodes.repeat(neighbours.shape[1]), neighbours.ravel()])
        return edge_names(np.sort(pairs))

    columns = names_of(np.column_stack([np.roll(nodes, 1), candidates[:, :FIRST_COLUMNS]]))
    names = np.union1d(np.union1d(columns, names_of(candidates)), edge_names(costs.fixed_edges))
    names = names[costs.of(*named_edges(names).T) != ABSENT]
    edges, demands = _listed(costs, names, is_complete=False)
    places = np.where(np.isin(names, columns), LOWER, IDLE)
    no_cuts = np.zeros(0, np.int64)
    return edges, Subproblem(
        "", NO_BOUND, demands, places, ints(len(nodes), fill=BASIC), *[no_cuts] * 3
    )


def _listed(costs: Costs, names: Longs, is_complete: bool) -> tuple[Edges, Array]:
    ends, is_fixed = named_edges(names), np.isin(names, edge_names(costs.fixed_edges))
    return Edges(ends, costs.of(*ends.T), is_complete), np.where(is_fixed, IN, FREE).astype(np.int8)


class Widened(NamedTuple):
    edges: Edges
    root: Subproblem  # with a bound that holds for all pairs
    reduced: Longs  # [edge]
    is_hopeless: bool  # whether its bound has stalled, with too many edges left to branch on


def widened(
    costs: Costs, edges: Edges, relaxed: Relaxed, cutoff: int
) -> Generator[None, None, Widened]:
    root, few = relaxed.programme.as_subproblem(), FEW_EDGES * costs.nodes
    gap = max(cutoff - relaxed.bound, 0)
    is_rising = relaxed.bound - root.bound > LEAST_RISE * gap
    priced = yield from price_all(
        costs, relaxed.duals, gap + gap // 4, 2 * few if is_rising else MOST_EDGES
    )
    bound = priced.bound + exact_sum(np.maximum(relaxed.reduced[root.demands == IN], 0))
    limit = cutoff - bound
    is_complete = limit <= priced.limit and (relaxed.has_stalled or limit <= 0)
    if not is_complete and len(priced.names) > few:
        limit = min(limit, int(np.partition(priced.reduced, few)[few]) + 1)
    old_names = edge_names(edges.ends)
    is_kept = np.isin(root.places, (BASIC, UPPER)) | (root.demands == IN)
    if not is_complete:
        is_kept |= root.places == LOWER
    is_cheap = priced.reduced < limit
    names = np.union1d(old_names[is_kept], priced.names[is_cheap])
    reduced, places = np.zeros(len(names), np.int64), np.full(len(names), IDLE)
    reduced[np.searchsorted(names, priced.names[is_cheap])] = priced.reduced[is_cheap]
    is_old = np.isin(old_names, names)
    old = np.searchsorted(names, old_names[is_old])
    reduced[old], places[old] = relaxed.reduced[is_old], root.places[is_old]
    edges, demands = _listed(costs, names, is_complete)
    if is_complete:
        demands = fixed_by(reduced, demands, cutoff - bound)
    is_hopeless = (
        len(priced.names) == MOST_EDGES
        and not is_complete
        and 0 <= bound - root.bound < HOPELESS_RISE * gap
    )
    root = root._replace(bound=bound if is_complete else max(bound, root.bound))
    return Widened(edges, root._replace(demands=demands, places=places), reduced, is_hopeless)
