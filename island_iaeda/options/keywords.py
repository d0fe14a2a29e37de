"""Check a function's `**options` against their groups, and show them in `help()`."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from island_iaeda.errors import suggestion
from island_iaeda.options.declaring import options_of

Function = TypeVar("Function", bound=Callable[..., Any])


def check_keywords(given: Iterable[str], *groups: type) -> None:
    known = options_of(*groups)
    for name in set(given) - known.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}.{suggestion(name, known)}")


def lists_options(*groups: type) -> Callable[[Function], Function]:
    """Put each option in the function's signature, and its meaning in the docstring."""

    def decorate(function: Function) -> Function:
        signature, lines = inspect.signature(function), []
        *named, rest = signature.parameters.values()
        for name, option in options_of(*groups).items():
            default = False if option.default is False else None
            named.append(inspect.Parameter(name, rest.KEYWORD_ONLY, default=default))
            lines.append(f"  {name}: {option.meaning}")
        function.__signature__ = signature.replace(parameters=named)  # type: ignore[attr-defined]
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Options:", *lines])
        return function

    return decorate
