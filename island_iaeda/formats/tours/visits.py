"""From what stands on a tour file's lines to cities."""

from collections.abc import Hashable, Sequence
from pathlib import Path

import numpy as np

from island_iaeda.arrays import Longs
from island_iaeda.errors import InputError
from island_iaeda.formats.text import fault, quote
from island_iaeda.problem.problem import Problem

Entries = list[tuple[int, Hashable]]
"""Each visit's line in the file, and what stands there."""


def shown(key: Hashable) -> str:
    cells = key if isinstance(key, tuple) else (key,)
    return ",".join(f"{c:.15g}" if isinstance(c, float) else str(c) for c in cells).rstrip(",")


def match_visits(problem: Problem, path: Path, entries: Entries, keys: Sequence[Hashable]) -> Longs:
    """Cities may share a key. A last entry may repeat the first, to close the tour."""
    may_revisit = problem.roads is not None
    is_long = len(entries) == problem.cities + 1 or (may_revisit and len(entries) > 1)
    if is_long and entries[0][1] == entries[-1][1] and not problem.open:
        entries = entries[:-1]
    unvisited: dict[Hashable, list[int]] = {}
    for city, key in enumerate(keys):
        unvisited.setdefault(key, []).append(city)
    tour, visited = [], dict[Hashable, int]()
    for line, key in entries:
        if unvisited.get(key):
            visited[key] = unvisited[key].pop()
        elif not (may_revisit and key in visited):
            cause = "is visited twice" if key in unvisited else f"is not a city of {problem.name}"
            raise fault(path, line, f"{quote(shown(key))} {cause}")
        tour.append(visited[key])
    if missing := [city for cities in unvisited.values() for city in cities]:
        first, count = problem.label(min(missing)), problem.cities - len(missing)
        raise InputError(f"{path}: visits {count} of the {problem.cities} cities, and not {first}")
    return np.array(tour, np.int64)
