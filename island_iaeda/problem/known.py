"""Published instances. Their best known lengths serve only to report a gap."""

import csv
import functools
from importlib import resources
from typing import NamedTuple

from island_iaeda.problem.problem import Problem

FEWEST_CITIES, MOST_NUMBERS = 14, 2_000_000
"""Of any in the catalogue. A fingerprint would be a tenth of a smaller problem's time, and half a
second of a large matrix's."""


class Known(NamedTuple):
    name: str
    fingerprint: str
    length: str  # empty if none is published
    source: str  # tsplib, atsp, national or art


@functools.cache
def catalogue() -> tuple[Known, ...]:
    with resources.files(__package__).joinpath("known.csv").open() as file:
        return tuple(Known(**row) for row in csv.DictReader(file))


@functools.cache
def _by_fingerprint() -> dict[str, Known]:
    return {known.fingerprint: known for known in reversed(catalogue())}


def recognise(problem: Problem) -> Known | None:
    if problem.cities < FEWEST_CITIES or problem.numbers.size > MOST_NUMBERS:
        return None
    return _by_fingerprint().get(problem.fingerprint)


def best_known(problem: Problem) -> int | None:
    known = recognise(problem)
    return int(known.length) if known and known.length else None


def gap_percent(length: float, best: float | None) -> float | None:
    return None if best is None else 100 * (length - best) / best
