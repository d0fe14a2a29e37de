"""All that the kernels know of a problem with rules, and the one set of routes that they work on.

Stops are the nodes 0 to N - 1. Route r runs from its own copy of the depot, node N + 2r, to its own
end, node N + 2r + 1. Figures are floats in the user's units, and times are in units of length.
"""

import math
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np

from island_iaeda.arrays import FloatRows, IntRows, Ints
from island_iaeda.jit import helper, inline, unsigned
from island_iaeda.jit.hints import likely, never_inline
from island_iaeda.jit.random import Random
from island_iaeda.problem.metrics import Distances, distance


def _layout(floats: str, integers: str, kind: str = "i4") -> np.dtype:
    fields = [(name, "f8") for name in floats.split()] + [(name, kind) for name in integers.split()]
    return np.dtype(fields, align=True)


NODE = _layout(
    """x y demand
    leg position""",  # The length to the next node, and a number that rises along the route.
    "next previous route place is_saved is_changed",  # `place` is a city, or NONE for anywhere.
)
TIMES = _layout(
    """opens closes service
    leaves warp_before latest warp_after""",  # See `timing.py`.
    "",
)
TIES = _layout(
    "prize",  # It is NaN for a stop that is required.
    """earlier later last
    relative relatives visited best_next""",  # See `order.py` and `journal.py`.
)
ROUTE = _layout("length load service lateness", "size next_spare strings is_saved")
TOTALS = _layout("length prize", "placed used opened spare overloaded late", "i8")
NEIGHBOUR = np.dtype([("stop", "i4"), ("length", "f4")], align=True)
TERMS = _layout(
    # The rules, with inf for no limit:
    """capacity max_duration budget forbidden empty_length
    grain rounding scale"""  # See `travel`.
    # The annealing, which `energy.py` steers:
    """ hottest coldest softest hardest temperature softness knee idleness
    load_weight time_weight prize_rate usual_leg usual_demand usual_prize
    best_first best_second
    reach slope""",
    """stops vehicles is_planar is_symmetric is_timed has_windows has_duration
    has_order has_prizes is_balanced exchanges depth
    saved_nodes saved_routes changed_nodes searches has_improved""",
    "i8",
)

Node: TypeAlias = Annotated[Any, 0, NODE]
Route: TypeAlias = Annotated[Any, 0, ROUTE]
Totals: TypeAlias = Annotated[Any, 0, TOTALS]


class Fleet(NamedTuple):
    """Arrays of records, so that all of a node's hot figures lie in one cache line."""

    terms: Annotated[Any, 0, TERMS]
    nodes: Annotated[Any, 1, NODE]
    times: Annotated[Any, 1, TIMES]  # [node]
    ties: Annotated[Any, 1, TIES]  # [node]
    tied: Ints  # the stops that `ties` points to
    routes: Annotated[Any, 1, ROUTE]
    totals: Annotated[Any, 0, TOTALS]
    near: Annotated[Any, 2, NEIGHBOUR]  # [stop]: those that suit it on either side, best first
    onward: Annotated[Any, 2, NEIGHBOUR]  # [stop]: those that can follow it, nearest first
    matrix: FloatRows  # [place, place], or empty
    distances: Distances  # for many points that are not in a plane
    # What a step has changed, as it was before:
    old_nodes: Annotated[Any, 1, NODE]
    old_routes: Annotated[Any, 1, ROUTE]
    old_totals: Annotated[Any, 0, TOTALS]
    lists: IntRows  # a row for each of the lists below
    random: Random


SAVED_NODES, SAVED_ROUTES, CHANGED_NODES, REMOVED, STACK, SEQUENCE = LISTS = range(6)


@inline
def start_of(fleet: Fleet, route: int) -> int:
    return fleet.terms.stops + 2 * route


@inline
def node_at(fleet: Fleet, node: int) -> Node:
    return fleet.nodes[unsigned(node)]


@inline
def travel(fleet: Fleet, a: Node, b: Node) -> float:
    """An open end is at no distance from anywhere. In the plane, its coordinates are NaN."""
    terms = fleet.terms
    if likely(terms.is_planar != 0):
        dx, dy = a.x - b.x, a.y - b.y
        square = dx * dx + dy * dy
        length = math.sqrt(square if square > 0 else 0.0)
        if terms.grain > 0:
            return np.floor(length * terms.scale + terms.rounding) * terms.grain
        return length
    if (a.place | b.place) < 0:
        return 0.0
    if len(fleet.matrix):
        return min(fleet.matrix[unsigned(a.place), unsigned(b.place)], terms.forbidden)
    return (_scaled_distance(fleet.distances, a.place, b.place) + terms.rounding) * terms.grain


@helper
def _scaled_distance(distances: Distances, a: int, b: int) -> int:
    never_inline()
    return distance(distances, a, b)
