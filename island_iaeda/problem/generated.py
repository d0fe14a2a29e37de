"""Generated instances, named by a recipe: `KIND:CITIES` or `KIND:CITIES:SEED`."""

import re

import numpy as np

from island_iaeda.arrays import Floats
from island_iaeda.errors import InputError, suggestion
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import MOST_CITIES, Problem

SIDE = 1_000_000
CLUSTER = 100


def _uniform(random: np.random.RandomState, cities: int) -> Floats:
    return random.random_sample((cities, 2)) * SIDE


def _clustered(random: np.random.RandomState, cities: int) -> Floats:
    centres = _uniform(random, cities // CLUSTER + 1)
    spread = random.standard_normal((cities, 2)) * SIDE / np.sqrt(cities)
    return centres[random.randint(len(centres), size=cities)] + spread


_KINDS = {"uniform": _uniform, "clustered": _clustered}


def generate(recipe: str) -> Problem:
    parts = re.fullmatch(r"(\w+):([0-9]{1,18})(?::([0-9]{1,9}))?", recipe)
    if parts is None or parts[1] not in _KINDS:
        forms = " or ".join(f"{kind}:CITIES[:SEED]" for kind in _KINDS)
        close = (
            "" if recipe.startswith(tuple(_KINDS)) else suggestion(recipe.partition(":")[0], _KINDS)
        )
        raise InputError(f"{recipe}: is not a file, nor a generated instance ({forms}).{close}")
    cities = int(parts[2])
    if not 1 <= cities <= MOST_CITIES:
        raise InputError(f"{recipe}: a generated instance has 1 to {MOST_CITIES:,} cities")
    # numpy promises that RandomState's streams never change, so neither do these instances.
    points = np.floor(_KINDS[parts[1]](np.random.RandomState(int(parts[3] or 0)), cities))
    return Problem(recipe, Metric.EUC_2D, points, np.arange(1, cities + 1))
