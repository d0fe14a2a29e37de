"""The library's entry point."""

from typing import TYPE_CHECKING, Unpack

from island_iaeda.islands.archipelago import Archipelago
from island_iaeda.islands.run import run_job
from island_iaeda.islands.signals import Alarm, Request
from island_iaeda.islands.stop import Clock
from island_iaeda.job import Options, PathLike, plan
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer
from island_iaeda.result import Result

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


def solve(
    problem: Problem | PathLike, *, comm: "Intracomm | None" = None, **options: Unpack[Options]
) -> Result:
    """Find a short tour. Prints nothing, and writes only the files that it is asked to.

    `problem` is a Problem, a TSPLIB file, or a recipe such as "uniform:10000". The options are
    the flags of `island-iaeda solve`: `time_limit`, `generations`, `target`, `seed`, `population`,
    `output`, `checkpoint`, `resume` and the rest. Ctrl-C ends the search and returns the best
    tour so far, with the `stop_reason` "interrupted".

    With no `comm`, this process is the only island. With an mpi4py communicator, every rank must
    call with the same options. Each runs an island and gets the same Result, and only rank 0's
    `problem` is read.

    Raises InputError for input that cannot be used, and IslandError for any other failure.
    """
    clock, alarm, job = Clock(), Alarm(leave=_interrupt), plan(**options)
    with alarm.catching_ctrl_c(), Archipelago(comm).apart() as archipelago:
        return run_job(problem, job, archipelago, Observer(), clock, alarm)


def _interrupt(_request: Request) -> None:
    raise KeyboardInterrupt
