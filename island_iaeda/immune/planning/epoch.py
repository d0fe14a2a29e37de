"""How far the present epoch has come, how it cools, and how long it recombines."""

import math
from dataclasses import dataclass, replace

from island_iaeda.arrays import clip
from island_iaeda.immune.planning.plans import Plan
from island_iaeda.immune.planning.sizing import SLOWEST, Sizing

HOTTEST = 0.2
"""The most that the first temperature may be."""
HEAT_PER_EXCESS = 6
"""The first temperature follows the seeds' excess over a good tour. If hotter, nothing happens."""
CONSENSUS = 0.7
"""The share of an epoch after which a tie goes to the edges that most antibodies hold. On a board,
ties otherwise hide all gains in a few long cycles."""
POOLED = 0.65
"""The share at which an epoch begins whose antibodies are good tours already."""
COOLED, FROZEN = 0.9, 0.95
"""The share at which cooling ends, and that at which the temperature would reach zero."""
STALLED = 0.003
"""Rounds of recombination end when one gains no more than this share of what all have."""
ROUNDS_GENERATIONS, CITIES_A_GENERATION = 4, 3000
"""All rounds take as long as this many generations of cooling, and one more for so many cities."""
BRIEF_EPOCH, SPARE_SHARE = 22, 0.3
"""Rounds get at most this share of the time beyond so many generations: until then, ordinary turns
gain as much."""
FIRST_ROUND_GENERATIONS, BACKCROSS_GENERATIONS = 1.5, 2.0
ROUNDS_LEFT = 4
"""Rounds get cheaper as the antibodies draw together, so all that are left take about this many
times the last. If the time left is less, only the shortest antibodies go on breeding."""


@dataclass(frozen=True)
class Epoch:
    number: int = 0
    region: int = 0  # or the block, while the first tour descends
    hottest: float = HOTTEST
    progress: float = 0.0  # from 0 to COOLED
    first_generation: int = 0
    started: float = 0.0  # in seconds of the run
    generation: int = 0  # the last that `progress` accounts for
    seconds: float = 0.0  # when that ended
    joining_generation: int = -1  # in which the memory cell joins the population
    cooling_generations: int = 0  # that it took, once it is over
    generation_seconds: float = 0.0  # of the last generation of cooling
    cooled_mean: float = 0.0  # length of an antibody, at that time
    mean: float = 0.0  # the same, after the last generation
    breeding: int = 0  # antibodies of each island that take part in the next round

    @property
    def temperature(self) -> float:
        """It falls as a cube, since the last tenth of it decides the most."""
        return self.hottest * max(1 - self.progress / FROZEN, 0) ** 3

    def following(self, region: int, generation: int, now: float) -> "Epoch":
        return Epoch(self.number + 1, region, self.hottest, 0.0, generation, now, generation, now)

    def heated(self, excess: float, regions: int) -> "Epoch":
        return replace(self, hottest=clip(HEAT_PER_EXCESS * excess * regions, HOTTEST / 8, HOTTEST))

    def last_took(self, now: float) -> float:
        """The seconds of the generation that ends now."""
        return max(now - self.seconds, 1e-9)

    def next_generation_seconds(self, now: float) -> float:
        """The quicker of the last two, so that one delay, such as a save, rushes nothing."""
        return min(self.last_took(now), self.generation_seconds or math.inf)

    def cooled(self, plan: Plan, sizing: Sizing, now: float, left: float, took: float) -> "Epoch":
        """By a generation's share of the plan, or more if too few that take so long would fit."""
        left = min(left, 1e18)
        for_rounds = self._share_of_rounds(plan, sizing, left / took) * (now - self.started + left)
        more = max((left - for_rounds) / took - BACKCROSS_GENERATIONS, 0) // 1
        to_land = (COOLED - self.progress) / (1 + more) if more else 1
        pace = 1 / (plan.generations * (SLOWEST if plan.ends_at_deadline else 1))
        progress = min(self.progress + max(pace, to_land), COOLED)
        return replace(self, progress=progress, generation_seconds=self.last_took(now))

    def _share_of_rounds(self, plan: Plan, sizing: Sizing, fit: float) -> float:
        """Of the epoch's time. As a share, it stays put while generations are slow for a while."""
        generations = self.generation - self.first_generation + fit
        rounds = ROUNDS_GENERATIONS + sizing.cities / plan.regions / CITIES_A_GENERATION
        rounds = clip(SPARE_SHARE * (generations - BRIEF_EPOCH), 0, rounds)
        return sizing.has_rounds(plan.regions) * rounds / generations

    def has_stalled(self, plan: Plan, mean: float, share_breeding: float) -> bool:
        """Given the mean length after another round. Kicks alone may gain a little for ever."""
        if self.generation + 1 - self.first_generation >= 2 * self.cooling_generations:
            return True
        if plan.ends_at_deadline:  # the time that it would leave is too short for a rival epoch
            return False
        return self.mean - mean <= STALLED * share_breeding * (self.cooled_mean - mean)

    def with_time_for_round(self, generation: int, now: float, seconds_left: float) -> "Epoch":
        """All that is left must fit, the backcross too."""
        is_first = generation == self.first_generation + self.cooling_generations
        took = self.last_took(now) * (FIRST_ROUND_GENERATIONS if is_first else 1)
        spare = max(seconds_left - BACKCROSS_GENERATIONS * self.generation_seconds, 0)
        breeding = round(min(spare / (ROUNDS_LEFT * took), 1) * self.breeding)
        a_pair_fits = self.breeding >= 2 and 2 * took / self.breeding < spare
        return replace(self, breeding=max(breeding, 2) if a_pair_fits else 0)
