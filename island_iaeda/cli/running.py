"""Run a job for `solve` or `resume`, and print its result."""

import contextlib
import dataclasses
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from island_iaeda.arrays import Ints
from island_iaeda.cli.exit_codes import FINISHED, exit_code
from island_iaeda.cli.invocation import Invocation
from island_iaeda.cli.options import planned_ranks
from island_iaeda.cli.printing import to_json
from island_iaeda.errors import InputError
from island_iaeda.job import Job
from island_iaeda.printable import printable
from island_iaeda.reports.progress import (
    Warnings,
    counted,
    describe_bound,
    describe_length,
    describe_limits,
    describe_routes,
    format_length,
    say,
)
from island_iaeda.result import Result
from island_iaeda.system.signals import Request

if TYPE_CHECKING:
    from island_iaeda.problem.problem import Problem

STDOUT = Path("-")


def run_and_print(
    invocation: Invocation, instance: str | None, job: Job, as_json: bool, quiet: bool
) -> int:
    to_stdout = job.output == STDOUT
    if to_stdout and as_json:
        raise InputError("--json has the tour in it if there is no --output, so leave out -o -")
    with invocation.stop_flag.exiting_at_once(Request.INTERRUPT):  # importing numba is slow
        from island_iaeda.cli.keeping import print_tour, show_or_keep
        from island_iaeda.runtime.run import run_job
        from island_iaeda.runtime.stop import Clock

    def keep(problem: "Problem", tour: Ints) -> None:
        if to_stdout:
            print_tour(problem, tour)
        elif not as_json:
            for line in show_or_keep(problem, tour):
                say(line)

    job = dataclasses.replace(job, output=None if to_stdout else job.output, exits_in_set_up=True)
    world, clock = invocation.world, Clock(invocation.started)
    with contextlib.closing(invocation.observer(quiet)) as observer:
        result = run_job(instance, job, world, observer, clock, invocation.stop_flag, keep)
        spent = ", ".join(f"{what} {s:.1f} s" for what, s in result.time_spent._asdict().items())
        observer.notice(f"time spent: {spent}")
        if as_json or to_stdout or not sys.stdout.isatty():  # a log ends with the result too
            observer.notice(f"ended with {_describe(result)}  (stop reason: {result.stop_reason})")
    with world.collective_errors():  # stdout may be a full disk
        if not to_stdout:
            click.echo(_as_json(result, job.output is None) if as_json else _as_line(result))
    return exit_code(result.stop_reason)


def rehearse_on_rank_0(invocation: Invocation, instance: str, job: Job, as_json: bool) -> int:
    """With --json, stdout stays free of anything else."""
    from island_iaeda.exact.prover import Goal
    from island_iaeda.runtime.setup import rehearse

    with invocation.world.collective_errors():
        if invocation.world.is_root:
            setup = rehearse(instance, job, ranks := planned_ranks(), Warnings().warning)
            files = [str(path) for path in (job.output, job.checkpoint, job.certificate) if path]
            verb = f"resume at {setup.earlier_seconds:.0f} s" if setup.earlier_islands else "run"
            islands = counted(setup.settings.islands or ranks, "island")
            lines = [
                f"read {setup.problem.describe()}",
                f"would {verb}: {setup.settings.algorithm}, {islands} on {counted(ranks, 'rank')}, "
                f"{describe_limits(setup.limits, setup.goal >= Goal.PROOF)}",
                f"would write {' and '.join(files) or 'the tour to no named file'}",
            ]
            click.echo("\n".join(map(printable, lines)), err=as_json)
    return FINISHED


def _as_json(result: Result, with_tour: bool) -> str:
    facts = {
        each.name: getattr(result, each.name) for each in dataclasses.fields(result) if each.repr
    }
    facts["time_spent"] = result.time_spent._asdict()
    if with_tour:
        facts |= {"tour": result.tour.tolist(), "route": result.route}
    if with_tour and result.turned:
        facts["turned"] = result.turned
    if with_tour or result.route_reports:
        facts["routes"] = result.routes
    if result.route_reports:
        facts["route_reports"] = [report._asdict() for report in result.route_reports]
        facts["left_out"] = result.left_out
    return to_json(facts)


def _describe(result: Result) -> str:
    bound = describe_bound(result.lower_bound, result.proven_gap_percent, result.proven_optimal)
    if result.length_before is not None:
        before, after = map(format_length, (result.length_before, result.length))
        return f"travel with the pen up {after}, from {before} before"
    lengths = [report.length for report in result.route_reports]
    routes = describe_routes(lengths, result.prize, len(result.left_out))
    return describe_length(result.length, result.gap_percent) + routes + bound


def _as_line(result: Result) -> str:
    return (
        f"{result.name}: {_describe(result)}  "
        f"({result.generations} generations, {result.seconds:.1f} s, seed {result.seed}, "
        f"stop reason: {result.stop_reason})"
    )
