"""E-sets: sets of AB-cycles that make a tour together, though none does alone.

Idea: the last differences between two good tours are cycles, far apart, that each cut off a
subtour. The donor is a tour, so some other cycle always leads out of that subtour. Add one, and
repeat until one tour is left. The set may pass through a loss on the way, and its cycles may lie
anywhere, which is what sets it apart from the partners in receptor editing.
Cost: up to a pass over all cycles for each one added.
Source: the block strategies of EAX (Nagata and Kobayashi, 2013) have the same aim.
"""

from island_iaeda.arrays import NONE, Floats
from island_iaeda.immune.operators.ab_cycles import LONGEST_PARTNER, ABCycles, cycle_at
from island_iaeda.immune.operators.clone import Clone, can_join, fits, try_traced_edit
from island_iaeda.immune.operators.merits import Merits
from island_iaeda.immune.operators.refinement import gather_near_cuts
from island_iaeda.immune.operators.selection import Selection
from island_iaeda.immune.tours.edit import LARGEST_EDIT, append_cycle, begin, trace
from island_iaeda.jit import helper, inline
from island_iaeda.jit.clock import is_late
from island_iaeda.jit.random import Random, below, uniform
from island_iaeda.problem.graph import Graph

LARGEST_E_SET = 12
"""Cycles added to the first."""
TOURNAMENT = 16
LONGEST_ROOT = 256
"""An E-set starts from the best of some short cycles. Where costs tie, most gain nothing."""
DEEPEST_LOSS = 2
"""In the first cycle's merits. Without this limit and LONGEST_PARTNER, a population's E-sets take
ten times as long, for the same final gap. A merge has few turns, and does without both."""


@inline
def _promising_root(cycles: ABCycles, merits: Floats, random: Random) -> int:
    root = below(random, cycles.found[0])
    for _ in range(TOURNAMENT):
        rival = below(random, cycles.found[0])
        if merits[rival] > merits[root] and len(cycle_at(cycles, rival)) < LONGEST_ROOT:
            root = rival
    return root


@inline
def _way_out(
    clone: Clone,
    cycles: ABCycles,
    merits: Floats,
    subtour: int,
    longest: int,
    noise: float,
    random: Random,
) -> int:
    """The cycle of most merit, give or take the noise, that is partly in the subtour."""
    tour, edit, segments, _ = clone
    size = segments.cities[subtour]
    small = size < cycles.found[0]  # then a walk round it is quicker than a pass over all cycles
    best, best_score = NONE, 0.0
    places = gather_near_cuts(tour, edit, segments, subtour, size) if small else cycles.found[0]
    for j in range(places):
        k = cycles.through[tour.spare[j]] if small else j
        if k in (NONE, best):
            continue
        cycle = cycle_at(cycles, k)
        if len(cycle) > longest:
            continue
        score = merits[k] + noise * uniform(random)
        if (best == NONE or score > best_score) and can_join(clone, cycle, subtour):
            best, best_score = k, score
    return best


@helper
def try_e_sets(
    graph: Graph,
    clone: Clone,
    cycles: ABCycles,
    weighed: Merits,
    selection: Selection,
    tries: int,
    deadline: float,
    random: Random,
) -> int:
    """Grow E-sets from cycles that receptor editing could not use. Returns the gain."""
    gained, gains, merits = 0, weighed.gains, weighed.merits
    longest = LONGEST_PARTNER if selection.counted else LARGEST_EDIT
    for k in range(min(tries, cycles.found[0])):
        if is_late(deadline, k):
            break
        root = _promising_root(cycles, merits, random)
        gain, merit = gains[root], merits[root]
        if merit < 0 or not fits(clone.tour, cycle_at(cycles, root)):
            continue
        begin(clone.edit, cycle_at(cycles, root))
        noise = merit * 2.0 ** (below(random, 6) - 1)  # from nearly greedy to nearly blind
        subtours, smallest = trace(clone.tour, clone.edit, clone.segments)
        for _ in range(LARGEST_E_SET):
            if subtours == 1 or (selection.counted and merit < -DEEPEST_LOSS * merits[root]):
                break
            other = _way_out(clone, cycles, merits, smallest, longest, noise, random)
            if other == NONE:
                break
            append_cycle(clone.edit, cycle_at(cycles, other))
            gain, merit = gain + gains[other], merit + merits[other]
            subtours, smallest = trace(clone.tour, clone.edit, clone.segments)
        if merit >= 0:
            outcome = try_traced_edit(graph, clone, (subtours, smallest), selection, gain, merit)
            gained += max(outcome, 0)
    return gained
