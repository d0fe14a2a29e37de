"""Where a run stands in its series of epochs. Every island holds the same."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

HOTTEST = 0.2
"""The most that the first temperature may be."""
CONSENSUS = 0.7
"""The share of an epoch after which a tie goes to the edges that most antibodies hold. On a board,
ties otherwise hide all gains in a few long cycles."""
ELITIST = 0.92
"""The share after which an island's elite gets all turns. By then each antibody is right in other
places, and one that takes from them all has a third of their gap."""
COOLED = 0.95
"""The share at which the temperature would reach zero."""


class Phase(IntEnum):
    SEEDING = 0
    COOLING = 1
    MERGING = 2  # the memory cells take what the epoch found, and islands agree on the best
    RESTING = 3  # between epochs; the memory cell gets any time that is left
    PROVING = 4  # before the first epoch: see `exact.py`


class PopulationSummary(NamedTuple):
    """Of all islands together. Lengths are of whole tours."""

    antibodies: int
    shortest: int
    longest: int
    remembered: int  # the shortest memory cell
    proof: int = 0  # the furthest that any has come: see `exact.Proof`


@dataclass
class Epoch:
    """The schedule's whole state. A checkpoint saves each field: see `checkpoint/layout.py`."""

    phase: int = Phase.RESTING
    number: int = 0
    size: int = 0
    generations: float = 0.0  # planned
    hottest: float = HOTTEST
    progress: float = 0.0  # from 0 to 1
    first_generation: int = 0
    steered_generation: int = 0  # the last that `progress` accounts for
    joining_generation: int = -1  # in which the memory cell joins the population
    started: float = 0.0  # in seconds
    steered: float = 0.0
    cells_agree: bool = False  # whether all islands' memory cells hold the same tour
    # The pass, which is an epoch on each region:
    regions: int = 1
    region: int = 0
    by_the_clock: bool = False  # it is the last before the deadline
    last_region: int = 0  # that there is time for
    length_before: int = 0
    # What earlier epochs came to:
    largest: int = 0
    seeded: int = 0
    best: int = 0  # of those on the whole problem
    confirmations: int = 0  # how many of those in a row have ended on the best length
    stalls: int = 0  # passes in a row that gained nothing
    proof: int = 0  # what came of PROVING
    turn_seconds: float = 0.0  # of one antibody, if it held all cities

    @property
    def in_region(self) -> bool:
        return self.regions > 1 and self.phase != Phase.RESTING

    @property
    def regions_left(self) -> int:
        """That the pass has yet to finish, this one included."""
        return self.last_region - self.region + 1

    @property
    def temperature(self) -> float:
        """It falls as a cube, since the last tenth of it decides the most."""
        return self.hottest * max(1 - self.progress / COOLED, 0) ** 3

    def describe(self) -> str:
        if self.phase in (Phase.PROVING, Phase.RESTING):
            return "branching" if self.phase == Phase.PROVING else "kicking the best tour"
        region = f" on region {self.region + 1} of {self.regions}" * self.in_region
        cooled = f" {min(self.progress, 1):.0%}" * (self.phase == Phase.COOLING)
        return f"epoch {self.number}{region}: {Phase(self.phase).name.lower()}{cooled}"
