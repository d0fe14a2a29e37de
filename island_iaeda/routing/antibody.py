"""One set of routes at rest, and what is asked of it."""

from functools import cached_property

import numpy as np

from island_iaeda.arrays import NONE, Ints, Longs, ints
from island_iaeda.routing.form import Merit


class Antibody:
    """`row` holds each route's stops, and the number of stops as the mark of its end."""

    def __init__(self, row: Ints, merit: Merit) -> None:
        self.row, self.merit, self.size = row, merit, int(row[-1])
        self.edges: Longs | None = None  # its places in the model, once that has looked them up

    @cached_property
    def route_of(self) -> Ints:
        """[stop], with NONE for one that is left out."""
        routes = ints(self.size + 1, fill=NONE)
        routes[self.row] = np.cumsum(self.row == self.size)
        return routes[:-1]

    @cached_property
    def links(self) -> Ints:
        """[side, stop]: the stops before and after it. The depot is N, and nothing is NONE."""
        links = ints(2, self.size + 1, fill=NONE)
        links[0, self.row], links[1, self.row] = np.roll(self.row, 1), np.roll(self.row, -1)
        return links[:, :-1]

    @property
    def routes(self) -> int:
        return int(self.route_of.max()) + 1

    def distance(self, other: "Antibody") -> float:
        """The share of stops whose successor is no neighbour of theirs in the other."""
        return float((self.links[1] != other.links).all(axis=0).mean())


def tidied(stops: Ints, size: int, length: int) -> Ints:
    """A row of this length, without empty routes. Routes that do not fit are dropped."""
    is_mark = stops == size
    stops = stops[~(is_mark & np.append(True, is_mark[:-1]))]
    ends = np.flatnonzero(stops == size)[: length - size]
    row = ints(length, fill=size)
    row[: ends.max(initial=0)] = stops[: ends.max(initial=0)]
    return row
