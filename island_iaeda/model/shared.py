"""What all islands share: the edge counts, and the PBIL model over them. A rank has one copy.

Islands allreduce the changes to their counts, not the counts. A migrant that moves changes no sum,
so it need not be counted out of one island and into the next.
"""

import numpy as np

from island_iaeda.arrays import Array, Counts, ints
from island_iaeda.model import pbil
from island_iaeda.model.changes import Changes, add_to, difference, no_changes
from island_iaeda.model.counts import EdgeCounts, new_counts


class SharedModel:
    def __init__(self, cities: int) -> None:
        self.counts = new_counts(cities)  # the agreed ones, and the changes of `user`
        self.agreed: Counts = ints(len(self.counts.held))  # as of the last allreduce
        self.probabilities: pbil.Model = np.zeros(len(self.agreed), np.float32)
        self.user: IslandModel | None = None

    def reset(self, agreed: Array | int = 0, probabilities: Array | int = 0) -> None:
        self.agreed[:] = self.counts.held[:] = agreed
        self.probabilities[:], self.user = probabilities, None

    def agree(self, changes: Changes) -> None:
        """Take in the sum of all islands' changes, which they have handed over."""
        add_to(self.counts.held, changes)
        self.agreed[:] = self.counts.held

    def learn(self, population: int, learning_rate: float) -> None:
        pbil.learn(self.probabilities, self.counts.held, population, learning_rate)


class IslandModel:
    """An island sees the agreed counts and its own changes, and never those of its rank's other
    islands. So a run does not depend on which islands share a rank."""

    def __init__(self, shared: SharedModel, changes: Changes | None = None) -> None:
        self.shared = shared
        self._changes = changes or no_changes(len(shared.agreed))  # unless it is the user

    def counts(self) -> EdgeCounts:
        """To read and change, until another island asks for them."""
        shared = self.shared
        if shared.user is not self:
            if shared.user:
                shared.user.changes()
            add_to(shared.counts.held, self._changes)
            shared.user = self
        return shared.counts

    def changes(self) -> Changes:
        """Since the last allreduce."""
        shared = self.shared
        if shared.user is self:
            self._changes, shared.user = difference(shared.counts.held, shared.agreed), None
            add_to(shared.counts.held, self._changes, -1)
        return self._changes

    def hand_over_changes(self) -> Changes:
        """For an allreduce."""
        changes = self.changes()
        self._changes = no_changes(changes.size)
        return changes
