"""A tour for asymmetric costs from the assignment problem, by branching on its subtours.

Idea: where costs have no geometry, the best assignment has a few cycles and is within a thousandth
of the best tour, but no short exchange patches them cheaply. So drop each arc of the smallest cycle
in turn, and mend the assignment, depth first, under a limit on its cost that rises until a tour is
found. It keeps to the candidate arcs, so it proves nothing.
Source: Carpaneto and Toth (1980).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, IntRows, Ints, LongBlocks, LongRows, ints
from island_iaeda.deadline import NEVER, Deadline
from island_iaeda.immune.starts.augmenting import (
    ARC,
    FAR,
    PREDECESSOR,
    Arcs,
    augment,
    candidate_arcs,
)
from island_iaeda.jit import inline, kernel
from island_iaeda.problem.graph import Graph

MOST_CYCLES = 40
"""If the assignment has more cycles, as on roads, the search would not reach a tour."""
DEPTH = 64
WORK_A_PAIR, MOST_WORK = 600, 1_000_000_000
"""The work that the search may do, in units of about a nanosecond."""
GROWTH = 1.3

SIZE, NEXT, HEAD, RISE = range(4)


class Tree(NamedTuple):
    assignments: LongBlocks  # [depth]
    cities: IntRows  # [depth, k]: those of the cycle to break that may change their arc
    branches: (
        LongRows  # [depth]: how many those are, the next to try, its head, and the cost so far
    )
    seen: Ints  # scratch
    successors: Ints  # of the best tour


def tour_from_assignment(graph: Graph, deadline: Deadline = NEVER) -> Ints | None:
    """Returns a tour of the graph's nodes, or None if it finds none."""
    arcs, cities = candidate_arcs(graph), len(graph.neighbours) // 2
    assignments, branches = np.zeros((DEPTH, 4, cities), np.int64), np.zeros((DEPTH, 4), np.int64)
    assignments[0, PREDECESSOR] = NONE
    tree = Tree(assignments, ints(DEPTH, cities), branches, ints(cities), ints(cities, fill=NONE))
    _deepen(
        arcs, tree, int(min(WORK_A_PAIR * cities**2, MOST_WORK, 1e9 * deadline.seconds_left() / 2))
    )
    if tree.successors[0] == NONE:
        return None
    tour, successors = [0], tree.successors.tolist()
    while len(tour) < cities:
        tour.append(successors[tour[-1]])
    return (2 * np.array(tour)[:, np.newaxis] + [0, 1]).ravel().astype(np.int32)


@inline
def _choose_cycle(arcs: Arcs, tree: Tree, depth: int) -> int:
    """List the free cities of the cycle that has fewest. Returns the number of cycles."""
    before, cycles, chosen, fewest = tree.assignments[depth, PREDECESSOR], 0, 0, FAR
    tree.seen[:] = False
    for first in range(len(before)):
        if not tree.seen[first]:
            city, free, cycles = first, 0, cycles + 1
            while not tree.seen[city]:
                tree.seen[city], free, city = (
                    True,
                    free if arcs.required[city] else free + 1,
                    before[city],
                )
            chosen, fewest = first if free < fewest else chosen, min(free, fewest)
    size = 0
    while size < fewest:
        tree.cities[depth, size], size, chosen = (
            chosen,
            size if arcs.required[chosen] else size + 1,
            before[chosen],
        )
    tree.branches[depth, SIZE], tree.branches[depth, NEXT] = size if cycles > 1 else 0, 0
    arcs.work[0] += 4 * len(before)
    return cycles


@inline
def _next_branch(arcs: Arcs, tree: Tree, depth: int) -> int:
    """Require the arc that was last excluded, and exclude the next. Returns its city, or NONE."""
    branch, cities, chosen = tree.branches[depth], tree.cities[depth], tree.assignments[depth, ARC]
    if branch[NEXT]:
        city = cities[branch[NEXT] - 1]
        arcs.heads[city, chosen[city]], arcs.required[city] = branch[HEAD], True
    if branch[NEXT] == branch[SIZE]:
        for city in cities[: branch[SIZE]]:
            arcs.required[city] = False
        return NONE
    city = cities[branch[NEXT]]
    branch[HEAD], branch[NEXT] = arcs.heads[city, chosen[city]], branch[NEXT] + 1
    arcs.heads[city, chosen[city]] = NONE
    return city


@inline
def _solve_branch(arcs: Arcs, tree: Tree, depth: int, city: int, limit: int) -> bool:
    """Write the next depth's assignment, if one is within the limit."""
    parent, child = tree.assignments[depth], tree.assignments[depth + 1]
    for row in range(4):
        for k in range(len(tree.seen)):
            child[row, k] = parent[row, k]
    arcs.work[0] += len(tree.seen)
    child[PREDECESSOR, tree.branches[depth, HEAD]] = NONE
    rise = augment(arcs, child, city, limit - tree.branches[depth, RISE])
    tree.branches[depth + 1, RISE] = tree.branches[depth, RISE] + rise
    return rise != FAR


@inline
def _search(arcs: Arcs, tree: Tree, limit: int, work: int) -> None:
    """Depth first, for the best tour that is at most `limit` dearer than the root."""
    depth, cycles = 0, _choose_cycle(arcs, tree, 0)
    while depth >= 0 and arcs.work[0] < work:
        if cycles == 1:
            limit, cycles = tree.branches[depth, RISE] - 1, 0
            for city in range(len(tree.seen)):
                tree.successors[tree.assignments[depth, PREDECESSOR, city]] = city
        city = _next_branch(arcs, tree, depth)
        if city == NONE:
            depth -= 1
        elif depth + 1 < DEPTH and _solve_branch(arcs, tree, depth, city, limit):
            depth += 1
            cycles = _choose_cycle(arcs, tree, depth)


@kernel
def _deepen(arcs: Arcs, tree: Tree, work: int) -> None:
    for city in range(len(tree.seen)):
        if arcs.work[0] > work or augment(arcs, tree.assignments[0], city, FAR // 2) == FAR:
            return
    limit = 0 if _choose_cycle(arcs, tree, 0) <= MOST_CYCLES else FAR
    while tree.successors[0] == NONE and arcs.work[0] < work and limit < FAR // 4:
        _search(arcs, tree, limit, work)
        limit = int(GROWTH * limit) + 1
