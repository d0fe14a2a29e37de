"""Segments in a given order: which way each is drawn, and the travel with the pen up."""

from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Floats
from island_iaeda.problem.metrics import Metric, real_distances


class Strokes(NamedTuple):
    is_turned: Array  # [place in the order]
    ends: Floats  # [place, first or last, axis], as they are drawn
    travel: Floats  # [place]: to it from the one before. The first has a closed tour's return.


def drawn(metric: Metric, ends: Floats, may_turn: bool, is_closed: bool) -> Strokes:
    """`ends` is [place, first or last, axis], as the segments were given."""
    before, is_turned = np.roll(ends, 1, axis=0), np.zeros(len(ends), bool)
    ways = (0, 1) if may_turn else (0,)
    travel = np.array(
        [[real_distances(metric, before[:, 1 - a], ends[:, b]) for b in ways] for a in ways]
    )
    if not is_closed:
        travel[:, :, 0] = 0
    if may_turn:
        is_turned = min((_least_turns(travel, last) for last in ways), key=lambda each: each[0])[1]
    turns = is_turned.astype(int)
    legs = travel[np.roll(turns, 1), turns, np.arange(len(ends))]
    return Strokes(is_turned, np.where(is_turned[:, None, None], ends[:, ::-1], ends), legs)


def _least_turns(travel: Floats, last: int) -> tuple[float, Array]:
    """Dynamic programming over the two ways of each segment, given the way of the last."""
    straight, turned = (np.inf, 0.0) if last else (0.0, np.inf)
    choices = []
    for stay, turn, return_, keep in zip(*travel.reshape(4, -1).tolist(), strict=True):
        choices.append((turned + return_ < straight + stay, turned + keep < straight + turn))
        straight, turned = (
            min(straight + stay, turned + return_),
            min(straight + turn, turned + keep),
        )
    way, ways = bool(last), []
    for came_turned in reversed(choices):
        ways.append(way)
        way = came_turned[way]
    return turned if last else straight, np.array(ways[::-1])
