"""`island-iaeda experiment`."""

import contextlib
import shlex
import sys
from pathlib import Path
from typing import Any

import click

from island_iaeda.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, PUBLISHED
from island_iaeda.cli import options
from island_iaeda.cli.config import config
from island_iaeda.cli.exit_codes import FINISHED, code_after
from island_iaeda.cli.invocation import Invocation
from island_iaeda.cli.options import option
from island_iaeda.errors import InputError, suggestion
from island_iaeda.options.declaring import options_of
from island_iaeda.options.table import INPUTS, Limits, Settings
from island_iaeda.printable import printable


@click.command()
@click.argument("instances", nargs=-1)
@click.option(
    "--preset",
    type=click.Choice(["paper"]),
    help="The paper's 19 instances, six algorithms, generation counts and 30 runs.",
)
@option(
    "--instances folder", "DIR", "Where the preset's NAME.tsp files are. [default: fetched]", Path
)
@option(
    "--algorithms",
    "A,B",
    "Ours by name, or your own as MODULE:VARIANT. [default: all, or ia-eda with --compare]",
)
@click.option(
    "--compare",
    metavar="NAME=V[,NAME=V]",
    multiple=True,
    help="Also run with these settings, such as sampling=0. May be repeated.",
)
@options.switch("--report report_only", "Only write the report of the runs that have ended.")
@options.dry_run
@click.option(
    "--runs", metavar="R", type=click.IntRange(1, 100_000), help="Seeds 1 to R. [default: 30]"
)
@click.option("--results", metavar="DIR", type=Path, required=True, help="Gets runs and reports.")
@options.flags(Limits, but=("max_gap",))
@options.quiet
@options.ranks
@option("--islands", "N", "Of each run, all on its one rank. [default: 1]", int)
@config
@options.flags(Settings, but=("seed", "algorithm", "islands"))
@options.flags(*INPUTS)
@click.pass_obj
def experiment(
    invocation: Invocation,
    instances: tuple[str, ...],
    preset: str | None,
    folder: Path | None,
    algorithms: str | None,
    compare: tuple[str, ...],
    report_only: bool,
    dry_run: bool,
    runs: int | None,
    results: Path,
    quiet: bool,
    **given: Any,
) -> int:
    """Run each algorithm on each of INSTANCES with many seeds, and compare them.

    Each rank takes one run at a time. The same command again does only what is left.
    """
    from island_iaeda.experiments.experiment import Design, rehearse, report_so_far, run_experiment
    from island_iaeda.paper import protocol

    if bool(instances) == bool(preset) and not report_only:
        raise click.UsageError("Give either some instances or --preset paper.")
    if folder and not preset:
        raise click.UsageError("--instances is the folder for --preset.")
    papers = [
        str(folder / f"{name}.tsp") if folder else name for name in protocol.INSTANCES.split()
    ]
    chosen = algorithms.replace(",", " ").split() if algorithms else []
    usual = PUBLISHED if preset else (DEFAULT_ALGORITHM,) if compare else ALGORITHMS
    inputs = {name: given.pop(name) for name in options_of(*INPUTS) if name in given}
    design = Design(
        instances=papers if preset else list(instances),
        inputs=inputs,
        algorithms=list(dict.fromkeys(chosen or usual)),
        runs=runs or protocol.RUNS,
        options={name: value for name, value in given.items() if value is not None},
        compared=[_read_change(text) for text in compare],
        folder=results,
        command=shlex.join(["island-iaeda", *sys.argv[1:]]),
    )
    with contextlib.closing(invocation.observer(quiet)) as observer:
        if report_only or dry_run:
            with invocation.world.collective_errors():
                if invocation.world.is_root and dry_run:
                    click.echo(
                        "\n".join(
                            map(printable, rehearse(design, options.planned_ranks(), observer))
                        )
                    )
                elif invocation.world.is_root:
                    click.echo(report_so_far(design, observer))
            return FINISHED
        request, summary = run_experiment(design, invocation.world, observer, invocation.stop_flag)
    click.echo(
        summary or f"Stopped. {results} has the report so far, and the same command continues."
    )
    return code_after(request)


def _read_change(text: str) -> dict[str, Any]:
    """`sampling=0,migrants=2` as options, each read as its flag would be."""
    names = options_of(Settings)
    flags = {str(each.name): each for each in experiment.params if each.name in names}
    change = {}
    for name, _, value in (part.partition("=") for part in text.replace(",", " ").split()):
        if (flag := flags.get(name.lstrip("-").replace("-", "_"))) is None:
            raise InputError(f"--compare: {name!r} is not a setting.{suggestion(name, flags)}")
        change[str(flag.name)] = flag.type_cast_value(click.get_current_context(), value)
    return change
