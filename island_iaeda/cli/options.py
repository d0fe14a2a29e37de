"""The flags that several commands have."""

import sys
from collections.abc import Callable
from typing import Any

import click

from island_iaeda.cli.exit_codes import BAD_INPUT, FAILED, FINISHED, code_after
from island_iaeda.errors import InputError
from island_iaeda.formats.options import DELIMITERS, METRICS
from island_iaeda.settings import ALGORITHMS, TOPOLOGIES
from island_iaeda.system.local_launch import launch, relay_signals

Decorator = Callable[[Any], Any]


def option(flag: str, metavar: str, text: str, kind: type = str) -> Decorator:
    return click.option(*flag.split(), metavar=metavar, type=kind, help=text)


def switch(flag: str, text: str) -> Decorator:
    return click.option(*flag.split(), is_flag=True, help=text)


def together(*options: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for each in reversed(options):
            command = each(command)
        return command

    return decorate


def _relaunch(context: click.Context, _option: click.Parameter, ranks: int | None) -> None:
    """Run the same command on that many ranks, and end as they do. A dry run only notes them."""
    running, stop_flag = context.obj.world.size, context.obj.stop_flag
    context.meta["ranks"] = running if ranks is None else ranks
    if ranks not in (None, running) and not context.params.get("dry_run"):
        if running > 1:
            raise InputError(f"--ranks is {ranks}, but the launcher has started {running}")
        code = relay_signals(launch(ranks, "island_iaeda", sys.argv[1:]), stop_flag)
        killed_early = stop_flag.request and code not in (FINISHED, FAILED, BAD_INPUT)
        context.exit(code_after(stop_flag.request) if killed_early else code)


def planned_ranks() -> int:
    """Those that are running, or that a dry run was told of."""
    return click.get_current_context().meta["ranks"]


ranks = click.option(
    "--ranks",
    metavar="N",
    type=click.IntRange(1),
    callback=_relaunch,
    expose_value=False,
    help="Start N ranks on this machine, with no need to type mpirun.",
)
as_json = switch("--json as_json", "Print the result as one JSON object.")
quiet = switch("--quiet -q", "Show no progress, only warnings and errors.")
output = option(
    "--output -o",
    "F",
    "Write the best tour: .csv, .tsv, .geojson, .gpx or else TSPLIB. - is stdout.",
)

with_rows = switch("--with-rows", "Beside the output, write a table's own rows in order, as .csv.")
dry_run = click.option(
    "--dry-run",
    is_flag=True,
    is_eager=True,
    help="Say what was read and would run, and do no more.",
)

limits = together(
    option("--time-limit", "T", "Wall time for the whole run, summed over resumes: 300, 20m, 12h."),
    option("--generations", "G", "Stop after this many generations.", int),
    option("--target", "L", "Stop at a tour of this length or shorter.", float),
)
bounds = together(
    switch("--bound", "Also raise a lower bound, and report the gap that it proves."),
    option("--max-gap", "P", "Stop once the tour is proven this near the optimum: 1%, 0.05%."),
)
saving = together(
    option("--checkpoint-every", "T", "Time between saves. [default: 5m]"),
    option("--stop-after", "T", "End this invocation after T, saved so that the run can go on."),
    option("--watchdog", "T", "Give up if a rank is silent for T, and name it. [default: 10m]"),
)
population = option(
    "--population", "P", "Antibodies on all islands together. [default: fitted]", int
)
seed = option("--seed", "S", "Random seed. [default: drawn, and reported]", int)
algorithm = option("--algorithm", "A", f"One of: {', '.join(ALGORITHMS)}. [default: ia-eda]")
islands = option("--islands", "N", "Run N islands, on up to N ranks. [default: one a rank]", int)
settings = together(
    option("--topology", "T", f"One of: {', '.join(TOPOLOGIES)}. [default: {TOPOLOGIES[0]}]"),
    option("--migration", "M", "move, or copy over the worst. [default: the algorithm's own]"),
    option(
        "--learning-rate", "R", "How fast the PBIL model follows the counts. [default: 0.9]", float
    ),
    option(
        "--model-interval", "G", "Generations between allreduces; 0 for none. [default: 1]", int
    ),
    option(
        "--migration-interval", "G", "Generations between migrations; 0 for none. [default: 1]", int
    ),
    option("--migrants", "M", "Antibodies that leave each island. [default: fitted]", int),
    option("--sampling", "X", "ia-eda: effort on sampling from the model. [default: 1]", float),
    option("--hypermutation", "X", "ia-eda: effort on hypermutation. [default: 1]", float),
    option("--operator", "MODULE:FUNCTION", "ia-eda: an operator of your own, after each turn."),
    option("--initial-antibodies", "M", "The paper's m, on each island. [default: 100]", int),
    option("--clones", "Q", "The paper's Q: clone size, and samples. [default: 50]", int),
    option("--mutation-split", "S", "The paper's share of hypermutation. [default: 0.5]", float),
)
inputs = together(
    switch("--open", "Find a path that does not return to its start."),
    option("--start", "CITY", "The first city, by its name or id."),
    option("--end", "CITY", "The last city of an open path."),
    click.option(
        "--fixed-edge",
        "fixed_edges",
        metavar="A B",
        nargs=2,
        multiple=True,
        help="An edge that the tour must take. May be repeated.",
    ),
    option("--columns", "A,B[,C]", "A table's coordinates, by heading or by number from 1."),
    option("--metric", "M", f"One of: {', '.join(METRICS)}."),
    click.option(
        "--lat-first/--lon-first", default=None, help="The order of degrees, if no heading tells."
    ),
    click.option("--matrix", is_flag=True, default=None, help="The table holds distances."),
    click.option("--no-edge", metavar="V", multiple=True, help="A value that stands for no edge."),
    click.option(
        "--directed/--undirected", default=None, help="Whether edges run one way. [default: found]"
    ),
    option("--weight", "W", "An edge list's column of costs, or the key of a table in JSON."),
    switch("--revisit", "Let the route pass through a city again."),
    option("--delimiter", "D", f"One of: {', '.join(DELIMITERS)}."),
    option("--decimal", "D", "The decimal mark: point or comma."),
    option("--encoding", "E", "Such as cp1251. [default: UTF-8 or UTF-16, else cp1252]"),
    option("--sheet", "NAME", "The sheet of a workbook. [default: the only one with numbers]"),
    click.option(
        "--ignore",
        metavar="NAME",
        multiple=True,
        help="A heading or key to pass over. May be repeated.",
    ),
    switch("--as-written", "Take literally what looks like a slip, such as a stop at 0, 0."),
)
