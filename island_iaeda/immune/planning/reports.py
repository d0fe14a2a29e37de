"""What each island tells the others after a step, and what they all make of it."""

import math
from typing import Generic, NamedTuple, TypeVar

from island_iaeda.arrays import Longs
from island_iaeda.immune.planning.history import Proof

Figure = TypeVar("Figure", int, Longs)


class IslandReport(NamedTuple, Generic[Figure]):
    """Each field is one island's figure, or an array of that figure from every island."""

    antibodies: Figure
    shortest: Figure
    longest: Figure
    excess: Figure  # by how much all its antibodies together are longer than its shortest
    remembered: Figure  # the length of its memory cell
    proof: Figure
    pace: Figure  # the nanoseconds of a turn
    estimate: Figure  # as in a `Report`


class Report(NamedTuple):
    """Where all islands together stand after a step. Lengths are of whole tours."""

    generation: int
    seconds: float
    antibodies: int
    shortest: int
    mean: float
    longest: int
    remembered: int  # the shortest memory cell
    proof: int = Proof.UNTRIED  # the furthest that any has come
    estimate: float = 0  # a length a little under the optimum, or 0 if none is known
    pool: int = 0  # the user's tours that wait to be recombined


def combined(islands: IslandReport[Longs], generation: int, seconds: float) -> Report:
    """The mean is summed above the shortest length, since whole lengths could overflow."""
    antibodies, shortest = int(islands.antibodies.sum()), int(islands.shortest.min())
    above = (islands.shortest - float(shortest)) * islands.antibodies + islands.excess
    return Report(
        generation,
        seconds,
        antibodies,
        shortest,
        mean=shortest + math.fsum(above) / max(antibodies, 1),
        longest=int(islands.longest.max()),
        remembered=int(islands.remembered.min()),
        proof=int(islands.proof.max()),
        estimate=int(islands.estimate.max()),
    )
