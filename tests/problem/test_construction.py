"""Randomised nearest-neighbour tours."""

from island_iaeda import load
from island_iaeda.jit.random import new_random
from island_iaeda.problem.construction import nearest_neighbour_tour
from tests.support import edges, graph_of, length_in


def test_more_skips_give_longer_tours_that_differ_more():
    graph, lengths, shared = graph_of(load("uniform:5000")), [], []
    for skip in 0.0, 0.1, 0.3:
        one, other = (nearest_neighbour_tour(graph, new_random(seed), skip) for seed in (1, 2))
        assert sorted(one) == list(range(5000))
        lengths.append(length_in(graph, one))
        shared.append(len(edges(one) & edges(other)))
    assert lengths[0] < lengths[1] < lengths[2]
    assert shared[0] > shared[1] > shared[2]
