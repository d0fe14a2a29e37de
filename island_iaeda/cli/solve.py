"""`island-iaeda solve`."""

import contextlib
import json
from typing import Any

import click

from island_iaeda.cli.exit_codes import exit_code
from island_iaeda.cli.invocation import Invocation
from island_iaeda.job import plan
from island_iaeda.reports.observer import Observer
from island_iaeda.reports.progress import describe_length, progress_display
from island_iaeda.result import Result
from island_iaeda.settings import ALGORITHMS


def _option(flag: str, metavar: str, text: str, kind: type = str) -> Any:
    return click.option(*flag.split(), metavar=metavar, type=kind, help=text)


@click.command()
@click.argument("instance")
@_option("--time-limit", "T", "Wall time for the whole run, summed over resumes: 300, 20m, 12h.")
@_option("--generations", "G", "Stop after this many generations.", int)
@_option("--target", "L", "Stop at a tour of this length or shorter.", float)
@_option("--seed", "S", "Random seed. [default: drawn, and reported]", int)
@_option("--population", "P", "Antibodies on all islands together. [default: fitted]", int)
@_option("--algorithm", "A", f"One of: {', '.join(ALGORITHMS)}. [default: ia-eda]")
@_option("--output -o", "F", "Write the best tour to this TSPLIB tour file.")
@_option("--checkpoint", "F", "Save the run to this HDF5 file, periodically and at the end.")
@_option("--checkpoint-every", "T", "Time between saves. [default: 5m]")
@click.option(
    "--resume", is_flag=True, help="Continue from the checkpoint if it exists, else start."
)
@_option("--stop-after", "T", "End this invocation after T, saved so that the run can go on.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")
@click.option("--quiet", "-q", is_flag=True, help="Show no progress, only warnings and errors.")
@_option(
    "--learning-rate", "R", "How fast the PBIL model follows the counts. [default: 0.9]", float
)
@_option("--model-interval", "G", "Generations between allreduces; 0 for none. [default: 1]", int)
@_option(
    "--migration-interval", "G", "Generations between migrations; 0 for none. [default: 1]", int
)
@_option("--migrants", "M", "Antibodies that leave each island. [default: an eighth]", int)
@_option("--sampling", "X", "Effort on sampling from the model; 0 for none. [default: 1]", float)
@_option("--hypermutation", "X", "Effort on hypermutation; 0 for none. [default: 1]", float)
@click.pass_obj
def solve(invocation: Invocation, instance: str, as_json: bool, quiet: bool, **options: Any) -> int:
    """Find a short tour of INSTANCE: a TSPLIB file, or a recipe such as uniform:10000.

    With no limit, the run goes on until it converges.

    Exit codes: 0 finished, 2 bad input, 75 stopped and resumable, 130 Ctrl-C, 1 anything else.
    """
    job = plan(**options)
    from island_iaeda.islands.run import run_job  # imports numba, which is slow
    from island_iaeda.islands.stop import Clock

    archipelago, clock = invocation.archipelago, Clock(invocation.started)
    observer = progress_display(quiet) if archipelago.leader else Observer()
    with contextlib.closing(observer):
        result = run_job(instance, job, archipelago, observer, clock, invocation.alarm)
    with archipelago.jointly():  # stdout may be a full disk
        click.echo(_as_json(result) if as_json else _as_line(result))
    return exit_code(result.stop_reason)


def _as_json(result: Result) -> str:
    facts = {key: value for key, value in vars(result).items() if key != "tour"}
    return json.dumps(facts | {"time_spent": result.time_spent._asdict()})


def _as_line(result: Result) -> str:
    return (
        f"{result.name}: {describe_length(result.length, result.gap_percent)}  "
        f"({result.generations} generations, {result.seconds:.1f} s, seed {result.seed}, "
        f"stop reason: {result.stop_reason})"
    )
