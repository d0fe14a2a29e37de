"""Receptor editing: an antibody takes a donor's edges by edge assembly crossover (EAX).

Idea: EAX (Nagata and Kobayashi, 2013) keeps one child from a pair of tours. We try every promising
AB-cycle and keep all that selection accepts, so a pass over the tours yields many edits. A cycle
that fails alone is tried in a small E-set, with partners: nearby cycles that join its subtour.
"""

from island_iaeda.arrays import NONE
from island_iaeda.immune.operators.ab_cycles import LONGEST_PARTNER, ABCycles, cycle_at
from island_iaeda.immune.operators.clone import (
    REJECTED,
    Clone,
    can_join,
    fits,
    try_traced_edit,
)
from island_iaeda.immune.operators.merits import Merits
from island_iaeda.immune.operators.refinement import gather_near_cuts
from island_iaeda.immune.operators.selection import Selection
from island_iaeda.immune.tours.edit import append_cycle, begin, trace
from island_iaeda.jit import helper, inline
from island_iaeda.jit.clock import is_late
from island_iaeda.problem.graph import Graph

PARTNERS = 3
"""Without partners the final gap is half as large again; with 8 it is no smaller."""
TOO_HOT_FOR_PARTNERS = 0.04
"""Above this temperature enough cycles succeed alone, and partners only cost time."""
TOO_LONG_FOR_PARTNERS = 256
"""Cities. Partners mend one such cycle in fifty, at a third of all their cost."""
PARTNER_REACH = 100
PARTNERS_FIRST = 8
"""Cities. The subtour of so short a cycle is seldom joined cheaply, so partners are tried first."""


@inline
def _best_partner(
    clone: Clone, cycles: ABCycles, merits: Merits, subtour: int, floor: float
) -> int:
    """The nearby cycle of most merit, from `floor` up, that is partly in the subtour."""
    tour, edit, segments, _ = clone
    best, previous = NONE, NONE
    for near in range(gather_near_cuts(tour, edit, segments, subtour, PARTNER_REACH)):
        other = cycles.through[tour.spare[near]]
        if other in (NONE, previous) or merits.merits[other] < floor:
            continue
        previous, cycle = other, cycle_at(cycles, other)
        if len(cycle) <= LONGEST_PARTNER and can_join(clone, cycle, subtour):
            best, floor = other, merits.merits[other]
    return best


@inline
def _try_with_partners(
    graph: Graph,
    clone: Clone,
    cycles: ABCycles,
    merits: Merits,
    selection: Selection,
    first: int,
    partners: int,
) -> int:
    """With at most so many. Returns the gain, or REJECTED, as it does if it finds none."""
    tour, edit, segments = clone.tour, clone.edit, clone.segments
    begin(edit, cycle_at(cycles, first))
    size, gain, merit = edit.size[0], merits.gains[first], merits.merits[first]
    subtours, smallest = trace(tour, edit, segments)
    is_alone = partners == 0 or subtours == 1
    for _ in range(partners):
        partner = NONE if subtours == 1 else _best_partner(clone, cycles, merits, smallest, -merit)
        if partner == NONE:
            break
        append_cycle(edit, cycle_at(cycles, partner))
        gain, merit = gain + merits.gains[partner], merit + merits.merits[partner]
        subtours, smallest = trace(tour, edit, segments)
    if edit.size[0] == size and not is_alone:
        return REJECTED
    return try_traced_edit(graph, clone, (subtours, smallest), selection, gain, merit)


@inline
def _partners_of_each_try(cities: int, temperature: float) -> tuple[int, int]:
    """For a cycle of this size. NONE stands for no second try."""
    if temperature >= TOO_HOT_FOR_PARTNERS or cities >= TOO_LONG_FOR_PARTNERS:
        return 0, NONE
    return (PARTNERS, 0) if cities <= PARTNERS_FIRST else (0, PARTNERS)


@helper
def edit_receptors(
    graph: Graph,
    clone: Clone,
    cycles: ABCycles,
    merits: Merits,
    selection: Selection,
    deadline: float,
) -> int:
    """Edit the clone's tour with a donor's cycles, and return the length gained."""
    gained = 0
    for k in range(cycles.found[0]):
        if is_late(deadline, k):
            break
        cycle = cycle_at(cycles, k)
        if merits.merits[k] < 0 or not fits(clone.tour, cycle):
            continue
        outcome = REJECTED
        for partners in _partners_of_each_try(len(cycle), selection.temperature):
            if outcome == REJECTED and partners != NONE:
                outcome = _try_with_partners(graph, clone, cycles, merits, selection, k, partners)
        gained += max(outcome, 0)
    return gained
