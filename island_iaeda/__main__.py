"""The `island-iaeda` command, and `python -m island_iaeda`."""

import os
import sys
import time

from island_iaeda.cli.exit_codes import leave_at_once
from island_iaeda.islands.signals import Alarm


def main() -> None:
    """Start the clock and catch signals, and only then import the rest."""
    started, alarm = time.monotonic(), Alarm(leave=leave_at_once)
    alarm.catch_all()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # else each rank starts a thread a core
    from island_iaeda.cli.main import run_command

    sys.exit(run_command(started, alarm))


if __name__ == "__main__":
    main()
