"""Segments and groups, against brute force, and with the tags that many points get."""

import itertools
import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from island_iaeda import InputError, check, read_checkpoint, solve
from island_iaeda.problem import recasting

ENDS = ["x1", "y1", "x2", "y2"]


def strokes(seed, count):
    random = np.random.default_rng(seed)
    return pd.DataFrame(random.integers(0, 100, (count, 4)), columns=ENDS).assign(
        pen=random.integers(0, 3, count)
    )


def travel(rows):
    return sum(math.dist(a[2:4], b[:2]) for a, b in itertools.pairwise(rows))


def is_together(groups):
    return len(list(itertools.groupby(groups))) == len(set(groups))


@pytest.mark.parametrize("seed", range(8))
def test_few_segments_get_the_least_travel(seed):
    table, directed, group = strokes(seed, 5), seed % 2 == 1, "pen" if seed % 4 > 1 else None
    ways = [
        [row] if directed else [row, [*row[2:4], *row[:2], row[4]]] for row in table.values.tolist()
    ]
    orders = (rows for order in itertools.permutations(ways) for rows in itertools.product(*order))
    least = min(
        travel(rows) for rows in orders if not group or is_together([row[4] for row in rows])
    )
    result = solve(table, directed=directed, group=group, output="out.csv", seed=seed)
    assert result.length == pytest.approx(least) == travel(pd.read_csv("out.csv").values)
    assert result.length_before == pytest.approx(travel(table.values))
    assert check(table, "out.csv", directed=directed, group=group) == pytest.approx(least)


@pytest.mark.parametrize(
    "ends", [{}, {"start": 2}, {"open": True}, {"open": True, "start": 1}], ids=str
)
@pytest.mark.parametrize("is_matrix", [False, True])
def test_few_stops_in_groups_get_the_shortest_tour_that_lists_each_together(ends, is_matrix):
    random, groups = np.random.default_rng(len(ends)), [0, 1, 0, 1, 2, 0, 2]
    points = random.random((7, 2))
    costs = (
        random.integers(1, 99, (7, 7))
        if is_matrix
        else np.linalg.norm(points[:, None] - points, axis=2)
    )
    least = min(
        costs[tour, np.roll(tour, -1)][: -1 if "open" in ends else None].sum()
        for tour in itertools.permutations(range(7))
        if is_together([groups[city] for city in tour]) and tour[0] == ends.get("start", tour[0])
    )
    result = solve(costs if is_matrix else points, group=groups, seed=1, **ends)
    assert result.length == pytest.approx(least) and is_together([groups[c] for c in result.tour])
    assert result.history[-1, 2] == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize(
    "options", [{"directed": True}, {"group": "pen"}, {"directed": True, "group": "pen"}], ids=str
)
def test_tags_give_nearly_the_tour_of_a_matrix(monkeypatch, options):
    table = strokes(1, 150)
    by_matrix = solve(table, seed=1, generations=30, **options)
    monkeypatch.setattr(recasting, "MOST_TABULATED", 20)
    by_tags = solve(table, seed=1, generations=30, checkpoint="a.h5", **options)
    assert by_tags.length < 1.03 * by_matrix.length
    assert by_tags.history[-1, 2] == pytest.approx(by_tags.length, rel=0.01)
    assert read_checkpoint("a.h5").problem.tour_length(by_tags.tour) == by_tags.length


def test_check_names_a_group_that_is_split():
    with pytest.raises(InputError, match="1 and 3 are in one group"):
        check([(0, 0), (1, 0), (1, 1), (0, 1)], [0, 1, 2, 3], group=list("abab"))


def test_svg_has_one_path_for_a_tour_and_one_for_each_segment_as_it_is_drawn():
    def paths():
        return [each.get("d") for each in ElementTree.parse("line.svg").findall(".//{*}path")]

    solve([(0, 0), (3, 0), (3, 4.5)], metric="euclidean", output="line.svg")
    assert paths() in (["M 0,0 L 3,0 L 3,4.5 L 0,0"], ["M 0,0 L 3,4.5 L 3,0 L 0,0"])
    Path("line.svg").unlink()
    solve(pd.DataFrame([(0, 0, 5, 0), (9, 9, 5, 1)], columns=ENDS), start=0, output="line.svg")
    assert paths() == ["M 0,0 L 5,0", "M 5,1 L 9,9"]
