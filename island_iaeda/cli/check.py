"""`island-iaeda check`."""

import json
from typing import Any

import click

from island_iaeda.cli import options
from island_iaeda.cli.invocation import without_search
from island_iaeda.options.table import INPUTS
from island_iaeda.reports.progress import describe_length


@click.command()
@click.argument("instance")
@click.argument("tour")
@options.as_json
@options.flags(*INPUTS)
@without_search
def check(instance: str, tour: str, as_json: bool, **given: Any) -> None:
    """Validate and measure TOUR, from any solver. Exits 2, with the cause, if it is not valid."""
    from island_iaeda import api
    from island_iaeda.formats.instances import read_instance
    from island_iaeda.problem.known import best_known, gap_percent

    problem = read_instance(instance, given)
    length, known = api.check(problem, tour), best_known(problem)
    gap = gap_percent(length, known)
    facts = {"name": problem.name, "cities": problem.cities, "length": length}
    if as_json:
        click.echo(json.dumps(facts | {"best_known": known, "gap_percent": gap}))
    else:
        click.echo(f"{problem.name}: valid, {describe_length(length, gap)}")
