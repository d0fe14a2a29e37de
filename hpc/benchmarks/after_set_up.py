"""As `hpc.simulate`, but the time limit counts from the end of the set-up."""

from typing import Any
from unittest.mock import patch

from hpc.simulate.__main__ import main
from island_iaeda.runtime.stop import Clock, Stop


def _stop(
    limits: Any, stop_after: float | None, _clock: Clock, stop_flag: Any, **rest: Any
) -> Stop:
    return Stop(limits, stop_after, Clock(), stop_flag, **rest)


if __name__ == "__main__":
    with patch("island_iaeda.runtime.run.Stop", _stop):
        main()
