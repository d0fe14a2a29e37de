"""Linear and integer programs, by HiGHS."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Floats
from island_iaeda.deadline import Deadline


class Row(NamedTuple):
    """The sum of some columns lies between two bounds."""

    columns: Array
    least: float
    most: float


class Solution(NamedTuple):
    values: Floats
    reduced_costs: Floats  # of a linear program


def minimise(
    costs: Array,
    bounds: tuple[Array, Array],
    rows: list[Row],
    deadline: Deadline,
    whole: bool = False,
    **options: Any,
) -> Solution | None:
    """None if no solution is found within the options' limits. A linear program's is optimal.

    HiGHS keeps a pool of workers for each thread that calls it, and a child that is forked later
    would wait for them for ever. So it gets a thread of its own, and no workers.
    """
    import highspy

    highs, columns = highspy.Highs(), np.arange(len(costs), dtype=np.int32)
    limits = {"output_flag": False, "threads": 1, "time_limit": max(deadline.seconds_left(), 0.0)}
    for name, value in (limits | options).items():
        highs.setOptionValue(name, value)
    highs.addVars(len(costs), *(np.asarray(each, float) for each in bounds))
    highs.changeColsCost(len(costs), columns, costs)
    if whole:
        highs.changeColsIntegrality(len(costs), columns, np.ones(len(costs), np.uint8))
    members, least, most = zip(*rows, strict=True)
    starts, entries = (
        np.cumsum([0, *map(len, members)], dtype=np.int32),
        np.concatenate(members, dtype=np.int32),
    )
    highs.addRows(len(rows), least, most, len(entries), starts[:-1], entries, np.ones(len(entries)))
    with ThreadPoolExecutor(1) as thread:
        thread.submit(highs.run).result()
    solution, is_optimal = (
        highs.getSolution(),
        highs.getModelStatus() == highspy.HighsModelStatus.kOptimal,
    )
    if not (solution.value_valid if whole else is_optimal):
        return None
    return Solution(np.array(solution.col_value), np.array(solution.col_dual))
