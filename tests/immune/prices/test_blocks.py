"""Prices found a block at a time, beside those of the whole ascent."""

import numpy as np
import pytest

from island_iaeda import load
from island_iaeda.exact.ascent import Ascent
from island_iaeda.immune.prices.blocks import count_blocks, price_blocks
from island_iaeda.immune.prices.pricing import MOST_STEPS, add_prices
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import build_graph, lay_out
from tests.support import instance_of_kind, solve_json


def one_tree_value(canonical, layout):
    return Ascent(build_graph(canonical, layout)).estimate()


@pytest.mark.parametrize("kind", ["points", "open", "fixed"])
def test_blocks_raise_the_one_tree_nearly_as_far_as_the_whole_ascent(kind):
    canonical = Canonical(instance_of_kind(kind, 12_000))
    layout = lay_out(canonical)
    in_blocks = layout._replace(prices=price_blocks(canonical, layout, 3, range(3), MOST_STEPS))
    layouts = layout, in_blocks, add_prices(canonical, layout, None)
    unpriced, blocked, whole = (one_tree_value(canonical, each) for each in layouts)
    assert blocked - unpriced > 0.9 * (whole - unpriced) > 0


def test_a_cluster_that_a_border_cuts_has_the_same_prices_on_both_sides():
    random = np.random.default_rng(0)
    centres = np.repeat([[0, 0], [10**6, 0], [3 * 10**6, 0]], 2000, axis=0)
    canonical = Canonical(load(centres + 10**4 * random.random((6000, 2))))
    prices = price_blocks(canonical, lay_out(canonical), 2, range(2), MOST_STEPS)
    west, east = prices[2000:3000], prices[3000:4000]
    assert abs(np.median(west) - np.median(east)) < west.std()


def test_only_many_points_on_many_islands_are_divided():
    many, few = (Canonical(load(f"uniform:{cities}")) for cities in (60_000, 20_000))
    assert [count_blocks(many, islands) for islands in (2, 8, 64)] == [1, 8, 10]
    assert count_blocks(few, 64) == count_blocks(Canonical(load(np.eye(9))), 64) == 1


def test_the_tour_does_not_depend_on_which_rank_prices_a_block():
    words = "uniform:36000", "--islands=6", "--population=12", "--generations=1", "--seed=1"
    assert solve_json(*words)["length"] == solve_json(*words, ranks=4)["length"]
