"""`island-iaeda solve`."""

from pathlib import Path
from typing import Any

import click

from island_iaeda.cli import options
from island_iaeda.cli.config import config, read_flags
from island_iaeda.cli.invocation import Invocation
from island_iaeda.cli.options import option, switch
from island_iaeda.cli.running import rehearse_on_rank_0, run_and_print
from island_iaeda.job import PathLike, plan


@click.command()
@click.argument("instance")
@options.limits
@options.bounds
@options.ranks
@options.islands
@config
@options.seed
@options.population
@options.algorithm
@options.output
@options.with_rows
@option("--checkpoint", "F", "Save the run to this HDF5 file, periodically and at the end.")
@switch("--resume", "Continue from the checkpoint if it exists, else start.")
@options.saving
@options.as_json
@options.quiet
@options.dry_run
@options.inputs
@click.option(
    "--initial-tour",
    metavar="F",
    multiple=True,
    help="Start from this tour or checkpoint. The result is never longer. May be repeated.",
)
@options.settings
@click.pass_obj
def solve(
    invocation: Invocation, instance: str, as_json: bool, quiet: bool, dry_run: bool, **given: Any
) -> int:
    """Find a short tour of INSTANCE: a TSPLIB file, a table, a .npy file, a fetched name such as
    ja9847, or a recipe such as uniform:10000.

    With no limit, the run goes on until it converges.

    Exit codes: 0 finished, 2 bad input, 75 stopped and resumable, 130 Ctrl-C, 1 anything else.
    """
    if dry_run:
        return rehearse_on_rank_0(invocation, instance, plan(**given), as_json)
    return run_and_print(invocation, instance, plan(**given), as_json, quiet)


def read_config(path: PathLike) -> dict[str, Any]:
    """A TOML file's options as `island-iaeda solve --config` reads them, for `solve(**options)`.

    So `start = 1` is the city whose id is 1, and columns count from 1. The flags that only the
    command has, such as `json`, are left out.
    """
    context = click.Context(solve)
    typed = read_flags(Path(path), context)
    found = {
        str(each.name): each.type_cast_value(context, typed[str(each.name)])
        for each in solve.params
        if each.name in typed.keys() - {"as_json", "quiet", "dry_run"}
    }
    if len(found.get("initial_tour", ())) == 1:  # as releases have given it
        (found["initial_tour"],) = found["initial_tour"]
    return found
