"""One island of routes, and what it trades with the others.

Usually each island matures its own population, and a generation ends in migration and the
allreduce. If the time is too short for one island to cool an antibody well, all cool the first one
together, each a sector of its routes, and a generation ends by joining those.
"""

import numpy as np

from island_iaeda.algorithm import Activity, Brief, Exchange, State
from island_iaeda.arrays import Counts, Ints, Longs
from island_iaeda.jit.random import new_random, numpy_generator
from island_iaeda.routing.antibody import Antibody, tidied
from island_iaeda.routing.form import INFEASIBLE
from island_iaeda.routing.maturing import MOMENT, Maturing
from island_iaeda.routing.model import RouteModel
from island_iaeda.routing.planning import PATIENCE
from island_iaeda.routing.sectors import can_be_divided, sector_of
from island_iaeda.routing.temper import STRICT
from island_iaeda.routing.workshop import Clone, Workshop

KERNELS = (
    *("problem.assignment", "problem.forest", "problem.kd_tree", "problem.metrics", "model.pbil"),
    *("routing.operators.hypermutation", "routing.operators.beam", "routing.operators.savings"),
)
ANTIBODIES, MIGRANTS = 8, 2
"""An island's usual capacity, and how many it sends: its best, and others at random."""
BILLION = 10**9


class RoutingIsland:
    proven = is_ripe = False
    kernels = KERNELS

    def __init__(self, brief: Brief, number: int, first: "RoutingIsland | None") -> None:
        settings, self._islands, self._number = brief.settings, brief.budget.islands, number
        self._settings, self._random = settings, new_random(settings.seed, number)
        self._workshop: Workshop = first._workshop if first else Workshop(brief.space)
        self._model: RouteModel = (
            first._model if first else RouteModel(brief.space.layout.neighbours)
        )
        self._capacity = settings.population // self._islands if settings.population else ANTIBODIES
        self._work = Maturing(brief, self._workshop, self._model, self._capacity, self._random)
        self.population, self.generation, self.finished = self._capacity * self._islands, 0, False
        self._is_shared, self._next_progress = False, 0.0  # of a clone that all islands cool
        self._sector = self._workshop.empty_row()
        if not brief.resumes:
            self._start()

    def _start(self) -> None:
        work = self._work
        if work.plan.is_hurried and self._islands > 1 and not self._settings.keeps_islands_apart:
            work.start_afresh(new_random(self._settings.seed))
            self._is_shared = can_be_divided(self._workshop, work.clone.champion, self._islands)
        if not self._is_shared:
            work.start_afresh(self._random)

    def evolve(self) -> Exchange:
        self.generation += 1
        if not self._is_shared:
            self._work.work()
            return Exchange.MIGRANTS_AND_COUNTS
        shared = np.random.default_rng([self._settings.seed, self.generation])
        whole = Antibody(self._work.clone.row, self._work.clone.champion.merit)
        row = sector_of(self._workshop, whole, self._number, self._islands, shared)
        self._sector = self._work.cool_sector(row, self._next_progress)
        return Exchange.ELITES

    def elite(self) -> Ints:
        return self._sector

    def merge_elite(self, tour: Ints) -> None:
        self._sector = tidied(np.append(self._sector, tour), self._workshop.size, len(tour))

    def accept_elite(self, tour: Ints) -> None:
        joined, clone = self._completed(tour), self._work.clone
        clone.row, clone.champion = joined.row, min(clone.champion, joined, key=lambda a: a.merit)
        if clone.progress == 1:
            self._is_shared = False
            self._work.select()

    def _completed(self, row: Ints) -> Antibody:
        """Stops that it lacks are inserted, in the same way on every island."""
        weights = STRICT * self._workshop.temper.first_weights()
        return self._workshop.complete(row, weights, new_random(self._settings.seed))

    def report(self) -> tuple[int, int, int]:
        """Whether it has done its work, whether it is feasible, and how far a step should cool."""
        work, progress = self._work, self._work.clone.progress
        share = work.plan.step / max(work.fresh_seconds_left(), work.plan.step)
        goal = round(BILLION * (progress + share * (1 - progress)))
        return (
            int(work.spent >= work.plan.seconds - MOMENT),
            int(self.best_length < INFEASIBLE),
            goal,
        )

    def plan_step(self, reports: Longs, seconds: float) -> None:
        (has_worked, is_feasible, goals), plan = reports.T, self._work.plan
        is_hopeless = not plan.is_timed and self.generation >= PATIENCE * plan.generations
        self.finished = plan.is_open and bool(
            (has_worked.all() and is_feasible.any()) or is_hopeless
        )
        self._next_progress = goals.max() / BILLION

    def _antibodies(self) -> list[Antibody]:
        """Until the first has cooled, its champion stands for the population."""
        return self._work.population.antibodies or [self._work.clone.champion]

    def _best(self) -> Antibody:
        return min(self._antibodies()[0], self._work.clone.champion, key=lambda each: each.merit)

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
        is_fresh = self._work.fresh_seconds_left() > 0
        phase = f"cooling {self._work.clone.progress:.0%}" if is_fresh else "editing regions"
        return Activity(phase, sum(costs) / len(costs) if max(costs) < INFEASIBLE else None)

    def diversity(self) -> float:
        best, *others = self._antibodies()
        return float(np.mean([best.distance(each) for each in others] or 0))

    def adopt(self, tours: Ints) -> None:
        for row in tours:
            self._work.population.offer(self._completed(row))

    def emigrants(self) -> Ints:
        """An island that has yet to cool an antibody sends empty rows."""
        count = MIGRANTS if self._settings.migrants is None else self._settings.migrants
        rows = np.tile(self._workshop.empty_row(), (min(count, self._capacity), 1))
        if antibodies := self._work.population.antibodies:
            others = numpy_generator(self._random).permutation(len(antibodies) - 1) + 1
            for row, k in zip(rows, [0, *others], strict=False):
                row[:] = antibodies[k].row
        return rows

    def receive(self, immigrants: Ints) -> None:
        population = self._work.population
        for row in immigrants[immigrants[:, 0] != self._workshop.size]:
            if not any(np.array_equal(row, each.row) for each in population.antibodies):
                population.offer(self._workshop.measure(row.copy()))

    def counts(self) -> Counts:
        return self._model.counts(self._antibodies())

    def learn(self, counts: Counts) -> None:
        self._model.learn(counts, self._settings.learning_rate)

    def state(self) -> State:
        clone, rows = self._work.clone, [each.row for each in self._work.population.antibodies]
        figures = self._work.spent, self._is_shared, len(clone.focus), *clone.weights
        return State(
            shared={"generation": np.array([self.generation]), "model": self._model.probabilities},
            private={
                "random": self._random,
                "clone": clone.row,
                "champion": clone.champion.row,
                "focus": clone.focus,
                "cooling": np.array([*figures, clone.heat, clone.seconds_left, clone.progress]),
            },
            per_antibody={"antibodies": np.array(rows, np.int32).reshape(-1, len(clone.row))},
        )

    def restore(self, state: State, regrouped_best: Ints | None) -> None:
        saved, measure, work = state.private, self._workshop.measure, self._work
        self.generation, self._random[:] = state.shared["generation"].item(), saved["random"]
        self._model.probabilities[:] = state.shared["model"]
        work.spent, is_shared, size, *figures = saved["cooling"].tolist()
        self._is_shared, focus = bool(is_shared), saved["focus"][: int(size)].copy()
        row, champion = saved["clone"].copy(), measure(saved["champion"].copy())
        work.clone = Clone(row, champion, focus, np.array(figures[:3]), *figures[3:])
        antibodies = [measure(row.copy()) for row in state.per_antibody["antibodies"]]
        work.population.antibodies = sorted(antibodies, key=lambda each: each.merit)
        if regrouped_best is not None:
            self._random[:] = new_random(int(saved["random"][0]), self._number)
            work.population.offer(measure(regrouped_best))
