"""`island-iaeda merge`."""

import dataclasses
from typing import Any

import click

from island_iaeda.cli import options
from island_iaeda.cli.invocation import Invocation
from island_iaeda.cli.running import rehearse_on_rank_0, run_and_print
from island_iaeda.job import plan
from island_iaeda.options.table import INPUTS


@click.command()
@click.argument("instance")
@click.argument("initial_tour", metavar="TOUR_OR_CHECKPOINT...", nargs=-1, required=True)
@options.flags("output", "with_rows", "islands", "seed")
@options.option("--time-limit", "T", "Hurry, so as to end by then: 300, 20m, 12h.")
@options.ranks
@options.as_json
@options.quiet
@options.dry_run
@options.flags(*INPUTS)
@click.pass_obj
def merge(
    invocation: Invocation, instance: str, as_json: bool, quiet: bool, dry_run: bool, **given: Any
) -> int:
    """Recombine tours of INSTANCE, from any solver. The result is never longer than the best."""
    job = dataclasses.replace(plan(**given), merges=True)
    if dry_run:
        return rehearse_on_rank_0(invocation, instance, job, as_json)
    return run_and_print(invocation, instance, job, as_json, quiet)
