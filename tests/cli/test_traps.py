"""Slips that would otherwise show only after hours in a queue."""

import os
from pathlib import Path

import pytest

from island_iaeda import solve
from tests.support import run


def test_a_dry_run_says_what_was_read_and_what_would_run():
    words = ["uniform:50", "--time-limit", "2h", "--checkpoint", "run.h5", "--ranks", 4]
    said = run("solve", *words, "--dry-run").stdout
    assert all(each in said for each in ("50 cities", "4 islands on 4 ranks", "run.h5"))
    assert not os.listdir()


@pytest.mark.parametrize(
    ("flag", "cause"), [("--islands", "too few for 4 ranks"), ("--population", "cannot serve 4")]
)
def test_a_dry_run_checks_the_ranks_that_it_is_told_of(flag, cause):
    done = run("solve", "uniform:50", flag, 3, "--ranks", 4, "--dry-run")
    assert done.returncode == 2 and cause in done.stderr


def test_a_gap_that_was_not_reached_is_said():
    with pytest.warns(UserWarning, match="--max-gap 0% was not reached"):
        solve("uniform:3000", max_gap=0, time_limit=1.5)


def test_a_route_that_ends_where_it_starts_is_the_closed_tour():
    Path("it.csv").write_text("name,x,y\na,0,0\nb,3,0\nc,3,4\n")
    for options in {}, {"open": True}:
        result = solve("it.csv", start="b", end="b", **options)
        assert (result.route[0], result.length) == ("b", 12)
