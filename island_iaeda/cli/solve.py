"""`island-iaeda solve`."""

from pathlib import Path
from typing import Any

import click

from island_iaeda.cli import options
from island_iaeda.cli.config import config, read_flags
from island_iaeda.cli.invocation import Invocation
from island_iaeda.cli.running import rehearse_on_rank_0, run_and_print
from island_iaeda.job import PathLike, plan
from island_iaeda.options.table import INPUTS, Handling, Limits, Settings


@click.command()
@click.argument("instance")
@options.flags(Limits, Handling)
@options.ranks
@config
@options.as_json
@options.quiet
@options.dry_run
@options.flags(*INPUTS, Settings)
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
    return {
        str(each.name): each.type_cast_value(context, typed[str(each.name)])
        for each in solve.params
        if each.name in typed.keys() - {"as_json", "quiet", "dry_run"}
    }
