"""When a run's time is up, for work that is too long to wait for the end of its step."""

import math
import time
from typing import NamedTuple


class Deadline(NamedTuple):
    """With no time limit it never comes, so such a run does not depend on the clock."""

    at: float = math.inf  # by time.monotonic

    def seconds_left(self) -> float:
        return self.at - time.monotonic()

    def has_passed(self) -> bool:
        return self.seconds_left() <= 0

    def share(self, share: float) -> "Deadline":
        """The moment at which this share of the time left is used."""
        return Deadline(time.monotonic() + share * self.seconds_left())


NEVER = Deadline()
