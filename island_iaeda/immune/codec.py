"""An island's state as the named arrays of a checkpoint, and back.

Each name is written out here, so that a class can change without the format.
"""

from typing import Any, NamedTuple

import numpy as np

from island_iaeda.algorithm import State
from island_iaeda.arrays import Array, Ints, ints
from island_iaeda.immune.planning.epoch import Epoch
from island_iaeda.immune.planning.history import History
from island_iaeda.immune.planning.phases import Phase, Schedule
from island_iaeda.immune.planning.plans import Plan
from island_iaeda.immune.planning.speed import Speed
from island_iaeda.immune.population.population import SavedPopulation
from island_iaeda.immune.tours.packing import pack, unpack
from island_iaeda.jit.random import Random
from island_iaeda.model.changes import Changes

_PHASES = (
    *("SEEDING", "COOLING", "MERGING", "BETWEEN_EPOCHS", "PROVING"),
    *("RECOMBINING", "BACKCROSSING", "DESCENDING"),
)

# A name in the file, and the field that it holds.
_PLAN = {
    "size": "population",
    "generations": "generations",
    "regions": "regions",
    "by_the_clock": "ends_at_deadline",
}
_EPOCH = {
    "number": "number",
    "region": "region",
    "hottest": "hottest",
    "progress": "progress",
    "first_generation": "first_generation",
    "started": "started",
    "steered_generation": "generation",
    "steered": "seconds",
    "joining_generation": "joining_generation",
    "cooling_generations": "cooling_generations",
    "generation_seconds": "generation_seconds",
    "cooled_mean": "cooled_mean",
    "mean": "mean",
    "breeding": "breeding",
}
_HISTORY = {
    "largest": "largest",
    "seeded": "seeded",
    "best": "best",
    "confirmations": "confirmations",
    "length_before": "length_before",
    "stalls": "stalls",
    "proof": "proof",
    "pooled": "pooled",
}


class SavedIsland(NamedTuple):
    schedule: Schedule
    generation: int
    random: Random
    memory_cell: Ints
    region_of: Ints
    population: SavedPopulation


def encode(saved: SavedIsland, neighbours: Ints, shares_model: bool) -> State:
    """What is the same on all islands is saved once, which matters when there are hundreds."""
    schedule, population = saved.schedule, saved.population
    scalars = {
        "phase": _PHASES.index(schedule.phase.name),
        "cells_agree": schedule.cells_agree,
        "turn_seconds": schedule.speed.turn_seconds,
        "last_region": schedule.plan.epochs - 1,
        "generation": saved.generation,
        "turn": population.turn,
    }
    for part, names in (
        (schedule.plan, _PLAN),
        (schedule.epoch, _EPOCH),
        (schedule.history, _HISTORY),
    ):
        scalars |= {name: getattr(part, field) for name, field in names.items()}
    shared: dict[str, Array] = {name: np.array([value]) for name, value in scalars.items()}
    shared.update(counts=population.counts, region_of=saved.region_of)
    changes = np.column_stack(population.count_changes[1:])
    private: dict[str, Array] = {"random": saved.random, "count_changes": changes}
    if schedule.cells_agree:
        shared["memory_cell"] = saved.memory_cell
    else:
        (private["packed_memory_cell"],) = pack(neighbours, saved.memory_cell[np.newaxis])
    (shared if shares_model else private)["model"] = population.model
    tours = {"packed_antibodies": population.antibodies, "ancestors": population.ancestors}
    return State(shared, private, {**tours, "ring": population.order})


def decode(state: State, neighbours: Ints) -> SavedIsland:
    saved = {**state.shared, **state.private, **state.per_antibody}

    def fields(names: dict[str, str]) -> dict[str, Any]:
        return {field: saved[name].item() for name, field in names.items()}

    schedule = Schedule(
        Phase[_PHASES[saved["phase"].item()]],
        Speed(saved["turn_seconds"].item()),
        Plan(**fields(_PLAN), epochs=saved["last_region"].item() + 1),
        Epoch(**fields(_EPOCH)),
        History(**fields(_HISTORY)),
        saved["cells_agree"].item(),
    )
    counts, turn = saved["counts"], saved["turn"].item()
    listed = saved["count_changes"]
    changes = Changes(len(counts), *listed[listed[:, 1] != 0].T.copy())
    population = SavedPopulation(
        saved["packed_antibodies"],
        saved["ancestors"],
        saved["ring"],
        turn,
        saved["model"],
        counts,
        changes,
    )
    if (cell := saved.get("memory_cell")) is None:
        cell = ints(len(neighbours))
        unpack(neighbours, saved["packed_memory_cell"][np.newaxis], cell[np.newaxis])
    tours = cell, saved["region_of"]
    return SavedIsland(schedule, saved["generation"].item(), saved["random"], *tours, population)
