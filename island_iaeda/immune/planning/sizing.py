"""How an effort is best spent: on how many antibodies, generations and regions.

Effort is counted in turns: antibodies times generations, for every city of the problem.
"""

import bisect
import math
from typing import NamedTuple

from island_iaeda.algorithm import Budget, check_population
from island_iaeda.arrays import clip
from island_iaeda.problem.construction import SKIP_PROBABILITY

FEWEST_GENERATIONS = 40
DOUBLING_GENERATIONS = 12
"""In an epoch of up to 16 antibodies, and for each doubling of that."""
MANY_CITIES, SHARE_OF_GENERATIONS = 5000, 0.7
"""With so many points, this share of them does, and the rest of the effort goes to more antibodies.
At equal time that takes a fifth to a half off the gap on maps, and costs art and boards nothing."""
SMALL_POPULATION, FEWER_SKIPS = 40, 0.04
"""On that many points, a smaller population gains more from shorter seeds than from varied ones."""
AMPLE_POPULATION = 170
"""Past this size, those generations also grow as its square root. That gains more on art."""
SLOWEST = 8
"""A population that cannot grow cools more slowly instead, by up to this factor."""
SMALLEST = 8
"""With time for fewer antibodies than this, kicking one tour gives a shorter one."""
MEMORY_SHARE = 0.4
"""Of what is available, for antibodies. With no time limit, the machine steers nothing."""
SAVED_BYTES, BYTES_A_CITY = 7 * 10**8, 1.2
"""The most that a checkpoint has of antibodies and their ancestors, and what the two take.
The rest of a gigabyte is for the model, the histories and the islands' memory cells."""

WHOLE_CITIES = 200_000
"""Up to this size, epochs on the whole gain the most: a good tour's last faults have many parts,
far apart, and no region holds them."""
MOST_AT_ONCE = 500_000
"""More points are never taken whole: each would cost twice the time, and every rank 400 bytes."""
BLOCK = 80_000
"""Cities. Its first tour is improved a block of about so many at a time."""
USUAL_REGIONS, LARGEST_REGION = 6, 150_000
"""A pass misses the faults that cross a border. So more are cut only for size or for room."""
CITIES_AN_ANTIBODY = 3000
"""The most in a region. A small population leaves more faults inside than at the borders, and in a
small region its turns are quicker and its pairs can be recombined exactly."""
WHOLE_POPULATION = 200
"""Up to this size, one epoch on the whole gains more than the same time in passes over regions."""
WHOLE_FIRST, WHOLE_FIRST_CITIES = 32, 4_000_000
"""Regions wait for an epoch of this many antibodies on the whole, to mend the largest faults. On a
problem so large that this would take minutes, it is as many as hold these cities."""
SMALLEST_REGION = 500


def usual_generations(size: int) -> float:
    """A larger population takes longer to spread what one antibody has found."""
    return FEWEST_GENERATIONS + DOUBLING_GENERATIONS * math.log2(max(size, 16) / 16)


class Aim(NamedTuple):
    """What the run is for, as far as its plan depends on that."""

    longest: float = math.inf  # the most that a tour with no forbidden edge can cost
    keeps_islands_apart: bool = False
    merges: bool = False  # whether the run ends once the user's tours are recombined
    serves_a_proof: bool = False  # then epochs start small and grow, as they do towards a target


ANY_TOUR = Aim()


class Sizing:
    """For one problem on one machine. `population` is the user's, which never changes."""

    def __init__(
        self,
        cities: int,
        matrix: bool,
        population: int | None,
        budget: Budget,
        geometric: bool = True,
        aim: Aim = ANY_TOUR,
        plain: bool = True,
    ) -> None:
        """Unless the costs are `plain`, a penalty may span regions, which cannot remove it."""
        self._most_at_once = MOST_AT_ONCE if plain else math.inf
        self.geometric, self.aim = geometric, aim
        self.cities, self.population, self.budget, self.matrix = cities, population, budget, matrix
        self.two_per_island = 2 * budget.islands  # an antibody needs a donor on its island
        self.smallest = population or max(SMALLEST, self.two_per_island)
        self.whole_first = population or clip(WHOLE_FIRST_CITIES // cities, SMALLEST, WHOLE_FIRST)
        self.most_regions = max(1, cities // SMALLEST_REGION)
        self._has_many_points = cities >= MANY_CITIES and not matrix
        self.fewest_regions = self._regions_that_hold(self.smallest)
        self.blocks = 2 ** round(math.log2(cities / BLOCK)) if cities > self._most_at_once else 1
        self._fewest_generations = self.generations(SMALLEST)

    def require_room(self, size: int, cities: int) -> None:
        check_population(size, 4 * cities * size // self.budget.islands, self.budget)

    def memory_warning(self, size: int, regions: int) -> str | None:
        if self.budget.limits.time_limit is not None or size <= self._affordable(regions):
            return None
        return (
            f"{self.budget.memory / 1e9:.2g} GB of memory for each island may be too little "
            f"for {size} antibodies. Only a run with --time-limit fits its population to that."
        )

    def generations(self, size: int) -> float:
        """That suit a population of this size on this problem."""
        if not self._has_many_points or self.population:
            return usual_generations(size)
        slower = math.sqrt(max(size / max(AMPLE_POPULATION, self.smallest), 1))
        return SHARE_OF_GENERATIONS * usual_generations(size) * slower

    def skip_probability(self, size: int) -> float:
        """For the seeds of a population of this size."""
        is_small = self._has_many_points and size < SMALL_POPULATION
        return FEWER_SKIPS if is_small else SKIP_PROBABILITY

    def turns_for(self, size: int) -> float:
        return size * self.generations(size)

    def regions(self, scale: float = 1.0, size: float = math.inf) -> int:
        """For a population of this size. A matrix is small enough to be taken whole, and may have
        no compact regions."""
        largest = min(CITIES_AN_ANTIBODY * max(size, SMALLEST), LARGEST_REGION)
        usual = max(USUAL_REGIONS, round(self.cities / largest))
        if self.matrix or (self.cities <= WHOLE_CITIES and self.fewest_regions == 1):
            return 1
        return clip(round(usual / scale), self.fewest_regions, self.most_regions)

    def first_regions(self, size: int) -> int:
        """A run begins with the whole problem, if it can."""
        return 1 if self.fewest_regions == 1 else self.regions(size=size)

    def has_rounds(self, regions: int) -> bool:
        """On more cities, two tours differ by too much for exact recombination."""
        return self.cities / regions <= WHOLE_CITIES

    def suits_whole(self, turns: float) -> bool:
        """Whether a last effort of this size is best spent in one epoch on the whole."""
        is_small = self.size_for(turns, self.most_regions) <= min(
            WHOLE_POPULATION, self._capacity(1)
        )
        return is_small or self.regions() == 1

    def size_for(self, turns: float, regions: int) -> int:
        largest = max(self._capacity(regions), self.smallest)
        size = bisect.bisect_left(range(largest), turns, lo=self.smallest, key=self.turns_for)
        return self.population or size - size % self.budget.islands  # or some islands would wait

    def generations_for(self, turns: float, size: int, regions: int) -> float:
        """Regions gain more from another pass, with other borders, than from slower cooling."""
        slowest = SLOWEST if regions == 1 else 2
        return clip(turns / size, self._fewest_generations, slowest * self.generations(size))

    def _regions_that_hold(self, size: int) -> int:
        """The fewest whose population may be this large."""
        return bisect.bisect_left(range(self.most_regions), size, lo=1, key=self._capacity)

    def _affordable(self, regions: int) -> int:
        each = (
            MEMORY_SHARE
            * self.budget.memory
            / ((4 + BYTES_A_CITY) * math.ceil(self.cities / regions))
        )
        return self.population or int(each) * self.budget.islands

    def _capacity(self, regions: int) -> int:
        if self.cities / regions > self._most_at_once:
            return 0
        most = int(SAVED_BYTES / BYTES_A_CITY / math.ceil(self.cities / regions))
        if self.budget.limits.time_limit is not None:
            most = min(most, self._affordable(regions))
        return self.population or most
