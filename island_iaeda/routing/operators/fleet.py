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


def _layout(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


NODE = _layout(
    x=float,
    y=float,
    demand=float,
    leg=float,  # the length to the next node
    position=float,  # It rises along a route, from 0 at the depot to 1 at the end.
    next=np.int32,
    previous=np.int32,
    route=np.int32,  # NONE for a stop that is in none
    place=np.int32,  # its city, or NONE for an open end
    is_saved=np.int32,  # in this step's journal
    is_changed=np.int32,  # since the best routes
)
TIMES = _layout(
    opens=float,
    closes=float,
    service=float,
    leaves=float,  # at the earliest
    warp_before=float,
    latest=float,  # arrival that adds no warp
    warp_after=float,
)
TIES = _layout(
    prize=float,  # NaN for a stop that is required
    earlier=np.int32,  # These three are places in `tied`: see `order.py`.
    later=np.int32,
    last=np.int32,
    relative=np.int32,  # the next in the ring of all that must share its route
    relatives=np.int32,  # how many others those are
    visited=np.int32,  # the last search that came by
    best_next=np.int32,  # in the best routes
)
ROUTE = _layout(
    length=float,
    load=float,
    service=float,
    lateness=float,  # its warp, and its time beyond the longest duration
    size=np.int32,
    next_spare=np.int32,  # in the stack of empty routes
    strings=np.int32,  # that this step's ruin has taken from it
    is_saved=np.int32,
)
TOTALS = _layout(
    length=float,
    prize=float,
    placed=int,  # stops
    used=int,  # routes
    opened=int,  # Routes from this number on have never been used.
    spare=int,  # the top of the stack of empty routes
    overloaded=int,  # routes
    late=int,
)
NEIGHBOUR = _layout(stop=np.int32, length=np.float32)
TERMS = _layout(
    # The problem, which `building.py` sets. A limit that it lacks is inf.
    stops=int,
    vehicles=int,
    capacity=float,
    max_duration=float,
    budget=float,
    forbidden=float,  # the length of a forbidden edge, which is beyond all allowed routes
    empty_length=float,  # of a route with no stop
    scale=float,  # A length is multiplied by this,
    rounding=float,  # raised by this,
    grain=float,  # and cut to a whole number of these, unless that is 0.
    is_planar=int,
    is_symmetric=int,
    is_timed=int,
    has_windows=int,
    has_duration=int,
    has_order=int,
    has_prizes=int,
    is_balanced=int,
    # The moves and the cooling, which `temper.py` sets.
    exchanges=int,
    depth=int,  # of a chain of exchanges
    beside=int,
    reach=float,
    slope=float,
    usual_leg=float,
    usual_demand=float,
    usual_prize=float,
    hottest=float,
    coldest=float,
    softest=float,
    hardest=float,
    # Where the cooling stands, as `energy.py` steers it.
    temperature=float,
    softness=float,  # So much more length beyond the knee raises the slope by 1.
    knee=float,
    idleness=float,  # the cost of an unused vehicle, where routes are balanced
    load_weight=float,
    time_weight=float,
    prize_rate=float,
    best_first=float,  # the merit of the best routes
    best_second=float,
    has_improved=int,
    # The lengths of the lists, and the count of searches through ties.
    saved_nodes=int,
    saved_routes=int,
    changed_nodes=int,
    searches=int,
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
