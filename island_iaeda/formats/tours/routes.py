"""Read routes, which may pass the depot again and leave stops out, or be those of another day."""

import re
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from island_iaeda.arrays import Array, Longs
from island_iaeda.errors import InputError
from island_iaeda.formats.text import fault, quote
from island_iaeda.formats.tours.saved_again import Reading, readings
from island_iaeda.formats.tours.visits import Entries, shown
from island_iaeda.problem.problem import Problem

_ROUTE = re.compile(r"(?im)^[^\S\n]*route[^\S\n]*#?\d*[^\S\n]*:([\d \t]*)$")
"""A line of VRPLIB's .sol."""


class Visits(NamedTuple):
    cities: list[int]  # with the depot before each route but perhaps the first
    unknown: Entries  # those that name no city
    resting: Sequence[int] = ()  # cities that are listed as left out

    def require_known(self, problem: Problem, path: Path) -> list[int]:
        for line, key in self.unknown[:1]:
            raise fault(path, line, f"{quote(shown(key))} is not a city of {problem.name}")
        return self.cities


def visits_in_solution(problem: Problem, text: str) -> Visits | None:
    """None if the text is no .sol. Its cities count from 0."""
    if not (routes := list(_ROUTE.finditer(text))):
        return None
    entries: Entries = []
    line, place, depot = 1, 0, [] if problem.depot is None else [str(problem.depot)]
    for route in routes:
        line, place = line + text.count("\n", place, route.start()), route.start()
        entries += [(line, word) for word in (*depot, *route[1].split())]
    return _matched(entries, [str(city) for city in range(problem.cities)])


def visits_by_number(problem: Problem, entries: Entries) -> Visits:
    """By id, or else from 0. As in LKH-3, an id past the last is a copy of the depot."""
    ids = [str(each) for each in problem.ids.tolist()]
    words = {word for _, word in entries}
    if "0" in words and "0" not in ids:
        ids = [str(city) for city in range(problem.cities)]
    last, depot = int(problem.ids.max()), problem.depot
    if depot is not None:
        copies = {str(last + k) for k in range(1, problem.rules.fleet_size(problem.cities))}
        entries = [(line, ids[depot] if word in copies else word) for line, word in entries]
    return _matched(entries, ids)


def visits_in_table(problem: Problem, path: Path, text: str) -> Visits:
    """By name if that tells the stops apart, and else by whatever finds most of them."""
    lines = [(k, line.strip()) for k, line in enumerate(text.split("\n"), 1) if line.strip()]
    best = Reading(list(lines), problem.names or (), True)
    for reading in readings(problem, path, text):
        if _trust(reading) > _trust(best):
            best = reading
        if best.known == problem.cities and {key for _, key in best.entries} <= {*best.keys}:
            break
    if not best.known:
        raise InputError(f"{path}: names none of the cities of {problem.name}")
    has_own = {heading.casefold() for heading in _headings(problem)}
    order, vehicles = (
        best.column(name) if name not in has_own or f"tour_{name}" in best.header else None
        for name in ("order", "vehicle")
    )
    is_fleet = problem.rules.fleet_size(problem.cities) > 1
    entries: Entries = []
    resting: Entries = []
    vehicle = ""  # A blank goes on with the one above.
    for k, entry in enumerate(best.entries):
        is_resting = order and not order[k] and not (vehicles and vehicles[k])
        if is_fleet and vehicles and vehicles[k] not in ("", vehicle):
            vehicle = vehicles[k]
            entries.append((entry[0], best.keys[problem.depot or 0]))
        (resting if is_resting else entries).append(entry)
    return _matched(entries, best.keys)._replace(resting=_matched(resting, best.keys).cities)


def _trust(reading: Reading) -> tuple[bool, int, bool]:
    """A sheet may have mangled some names, but then the coordinates find every row."""
    keys = set(reading.keys)
    is_sure = reading.is_by_name and reading.known > 1
    return is_sure or (bool(keys) and reading.known == len(keys)), reading.known, is_sure


def _headings(problem: Problem) -> list[str]:
    return (problem.source_rows and problem.source_rows.header_and_rows()[0]) or []


def _matched(entries: Entries, keys: Sequence[Hashable]) -> Visits:
    """Cities that share a key are taken in turn, and the last of them for any further visit."""
    unvisited: dict[Hashable, list[int]] = {}
    for city in reversed(range(len(keys))):
        unvisited.setdefault(keys[city], []).append(city)
    cities = [
        left.pop() if len(left) > 1 else left[0]
        for _, key in entries
        if (left := unvisited.get(key))
    ]
    return Visits(cities, [entry for entry in entries if entry[1] not in unvisited])


def as_walk(problem: Problem, cities: Array | list[int]) -> Longs:
    """From the depot on, with no empty route and no return."""
    walk, depot = np.array(cities, np.int64), problem.depot
    if depot is None or depot not in walk:
        return problem.as_walk(walk)
    if not problem.open:
        walk = np.roll(walk, -int((walk == depot).argmax()))
    is_idle = (walk == depot) & (np.append(walk[1:], depot) == depot)
    return walk[~is_idle] if not is_idle.all() else walk[:1]
