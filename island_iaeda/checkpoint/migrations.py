"""Bring the state from an older format's file up to the present format, in memory."""

import numpy as np

from island_iaeda.algorithm import State
from island_iaeda.arrays import Floats
from island_iaeda.immune.tours.packing import pack_without_candidates
from island_iaeda.settings import DEFAULT_ALGORITHM


def migrate(state: State, version: int, algorithm: str, is_mixed: bool) -> None:
    """`is_mixed` says whether the problem's numbers mix scales."""
    if version < 2 and algorithm == DEFAULT_ALGORITHM:
        _add_regions(state)
    if version < 3 and algorithm == DEFAULT_ALGORITHM:
        _add_recombination(state)
        _pack_private_arrays(state)
    if version < 3:
        state.private["history"] = with_no_spread(state.private["history"])
    if version < 4 and is_mixed and algorithm == DEFAULT_ALGORITHM:
        _forget_costs(state)


def _forget_costs(state: State) -> None:
    """Before format 4 such costs were coarser, so what was proven or confirmed in them is void."""
    for name in "proof", "best", "confirmations", "length_before", "stalls":
        state.shared[name] = np.zeros_like(state.shared[name])


def with_no_spread(history: Floats) -> Floats:
    """Before format 3, a history has no mean length and no diversity."""
    return np.concatenate([history, np.full((*history.shape[:-1], 2), np.nan)], axis=-1)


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
