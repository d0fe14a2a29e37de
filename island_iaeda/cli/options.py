"""Flags: those of the table of options, and those that only commands have."""

import sys
from collections.abc import Callable
from typing import Any

import click

from island_iaeda.cli.exit_codes import BAD_INPUT, FAILED, FINISHED, code_after
from island_iaeda.errors import InputError
from island_iaeda.options.declaring import Option, options_of
from island_iaeda.options.kinds import PerStop, flag
from island_iaeda.options.table import ALL_GROUPS
from island_iaeda.system.local_launch import launch, relay_signals

Decorator = Callable[[Any], Any]


def option(names: str, metavar: str, text: str, kind: type = str) -> Decorator:
    return click.option(*names.split(), metavar=metavar, type=kind, help=text)


def switch(names: str, text: str) -> Decorator:
    return click.option(*names.split(), is_flag=True, help=text)


def flags(*wanted: type | str, but: tuple[str, ...] = ()) -> Decorator:
    """Those of `options/table.py`, by their groups or their names."""
    names = [n for each in wanted for n in ([each] if isinstance(each, str) else options_of(each))]

    def decorate(command: Any) -> Any:
        for name in reversed(names):
            declared = options_of(*ALL_GROUPS)[name]
            if name not in but and not isinstance(declared.kind, PerStop):
                command = _flag(name, declared)(command)
        return command

    return decorate


def _flag(name: str, declared: Option) -> Decorator:
    """One that is not given is None, or False, so that a checkpoint's value can take its place."""
    names, kind = [*(declared.flags or flag(name)).split(), name], declared.kind
    if kind.typed_as is bool:
        return click.option(*names, is_flag=True, default=declared.default, help=declared.meaning)
    return click.option(
        *names,
        metavar=kind.metavar,
        type=kind.typed_as,
        nargs=len(kind.metavar.split()),
        multiple=kind.is_repeated,
        help=declared.meaning,
    )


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
dry_run = click.option(
    "--dry-run",
    is_flag=True,
    is_eager=True,
    help="Say what was read and would run, and do no more.",
)
