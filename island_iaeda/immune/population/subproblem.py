"""What an epoch works on, the whole problem or one region, with an island's tours of it."""

from island_iaeda.arrays import Ints, Longs
from island_iaeda.immune.population.memory_cell import MemoryCell
from island_iaeda.immune.population.operators import Operators, Workspace
from island_iaeda.immune.population.population import Population
from island_iaeda.immune.regions.region import Region


class Subproblem:
    """Its tours are of its own cities, and its lengths of whole tours."""

    def __init__(
        self,
        memory: MemoryCell,
        cities: Longs | None = None,
        rows: int = 0,
        like: "Subproblem | None" = None,
    ) -> None:
        """With no cities, it is the whole problem, and `cell` is the memory cell itself.

        `like` is that of the rank's first island, which has made the region and cleared the model.
        """
        self._memory, self.cell, whole = memory, memory, memory.operators
        self._region: Region | None = None
        if cities is not None:
            self._region = (like and like._region) or Region(whole.graph, memory.tour, cities)
            workspace = like.cell.operators.workspace if like else Workspace(self._region.graph)
            self.cell = MemoryCell(Operators(workspace, whole.random), self._region.tour)
        elif rows and like is None:
            whole.workspace.model.reset()
        self._outside = memory.length - self.cell.length
        self.population = Population(self.cell.operators, rows)

    @property
    def lengths(self) -> Longs:
        return self.population.lengths + self._outside

    @property
    def best_length(self) -> int:
        return int(self.population.lengths.min(initial=self.cell.length)) + self._outside

    @property
    def estimate(self) -> int:
        """A length a little under the least that the epoch could reach, or 0 if none is known."""
        inside = self.cell.operators.workspace.estimate
        return inside and inside + self._outside

    def elite(self) -> Ints:
        if self.best_length == self.cell.length + self._outside:
            return self.cell.tour
        return self.population.elite

    def whole(self, tour: Ints) -> Ints:
        return self._region.expand(tour) if self._region else tour

    def put_back(self, tour: Ints) -> None:
        """The memory cell becomes the whole tour that this one stands for."""
        length = int(self.cell.operators.measure(tour[None])[0]) + self._outside
        self._memory.recall(self.whole(tour), length)
