"""Equal time for a step, by a made-up clock."""

import numpy as np
import pytest

from island_iaeda.immune.population.pace import Pace


def step(share, turn_seconds, agreed=None):
    """The turns that an island takes, the time that they last, and what it then reports."""
    turns = []
    pace = Pace(clock=lambda: len(turns) * turn_seconds)
    if agreed:
        pace.agree(np.rint(1e9 * np.array(agreed)))
    for batch, _ in pace.batches(share):
        turns += range(batch.start, batch.stop)
    return turns, len(turns) * turn_seconds, pace.nanoseconds


@pytest.mark.parametrize("agreed", [None, [0, 0]])
def test_with_no_common_speed_a_step_has_exactly_its_share(agreed):
    assert step(7, 0.01, agreed) == (list(range(7)), 0.07, 10**7)


@pytest.mark.parametrize("share", [4, 30, 1000])
def test_a_slow_and_a_fast_island_end_within_a_turn_and_do_the_work_of_two(share):
    speeds = 0.010, 0.016
    (fast, fast_time, _), (slow, slow_time, _) = (step(share, each, speeds) for each in speeds)
    assert abs(fast_time - slow_time) <= max(speeds)
    assert len(slow) < share < len(fast) and abs(len(slow) + len(fast) - 2 * share) <= 1
    assert fast == list(range(len(fast)))


def test_a_wrong_speed_changes_the_turns_by_a_factor_of_two_at_most():
    assert [len(step(10, each, [0.01])[0]) for each in (0, 100)] == [20, 5]


def test_an_island_with_no_turn_left_takes_none():
    assert step(0, 0.01, [0.01]) == ([], 0, 0)


@pytest.mark.parametrize(("turn", "deadline"), [(0.01, 100.04), (1e-5, np.inf)])
def test_long_turns_have_the_end_of_the_step_as_their_deadline(turn, deadline):
    pace = Pace(clock=lambda: 100)
    pace.agree(np.array([round(1e9 * turn)]))
    assert next(pace.batches(4)) == (slice(0, 2), pytest.approx(deadline))


def test_a_turn_that_is_cut_short_does_not_make_an_island_seem_fast():
    now = [0.0]
    pace = Pace(clock=lambda: now[0])
    pace.agree(np.array([10**7]))
    for _, deadline in pace.batches(2):
        now[0] = min(now[0] + 0.014, deadline)
    assert (now[0], pace.nanoseconds) == (0.02, 14 * 10**6)
