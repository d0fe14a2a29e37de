"""All that a user asks of one invocation, checked before any work starts."""

import numbers
import os
import pkgutil
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from numpy.typing import ArrayLike

from island_iaeda.errors import InputError, suggestion
from island_iaeda.formats.options import InputOptions
from island_iaeda.keywords import check_keywords
from island_iaeda.settings import ALGORITHMS, Limits, Settings, flag, percent, seconds

if TYPE_CHECKING:
    from island_iaeda.paper.variants import Variant

PathLike: TypeAlias = str | os.PathLike[str]

CHECKPOINT_EVERY = 300.0
WATCHDOG = 600.0


class Options(InputOptions, total=False):
    """The keywords of `solve`. Each means what the command's flag of that name does.

    time_limit: Wall time, summed over resumes: seconds, or text such as "20m" or "12h".
    generations: Stop after this many generations.
    target: Stop at a tour of this length or shorter.
    max_gap: Stop once the tour is proven this near the optimum, in percent: 1, or "1%".
    bound: Also raise a lower bound, and end the run if a tour meets it.
    seed: For the random numbers. If unset, it is drawn and reported.
    population: Antibodies on all islands together. If unset, it is fitted.
    islands: How many, on any number of ranks up to that; one a rank if unset.
    topology: Who sends migrants to whom: "exponential", "ring", "torus", "full" or "none".
    migration: "move" the migrants, or "copy" them over the worst. If unset, the algorithm's own.
    operator: A function of one's own for ia-eda to call after each turn, or "module:function".
    algorithm: "ia-eda", the name of a published variant, or a variant of one's own.
    learning_rate: How fast the PBIL model follows the counts; 0.9 if unset.
    model_interval: Generations between allreduces; 0 for none, and 1 if unset.
    migration_interval: Generations between migrations; 0 for none, and 1 if unset.
    migrants: Antibodies that leave each island in a migration. If unset, it is fitted.
    sampling: ia-eda's effort on sampling from the model, as a multiple of the usual.
    hypermutation: ia-eda's effort on kicks, as a multiple of the usual.
    initial_antibodies: The paper's m, on each island; 100 if unset.
    clones: The paper's Q, the clone size; 50 if unset.
    mutation_split: The share of the paper's clones that get hypermutation; 0.5 if unset.
    initial_tour: A file or cities from 0 to start from, or a list. The result is never longer.
    output: Write the best tour here, as .csv, .tsv, .geojson, .gpx or else TSPLIB.
    with_rows: Beside the output, write a table's own rows in visiting order, as .csv.
    checkpoint: Save the run to this HDF5 file, periodically and at the end.
    checkpoint_every: The time between saves; five minutes if unset.
    resume: Continue from the checkpoint if it exists, else start.
    stop_after: End this call after this time, saved so that the run can go on.
    watchdog: With several ranks, abort if one is silent for this time; ten minutes if unset.
    """

    time_limit: float | str | None
    generations: int | None
    target: float | None
    max_gap: float | str | None
    bound: bool
    seed: int | None
    population: int | None
    islands: int | None
    topology: str | None
    migration: str | None
    operator: Callable[..., Any] | str | None
    algorithm: "str | Variant | None"
    learning_rate: float | None
    model_interval: int | None
    migration_interval: int | None
    migrants: int | None
    sampling: float | None
    hypermutation: float | None
    initial_antibodies: int | None
    clones: int | None
    mutation_split: float | None
    initial_tour: PathLike | ArrayLike | Sequence[PathLike | ArrayLike] | None
    output: PathLike | None
    with_rows: bool
    checkpoint: PathLike | None
    checkpoint_every: float | str | None
    resume: bool
    stop_after: float | str | None
    watchdog: float | str | None


@dataclass(frozen=True)
class Job:
    chosen: dict[str, Any]  # only the settings that the user gave; a checkpoint may have the rest
    limits: Limits
    bound: bool
    inputs: dict[str, Any]  # of InputOptions
    initial_tours: list[Any]
    output: Path | None
    with_rows: bool
    checkpoint: Path | None
    checkpoint_every: float
    resume: bool
    stop_after: float | None
    watchdog: float
    variant: "Variant | None"  # the user's own algorithm
    operator: Callable[..., Any] | None
    merges: bool = False  # the run ends once the initial tours are recombined
    save_at_the_end: bool = True  # False for a checkpoint that only bridges a pause
    runs_on_host: int = 1  # of an experiment: they divide the host's memory
    exits_in_set_up: bool = False  # on Ctrl-C, rather than wait for a first tour


def plan(**options: Unpack[Options]) -> Job:
    check_keywords(options, Options)
    given: dict[str, Any] = {k: v for k, v in options.items() if v is not None and v is not False}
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
    chosen = {field.name: given[field.name] for field in fields(Settings) if field.name in given}
    checked = Settings(**{"seed": 0, **chosen})
    time_limit = seconds(given.get("time_limit"), "the time limit")
    every = seconds(given.get("checkpoint_every"), "the time between checkpoints")
    return Job(
        chosen={name: getattr(checked, name) for name in chosen},
        limits=Limits(
            time_limit, given.get("generations"), given.get("target"), percent(given.get("max_gap"))
        ),
        bound=bool(given.get("bound")),
        inputs={k: v for k, v in options.items() if k in InputOptions.__annotations__},
        initial_tours=_as_several(given.get("initial_tour", ())),
        output=Path(given["output"]) if "output" in given else None,
        with_rows=bool(given.get("with_rows")),
        checkpoint=Path(given["checkpoint"]) if "checkpoint" in given else None,
        checkpoint_every=every or CHECKPOINT_EVERY,
        resume=bool(given.get("resume")),
        stop_after=seconds(given.get("stop_after"), "the time to stop after"),
        watchdog=seconds(given.get("watchdog"), "the watchdog's time") or WATCHDOG,
        variant=variant,
        operator=operator,
    )


def _as_several(tours: Any) -> list[Any]:
    """One tour is a path, or a sequence of numbers."""
    is_listed = isinstance(tours, list | tuple) or getattr(tours, "ndim", 0) == 2
    is_several = is_listed and not any(isinstance(each, numbers.Number) for each in tours)
    return list(tours) if is_several else [tours]


def _own_operator(operator: Any) -> tuple[str, Callable[..., Any]]:
    """Its name and itself. A module is looked for in the working folder too."""
    if callable(operator):
        named = operator if hasattr(operator, "__qualname__") else type(operator)
        return f"{named.__module__}:{named.__qualname__}", operator
    if "" not in sys.path:
        sys.path.append("")
    try:
        found = pkgutil.resolve_name(operator)
    except Exception as error:  # importing runs the user's code
        raise InputError(f"the operator {operator!r} cannot be imported: {error}") from None
    if not callable(found):
        raise InputError(f"the operator must be given as MODULE:FUNCTION, not {operator!r}")
    return operator, found


def _own_variant(algorithm: object) -> "Variant | None":
    """None for one of ours."""
    if algorithm is None or algorithm in ALGORITHMS:
        return None
    from island_iaeda.paper.variants import VARIANTS, Variant

    if not isinstance(algorithm, Variant):
        known, close = ", ".join(ALGORITHMS), suggestion(str(algorithm), ALGORITHMS)
        raise InputError(f"the algorithm {algorithm!r} is unknown (known: {known}).{close}")
    if algorithm.name in ALGORITHMS and algorithm != VARIANTS.get(algorithm.name):
        raise InputError(f"a variant of one's own needs another name than {algorithm.name!r}")
    return algorithm
