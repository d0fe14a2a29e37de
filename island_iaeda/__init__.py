"""A travelling-salesman solver on MPI islands. The names in `__all__` are all that is public."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from island_iaeda.api import bound, check, load, plot, read_checkpoint, solve, solve_many
    from island_iaeda.cli.solve import read_config
    from island_iaeda.errors import InputError, IslandError
    from island_iaeda.formats.fetching import fetch
    from island_iaeda.inspection.contents import Checkpoint
    from island_iaeda.problem.problem import Problem
    from island_iaeda.reports.observer import Progress
    from island_iaeda.result import Bound, Result

__version__ = "0.1.0"
__all__ = [
    "Bound",
    "Checkpoint",
    "InputError",
    "IslandError",
    "Problem",
    "Progress",
    "Result",
    "bound",
    "check",
    "fetch",
    "load",
    "plot",
    "read_checkpoint",
    "read_config",
    "solve",
    "solve_many",
]

# Names load on first use, so that the command starts its clock and catches signals before the
# slow import of numba, and `--help` never waits for it.
_HOMES = {
    "Bound": "result",
    "Checkpoint": "inspection.contents",
    "InputError": "errors",
    "IslandError": "errors",
    "Problem": "problem.problem",
    "Progress": "reports.observer",
    "Result": "result",
    "bound": "api",
    "check": "api",
    "fetch": "formats.fetching",
    "load": "api",
    "plot": "api",
    "read_checkpoint": "api",
    "read_config": "cli.solve",
    "solve": "api",
    "solve_many": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
