"""An antibody's turn: each operator in order. To swap an operator, start here."""

from typing import NamedTuple

from island_iaeda.arrays import Ints, Longs
from island_iaeda.immune.clone import Clone, new_clone, try_edit
from island_iaeda.immune.cycles import Cycles, new_cycles
from island_iaeda.immune.edit import begin
from island_iaeda.immune.hypermutation import hypermutate
from island_iaeda.immune.local_search import Search, new_search
from island_iaeda.immune.receptor_editing import edit_receptors
from island_iaeda.immune.selection import Selection, promising
from island_iaeda.immune.tour import load, store
from island_iaeda.jit import helper, inline, kernel
from island_iaeda.jit.random import Random, below, uniform
from island_iaeda.model.pbil import Model
from island_iaeda.model.sampling import sample_cycle
from island_iaeda.problem.graph import Graph


class Bench(NamedTuple):
    """Scratch space. Nothing in it outlasts a turn, so a checkpoint needs none of it."""

    clone: Clone
    cycles: Cycles
    search: Search


class Effort(NamedTuple):
    """Tries in a turn. A fraction is the chance of one more."""

    samples: float
    kicks: float


def new_bench(cities: int) -> Bench:
    return Bench(new_clone(cities), new_cycles(cities), new_search(cities))


@inline
def _tries(effort: float, random: Random) -> int:
    return int(effort + uniform(random))


@helper
def _sample_edits(
    graph: Graph, bench: Bench, model: Model, selection: Selection, samples: int, random: Random
) -> int:
    clone, walk, gained = bench.clone, bench.cycles.path, 0
    cities = len(clone.tour.base)
    first = below(random, cities)  # cities in a row are close in memory
    for k in range(samples):
        start = (first + k) % cities
        size, gain = sample_cycle(graph, model, clone.tour.links, start, walk, random)
        if size and promising(graph, selection, walk[:size], gain):
            begin(clone.edit, walk[:size])
            gained += max(try_edit(graph, clone, selection, gain), 0)
    return gained


@kernel
def mature(
    graph: Graph,
    bench: Bench,
    model: Model,
    selection: Selection,
    effort: Effort,
    antibodies: Ints,
    lengths: Longs,
    pairs: Longs,
    random: Random,
) -> None:
    """Give a turn to the first antibody of each pair, with the second as its donor."""
    clone = bench.clone
    for k in range(len(pairs)):
        antibody, donor = antibodies[pairs[k, 0]], antibodies[pairs[k, 1]]
        samples, kicks = _tries(effort.samples, random), _tries(effort.kicks, random)
        load(clone.tour, antibody)
        gained = edit_receptors(graph, clone, bench.cycles, selection, donor, random)
        gained += _sample_edits(graph, bench, model, selection, samples, random)
        gained += hypermutate(graph, clone, bench.search, selection, kicks, random)
        store(clone.tour, antibody)
        lengths[pairs[k, 0]] -= gained
