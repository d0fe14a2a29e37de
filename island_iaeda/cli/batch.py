"""`island-iaeda batch`."""

import contextlib
from pathlib import Path
from typing import Any

import click

from island_iaeda.cli import options
from island_iaeda.cli.config import config
from island_iaeda.cli.exit_codes import FINISHED, code_after
from island_iaeda.cli.invocation import Invocation
from island_iaeda.errors import InputError
from island_iaeda.job import plan
from island_iaeda.options.table import INPUTS, Limits
from island_iaeda.printable import printable


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "--results", metavar="DIR", type=Path, required=True, help="Gets the table and tours."
)
@options.option("--time-limit", "T", "Wall time for each instance, not for all: 300, 20m, 12h.")
@options.flags(Limits, "bound", "exact", "seed", "population", "algorithm", but=("time_limit",))
@options.ranks
@config
@options.quiet
@options.dry_run
@options.flags(*INPUTS)
@click.pass_obj
def batch(
    invocation: Invocation,
    inputs: tuple[str, ...],
    results: Path,
    quiet: bool,
    dry_run: bool,
    **given: Any,
) -> int:
    """Solve many instances, each on one rank and under the limits given.

    An INPUT is a file, a folder, a BxNx2 or BxNxN array as .npy or .npz, or text with an instance a
    line. The same command again does only what is left. The exit code is 2 if any instance is bad.
    """
    from island_iaeda.batch.batch import rehearse, run_batch

    job, world = plan(**given), invocation.world
    with contextlib.closing(invocation.observer(quiet)) as observer:
        if dry_run:
            with world.collective_errors():
                if world.is_root:
                    lines = rehearse(list(inputs), job, results, observer.warning)
                    click.echo("\n".join(map(printable, lines)))
            return FINISHED
        ending = run_batch(list(inputs), job, results, world, observer, invocation.stop_flag)
    stopped = " It was stopped, and the same command continues." if ending.request else ""
    tally, table = ending.tally, results / "results.csv"
    click.echo(printable(f"{tally.solved} solved.{tally.describe_means()} See {table}.{stopped}"))
    if tally.failed and not ending.request:
        raise InputError(f"{tally.failed} could not be solved. Their rows say why.")
    return code_after(ending.request)
