"""`island-iaeda resume`."""

from typing import Any

import click

from island_iaeda.cli import options
from island_iaeda.cli.invocation import Invocation
from island_iaeda.cli.running import run_and_print
from island_iaeda.job import plan
from island_iaeda.options.table import Handling, Limits


@click.command()
@click.argument("checkpoint")
@options.flags(Limits, Handling, "islands", but=("initial_tour", "checkpoint", "resume"))
@options.ranks
@options.as_json
@options.quiet
@click.pass_obj
def resume(invocation: Invocation, as_json: bool, quiet: bool, **given: Any) -> int:
    """Continue the run in CHECKPOINT, on any number of ranks.

    Limits that are given replace all the saved ones, so a larger one extends a finished run.
    """
    return run_and_print(invocation, None, plan(resume=True, **given), as_json, quiet)
