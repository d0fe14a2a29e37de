"""Bring the state from an older format's file up to the present format, in memory."""

from dataclasses import replace

import numpy as np

from island_iaeda.algorithm import State
from island_iaeda.arrays import NONE, Array, Ints, ints
from island_iaeda.immune import codec
from island_iaeda.immune.planning import phases
from island_iaeda.immune.planning.history import Proof
from island_iaeda.immune.population.population import SavedPopulation
from island_iaeda.immune.tours.packing import Packed, pack, pack_without_candidates, unpack
from island_iaeda.jit.simd import ROW
from island_iaeda.model.changes import Changes, no_changes
from island_iaeda.problem.space import Space


def migrated(state: State, version: int, space: Space) -> State:
    if version < 2:
        _add_regions(state)
    if version < 3:
        _add_recombination(state)
        _pack_private_arrays(state)
    if version < 4 and space.canonical.scaling.is_mixed:
        return _in_finer_costs(state, space.layout.neighbours, space.graph.neighbours)
    return state


def _in_finer_costs(state: State, old: Ints, new: Ints) -> State:
    """Before format 4, numbers of mixed scales had coarser costs.

    What was proven or confirmed in those is void. The finer costs also put each city's candidates
    in a new order. A region's old order cannot be recovered, so its epoch is abandoned.
    """
    saved = codec.decode(state, old)
    history = replace(
        saved.schedule.history,
        proof=Proof.UNTRIED,
        **dict.fromkeys(["best", "confirmations", "length_before", "stalls"], 0),
    )
    schedule = replace(saved.schedule, history=history)
    if schedule.in_region:
        schedule, population = phases.abandoned(schedule), _no_population(saved.population, new)
    else:
        population = _reordered(saved.population, old, new)
    saved = saved._replace(schedule=schedule, population=population)
    return codec.encode(saved, new, shares_model="model" in state.shared)


def _no_population(saved: SavedPopulation, neighbours: Ints) -> SavedPopulation:
    tours, zeros = saved.antibodies[:0], ints(neighbours.size)
    model = zeros.astype(np.float32), zeros, no_changes(len(zeros))
    return SavedPopulation(tours, tours, saved.order[:0], 0, *model)


def _reordered(saved: SavedPopulation, old: Ints, new: Ints) -> SavedPopulation:
    columns = np.where(old == NONE, np.arange(ROW), (old[..., None] == new[:, None]).argmax(axis=2))
    places = (ROW * np.arange(len(old))[:, None] + columns).ravel().astype(np.int32)

    def moved(values: Array) -> Array:
        return values[np.argsort(places)]

    def repacked(packed: Packed) -> Packed:
        if not packed.size:
            return packed
        tours = ints(len(packed), len(old))
        unpack(old, packed, tours)
        return pack(new, tours)

    size, changed, amounts = saved.count_changes
    rising = np.argsort(places[changed])
    return saved._replace(
        antibodies=repacked(saved.antibodies),
        ancestors=repacked(saved.ancestors),
        model=moved(saved.model),
        counts=moved(saved.counts),
        count_changes=Changes(size, places[changed][rising], amounts[rising]),
    )


def _add_regions(state: State) -> None:
    """In format 1 every epoch is of the whole problem, and each island has its own memory cell."""
    scalars = {
        "regions": 1,
        "region": 0,
        "last_region": 0,
        "joining_generation": -1,
        "cells_agree": False,
        "length_before": 0,
        "stalls": 0,
        "proof": 0,
    }
    state.shared.update({name: np.array([value]) for name, value in scalars.items()})
    state.shared["region_of"] = np.zeros(0, np.int32)


def _add_recombination(state: State) -> None:
    """In format 2 no epoch has come to its rounds, and antibodies are orders of cities."""
    scalars: dict[str, float] = {"cooling_generations": 0, "breeding": 0, "pooled": 0}
    scalars |= dict.fromkeys(["generation_seconds", "cooled_mean", "mean"], 0.0)
    state.shared.update({name: np.array([value]) for name, value in scalars.items()})
    antibodies = state.per_antibody.pop("antibodies")
    state.per_antibody["packed_antibodies"] = pack_without_candidates(antibodies)
    state.per_antibody["ancestors"] = np.zeros((len(antibodies), 0), np.uint8)


def _pack_private_arrays(state: State) -> None:
    """In format 2 a memory cell is an order of cities, and every count's change is saved."""
    private = state.private
    if "memory_cell" in private:
        (private["packed_memory_cell"],) = pack_without_candidates(private.pop("memory_cell")[None])
    changes = private.get("count_changes", np.zeros(0))
    places = np.flatnonzero(changes)
    private["count_changes"] = np.column_stack([places, changes[places]]).astype(np.int32)
