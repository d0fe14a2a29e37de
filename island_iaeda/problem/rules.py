"""What routes must obey beyond visiting each stop: an order, windows, loads, limits and prizes."""

import math
from typing import NamedTuple

from island_iaeda.arrays import Floats, Longs

TOLERANCE = 1e-9
"""A limit may be passed by this share of itself, since sums of floats depend on their order."""


class Rules(NamedTuple):
    """None stands for no such rule. Each array has an entry for every city."""

    precedences: Longs | None = None  # rows of a stop, and one that comes later in its route
    opens: Floats | None = None  # -inf where there is no earliest time
    closes: Floats | None = None  # inf where there is no latest
    service: Floats | None = None
    demands: Floats | None = None
    prizes: Floats | None = None  # NaN for a stop that must be visited whatever the budget
    vehicles: int | None = None  # if it is not given, see `fleet_size`
    uses_every_vehicle: bool | None = None
    capacity: float | None = None
    max_duration: float | None = None
    budget: float | None = None  # for all routes together
    objective: str | None = None  # "longest", or None for the total length
    pace: float | None = None  # the time that a unit of length takes, if that is not 1
    by_the_clock: bool | None = None  # whether times are minutes, which were typed as 8:30 is

    @property
    def binds(self) -> bool:
        """Whether they ask for anything else than one shortest tour of all stops."""
        limits = self.precedences, self.capacity, self.budget
        return self.is_timed or (self.vehicles or 1) > 1 or any(each is not None for each in limits)

    @property
    def has_windows(self) -> bool:
        return self.opens is not None or self.closes is not None

    @property
    def is_timed(self) -> bool:
        return self.has_windows or self.max_duration is not None

    def fleet_size(self, stops: int) -> int:
        """A limit on each route brings as many vehicles as it takes. Otherwise there is one."""
        is_limited = self.capacity is not None or self.max_duration is not None
        usual = stops if is_limited and self.budget is None else 1
        return max(1, min(self.vehicles or usual, stops))

    def describe(self) -> list[str]:
        """A few words for each rule that binds."""
        vehicles = f"{'exactly' if self.uses_every_vehicle else 'at most'} {self.vehicles} vehicles"
        pairs = 0 if self.precedences is None else len(self.precedences)
        said = {
            f"an order for {pairs} {'pair' if pairs == 1 else 'pairs'}": pairs > 0,
            "windows": self.has_windows,
            "service times": self.is_timed and self.service is not None,
            vehicles: (self.vehicles or 1) > 1,
            f"capacity {self.capacity or 0:.10g}": self.capacity is not None,
            f"duration at most {self.time(self.max_duration or 0)}": self.max_duration is not None,
            f"the most prize within {self.budget or 0:.10g}": self.budget is not None,
            "the shortest longest route": self.objective == "longest",
        }
        return [words for words, holds in said.items() if holds]

    def time(self, value: float) -> str:
        """A moment or a duration, in the form that the user's own have."""
        return as_clock(value) if self.by_the_clock and math.isfinite(value) else f"{value:.10g}"


def as_clock(minutes: float) -> str:
    whole_minutes, seconds = divmod(round(60 * minutes), 60)
    return f"{whole_minutes // 60}:{whole_minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def exceeds(value: float, limit: float | None) -> bool:
    return limit is not None and value > limit + TOLERANCE * abs(limit)
