"""`island-iaeda check`."""

from typing import Any

import click

from island_iaeda.cli import options
from island_iaeda.cli.invocation import without_search
from island_iaeda.cli.printing import to_json
from island_iaeda.options.table import INPUTS
from island_iaeda.reports.progress import describe_length


@click.command()
@click.argument("instance")
@click.argument("tour", required=False)
@options.option(
    "--certificate", "F", "Also verify this proof that TOUR is optimal, or that no tour exists."
)
@options.as_json
@options.flags(*INPUTS)
@without_search
def check(
    instance: str, tour: str | None, certificate: str | None, as_json: bool, **given: Any
) -> None:
    """Validate and measure TOUR, from any solver. Exits 2, with the cause, if it is not valid."""
    from island_iaeda import api
    from island_iaeda.formats.instances import read_instance
    from island_iaeda.formats.tours.reading import read_walk
    from island_iaeda.inspection.measures import describe_facts, facts_of_routes
    from island_iaeda.problem.known import best_known, gap_percent

    problem = read_instance(instance, given)
    walk = read_walk(problem, tour) if tour is not None and problem.rules.binds else None
    length = api.check(problem, tour if walk is None else walk, certificate=certificate)
    known, routes = best_known(problem), {} if walk is None else facts_of_routes(problem, walk)
    gap = gap_percent(length, known)
    facts = {"name": problem.name, "cities": problem.cities, "length": length, **routes}
    proof = {"proven_optimal": True} if certificate else {}
    if as_json:
        click.echo(to_json(facts | {"best_known": known, "gap_percent": gap} | proof))
    elif tour is None:
        click.echo(f"{problem.name}: it is proven that no tour exists")
    else:
        proven = "  proven optimal" if certificate else ""
        click.echo(
            f"{problem.name}: valid, {describe_length(length, gap)}{describe_facts(routes)}{proven}"
        )
