"""What matters on a cluster: where the time goes, and what a stop costs."""

import json
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from hpc.benchmarks.runner import LARGE, US, Runner, launcher
from hpc.benchmarks.table import Table


def overheads(runner: Runner) -> Table:
    """On two ranks: a run with a limit of three days, stopped by USR1 and resumed."""
    rows = []
    with tempfile.TemporaryDirectory(dir=runner.folder) as scratch:
        checkpoint = Path(scratch) / "run.h5"
        flags = ["--time-limit", "3d", "--seed", "1", "--checkpoint", checkpoint, "--resume"]
        instance = "uniform:20000" if runner.smoke else runner.source(LARGE)
        for seconds in (0,) if runner.smoke else (2.5, 60):
            result, stopping = _signalled([instance, *flags], seconds)
            spent = result["time_spent"]
            overhead = 100 * (spent["exchange"] + spent["waiting"]) / max(sum(spent.values()), 1)
            rows.append(
                [
                    f"{seconds} s",
                    result["population"],
                    *(f"{spent[what]:.2f} s" for what in ("search", "exchange", "waiting")),
                    f"{overhead:.1f}%",
                    f"{checkpoint.stat().st_size / 1e6:.0f} MB",
                    f"{spent['saving']:.2f} s",
                    f"{stopping:.2f} s",
                ]
            )
    columns = ["USR1 after", "Population", "Search", "Exchange", "Waiting", "Those two"]
    return Table([*columns, "Checkpoint", "Save", "Signal to exit"], rows)


def _signalled(words: list[Any], seconds: float) -> tuple[dict[str, Any], float]:
    command = [*launcher(2), US, "solve", *words, "--json"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert process.stderr is not None
    process.stderr.readline()  # the run has been set up
    time.sleep(seconds)
    process.send_signal(signal.SIGUSR1)
    signalled = time.monotonic()
    output = process.communicate()[0]
    if process.returncode != 75:
        raise RuntimeError(f"{command} exited {process.returncode}")
    return json.loads(output), time.monotonic() - signalled
