"""Raise a lower bound, with no search for a tour."""

from typing import Any

from island_iaeda.bounds.held_karp import NO_BOUND, HeldKarp
from island_iaeda.bounds.units import Units
from island_iaeda.formats.instances import Instance
from island_iaeda.job import plan
from island_iaeda.problem.graph import build_graph
from island_iaeda.problem.known import best_known
from island_iaeda.reports.observer import Observer
from island_iaeda.reports.progress import format_bound
from island_iaeda.result import Bound
from island_iaeda.runtime.layout import broadcast_layout
from island_iaeda.runtime.setup import set_up
from island_iaeda.runtime.stop import Clock, pause_for
from island_iaeda.runtime.warm_up import BOUNDS, warm_up
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import Request, StopFlag

NOTICE_SECONDS = 2.0


def raise_bound(
    instance: Instance,
    options: dict[str, Any],
    world: Communicator,
    observer: Observer,
    clock: Clock,
    stop_flag: StopFlag,
) -> Bound:
    """The options are the time limit and those of the input. The first bound is always awaited."""
    with set_up(instance, plan(bound=True, **options), None, world, observer.warning) as (setup, _):
        clock.credit = -warm_up([BOUNDS], world, observer, stop_flag)
        layout = broadcast_layout(setup, None, world, clock.deadline(setup.limits), searching=False)
    with world.collective_errors():
        held_karp = HeldKarp(build_graph(setup.canonical, layout), world)
        units = Units(setup.canonical)
    observer.notice(setup.problem.describe())
    reason, noticed, limit = None, 0.0, setup.limits.time_limit
    while reason is None:
        held_karp.step()
        if held_karp.state.cost == NO_BOUND:
            continue
        rows = world.allgather(round(1e6 * (clock.invocation() + clock.credit)), stop_flag.request)
        seconds, bound = rows[0, 0].item() / 1e6, units.lower_bound(held_karp.state.cost)
        if held_karp.finished:
            reason = "converged"
        elif limit is not None and seconds >= limit:
            reason = "time_limit"
        else:
            reason = pause_for(Request(rows[:, 1].max()))
        if seconds >= noticed + NOTICE_SECONDS:
            observer.notice(f"{seconds:8.1f} s  lower bound {format_bound(bound)}")
            noticed = seconds
    problem = setup.problem
    return Bound(problem.name, problem.cities, bound, best_known(problem), seconds, reason)
