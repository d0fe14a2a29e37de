"""`island-iaeda status`."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from island_iaeda.cli import options
from island_iaeda.cli.invocation import without_search
from island_iaeda.cli.printing import to_json
from island_iaeda.errors import InputError
from island_iaeda.printable import printable
from island_iaeda.reports.progress import (
    Warnings,
    describe_bound,
    describe_length,
    format_duration,
    format_length,
)

if TYPE_CHECKING:
    from island_iaeda.inspection.status import Status


@click.command()
@click.argument("checkpoints", metavar="CHECKPOINT...", type=Path, nargs=-1, required=True)
@options.flags("output")
@options.as_json
@without_search
def status(checkpoints: tuple[Path, ...], output: str | None, as_json: bool) -> None:
    """Show each run as of its last save; several as one table. Safe while the jobs run."""
    if len(checkpoints) == 1:
        _show_one(checkpoints[0], output, as_json)
    elif output is None:
        _show_many(checkpoints, as_json)
    else:
        raise click.UsageError("--output takes one checkpoint.")


def _show_one(checkpoint: Path, output: str | None, as_json: bool) -> None:
    from island_iaeda.cli.keeping import print_tour
    from island_iaeda.inspection.status import Starting, read_status
    from island_iaeda.problem.constraints import require_allowed
    from island_iaeda.runtime.tour_files import check_output, save_tour
    from island_iaeda.system.files import check_paths

    tour_file = None if output in (None, "-") else Path(str(output))
    check_paths(read={"checkpoint": checkpoint}, written={"tour": tour_file})
    try:
        found = read_status(checkpoint, Warnings().warning)
    except Starting as starting:
        if output:
            raise
        facts = {"state": "starting", "job": starting.holder}
        click.echo(
            to_json(facts) if as_json else "{state} ({job}), and has yet to save".format(**facts)
        )
        return
    problem, facts = found.head.problem, _facts(found)
    if output == "-":
        require_allowed(problem, found.head.tour)
        print_tour(problem, found.head.tour)
        return
    if tour_file:
        check_output(tour_file, problem, Warnings().warning, from_checkpoint=True)
    try:
        if tour_file:
            save_tour(tour_file, problem, found.head.tour, Warnings().warning)
    finally:
        click.echo(to_json(facts) if as_json else _as_text(facts))


def _show_many(checkpoints: tuple[Path, ...], as_json: bool) -> None:
    """One that cannot be read hides none of the others."""
    from island_iaeda.inspection.status import Starting, read_status

    runs, faults = [], []
    for path in checkpoints:
        try:
            facts = _facts(read_status(path, Warnings().warning))
        except Starting as starting:
            facts = {"state": "starting", "job": starting.holder}
        except InputError as error:
            facts = {"state": "unreadable"}
            faults.append(str(error))
        runs.append({"checkpoint": str(path), **facts})
    click.echo(to_json(runs) if as_json else _as_table(runs))
    if faults:
        raise InputError("; ".join(faults))


def _as_table(runs: list[dict[str, Any]]) -> str:
    columns: dict[str, tuple[str, Callable[[Any], str]]] = {
        "checkpoint": ("checkpoint", str),
        "state": ("state", str),
        "instance": ("name", str),
        "length": ("length", format_length),
        "gap": ("gap_percent", "{:.4f}%".format),
        "generation": ("generations", str),
        "time used": ("seconds", format_duration),
        "saved ago": ("saved_seconds_ago", format_duration),
    }
    rows = [list(columns)]
    rows += [
        [
            "" if run.get(key) is None else printable(show(run[key]))
            for key, show in columns.values()
        ]
        for run in runs
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _facts(found: "Status") -> dict[str, Any]:
    from island_iaeda.exact.units import proven_gap_percent
    from island_iaeda.inspection.measures import facts_of_routes
    from island_iaeda.problem.constraints import why_not_allowed
    from island_iaeda.problem.known import best_known, gap_percent
    from island_iaeda.problem.routes import plain_number

    problem, summary = found.head.problem, found.head.summary
    known, lengths = best_known(problem), found.histories[:, -1, 2].tolist()
    is_whole = isinstance(summary.length, int)
    return {
        "name": problem.name,
        "cities": problem.cities,
        "state": found.state,
        "job": found.holder,
        "length": summary.length,
        "length_before": problem.travel_as_given(),
        "objective": summary.length,  # Routes with rules replace this and the next.
        "prize": None,
        **facts_of_routes(problem, found.head.tour),
        "keeps_the_rules": why_not_allowed(problem, found.head.tour) is None,
        "best_known": known,
        "gap_percent": gap_percent(summary.length, known),
        "lower_bound": summary.lower_bound,
        "proven_gap_percent": proven_gap_percent(summary.length, summary.lower_bound),
        "proven_optimal": summary.proven_optimal,
        "nodes": found.head.bound.facts.get("explored") if found.head.bound else None,
        "generations": summary.generation,
        "seconds": summary.seconds,
        "saved_seconds_ago": found.age,
        "seed": found.head.settings.seed,
        "islands": summary.islands,
        "population": summary.population,
        "algorithm": found.head.settings.algorithm,
        "stop_reason": summary.stop_reason or None,
        "limits": dataclasses.asdict(found.head.limits),
        "island_states": [
            {"antibodies": antibodies, "length": plain_number(length) if is_whole else length}
            for antibodies, length in zip(found.antibodies, lengths, strict=True)
        ],
    }


def _as_text(facts: dict[str, Any]) -> str:
    from island_iaeda.inspection.measures import describe_facts

    limits, why = facts["limits"], facts["job"] or facts["stop_reason"] or "it can be resumed"
    lines = [
        "{name}: {cities} cities, {algorithm}, seed {seed}".format(**facts),
        f"{facts['state']} ({why})",
        describe_length(facts["length"], facts["gap_percent"])
        + describe_facts(facts)
        + ("" if facts["keeps_the_rules"] else "  not yet feasible")
        + describe_bound(
            facts["lower_bound"], facts["proven_gap_percent"], facts["proven_optimal"]
        ),
        f"generation {facts['generations']}"
        + (f" of {limits['generations']}" if limits["generations"] else ""),
        f"time used {format_duration(facts['seconds'])}"
        + (f" of {format_duration(limits['time_limit'])}" if limits["time_limit"] else ""),
        f"saved {format_duration(facts['saved_seconds_ago'])} ago",
        "island  antibodies  best length",
    ]
    for rank, island in enumerate(facts["island_states"]):
        lines.append(f"{rank:6}  {island['antibodies']:10}  {format_length(island['length']):>11}")
    return "\n".join(map(printable, lines))
