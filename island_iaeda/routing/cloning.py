"""Which antibody is cloned next, and how it is mutated.

The first part of a run cools new antibodies, each from a start of its own. After that, a clone of a
good one is reheated in one region, after receptor editing: it takes the routes of another there, or
the order that a beam search finds.
"""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Floats, Ints
from island_iaeda.jit.random import Random, numpy_generator
from island_iaeda.routing.antibody import Antibody, tidied
from island_iaeda.routing.editing import graft, routes_through
from island_iaeda.routing.model import RouteModel
from island_iaeda.routing.neighbours import lengths_between
from island_iaeda.routing.operators.savings import savings_row
from island_iaeda.routing.planning import Plan
from island_iaeda.routing.reordering import reordered
from island_iaeda.routing.temper import LOADS, ORDER, STRICT
from island_iaeda.routing.workshop import Clone, Workshop

SAVINGS_STOPS, FORGETTING_STEPS = 2000, 700
"""A larger fleet starts from savings. With fewer steps a stop, it starts cooler, to keep them."""
SMALLEST_REGION, LARGEST_REGION = 40, 400
PULL = 4
"""A stop whose edges the model does not expect at all is mutated so many times more often."""
GRAFT_SHARE, FEWEST_ROUTES = 0.6, 4
"""With fewer routes, a graft would replace too much."""
BEAM_SHARE, WIDTH_A_STOP = 0.7, 10


class Reheating(NamedTuple):
    heat: float
    steps: int  # for each stop of the region


ALONE, AFTER_A_GRAFT, AFTER_A_BEAM = Reheating(0.5, 500), Reheating(0.15, 150), Reheating(0.1, 15)


def fresh_clone(workshop: Workshop, seconds: float, plan: Plan, random: Random) -> Clone:
    terms, size, kind = workshop.fleet.terms, workshop.size, workshop.temper.kind
    row, heat, weights = workshop.empty_row(), 1.0, workshop.temper.first_weights()
    has_only_loads = kind is LOADS and not (terms.is_timed or terms.has_order)
    if has_only_loads and terms.is_symmetric and size > SAVINGS_STOPS:
        places = workshop.fleet.nodes["place"]
        homeward = lengths_between(workshop.form.searched, places[:size], places[size : size + 1])
        row = tidied(savings_row(workshop.fleet, homeward), size, len(row))
        heat = min(plan.seconds * 1e6 / kind.microseconds / size / FORGETTING_STEPS, 1) ** 0.5
    start = workshop.complete(row, STRICT * weights, random, numpy_generator(random).random())
    return Clone(start.row, start, np.arange(size, dtype=np.int32), weights, heat, seconds)


class Cloning:
    def __init__(self, workshop: Workshop, model: RouteModel, sampling: float, random: Random):
        self._workshop, self._model = workshop, model
        self._sampling, self._random = sampling, random

    def of_a_region(
        self, antibodies: list[Antibody], share_left: float, weights: Floats, steps_a_second: float
    ) -> Clone:
        """As the run nears its end, only the best antibodies are cloned."""
        generator = numpy_generator(self._random)
        host = antibodies[int(generator.random() * share_left * len(antibodies))]
        donor = antibodies[generator.integers(len(antibodies))]
        pull = 1 + PULL * self._sampling * self._model.doubt(host)
        size = round(SMALLEST_REGION * (LARGEST_REGION / SMALLEST_REGION) ** generator.random())
        seed = generator.choice(host.size, p=pull / pull.sum())
        row, region, reheating = self._edited(host, donor, seed, size, generator)
        start = self._workshop.complete(row, weights, self._random)
        focus = region.repeat(pull[region].round().clip(max=10).astype(int)).astype(np.int32)
        seconds = reheating.steps * len(region) / steps_a_second
        return Clone(start.row, start, focus, weights, reheating.heat, seconds)

    def _edited(
        self, host: Antibody, donor: Antibody, seed: int, size: int, generator: np.random.Generator
    ) -> tuple[Ints, Array, Reheating]:
        """The host's row after receptor editing, if it gets any, and the stops round the seed."""
        workshop = self._workshop
        if workshop.temper.kind is ORDER and generator.random() < BEAM_SHARE:
            width = WIDTH_A_STOP * min(size, host.size)
            return *reordered(workshop, host, seed, size, width, generator), AFTER_A_BEAM
        ball = self._ball(seed, size)
        if not self._has_many_routes(host):
            return host.row, ball, ALONE
        if donor is host or generator.random() >= GRAFT_SHARE:
            return host.row, np.flatnonzero(routes_through(host, ball, size)), ALONE
        given, own = (
            routes_through(each, ball, min(size, host.size // 2)) for each in (donor, host)
        )
        return graft(host, donor, given), np.flatnonzero(given | own), AFTER_A_GRAFT

    def _has_many_routes(self, antibody: Antibody) -> bool:
        terms = self._workshop.fleet.terms
        return antibody.routes >= FEWEST_ROUTES and not (terms.has_prizes or terms.is_balanced)

    def _ball(self, seed: int, wanted: int) -> Array:
        """So many stops, from the seed outwards."""
        near, is_seen = self._workshop.fleet.near["stop"], np.zeros(self._workshop.size, bool)
        ball, done, is_seen[seed] = np.array([seed]), 0, True
        while done < len(ball) < wanted:
            rim, done = near[ball[done : done + 16]].T.ravel(), min(done + 16, len(ball))
            rim = rim[np.sort(np.unique(rim, return_index=True)[1])]
            ball, is_seen[rim] = np.append(ball, rim[~is_seen[rim]]), True
        return ball[:wanted]
