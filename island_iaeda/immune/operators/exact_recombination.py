"""Exact recombination: the shortest tour of two tours' edges that has all those they share.

The recipient is the first incumbent, so a search that is cut short loses nothing. The linear
programs are in floating point, but a child counts only once it is measured in whole numbers.
Source: the optimal recombination that Eremeev and Kovalenko (2014) survey.
"""

from typing import NamedTuple

from island_iaeda.arrays import IntRows, Ints, LongRows, Longs, ints
from island_iaeda.exact.unions import simplex
from island_iaeda.exact.unions.branching import Tree, branch_and_cut, new_tree
from island_iaeda.exact.unions.cuts import Cuts, add_degree_rows, new_cuts
from island_iaeda.exact.unions.simplex import Program, new_program
from island_iaeda.exact.unions.union import Union, new_union, unite, write_child
from island_iaeda.jit import inline, kernel
from island_iaeda.jit.random import Random, uniform
from island_iaeda.model.counts import EdgeCounts, crowding_at, edge_index
from island_iaeda.problem.graph import Graph, cost

MOST_PATHS, MOST_CHAINS = 2**15, 2**12
"""Tours that differ by more are left to edge assembly: no budget would solve their union."""
RARITY = 0.002
"""In units of length, an edge that f antibodies hold costs this much more, times about ln f. So
ties go to the rarer edges, which stay alive for later rounds."""
NOISE = 1e-4
"""It breaks the remaining ties, at which the simplex method would stall."""


class Recombiner(NamedTuple):
    """Scratch, which carries nothing from one pair to the next."""

    both: Union
    program: Program
    cuts: Cuts
    tree: Tree
    switched: Ints  # [chain]: in the best child so far
    child: Ints


def new_recombiner(cities: int) -> Recombiner:
    paths, chains = min(cities, MOST_PATHS), min(2 * cities, MOST_CHAINS)
    parts = new_union(cities, paths), new_program(chains), new_cuts(paths), new_tree(chains)
    return Recombiner(*parts, ints(chains), ints(cities))


@inline
def _on_switching(both: Union, recipient: Ints, edge: int) -> tuple[int, int, int]:
    """An edge's cities, and 1 if switching its chain adds it, or -1 if that drops it."""
    a, b = recipient[both.places[both.ends[edge, 0]]], recipient[both.places[both.ends[edge, 1]]]
    return a, b, 1 if edge >= both.paths[0] else -1


@inline
def _price_chains(
    graph: Graph, scratch: Recombiner, counts: EdgeCounts, counted: bool, recipient: Ints
) -> None:
    both, costs = scratch.both, scratch.program.costs
    for edge in range(2 * both.paths[0]):
        a, b, change = _on_switching(both, recipient, edge)
        costs[both.chain[edge]] += change * cost(graph, a, b)
        if counted:
            others = counts.held[edge_index(graph, a, b)] - (change < 0)
            costs[both.chain[edge]] += change * RARITY * crowding_at(counts, others)


@inline
def _take_child(
    graph: Graph, scratch: Recombiner, counts: EdgeCounts, counted: bool, recipient: Ints
) -> int:
    """Only if it is a tour, and no longer. Returns the gain."""
    both, switched, gain = scratch.both, scratch.switched, 0
    for edge in range(2 * both.paths[0]):
        if switched[both.chain[edge]]:
            a, b, change = _on_switching(both, recipient, edge)
            gain -= change * cost(graph, a, b)
    if gain < 0 or not write_child(both, switched, recipient, scratch.child):
        return 0
    for edge in range(2 * both.paths[0] * counted):
        if switched[both.chain[edge]]:
            a, b, change = _on_switching(both, recipient, edge)
            counts.held[edge_index(graph, a, b)] += change
    for k in range(len(recipient)):
        recipient[k] = scratch.child[k]
    return gain


@kernel
def recombine(
    graph: Graph,
    scratch: Recombiner,
    counts: EdgeCounts,
    counted: bool,
    tours: IntRows,
    lengths: Longs,
    pairs: LongRows,
    most_work: int,
    deadline: float,
    random: Random,
) -> int:
    """Make the first of each pair its best child. Returns how many searches were cut short."""
    both, program, cuts, tree, switched, _ = scratch
    unsolved = 0
    for k in range(len(pairs)):
        recipient, is_solved = tours[pairs[k, 0]], False
        if unite(both, recipient, tours[pairs[k, 1]]) and both.chains[0] <= len(switched):
            if both.chains[0] == 0:
                continue
            for chain in range(both.chains[0]):
                program.costs[chain], switched[chain] = NOISE * (uniform(random) - 0.5), 0
            _price_chains(graph, scratch, counts, counted, recipient)
            simplex.begin(program, both.chains[0])
            if add_degree_rows(both, program, cuts):
                is_solved = branch_and_cut(both, program, cuts, tree, switched, most_work, deadline)
            lengths[pairs[k, 0]] -= _take_child(graph, scratch, counts, counted, recipient)
        if not is_solved:
            unsolved += 1
    return unsolved
