"""The operators as Python calls them. A rank's islands use one workshop in turn."""

import math
from dataclasses import dataclass

import numpy as np

from island_iaeda.arrays import Floats, Ints, ints
from island_iaeda.jit.random import Random, numpy_generator
from island_iaeda.problem.space import Space
from island_iaeda.routing.antibody import Antibody
from island_iaeda.routing.building import build_fleet
from island_iaeda.routing.form import Merit, RoutesForm
from island_iaeda.routing.operators.hypermutation import anneal, take_up, write_down
from island_iaeda.routing.temper import Temper


@dataclass
class Clone:
    """An antibody in the middle of its cooling."""

    row: Ints  # as it is now
    champion: Antibody  # as it was at its best
    focus: Ints  # the stops at which its mutations begin, each as often as it is to be drawn
    weights: Floats  # of loads, lateness and prizes
    heat: float  # its first temperature, as a share of that of a new antibody
    seconds_left: float
    progress: float = 0.0  # of its cooling, from 0 to 1


class Workshop:
    def __init__(self, space: Space) -> None:
        assert isinstance(space.canonical, RoutesForm)
        self.form, self.fleet = space.canonical, build_fleet(space.canonical, space.layout)
        self.size, self.temper = len(self.form.stops), Temper(self.fleet)
        self._is_required = np.isnan(self.fleet.ties.prize[: self.size])
        self._is_required |= not self.fleet.terms.has_prizes

    def empty_row(self) -> Ints:
        return ints(self.size + self.form.vehicles, fill=self.size)

    def measure(self, row: Ints) -> Antibody:
        """It is left in the fleet."""
        is_feasible, objective, tie_breaker = take_up(self.fleet, row)
        return Antibody(
            row, Merit(0.0 if is_feasible else self._violation(), objective, tie_breaker)
        )

    def route_lengths(self, antibody: Antibody) -> Floats:
        take_up(self.fleet, antibody.row)
        return self.fleet.routes["length"][: self.fleet.totals.opened].copy()

    def _violation(self) -> float:
        terms, totals = self.fleet.terms, self.fleet.totals
        routes = self.fleet.routes[: totals.opened]
        forbidden, length = divmod(totals.length + terms.forbidden / 2, terms.forbidden)
        excess = max(length - terms.forbidden / 2 - terms.budget, 0) + routes["lateness"].sum()
        overload = (routes["load"] - terms.capacity).clip(0).sum() / terms.usual_demand
        return max(float(forbidden * self.size + overload + excess / terms.usual_leg), 1e-12)

    def complete(self, row: Ints, weights: Floats, random: Random, optional: float = 0) -> Antibody:
        """Insert the required stops that the row lacks, and this share of the other ones."""
        generator, row = numpy_generator(random), row.copy()
        is_wanted = np.append(self._is_required | (generator.random(self.size) < optional), False)
        is_wanted[row] = False
        if len(missing := generator.permutation(np.flatnonzero(is_wanted)).astype(np.int32)):
            take_up(self.fleet, row)
            self._anneal(missing, missing, weights.copy(), 1.0, 0, (0.0, 0.0), random)
            write_down(self.fleet, row, False)
        return self.measure(row)

    def hypermutate(self, clone: Clone, steps: int, progress: float, random: Random) -> None:
        """Cool it on, to this share of the way."""
        fleet, best = self.fleet, clone.champion.merit
        take_up(fleet, clone.row)
        bar = (math.inf, math.inf) if best.violation else best[1:]
        fleet.terms.best_first, fleet.terms.best_second = bar
        span = clone.progress, progress
        self._anneal(ints(0), clone.focus, clone.weights, clone.heat, steps, span, random)
        clone.row, clone.progress, candidate = self.empty_row(), progress, self.empty_row()
        write_down(fleet, clone.row, False)
        if fleet.terms.has_improved or best.violation:
            write_down(fleet, candidate, bool(fleet.terms.has_improved))
            clone.champion = min(clone.champion, self.measure(candidate), key=lambda a: a.merit)

    def _anneal(
        self,
        missing: Ints,
        focus: Ints,
        weights: Floats,
        heat: float,
        steps: int,
        span: tuple[float, float],
        random: Random,
    ) -> None:
        fleet, terms = self.fleet, self.fleet.terms
        self.temper.heat(heat)
        terms.load_weight, terms.time_weight, terms.prize_rate = weights
        fleet.random[:] = random
        anneal(fleet, missing, focus, steps, *span)
        random[:] = fleet.random
        weights[:] = terms.load_weight, terms.time_weight, terms.prize_rate
