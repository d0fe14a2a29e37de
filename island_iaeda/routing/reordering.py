"""Give one stretch of an antibody to the beam search."""

import numpy as np

from island_iaeda.arrays import NONE, Ints, Longs
from island_iaeda.routing.antibody import Antibody
from island_iaeda.routing.neighbours import lengths_to
from island_iaeda.routing.operators.beam import shortest_order
from island_iaeda.routing.precedence import closure, possible_edges
from island_iaeda.routing.reduction import duals
from island_iaeda.routing.workshop import Workshop


def reordered(
    workshop: Workshop,
    antibody: Antibody,
    seed: int,
    most: int,
    width: int,
    generator: np.random.Generator,
) -> tuple[Ints, Ints]:
    """The antibody's row, with up to so many stops round the seed in a new order, and those."""
    row, size = antibody.row.copy(), antibody.size
    marks, middle = np.flatnonzero(row == size), int((row == seed).argmax())
    start, end = marks[marks < middle].max(initial=-1) + 1, marks[marks > middle].min()
    first = max(min(middle - most // 2, end - most), start)
    stretch = row[first : min(first + most, end)]
    before = row[first - 1] if first > start else size
    behind = row[first + len(stretch)] if first + len(stretch) < end else size + 1
    if len(stretch) < 2:
        return row, stretch
    precedes, is_direct = closure(len(stretch), _pairs_within(workshop, stretch))
    places = workshop.fleet.nodes["place"][[*stretch, before, behind]].astype(np.int64)
    columns = np.tile([*range(len(stretch)), len(stretch) + 1], (len(stretch) + 1, 1))
    costs = lengths_to(workshop.form.searched, places, columns)
    costs[-1], costs[:, -1] = (
        np.where(places[k] == NONE, 0, side) for k, side in ((-2, costs[-1]), (-1, costs[:, -1]))
    )
    # What every order pays for a stop should not count against taking it early.
    leaving, arriving = duals(costs, possible_edges(precedes, is_direct))
    costs = (costs - leaving[:, np.newaxis] - arriving).clip(max=workshop.fleet.terms.forbidden)
    stretch[:] = stretch[shortest_order(costs, is_direct, width, generator)]
    return row, stretch


def _pairs_within(workshop: Workshop, stretch: Ints) -> Longs:
    ties, tied = workshop.fleet.ties[stretch], workshop.fleet.tied
    place_of = np.full(workshop.size, NONE)
    place_of[stretch] = np.arange(len(stretch))
    later = [place_of[tied[a:b]] for a, b in zip(ties["later"], ties["last"], strict=True)]
    pairs = np.column_stack(
        [np.arange(len(stretch)).repeat(list(map(len, later))), np.concatenate(later)]
    )
    return pairs[pairs[:, 1] != NONE]
