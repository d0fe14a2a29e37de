"""All that a user asks of one invocation, checked before any work starts."""

import os
import pkgutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from island_iaeda.algorithms import ALGORITHMS
from island_iaeda.errors import InputError, suggestion
from island_iaeda.options.declaring import options_of
from island_iaeda.options.keywords import check_keywords
from island_iaeda.options.kinds import flag
from island_iaeda.options.table import ALL_GROUPS, INPUTS, Handling, Limits, Settings

if TYPE_CHECKING:
    from island_iaeda.paper.variants import Variant

PathLike: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Job(Handling):
    chosen: dict[str, Any]  # only the settings that the user gave; a checkpoint may have the rest
    limits: Limits
    inputs: dict[str, Any]  # the options that say what the problem is
    variant: "Variant | None"  # the user's own algorithm
    operator: Callable[..., Any] | None
    merges: bool = False  # the run ends once the initial tours are recombined
    wants_tour: bool = True  # False if only the bound is asked for
    save_at_the_end: bool = True  # False for a checkpoint that only bridges a pause
    runs_on_host: int = 1  # of an experiment: they divide the host's memory
    exits_in_set_up: bool = False  # on Ctrl-C, rather than wait for a first tour


def plan(**options: Any) -> Job:
    check_keywords(options, *ALL_GROUPS)
    given = {name: v for name, v in options.items() if v is not None and v is not False}
    for name in ("resume", "checkpoint_every", "stop_after"):
        if name in given and "checkpoint" not in given:
            raise InputError(f"{flag(name)} needs --checkpoint, to name the file")
    if "with_rows" in given and str(given.get("output", "-")) == "-":
        raise InputError("--with-rows needs --output, to name the file")
    if variant := _own_variant(given.get("algorithm")):
        given["algorithm"] = variant.name
    operator = None
    if "operator" in given:
        given["operator"], operator = _own_operator(given["operator"])
    settings = Settings(**_those_of(given, Settings))
    return Job(
        **_those_of(given, Handling),
        chosen={name: getattr(settings, name) for name in _those_of(given, Settings)},
        limits=Limits(**_those_of(given, Limits)),
        inputs=_those_of(options, *INPUTS),
        variant=variant,
        operator=operator,
    )


def _those_of(options: dict[str, Any], *groups: type) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in options_of(*groups)}


def imported(name: str, what: str) -> Any:
    """A user's own MODULE:NAME. The module is looked for in the working folder too."""
    if "" not in sys.path:
        sys.path.append("")
    try:
        return pkgutil.resolve_name(name)
    except Exception as error:  # importing runs the user's code
        raise InputError(f"the {what} {name!r} cannot be imported: {error}") from None


def _own_operator(operator: Any) -> tuple[str, Callable[..., Any]]:
    """Its name and itself."""
    if callable(operator):
        named = operator if hasattr(operator, "__qualname__") else type(operator)
        return f"{named.__module__}:{named.__qualname__}", operator
    if not callable(found := imported(operator, "operator")):
        raise InputError(f"the operator must be given as MODULE:FUNCTION, not {operator!r}")
    return operator, found


def _own_variant(algorithm: object) -> "Variant | None":
    """None for one of ours."""
    if algorithm is None or algorithm in list(ALGORITHMS):
        return None
    from island_iaeda.paper.variants import VARIANTS, Variant

    if isinstance(algorithm, str) and ":" in algorithm:
        if not isinstance(found := imported(algorithm, "variant"), Variant):
            raise InputError(f"{algorithm} is no variant: see docs/variants.md")
        algorithm = found
    if not isinstance(algorithm, Variant):
        known, close = ", ".join(ALGORITHMS), suggestion(str(algorithm), ALGORITHMS)
        raise InputError(f"the algorithm {algorithm!r} is unknown (known: {known}).{close}")
    if algorithm.name in ALGORITHMS and algorithm != VARIANTS.get(algorithm.name):
        raise InputError(f"a variant of one's own needs another name than {algorithm.name!r}")
    return algorithm
