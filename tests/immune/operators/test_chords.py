"""Merits and chords, checked against sums over a plain matrix."""

import time

import numpy as np
import pytest

from island_iaeda import load
from island_iaeda.immune.operators.chords import (
    COLUMNS,
    LONG_CYCLE,
    _copy_stretch,
    _list_chords,
    _stretch,
)
from island_iaeda.immune.operators.maturation import Effort, mature, new_scratch
from island_iaeda.immune.operators.selection import Selection
from island_iaeda.jit.random import new_random
from island_iaeda.model.counts import new_counts
from tests.support import graph_of, write_matrix

CITIES = 120


def turn(seed, **effort):
    """Between two random tours, whose AB-cycles are long."""
    random = np.random.default_rng(seed)
    matrix = np.triu(random.integers(1, 1000, (CITIES, CITIES)), 1)
    matrix += matrix.T
    graph, counts = graph_of(load(write_matrix("m.tsp", matrix))), new_counts(CITIES)
    tours = random.random((2, CITIES)).argsort().astype(np.int32)
    lengths = matrix[tours, np.roll(tours, 1, axis=1)].sum(axis=1)
    scratch = new_scratch(np.ones(len(counts.held), np.float32), CITIES)
    selection, effort = Selection(counts, 0.0, False, False), Effort(**effort)
    mature(graph, scratch, selection, effort, tours, lengths, np.array([[0, 1]]), new_random(seed))
    assert sorted(tours[0]) == list(range(CITIES))
    assert lengths[0] == matrix[tours[0], np.roll(tours[0], 1)].sum()
    return matrix, scratch, lengths[0], graph


@pytest.mark.parametrize("seed", range(5))
def test_running_gains_are_those_of_each_cycle_so_far(seed):
    matrix, (_, cycles, merits, *_), *_ = turn(seed, chords=0.0)
    starts = cycles.starts[: cycles.found[0] + 1]
    assert np.diff(starts).max() >= LONG_CYCLE
    for k, cycle in enumerate(np.split(cycles.cities, starts[1:])[:-1]):
        sums = np.cumsum(matrix[cycle, np.roll(cycle, -1)] * np.resize([1, -1], len(cycle)))
        assert merits.running_gains[starts[k] : starts[k + 1]].tolist() == [0, *sums[:-1]]
        assert merits.gains[k] == sums[-1]


@pytest.mark.parametrize("seed", range(3))
def test_a_chord_closes_the_stretch_between_its_ends_at_the_gain_that_is_claimed(seed):
    """Helpers are interpreted here."""
    matrix, (_, cycles, merits, (listed, stretch), *_), _, graph = turn(seed, chords=0.0)
    longest = np.diff(cycles.starts[: cycles.found[0] + 1]).argmax()
    start, end = cycles.starts[longest : longest + 2]
    twice_round, sizes = np.tile(cycles.cities[start:end], 2).tolist(), set()
    with np.errstate(over="ignore"):
        for chord in listed[: _list_chords(graph, cycles, longest, start, listed)]:
            first, last, gain, _ = _stretch(graph, cycles, merits, longest, chord)
            if size := _copy_stretch(cycles, longest, first, last, stretch):
                closed = stretch[:size]
                assert closed.tolist() == twice_round[first - start : first - start + size]
                assert closed[-1] == cycles.cities[chord // COLUMNS]
                assert closed[0] == graph.neighbours[closed[-1], chord % COLUMNS]
                assert gain == matrix[closed, np.roll(closed, -1)] @ np.resize([1, -1], size)
                sizes.add(size)
    assert len(sizes) > 5 and min(sizes) >= 4


def test_chords_find_gains_that_whole_cycles_do_not():
    gains = [turn(seed, chords=0.0)[2] - turn(seed, chords=1.0)[2] for seed in range(10)]
    assert min(gains) >= 0 and np.count_nonzero(gains) >= 5


def test_past_its_deadline_a_turn_changes_nothing_and_before_it_all_is_as_with_none():
    effort = {"e_sets": 50.0, "chords": 1.0, "walks": 50.0, "kicks": 50.0}
    matrix, _, late, _ = turn(0, **effort, deadline=0.0)
    random = np.random.default_rng(0)
    random.integers(1, 1000, matrix.shape)
    before = random.random((2, CITIES)).argsort()[0]
    assert late == matrix[before, np.roll(before, 1)].sum()
    in_time = turn(0, **effort, deadline=time.process_time() + 600)[2]
    assert late > in_time == turn(0, **effort)[2]
