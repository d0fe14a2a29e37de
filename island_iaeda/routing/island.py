"""One island of routes: a population, and the clone that it is cooling."""

import numpy as np

from island_iaeda import deadline
from island_iaeda.algorithm import Activity, Brief, Exchange, State
from island_iaeda.arrays import Counts, Ints, Longs
from island_iaeda.jit.random import new_random, numpy_generator
from island_iaeda.routing.antibody import Antibody
from island_iaeda.routing.cloning import Cloning
from island_iaeda.routing.form import INFEASIBLE
from island_iaeda.routing.model import RouteModel
from island_iaeda.routing.planning import PATIENCE, SECONDS_A_STOP, plan_run
from island_iaeda.routing.population import Population
from island_iaeda.routing.temper import STRICT
from island_iaeda.routing.workshop import Clone, Workshop

KERNELS = (
    *("problem.assignment", "problem.forest", "problem.kd_tree", "problem.metrics", "model.pbil"),
    *("routing.operators.hypermutation", "routing.operators.beam", "routing.operators.savings"),
)
ANTIBODIES, MIGRANTS = 8, 2
"""An island's usual capacity, and how many it sends: its best, and others at random."""
SLICE = 0.05
"""The most seconds of one call of the kernel, so that a wrong guess of its speed costs little."""
SELECTION = 0.002
"""Nominal seconds, to select an antibody and clone the next."""
SHORTEST_FRESH = 0.02
"""Of the run. Less is too little for another new antibody."""


class RoutingIsland:
    proven = is_ripe = False
    kernels = KERNELS

    def __init__(self, brief: Brief, number: int, first: "RoutingIsland | None") -> None:
        self._settings, self._budget, self._number = brief.settings, brief.budget, number
        self._workshop: Workshop = first._workshop if first else Workshop(brief.space)
        self._model: RouteModel = (
            first._model if first else RouteModel(brief.space.layout.neighbours)
        )
        self._random, self._speed = (
            new_random(brief.settings.seed, number),
            self._workshop.temper.steps_a_second,
        )
        self._plan = plan_run(self._workshop.size, self._speed, brief.budget, brief.merges)
        self._cloning = Cloning(self._workshop, self._model, brief.settings.sampling, self._random)
        wanted = brief.settings.population
        self._capacity = ANTIBODIES if wanted is None else wanted // brief.budget.islands
        self._population = Population(self._workshop, self._capacity)
        self.population = self._capacity * brief.budget.islands
        self.generation, self.finished = 0, False
        self._spent, self._fresh_share = (
            0.0,
            0 if brief.merges else self._workshop.temper.kind.fresh_share,
        )
        if not brief.resumes:
            self._clone = self._fresh_clone()

    def _seconds_left(self) -> float:
        """A run that has outlasted its plan always has a few steps ahead of it."""
        left = self._plan.seconds - self._spent
        real = self._budget.deadline.seconds_left() / self._budget.islands_per_rank
        return max(min(left if left > 1e-9 else 10 * self._plan.step, real - 0.01), 1e-3)

    def _fresh_seconds_left(self) -> float:
        return self._seconds_left() - (1 - self._fresh_share) * self._plan.seconds

    def _fresh_clone(self) -> Clone:
        left = max(self._fresh_seconds_left(), self._seconds_left() * self._fresh_share / 2, 1e-3)
        return self._cloning.fresh(left, self._fresh_share * self._plan.seconds, self._speed)

    def evolve(self) -> Exchange:
        """A generation is a fixed time of hypermutation, on as many clones as fit into it."""
        end = self._spent + min(self._plan.step, self._seconds_left())
        while self._spent < end - 1e-4:
            began, clone = deadline.now(), self._clone
            clone.seconds_left = min(clone.seconds_left, self._seconds_left())
            longest = max(SLICE, SECONDS_A_STOP * self._workshop.size / 2)
            seconds = min(end - self._spent, clone.seconds_left, longest)
            share, steps = seconds / clone.seconds_left, int(seconds * self._speed) + 1
            progress = clone.progress + share * (1 - clone.progress)
            self._workshop.hypermutate(clone, steps, progress, self._random)
            if self._plan.is_timed:
                seconds = deadline.now() - began
                self._speed += min(seconds / SLICE, 1) / 2 * (steps / seconds - self._speed)
            self._spent, clone.seconds_left = self._spent + seconds, clone.seconds_left - seconds
            if share == 1:
                self._select(clone)
            else:
                clone.seconds_left = max(clone.seconds_left, 1e-3)
        self.generation += 1
        return Exchange.MIGRANTS_AND_COUNTS

    def _select(self, clone: Clone) -> None:
        """The cooled clone may be better than its champion in some of its routes."""
        began, population, seconds = deadline.now(), self._population, self._plan.seconds
        population.offer(clone.champion)
        population.offer(self._workshop.measure(clone.row))
        if self._fresh_seconds_left() > SHORTEST_FRESH * seconds:
            self._clone = self._fresh_clone()
        else:
            share_left = min(self._seconds_left() / ((1 - self._fresh_share) * seconds), 1)
            self._clone = self._cloning.of_a_region(
                population.antibodies, share_left, clone.weights, self._speed
            )
        self._spent += deadline.now() - began if self._plan.is_timed else SELECTION

    def report(self) -> tuple[int, int]:
        return int(self._spent >= self._plan.seconds - 1e-3), int(self.best_length < INFEASIBLE)

    def plan_step(self, reports: Longs, seconds: float) -> None:
        has_worked, is_feasible = reports[:, 0].all(), reports[:, 1].any()
        is_hopeless = (
            not self._plan.is_timed and self.generation >= PATIENCE * self._plan.generations
        )
        self.finished = self._plan.is_open and bool((has_worked and is_feasible) or is_hopeless)

    def _antibodies(self) -> list[Antibody]:
        """Until the first has cooled, its champion stands for the population."""
        return self._population.antibodies or [self._clone.champion]

    def _best(self) -> Antibody:
        return min(self._antibodies()[0], self._clone.champion, key=lambda each: each.merit)

    @property
    def best_length(self) -> int:
        return self._workshop.form.cost_of(self._best().merit)

    @property
    def shortest_antibody(self) -> int:
        return self.best_length

    def best_tour(self) -> Ints:
        return self._best().row

    def activity(self) -> Activity:
        costs = [self._workshop.form.cost_of(each.merit) for each in self._antibodies()]
        is_fresh = self._fresh_seconds_left() > 0
        phase = f"cooling {self._clone.progress:.0%}" if is_fresh else "editing regions"
        return Activity(phase, sum(costs) / len(costs) if max(costs) < INFEASIBLE else None)

    def diversity(self) -> float:
        best, *others = self._antibodies()
        return float(np.mean([best.distance(each) for each in others] or 0))

    def adopt(self, tours: Ints) -> None:
        """Stops that they lack are inserted, in an order that is the same every time."""
        for row in tours:
            weights, random = self._workshop.temper.first_weights(), new_random(self._settings.seed)
            self._population.offer(self._workshop.complete(row, STRICT * weights, random))

    def emigrants(self) -> Ints:
        """An island that has yet to cool an antibody sends empty rows."""
        count = MIGRANTS if self._settings.migrants is None else self._settings.migrants
        rows = np.tile(self._workshop.empty_row(), (min(count, self._capacity), 1))
        if antibodies := self._population.antibodies:
            others = numpy_generator(self._random).permutation(len(antibodies) - 1) + 1
            for row, k in zip(rows, [0, *others], strict=False):
                row[:] = antibodies[k].row
        return rows

    def receive(self, immigrants: Ints) -> None:
        for row in immigrants[immigrants[:, 0] != self._workshop.size]:
            if not any(np.array_equal(row, each.row) for each in self._population.antibodies):
                self._population.offer(self._workshop.measure(row.copy()))

    def counts(self) -> Counts:
        return self._model.counts(self._antibodies())

    def learn(self, counts: Counts) -> None:
        self._model.learn(counts, self._settings.learning_rate)

    def state(self) -> State:
        clone, rows = self._clone, [each.row for each in self._population.antibodies]
        figures = self._spent, len(clone.focus), clone.heat, clone.seconds_left, clone.progress
        return State(
            shared={"generation": np.array([self.generation]), "model": self._model.probabilities},
            private={
                "random": self._random,
                "clone": clone.row,
                "champion": clone.champion.row,
                "focus": clone.focus,
                "cooling": np.array([*figures, *clone.weights]),
            },
            per_antibody={"antibodies": np.array(rows, np.int32).reshape(-1, len(clone.row))},
        )

    def restore(self, state: State, regrouped_best: Ints | None) -> None:
        saved, measure = state.private, self._workshop.measure
        self.generation, self._model.probabilities[:] = (
            state.shared["generation"].item(),
            state.shared["model"],
        )
        self._spent, size, heat, seconds_left, progress, *weights = saved["cooling"].tolist()
        champion, focus = measure(saved["champion"].copy()), saved["focus"][: int(size)].copy()
        self._clone = Clone(
            saved["clone"].copy(), champion, focus, np.array(weights), heat, seconds_left, progress
        )
        self._random[:] = saved["random"]
        antibodies = [measure(row.copy()) for row in state.per_antibody["antibodies"]]
        self._population.antibodies = sorted(antibodies, key=lambda each: each.merit)
        if regrouped_best is not None:
            self._random[:] = new_random(int(saved["random"][0]), self._number)
            self._population.offer(measure(regrouped_best))
