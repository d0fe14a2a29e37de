"""From what a user names to a Problem."""

import os
import re
from pathlib import Path

from island_iaeda.formats.tsplib import read_tsplib
from island_iaeda.problem.generated import generate
from island_iaeda.problem.problem import Problem

_RECIPE = re.compile(r"[a-zA-Z]{2,}:[^/\\.]*")


def load(instance: str | os.PathLike[str]) -> Problem:
    """Read a TSPLIB file, or generate an instance from a recipe such as `uniform:10000`."""
    if isinstance(instance, str) and _RECIPE.fullmatch(instance) and not os.path.exists(instance):
        return generate(instance)
    return read_tsplib(Path(instance))
