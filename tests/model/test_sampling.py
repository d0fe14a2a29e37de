import numpy as np
import pytest

from island_iaeda import load
from island_iaeda.jit import uncached_kernel
from island_iaeda.jit.random import new_random
from island_iaeda.model.sampling import RARE, is_drawn, new_sampler, sample_walk
from tests.support import graph_of, write_matrix

CITIES, DRAWS = 8, 4000
LINKS = np.array([[(k - 1) % CITIES, (k + 1) % CITIES] for k in range(CITIES)], np.int32)


def graph_and_sampler(costs, probabilities):
    """For the tour 0, 1, ... 7. Edges that are not listed cost 100, and have probability 0."""
    matrix = np.full((CITIES, CITIES), 100)
    for (a, b), cost in costs.items():
        matrix[a, b] = matrix[b, a] = cost
    problem = load(write_matrix("m.tsp", matrix))
    graph = graph_of(problem)
    model = np.zeros(graph.neighbours.shape, np.float32)
    for (a, b), probability in probabilities.items():
        model[a, graph.neighbours[a].tolist().index(b)] = probability
    return graph, new_sampler(model.ravel())


@uncached_kernel
def walk(graph, sampler, links, random):
    return sample_walk(graph, sampler, links, 0, random)


@uncached_kernel
def drawn(graph, model, random):
    return is_drawn(graph, model, 0, 4, random)


@pytest.mark.slow
def test_a_walk_draws_new_edges_in_proportion_to_the_model():
    closing = {(0, k): 0.5 for k in (2, 4, 5)}
    probabilities = {(1, 3): 0.1, (1, 6): 0.3, (0, 7): 1, (6, 7): 1, **closing}
    graph, sampler = graph_and_sampler({(1, 3): 10, (1, 4): 5, (1, 6): 20}, probabilities)
    random, walks = new_random(1), []
    for _ in range(DRAWS):
        size, gain = walk(graph, sampler, LINKS, random)
        if size:
            walks.append((int(sampler.cycle[2]), gain))
    assert set(walks) == {(3, 90), (6, 80)}  # never the cheapest, which the model rules out
    assert walks.count((6, 80)) / DRAWS == pytest.approx(0.75, abs=0.03)


@pytest.mark.parametrize(("probability", "share"), [(0, 0.5), (RARE / 2, 0.75), (0.5, 1)])
def test_a_rare_edge_is_drawn_less_often(probability, share):
    graph, sampler = graph_and_sampler({}, {(0, 4): probability})
    random = new_random(2)
    draws = [drawn(graph, sampler.model, random) for _ in range(DRAWS)]
    assert np.mean(draws) == pytest.approx(share, abs=0.03)
