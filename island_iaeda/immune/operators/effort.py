"""How many tries each operator gets in a turn."""

from enum import Enum, auto

from island_iaeda.arrays import clip
from island_iaeda.immune.operators.maturation import Effort
from island_iaeda.options.table import Settings
from island_iaeda.problem.graph import Graph

E_SETS = 0.005
FEWEST_E_SETS, FEWEST_MERGING_E_SETS, MOST_E_SETS = 8, 50, 1000
"""Tries in a turn for each city. Each may pass over all cycles, hence the most."""
E_SET_CITIES = 12_000
"""Nor has a population more tries than half its antibodies, for each so many cities: a small one
gains more from growing."""
CHORDS = 0.5
"""The chance that a long cycle's chords are tried. All of them take up to a third of the time.
On one-way roads they took three quarters, for almost no gain, so asymmetric costs get none."""
WALKS = 0.01
KICKS = 0.0016
"""Tries in a turn for each city, at an epoch's end. Early on, donors offer more for less."""
WITHOUT_GEOMETRY = 20
"""Where costs are as if random, a kick is seldom repaired, and a sample from the model often gains.
So this factor moves effort from the one to the other."""
FEWEST_TRIANGLES = 0.25
"""Of cities whose two nearest are near each other, if there is a geometry."""


class Costs(Enum):
    """The kinds of cost that call for different efforts."""

    GEOMETRIC = auto()
    AS_IF_RANDOM = auto()
    ASYMMETRIC = auto()


def kind_of_costs(graph: Graph) -> Costs:
    if graph.distances.traits.is_directed:
        return Costs.ASYMMETRIC
    if graph.distances.traits.has_points:
        return Costs.GEOMETRIC
    first, second = graph.neighbours[:, 0], graph.neighbours[:, 1:2]
    triangles = (graph.neighbours[first] == second).any(axis=1).mean()
    return Costs.GEOMETRIC if triangles >= FEWEST_TRIANGLES else Costs.AS_IF_RANDOM


def merging_effort(cities: int) -> Effort:
    return Effort(e_sets=float(clip(E_SETS * cities, FEWEST_MERGING_E_SETS, MOST_E_SETS)))


def effort_at(
    progress: float, cities: int, population: int, costs: Costs, settings: Settings
) -> Effort:
    """For a population that has come this far through its epoch."""
    shift = WITHOUT_GEOMETRY if costs == Costs.AS_IF_RANDOM else 1
    e_sets = clip(E_SETS * cities, FEWEST_E_SETS, MOST_E_SETS)
    return Effort(
        e_sets=float(min(e_sets, population * max(cities / E_SET_CITIES, 1) / 2)),
        chords=0.0 if costs == Costs.ASYMMETRIC else CHORDS * settings.sampling * shift,
        walks=WALKS * settings.sampling * shift * progress * cities,
        kicks=KICKS * settings.hypermutation / shift * progress * cities,
    )
