"""From what a user names to a Problem."""

import os
import re
from pathlib import Path

from island_iaeda.formats.tsplib import read_tsplib
from island_iaeda.problem.generated import generate
from island_iaeda.problem.problem import Problem


def load(instance: str | os.PathLike[str]) -> Problem:
    """Read a TSPLIB file, or generate an instance from a recipe such as `uniform:10000`."""
    if isinstance(instance, str) and re.fullmatch(r"[a-zA-Z]{2,}:[^/\\.]*", instance):
        if not os.path.exists(instance):
            return generate(instance)
    return read_tsplib(Path(instance))
