"""The constraints on a child: two edges at each city, and at least two out of any set of paths.

Idea: the sets tried are the components of the edges that a solution takes more than a threshold of.
A chain may cross a set's border many times, and its weight is cut down to what the set lacks.
Source: the subtour constraints of Dantzig, Fulkerson and Johnson (1954).
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import NONE, Ints, ints
from island_iaeda.exact.unions.simplex import TOLERANCE, Program, add_row, room
from island_iaeda.exact.unions.union import Union, is_one_city
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.problem.forest import union

THRESHOLDS = (1 - TOLERANCE, 0.6, 0.4, TOLERANCE)
VIOLATION = 0.02
"""The least that is worth a row."""
WORK_AN_EDGE = 30
"""This work is counted in entries of the tableau, which take about as long."""


class Cuts(NamedTuple):
    """Scratch."""

    component: Ints  # [path]
    crossing: Ints  # the edges between components
    first: Ints  # [component]: a list of the crossings at its border, as 2 * edge + side
    following: Ints
    weights: Ints  # [chain]; all 0 between calls
    listed: Ints  # [chain]: whether it is among the terms
    terms: Ints


def new_cuts(paths: int) -> Cuts:
    crossing, weights, listed, terms = ints(4, 2 * paths + 1)
    return Cuts(ints(paths), crossing, ints(paths), ints(4 * paths), weights, listed, terms)


@inline
def _count_edge(both: Union, cuts: Cuts, edge: int, terms: int) -> int:
    """Switching its chain adds the edge, or drops it. Returns the new number of terms."""
    chain = unsigned(both.chain[unsigned(edge)])
    cuts.weights[chain] += 1 if edge >= both.paths[0] else -1
    cuts.terms[unsigned(terms)] = chain
    terms += 1 - cuts.listed[chain]
    cuts.listed[chain] = 1
    return terms


@inline
def _clear(cuts: Cuts, terms: int) -> None:
    for chain in cuts.terms[:terms]:
        cuts.weights[unsigned(chain)] = cuts.listed[unsigned(chain)] = 0


@helper
def add_degree_rows(both: Union, program: Program, cuts: Cuts) -> bool:
    """Where chains meet. False if there is no room."""
    for path in range(both.paths[0]):
        terms, is_needed = 0, False
        for k in range(4 * is_one_city(both, path)):
            terms = _count_edge(both, cuts, both.edges_at[2 * path + (k >> 1), k & 1], terms)
        for chain in cuts.terms[:terms]:
            is_needed |= cuts.weights[chain] != 0
        if is_needed and program.rows[0] < room(program):
            add_row(program, cuts.terms[:terms], cuts.weights, 0.0, 0.0)
        _clear(cuts, terms)
    return program.rows[0] < room(program)


@inline
def _cut_round(both: Union, program: Program, cuts: Cuts, component: int) -> bool:
    """Add the component's constraint, if the solution breaks it."""
    terms, lacking, at = 0, 2, cuts.first[component]
    while at != NONE:
        terms = _count_edge(both, cuts, at >> 1, terms)
        lacking, at = lacking - (at >> 1 < both.paths[0]), cuts.following[unsigned(at)]
    for chain in cuts.terms[:terms]:  # with each on its worse side
        lacking -= min(cuts.weights[unsigned(chain)], 0)
    needed, held = lacking, 0.0
    for chain in cuts.terms[: terms if lacking > 0 else 0]:
        weight = min(max(cuts.weights[unsigned(chain)], -lacking), lacking)
        cuts.weights[unsigned(chain)], needed = weight, needed + min(weight, 0)
        held += weight * program.values[unsigned(chain)]
    is_broken = (
        lacking > 0 and held < needed - VIOLATION * lacking and program.rows[0] < room(program)
    )
    if is_broken:
        add_row(program, cuts.terms[:terms], cuts.weights, float(needed), np.inf)
    _clear(cuts, terms)
    return is_broken


@inline
def _contract(both: Union, program: Program, cuts: Cuts, edges: int, threshold: float) -> int:
    """Join the components at the heavier crossings, and list the rest. Returns how many."""
    component, crossing, ends, lighter, left = cuts.component, cuts.crossing, both.ends, 0, 0
    for edge in crossing[:edges]:
        switched = program.values[unsigned(both.chain[unsigned(edge)])]
        if (switched if edge >= both.paths[0] else 1 - switched) > threshold:
            union(component, ends[unsigned(edge), 0] >> 1, ends[unsigned(edge), 1] >> 1)
        else:
            crossing[unsigned(lighter)], lighter = edge, lighter + 1
    if lighter == edges:
        return edges
    for path in range(both.paths[0]):  # a parent is always the lower path
        component[path], cuts.first[path] = component[unsigned(component[path])], NONE
    for edge in crossing[:lighter]:
        a, b = component[ends[unsigned(edge), 0] >> 1], component[ends[unsigned(edge), 1] >> 1]
        if a != b:
            crossing[unsigned(left)], left = edge, left + 1
            cuts.following[2 * edge], cuts.first[a] = cuts.first[a], 2 * edge
            cuts.following[2 * edge + 1], cuts.first[b] = cuts.first[b], 2 * edge + 1
    return left


@helper
def add_cuts(both: Union, program: Program, cuts: Cuts) -> bool:
    """Whether any constraint was found that the solution breaks."""
    paths, added = both.paths[0], False
    edges = 2 * paths
    for path in range(paths):
        cuts.component[path], cuts.first[path] = path, NONE
    for edge in range(edges):
        cuts.crossing[edge] = edge
    for threshold in THRESHOLDS:
        program.work[0] += WORK_AN_EDGE * edges
        before, edges = edges, _contract(both, program, cuts, edges, threshold)
        for component in range(paths if 0 < edges < before else 0):
            if cuts.first[component] != NONE:
                added |= _cut_round(both, program, cuts, component)
        if added:
            break
    return added
