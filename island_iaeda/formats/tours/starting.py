"""A tour to start from, which may be that of another day: some of its stops are gone, some new."""

import os
from pathlib import Path

import numpy as np

from island_iaeda.arrays import Longs, row_blocks
from island_iaeda.errors import InputError, Warn
from island_iaeda.formats.tours.reading import (
    TourLike,
    listed_numbers,
    read_tour,
    read_tour_text,
    read_visits,
)
from island_iaeda.formats.tours.routes import as_walk, visits_in_solution
from island_iaeda.formats.tours.visits import shown
from island_iaeda.problem.breaches import some
from island_iaeda.problem.problem import Problem


def read_start(problem: Problem, source: TourLike, warn: Warn) -> Longs:
    """Routes with rules may break them, or lack stops, since the search mends that."""
    if not isinstance(source, str | os.PathLike):
        if not problem.rules.binds:
            return read_tour(problem, source)
        return _once_each(problem, "the routes", as_walk(problem, problem.as_walk(source)))
    refusal = None
    if not problem.rules.binds:
        try:
            return read_tour(problem, source)
        except InputError as error:
            refusal = error
    path, text = Path(source), read_tour_text(Path(source))
    is_by_number = visits_in_solution(problem, text) or listed_numbers(problem, text) is not None
    if refusal and (is_by_number or not problem.source_rows or problem.roads is not None):
        raise refusal
    visits = read_visits(problem, path, text)
    if is_by_number:  # Numbers would name other stops today.
        visits.require_known(problem, path)
    walk = _once_each(problem, path, as_walk(problem, visits.cities))
    new = np.setdiff1d(np.arange(problem.cities), [*walk.tolist(), *visits.resting])
    gone = list(dict.fromkeys(shown(key) for _, key in visits.unknown))
    if gone or (len(new) and not is_by_number):
        dropped = f" ({', '.join(gone[:5])}{', ...' if gone[5:] else ''})" if gone else ""
        inserted = f" ({some(problem, new)})" if len(new) else ""
        warn(
            f"{path}: of its stops, kept {len(np.unique(walk))}, "
            f"dropped {len(gone)} gone{dropped}, and inserted {len(new)} new{inserted}"
        )
    return walk if problem.rules.binds else read_tour(problem, _with_the_rest(problem, walk))


def _once_each(problem: Problem, source: object, walk: Longs) -> Longs:
    """Only a depot or an end may come again. A plain tour keeps its first visit."""
    ends = [walk[0], problem.depot, problem.end]
    twice = np.flatnonzero(np.bincount(walk) > 1)
    for city in (each for each in twice.tolist() if each not in ends):
        raise InputError(f"{source}: {problem.label(city)} is visited twice")
    return walk if problem.rules.binds else walk[np.sort(np.unique(walk, return_index=True)[1])]


def _with_the_rest(problem: Problem, tour: Longs) -> Longs:
    """Each missing city follows its nearest one, and an open path gets its ends."""
    new = np.setdiff1d(np.arange(problem.cities), tour)
    nearest = np.zeros(len(new), np.int64)
    if problem.traits.has_points and len(new):
        from scipy.spatial import KDTree

        nearest = KDTree(problem.numbers[tour]).query(problem.numbers[new])[1]
    for rows in () if problem.traits.has_points else row_blocks(len(new), len(tour)):
        pairs = np.stack(np.meshgrid(tour, new[rows]), axis=-1).reshape(-1, 2)
        nearest[rows] = problem.edge_lengths(pairs).reshape(-1, len(tour)).argmin(axis=1)
    tour = np.insert(tour, nearest + 1, new)
    if not problem.open:
        return tour
    return tour[np.argsort(1 * (tour == problem.end) - (tour == problem.start), kind="stable")]
