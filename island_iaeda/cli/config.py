"""`--config`: the defaults of a command's flags, from a TOML file."""

import tomllib
from pathlib import Path
from typing import Any

import click

from island_iaeda.errors import InputError, suggestion
from island_iaeda.formats.text import read_text


def _apply(context: click.Context, _option: click.Parameter, path: Path | None) -> None:
    if path is None:
        return
    world, defaults = context.obj.world, None
    with world.collective_errors():
        if world.is_root:
            defaults = read_flags(path, context)
    context.default_map = world.broadcast(defaults)


def read_flags(path: Path, context: click.Context) -> dict[str, Any]:
    """The file's value for each of the command's options that it names, checked but as typed."""
    try:
        document = tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not TOML: {error}") from None
    options = {
        key.lstrip("-").replace("-", "_"): option
        for option in context.command.params
        if isinstance(option, click.Option) and option.callback is not _apply
        for key in (option.opts[0], str(option.name))
    }
    defaults = {}
    for key, value in document.items():
        if (option := options.get(key.replace("-", "_"))) is None:
            raise InputError(f"{path}: {key!r} is not a setting.{suggestion(key, options)}")
        repeated = [value] if option.multiple and not isinstance(value, list) else value
        defaults[str(option.name)] = typed = _as_typed(repeated, option.multiple)
        try:
            option.type_cast_value(context, typed)
        except click.BadParameter as error:
            raise InputError(f"{path}: {key}: {error.message}") from None
    return defaults


def _as_typed(value: Any, nested: bool) -> Any:
    """As on the command line, so that 1.5 is refused where a whole number is needed."""
    if not isinstance(value, list):
        return str(value)
    return [_as_typed(each, True) for each in value] if nested else ",".join(map(str, value))


config = click.option(
    "--config",
    metavar="F",
    type=Path,
    callback=_apply,
    is_eager=True,
    expose_value=False,
    help="Take flags from this TOML file. Those on the command line win.",
)
