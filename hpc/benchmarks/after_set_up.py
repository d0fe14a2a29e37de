"""As `hpc.simulate`, but the time limit counts from the end of the set-up."""

import time
from typing import Any
from unittest.mock import patch

from hpc.simulate.__main__ import main
from island_iaeda.runtime.stop import Clock, Stop


def _stop(limits: Any, stop_after: float | None, _clock: Clock, stop_flag: Any) -> Stop:
    return Stop(limits, stop_after, Clock(time.monotonic()), stop_flag)


if __name__ == "__main__":
    with patch("island_iaeda.runtime.run.Stop", _stop):
        main()
