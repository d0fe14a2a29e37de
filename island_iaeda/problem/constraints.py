"""What a tour must obey beyond visiting each city: fixed edges, and the ends of an open path."""

import contextlib
import dataclasses
import numbers
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from island_iaeda.arrays import Array, Longs
from island_iaeda.errors import InputError, IslandError, suggestion
from island_iaeda.problem.breaches import breaches
from island_iaeda.problem.problem import Problem

City: TypeAlias = Hashable
"""One of the problem's own labels. Else an int counts from 0, and a str is a name or an id."""


class CannotHold(InputError):
    def __init__(self, edge: int, cause: str) -> None:
        super().__init__(cause)
        self.edge = edge  # its place among the fixed edges


def constrained(
    problem: Problem,
    open: bool = False,
    start: City | None = None,
    end: City | None = None,
    fixed_edges: Iterable[Sequence[City]] = (),
) -> Problem:
    """The problem with these constraints added."""
    edges, find = problem.fixed_edges.tolist(), CityIndex(problem).find
    for edge in fixed_edges:
        if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) != 2:
            raise InputError(f"a fixed edge needs two cities, not {edge!r}")
        edges.append([find(city) for city in edge])
    if not (open or edges) and start is None and end is None:
        return problem
    problem = dataclasses.replace(
        problem,
        open=bool(open) or problem.open,
        start=problem.start if start is None else find(start),
        end=problem.end if end is None else find(end),
    )
    if problem.end is not None and problem.end == problem.start:  # that is a closed tour
        problem = dataclasses.replace(problem, open=False, end=None)
    if problem.end is not None and not problem.open:
        raise InputError("--end needs --open, since a closed tour ends where it starts")
    return dataclasses.replace(problem, fixed_edges=_checked(problem, edges))


class CityIndex:
    """Finds cities by name or id. Each table is made once, and only if it is needed."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        cities = defaultdict(list)
        for city, name in enumerate(self._problem.names or []):
            cities[name].append(city)
        return cities

    @cached_property
    def _by_id(self) -> dict[int, int]:
        return {number: city for city, number in enumerate(self._problem.ids.tolist())}

    @cached_property
    def _by_key(self) -> dict[Hashable, int]:
        return {key: city for city, key in enumerate(self._problem.keys or [])}

    def find(self, city: City) -> int:
        with contextlib.suppress(KeyError, TypeError):
            return self._by_key[city]
        if self._by_key and not isinstance(city, str) and not self._has_text_keys():
            raise InputError(f"there is no city labelled {city!r}")
        if isinstance(city, str):
            return self._find_called(city)
        last = self._problem.cities - 1
        if not (isinstance(city, numbers.Integral) and 0 <= int(city) <= last):
            raise InputError(f"there is no city {city!r}: they count from 0 to {last}")
        return int(city)

    def _has_text_keys(self) -> bool:
        """Then an int cannot be a mistyped label."""
        return all(isinstance(key, str) for key in self._by_key)

    def _find_called(self, city: str) -> int:
        word, ids = city.strip(), self._problem.ids
        found = self._by_name.get(word, [])
        if len(found) > 1:
            some = " or ".join(map(str, ids[found[:5]]))
            raise InputError(
                f"{len(found)} cities are called {city!r}. Give the id of one: {some}."
            )
        if found:
            return found[0]
        if word.isdecimal() and len(city) < 19 and int(word) in self._by_id:
            return self._by_id[int(word)]
        hint = suggestion(city, self._by_name) or f" Ids run from {ids.min()} to {ids.max()}."
        raise InputError(f"there is no city {city!r}.{hint}")


def end_edges(problem: Problem) -> list[tuple[int, int]]:
    """The edges from the dummy city to an open path's start, and from its end back."""
    dummy, start, end = problem.cities, problem.start, problem.end
    edges = [] if start is None else [(dummy, start)]
    return edges + ([] if end is None else [(end, dummy)]) if problem.open else []


def _checked(problem: Problem, edges: list[list[int]]) -> Longs:
    """The edges without repeats. With asymmetric costs, each has a direction."""
    from scipy.cluster.hierarchy import DisjointSet  # slow to import, and seldom needed

    ends, directed = end_edges(problem), problem.traits.is_directed
    kept: dict[tuple[int, int], None] = {}
    uses: Counter[tuple[int, bool]] = Counter()
    is_forbidden = np.zeros(len(edges), bool)
    if not problem.traits.has_points:
        is_forbidden = np.isinf(problem.edge_lengths(np.array(edges, np.int64).reshape(-1, 2)))
    paths = DisjointSet(city for edge in [*ends, *edges] for city in edge)
    for k, (a, b) in enumerate([*ends, *edges], -len(ends)):
        edge = (a, b) if directed or a < b else (b, a)
        if edge in kept:
            continue
        kept[edge], sides = None, [(a, directed), (b, False)]
        uses.update(sides)
        fault = None
        if a == b:
            fault = "does not join two different cities"
        elif max(uses[side] for side in sides) > (1 if directed else 2):
            fault = "is one too many at a city" if directed or ends else "is the third at one city"
        elif not paths.merge(a, b) and len(kept) < problem.cities + problem.open:
            fault = (
                "leaves no room for a path"
                if problem.open
                else "closes a loop that leaves cities out"
            )
        elif k >= 0 and is_forbidden[k]:
            fault = "is forbidden"
        if fault:
            raise CannotHold(k, f"the fixed edge {problem.label(a)}-{problem.label(b)} {fault}")
    return np.array([edge for edge in kept if problem.cities not in edge], np.int64).reshape(-1, 2)


def breach(problem: Problem, tour: Longs) -> str | None:
    """The first constraint that a tour breaks. Where costs are symmetric, it may run backwards."""
    if problem.rules.binds:
        return next(breaches(problem, tour), None)
    if problem.groups is not None and (cause := _split_group(problem, problem.groups, tour)):
        return cause
    ways = [tour] if problem.traits.is_directed or problem.is_one_way else [tour, tour[::-1]]
    if problem.open and not any(
        problem.start in (None, way[0]) and problem.end in (None, way[-1]) for way in ways
    ):
        ends = problem.label(tour[0]), problem.label(tour[-1])
        return "it runs from {} to {}, not between the ends that were asked for".format(*ends)
    if len(problem.fixed_edges):
        taken = {(a, b) for way in ways for a, b in problem.edges(way).tolist()}
        for a, b in problem.fixed_edges.tolist():
            if (a, b) not in taken:
                return f"it lacks the fixed edge {problem.label(a)}-{problem.label(b)}"
    return None


def _split_group(problem: Problem, groups: Longs, tour: Longs) -> str | None:
    """A closed tour may be listed from the middle of a group."""
    is_entered = groups[tour] != np.roll(groups[tour], 1)
    is_entered[0] |= problem.open
    entries = tour[is_entered]
    for group in np.flatnonzero(np.bincount(groups[entries]) > 1):
        one, other = map(problem.label, entries[groups[entries] == group][:2])
        return f"{one} and {other} are in one group, but stops of another lie between them"
    return None


def require_allowed(problem: Problem, tour: Array) -> None:
    """For the best tour of a search, which is no result while it breaks a rule."""
    if cause := why_not_allowed(problem, tour):
        raise IslandError(cause)


def why_not_allowed(problem: Problem, tour: Array) -> str | None:
    if not problem.rules.binds:
        if problem.groups is not None and (cause := breach(problem, tour)):
            return f"no tour was found that keeps every rule. At best, {cause}"
        steps = forbidden_steps(problem, tour)
        return (
            steps and f"no tour was found that avoids the forbidden edges. The best takes {steps}"
        )
    if not (faults := list(breaches(problem, tour))):
        return None
    more = f"; and {len(faults) - 3} more" if len(faults) > 3 else ""
    return f"no routes were found that keep every rule. At best, {'; '.join(faults[:3])}{more}"


def forbidden_steps(problem: Problem, tour: Array) -> str | None:
    """Words for the forbidden edges that a tour takes, if it takes any."""
    edges = problem.edges(tour)
    taken = edges[np.isinf(problem.edge_lengths(edges))].tolist()
    steps = [f"{problem.label(a)}-{problem.label(b)}" for a, b in taken[:5]]
    more = f" and {len(taken) - 5} more" if len(taken) > 5 else ""
    return ", ".join(steps) + more or None
