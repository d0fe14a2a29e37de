"""Where a rank's time goes in each phase of the search."""

import collections
import re
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from island_iaeda.arrays import Floats
from island_iaeda.result import TimeSpent


class TimedLoop:
    """Called as the main loop is."""

    def __init__(self, main_loop: Callable[..., Any]) -> None:
        self._main_loop, self.started = main_loop, 0.0
        self.phases: dict[str, Floats] = collections.defaultdict(_no_time)

    def __call__(self, *arguments: Any) -> Any:
        archipelago, *_, watch, between_steps = arguments
        self.started, phase, before = time.monotonic(), None, _no_time()

        def end_step() -> None:
            if phase:
                spent = watch.so_far() - before
                self.phases[phase] += spent
                before[:] += spent

        def begin_step(run_state: Any) -> None:
            nonlocal phase
            end_step()
            phase = re.sub(r".*: | \d+%", "", archipelago.first.activity().phase)
            between_steps(run_state)

        try:
            return self._main_loop(*arguments[:-1], begin_step)
        finally:
            end_step()


def _no_time() -> Floats:
    return np.zeros(len(TimeSpent._fields))


def mean_phases(ranks: list[dict[str, Floats]]) -> dict[str, dict[str, float]]:
    means = {phase: np.mean([each[phase] for each in ranks], axis=0) for phase in ranks[0]}
    return {phase: TimeSpent(*mean.round(6).tolist())._asdict() for phase, mean in means.items()}
