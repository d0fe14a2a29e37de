"""Receptor editing of routes: an antibody takes some of another's."""

import numpy as np

from island_iaeda.arrays import Array, Floats, Ints, ints
from island_iaeda.problem.forest import grow_forest
from island_iaeda.routing.antibody import Antibody, tidied


def routes_through(antibody: Antibody, stops: Array, wanted: int) -> Array:
    """[stop]: whether it is in one of the routes that the first of these stops are in.

    Routes are taken until they hold as many stops as are wanted, and at least two are.
    """
    routes = antibody.route_of[stops]
    routes = routes[np.sort(np.unique(routes, return_index=True)[1])]
    sizes = np.bincount(antibody.route_of + 1)[routes + 1]
    return np.isin(antibody.route_of, routes[: max(2, sizes.cumsum().searchsorted(wanted) + 1)])


def graft(host: Antibody, donor: Antibody, is_taken: Array) -> Ints:
    """The host's row with the donor's routes of these stops, in place of as many that are most
    like them. Stops that only those had are then missing.

    Source: selective route exchange, from Nagata and Kobayashi (2010).
    """
    routes = host.route_of + 1
    shared = np.bincount(routes, is_taken)[1:] / np.bincount(routes)[1:]
    count = min(len(np.unique(donor.route_of[is_taken])), np.count_nonzero(shared))
    is_dropped = np.isin(host.route_of, np.argsort(-shared, kind="stable")[:count])
    return _joined(donor, is_taken, host, ~(is_taken | is_dropped))


def recombine(
    one: Antibody, lengths: Floats, other: Antibody, other_lengths: Floats
) -> Ints | None:
    """Wherever some routes of both serve the same stops, the shorter ones. Both have all stops.

    None if that is simply one of the two, or takes too many vehicles.
    """
    parts = np.arange(len(lengths) + len(other_lengths), dtype=np.int32)
    pairs = np.column_stack([one.route_of, other.route_of + len(lengths)]).astype(np.int64)
    grow_forest(parts, pairs, ints(len(parts), 2), 0)
    gains = np.bincount(parts, np.append(lengths, -other_lengths))
    margin = 1e-9 * lengths.mean()
    if not (gains.min() < -margin and margin < gains.max()):
        return None
    is_others = gains[parts[one.route_of]] > 0
    row = _joined(one, ~is_others, other, is_others)
    return row if np.count_nonzero(row < one.size) == one.size else None


def _joined(one: Antibody, of_one: Array, other: Antibody, of_other: Array) -> Ints:
    parts = [
        each.row[np.append(kept, True)[each.row]]
        for each, kept in ((one, of_one), (other, of_other))
    ]
    return tidied(np.concatenate(parts), one.size, len(one.row))
