"""How hot the annealing is, and which moves it makes, for each kind of problem."""

import math
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Floats
from island_iaeda.routing.operators.energy import TENSION
from island_iaeda.routing.operators.fleet import Fleet


class Kind(NamedTuple):
    """Temperatures are in usual legs."""

    hottest: float
    coldest: float
    exchanges: int  # tried after each ruin
    beside: int  # A stop is tried beside at least so many neighbours that have room.
    reach: float  # A stop is tried no farther once its cost is under this share of the distance.
    restart: float  # A new antibody's cooling has this many steps for each square of the stops.
    fresh_share: float  # of a run, for new antibodies
    microseconds: float  # that a step takes, nominally


LOADS = Kind(1.2, 0.03, 2, 10, 1.0, 20, 0.8, 3)
WINDOWS = Kind(3.0, 0.05, 10, 6, 0.3, 20, 0.8, 5.5)
ORDER = Kind(1.5, 0.04, 10, 6, 1.0, 3, 0.4, 12)
LONG_ROUTES = Kind(1.0, 0.02, 10, 6, 1.0, 3, 0.7, 7)
"""For balanced routes, prizes and a lone vehicle."""

CHAIN = 4
"""With one-way costs, an exchange may have so many more links."""
LEGS = 8
"""The usual leg is the mean length to so many of a stop's nearest, but for the remotest stops."""
STRICT = np.array([1e5, 1e5, 1])
"""On the weights for first routes, so that those break a rule only where they must."""
RIGID = 0.02
"""Where balance is the objective, its cost is this share as soft as a budget's. Routes otherwise
settle in shapes that cannot be evened."""
FIRST_WEIGHT = 10
"""A usual demand too many costs so many legs at first, and a unit of lateness so many of length."""


class Temper:
    """Making one sets the fleet's moves and its usual sizes."""

    def __init__(self, fleet: Fleet) -> None:
        terms, stops = fleet.terms, fleet.terms.stops
        self._terms, self.kind = terms, _kind_of(fleet)
        terms.exchanges, terms.beside = self.kind.exchanges, self.kind.beside
        terms.reach = self.kind.reach
        terms.depth = 0 if terms.is_symmetric or terms.is_timed else CHAIN
        terms.usual_leg = leg = _usual_leg(fleet)
        terms.usual_demand = fleet.nodes.demand[:stops].mean() or 1
        terms.usual_prize = np.nan_to_num(fleet.ties.prize[:stops]).mean() or 1
        # A unit of length costs this much energy, at the knee or at the budget.
        terms.slope = 1 + TENSION if terms.is_balanced else 2 if terms.has_prizes else 1
        self._softest, self._hardest = 0.3 * min(terms.budget, leg * stops), leg
        a_route = stops / terms.vehicles
        if terms.is_balanced:
            self._hardest *= min(a_route / 50, 1)
        if terms.is_balanced and not terms.has_prizes:
            self._softest, self._hardest = RIGID * leg * a_route / 20, RIGID * self._hardest

    def first_weights(self) -> Floats:
        """Of loads, lateness and prizes."""
        terms = self._terms
        a_demand, a_prize = (
            terms.usual_leg / terms.usual_demand,
            terms.usual_leg / terms.usual_prize,
        )
        return np.array([FIRST_WEIGHT * a_demand, FIRST_WEIGHT, 2 * a_prize])

    def heat(self, share: float) -> None:
        """Begin the next cooling at this share of the usual temperature."""
        terms, unit = self._terms, self._terms.usual_leg * self._terms.slope
        terms.coldest, terms.hardest = self.kind.coldest * unit, self._hardest
        terms.hottest = max(share * self.kind.hottest * unit, terms.coldest)
        terms.softest = max(share**2 * self._softest, terms.hardest)


def _kind_of(fleet: Fleet) -> Kind:
    terms = fleet.terms
    if terms.is_balanced or terms.has_prizes:
        return LONG_ROUTES._replace(microseconds=13) if terms.is_timed else LONG_ROUTES
    if terms.has_windows:
        return WINDOWS._replace(microseconds=9) if terms.has_duration else WINDOWS
    is_strict = not terms.is_symmetric or len(fleet.tied) >= terms.stops
    if terms.has_order and is_strict and terms.vehicles == 1:
        return ORDER
    return LOADS if min(terms.capacity, terms.max_duration) < math.inf else LONG_ROUTES


def _usual_leg(fleet: Fleet) -> float:
    """Where many stops are at one place, it looks past those."""
    lengths = fleet.onward["length"].astype(float)
    lengths[lengths > fleet.terms.forbidden / 4] = 0
    for near in lengths[:, :LEGS], lengths:
        means = near.sum(axis=1) / max(near.shape[1], 1)
        if leg := means.clip(max=np.quantile(means, 0.9)).mean():
            return float(leg)
    return fleet.terms.forbidden / 4 / len(fleet.nodes) ** 1.5
