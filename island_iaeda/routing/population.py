"""An island's antibodies. A newcomer competes with the one that is most like it."""

from island_iaeda.routing.antibody import Antibody
from island_iaeda.routing.editing import recombine
from island_iaeda.routing.workshop import Workshop

NICHE = 0.1
"""Antibodies that differ at less than this share of the stops suppress each other."""


class Population:
    def __init__(self, workshop: Workshop, capacity: int) -> None:
        self._workshop, self._capacity = workshop, capacity
        self.antibodies: list[Antibody] = []  # the best first

    def offer(self, newcomer: Antibody) -> None:
        distances = [newcomer.distance(each) for each in self.antibodies]
        rivals = [each for each, far in zip(self.antibodies, distances, strict=True) if far < NICHE]
        for other in rivals or self.antibodies[:1]:
            newcomer = self._recombined(newcomer, other)
        winner = min([*rivals, newcomer], key=lambda each: each.merit)
        others = [each for each in self.antibodies if each not in rivals]
        self.antibodies = sorted([*others, winner], key=lambda each: each.merit)[: self._capacity]

    def _recombined(self, one: Antibody, other: Antibody) -> Antibody:
        """Exact recombination needs an objective that is a sum over the routes."""
        workshop, terms = self._workshop, self._workshop.fleet.terms
        is_a_sum = not (terms.has_prizes or terms.is_balanced) and terms.vehicles > 1
        if not is_a_sum or one.merit.violation or other.merit.violation or one.merit == other.merit:
            return one
        row = recombine(one, workshop.route_lengths(one), other, workshop.route_lengths(other))
        return one if row is None else min(one, workshop.measure(row), key=lambda each: each.merit)
