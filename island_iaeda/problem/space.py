"""The space that a run searches: the canonical form, in the numbering of a layout."""

from functools import cached_property

import numpy as np

from island_iaeda.arrays import Array, Ints
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import Graph, Layout, build_graph


class Space:
    def __init__(self, canonical: Canonical, layout: Layout, graph: Graph | None = None) -> None:
        self.canonical, self.layout, self.problem = canonical, layout, canonical.problem
        if graph is not None:
            self.graph = graph

    @cached_property
    def graph(self) -> Graph:
        """It is built only for an algorithm that asks for it."""
        return build_graph(self.canonical, self.layout)

    def to_nodes(self, tour: Array) -> Ints:
        """From a tour of the user's cities."""
        return self.from_canonical(self.canonical.to_nodes(tour))

    def from_canonical(self, nodes: Array) -> Ints:
        return np.argsort(self.layout.original).astype(np.int32)[nodes]

    def to_cities(self, nodes: Array) -> Ints:
        return self.canonical.to_cities(self.layout.original[nodes])
