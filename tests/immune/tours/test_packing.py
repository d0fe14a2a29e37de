import numpy as np
import pytest

from island_iaeda.immune.tours.packing import pack, pack_without_candidates, unpack
from tests.support import graph_of, seeds_of, unpacked_by_hand


@pytest.mark.parametrize("cities", [1, 2, 7, 500, 1001])
def test_good_and_random_tours_come_back_in_their_own_order(cities):
    graph, random = graph_of(f"uniform:{cities}"), np.random.default_rng(cities)
    tours = random.random((4, cities)).argsort().astype(np.int32)
    tours[:2] = seeds_of(graph, 2)
    for packed in pack(graph.neighbours, tours), pack_without_candidates(tours):
        unpack(graph.neighbours, packed, again := np.zeros_like(tours))
        assert again.tolist() == tours.tolist() == unpacked_by_hand(graph.neighbours, packed)
    assert pack(graph.neighbours, tours[:2]).shape[1] < 0.6 * cities + 5
