"""The clock that time limits go by, and the moment at which a run's time is up."""

import contextlib
import math
import time
from collections.abc import Iterator
from typing import NamedTuple

_uncounted_seconds = 0.0


def now() -> float:
    """A monotonic clock that stands still while this process compiles."""
    return time.monotonic() - _uncounted_seconds


@contextlib.contextmanager
def uncounted() -> Iterator[None]:
    global _uncounted_seconds
    started = time.monotonic()
    try:
        yield
    finally:
        _uncounted_seconds += time.monotonic() - started


class Deadline(NamedTuple):
    """With no time limit it never comes, so such a run does not depend on the clock."""

    at: float = math.inf  # by `now`

    def seconds_left(self) -> float:
        return self.at - now()

    def has_passed(self) -> bool:
        return self.seconds_left() <= 0

    def share(self, share: float) -> "Deadline":
        """The moment at which this share of the time left is used."""
        return Deadline(now() + share * self.seconds_left())


NEVER = Deadline()
