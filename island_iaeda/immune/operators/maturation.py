"""An antibody's turn: each operator in order. To swap an operator, start here."""

import math
from typing import NamedTuple

from island_iaeda.arrays import IntRows, LongRows, Longs
from island_iaeda.immune.operators.ab_cycles import ABCycles, decompose, new_cycles
from island_iaeda.immune.operators.chords import Chords, new_chords, try_chords
from island_iaeda.immune.operators.clone import Clone, new_clone
from island_iaeda.immune.operators.e_sets import try_e_sets
from island_iaeda.immune.operators.hypermutation import hypermutate
from island_iaeda.immune.operators.local_search import LocalSearch, new_local_search
from island_iaeda.immune.operators.merits import Merits, new_merits, weigh_cycles
from island_iaeda.immune.operators.receptor_editing import edit_receptors
from island_iaeda.immune.operators.selection import Selection
from island_iaeda.immune.operators.walks import try_walks
from island_iaeda.immune.tours.tour import load, store
from island_iaeda.jit import inline, kernel
from island_iaeda.jit.random import Random, uniform
from island_iaeda.model.pbil import Model
from island_iaeda.model.sampling import Sampler, new_sampler
from island_iaeda.problem.graph import Graph


class Scratch(NamedTuple):
    """The model, and scratch space that carries nothing from one turn to the next."""

    clone: Clone
    cycles: ABCycles
    merits: Merits
    chords: Chords
    search: LocalSearch
    sampler: Sampler


class Effort(NamedTuple):
    """Tries in a turn. A fraction is the chance of one more."""

    e_sets: float = 0.0
    chords: float = 0.0  # for each long cycle
    walks: float = 0.0
    kicks: float = 0.0
    deadline: float = math.inf  # in processor seconds. No operator begins a try after it.


def new_scratch(model: Model, cities: int) -> Scratch:
    return Scratch(
        new_clone(cities),
        new_cycles(cities),
        new_merits(cities),
        new_chords(),
        new_local_search(cities),
        new_sampler(model),
    )


@inline
def _tries(effort: float, random: Random) -> int:
    return int(effort + uniform(random))


@kernel
def mature(
    graph: Graph,
    scratch: Scratch,
    selection: Selection,
    effort: Effort,
    antibodies: IntRows,
    lengths: Longs,
    pairs: LongRows,
    random: Random,
) -> None:
    """Give a turn to the first antibody of each pair, with the second as its donor."""
    clone, cycles, merits, chords, search, sampler = scratch
    model, deadline = sampler.model, effort.deadline
    for k in range(len(pairs)):
        antibody, donor = antibodies[pairs[k, 0]], antibodies[pairs[k, 1]]
        walks, kicks = _tries(effort.walks, random), _tries(effort.kicks, random)
        e_sets = _tries(effort.e_sets, random)
        load(clone.tour, antibody)
        decompose(clone.tour, donor, cycles, random)
        weigh_cycles(graph, cycles, selection, merits)
        gained = edit_receptors(graph, clone, cycles, merits, selection, deadline)
        gained += try_e_sets(graph, clone, cycles, merits, selection, e_sets, deadline, random)
        gained += try_chords(
            graph, clone, cycles, merits, chords, model, selection, effort.chords, deadline, random
        )
        gained += try_walks(graph, clone, sampler, selection, walks, deadline, random)
        gained += hypermutate(graph, clone, search, selection, kicks, deadline, random)
        store(clone.tour, antibody)
        lengths[pairs[k, 0]] -= gained >> graph.shift
