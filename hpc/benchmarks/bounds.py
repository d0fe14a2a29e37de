"""The lower bound, on one core: how near it comes, and how its cost grows."""

import json
from typing import Any

from hpc.benchmarks.runner import LARGE, US, Run, Runner, one_a_core, timed
from hpc.benchmarks.table import Table

HELD_KARP = {
    "pr2392": 373_489.67,
    "fl3795": 28_477.25,
    "fnl4461": 181_568.83,
    "usa13509": 19_851_463.75,
}
"""The published optima of the subtour relaxation, which no 1-tree bound exceeds."""
INSTANCES = "clustered:100000", LARGE, "clustered:10000", *HELD_KARP
OUR_TOURS = [Run("clustered:100000", 1, 100, 2), Run("clustered:10000", 1, 5, 2)]


def lower_bounds(runner: Runner) -> Table:
    tours = {run.instance: runner(run).length for run in OUR_TOURS}

    def measure(instance: str) -> list[Any]:
        command = [US, "bound", runner.source(instance), "--json"]
        seconds, megabytes, printed = runner.once(("bound", instance), lambda: timed(command))
        found = json.loads(printed)
        bound, tour = found["lower_bound"], found["best_known"] or tours[instance]
        under = f"{100 * (1 - bound / HELD_KARP[instance]):.4f}%" if instance in HELD_KARP else ""
        gap = f"{100 * (tour / bound - 1):.3f}%"
        return [instance, bound, under, gap, f"{seconds:.1f} s", f"{megabytes:.0f} MB"]

    columns = ["Instance", "Bound", "Under Held-Karp", "Proven gap", "Time", "Peak"]
    remark = "The proven gap is that of the best known tour, or else of ours."
    return Table(columns, one_a_core(measure, INSTANCES), remark)
