"""`island-iaeda bound`."""

import contextlib
import dataclasses
import math
from typing import Any

import click

from island_iaeda.cli import options
from island_iaeda.cli.exit_codes import exit_code
from island_iaeda.cli.invocation import Invocation
from island_iaeda.cli.printing import to_json
from island_iaeda.errors import IslandError
from island_iaeda.options.table import INPUTS
from island_iaeda.reports.progress import format_bound


@click.command()
@click.argument("instance")
@options.option(
    "--time-limit", "T", "Go on past Held-Karp, by branch and cut, for at most: 300, 20m, 12h."
)
@options.ranks
@options.as_json
@options.quiet
@options.flags(*INPUTS)
@click.pass_obj
def bound(invocation: Invocation, instance: str, as_json: bool, quiet: bool, **given: Any) -> int:
    """Print a length that no tour of INSTANCE is shorter than. With no limit, it is Held-Karp's."""
    from island_iaeda.runtime.run import raise_bound  # imports numba, which is slow
    from island_iaeda.runtime.stop import Clock

    world, clock = invocation.world, Clock(invocation.started)
    with contextlib.closing(invocation.observer(quiet)) as observer:
        found = raise_bound(instance, given, world, observer, clock, invocation.stop_flag)
    if found.lower_bound == math.inf:
        raise IslandError(f"{found.name}: every tour takes a forbidden edge")
    line = (
        f"{found.name}: lower bound {format_bound(found.lower_bound)}  "
        f"({found.seconds:.1f} s, stop reason: {found.stop_reason})"
    )
    with world.collective_errors():  # stdout may be a full disk
        click.echo(to_json(dataclasses.asdict(found)) if as_json else line)
    return exit_code(found.stop_reason)
