"""An island's own work: it cools one clone after another, and offers each to its population."""

import math

import numpy as np

from island_iaeda import deadline
from island_iaeda.algorithm import Brief
from island_iaeda.arrays import Ints
from island_iaeda.jit.random import Random
from island_iaeda.routing.antibody import Antibody
from island_iaeda.routing.cloning import Cloning, fresh_clone
from island_iaeda.routing.form import Merit
from island_iaeda.routing.model import RouteModel
from island_iaeda.routing.planning import SECONDS_A_STOP, plan_run
from island_iaeda.routing.population import Population
from island_iaeda.routing.temper import STRICT
from island_iaeda.routing.workshop import Clone, Workshop

SLICE = 0.05
"""The most seconds of one call of the kernel, so that a wrong guess of its speed costs little."""
SELECTION = 0.002
"""Nominal seconds, to select an antibody and clone the next."""
SHORTEST_FRESH = 0.02
"""Of the run. Less is too little for another new antibody."""
MOMENT = 1e-3


class Maturing:
    """Its seconds are those of `planning.py`."""

    clone: Clone

    def __init__(
        self, brief: Brief, workshop: Workshop, model: RouteModel, capacity: int, random: Random
    ) -> None:
        self._workshop, self._budget, self._random = workshop, brief.budget, random
        self._cloning = Cloning(workshop, model, brief.settings.sampling, random)
        self._steps_a_second = 1e6 / workshop.temper.kind.microseconds
        self.plan = plan_run(workshop.size, workshop.temper.kind, brief.budget, brief.merges)
        self.population, self.spent = Population(workshop, capacity), 0.0

    def seconds_left(self) -> float:
        """A run that has outlasted its plan always has a few steps ahead of it."""
        left = self.plan.seconds - self.spent
        real = self._budget.deadline.seconds_left() / self._budget.islands_per_rank
        return max(min(left if left > MOMENT else 10 * self.plan.step, real - 10 * MOMENT), MOMENT)

    def fresh_seconds_left(self) -> float:
        return self.seconds_left() - (1 - self.plan.fresh_share) * self.plan.seconds

    def start_afresh(self, random: Random) -> None:
        """The new antibodies that are still to come get equal shares of their time."""
        left = max(
            self.fresh_seconds_left(), self.seconds_left() * self.plan.fresh_share / 2, MOMENT
        )
        seconds = left / max(round(left / self.plan.cooling), 1)
        self.clone = fresh_clone(self._workshop, seconds, self.plan, random)

    def work(self) -> None:
        """For one step, on as many clones as fit into it."""
        end = self.spent + min(self.plan.step, self.seconds_left())
        while self.spent < end - MOMENT / 10:
            self.clone.seconds_left = min(self.clone.seconds_left, self.seconds_left())
            self._cool(self.clone, end - self.spent, 1.0)
            if self.clone.progress == 1:
                self.select()

    def cool_sector(self, row: Ints, progress: float) -> Ints:
        """Some routes of the clone, for one step. Rules are strict, since others will join them."""
        focus, whole = np.sort(row[row < self._workshop.size]), self.clone
        never_beaten = Antibody(row, Merit(0, -math.inf, -math.inf))
        seconds = min(self.plan.step, self.seconds_left())
        part = Clone(
            row, never_beaten, focus, STRICT * whole.weights, whole.heat, seconds, whole.progress
        )
        while part.progress < progress and len(focus):
            self._cool(part, part.seconds_left, progress)
        whole.progress, self.spent = progress, self.spent if len(focus) else self.spent + seconds
        return part.row

    def _cool(self, clone: Clone, most: float, goal: float) -> None:
        """For at most so many seconds, at the pace that reaches the goal when its time is up."""
        began, longest = deadline.now(), max(SLICE, SECONDS_A_STOP * self._workshop.size / 2)
        seconds = min(most, clone.seconds_left, longest)
        steps, share = int(seconds * self._steps_a_second) + 1, seconds / clone.seconds_left
        progress = goal if share > 0.999 else clone.progress + share * (goal - clone.progress)
        self._workshop.hypermutate(clone, steps, progress, self._random)
        if self.plan.is_timed:
            seconds = max(deadline.now() - began, 1e-6)
            trust = min(seconds / SLICE, 1) / 2
            self._steps_a_second += trust * (steps / seconds - self._steps_a_second)
        self.spent += seconds
        clone.seconds_left = max(clone.seconds_left - seconds, MOMENT)

    def select(self) -> None:
        """The cooled clone may be better than its champion in some of its routes."""
        began, clone, plan = deadline.now(), self.clone, self.plan
        self.population.offer(clone.champion)
        self.population.offer(self._workshop.measure(clone.row))
        if self.fresh_seconds_left() > SHORTEST_FRESH * plan.seconds:
            self.start_afresh(self._random)
        else:
            for_regions = max((1 - plan.fresh_share) * plan.seconds, MOMENT)
            share_left = min(self.seconds_left() / for_regions, 1)
            self.clone = self._cloning.of_a_region(
                self.population.antibodies, share_left, clone.weights, self._steps_a_second
            )
        self.spent += deadline.now() - began if plan.is_timed else SELECTION
