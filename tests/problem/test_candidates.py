import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from island_iaeda import load, solve
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import build_graph, lay_out
from tests.support import brute_force, write_matrix, write_points


@pytest.mark.parametrize("as_matrix", [False, True])
def test_candidates_are_sorted_start_with_the_nearest_and_link_far_clusters(as_matrix):
    random = np.random.default_rng(3)
    points = (random.random((5, 1, 2)) * 1e6 + random.random((5, 40, 2)) * 1e3).reshape(-1, 2)
    matrix = np.floor(cdist(points, points) + 0.5).astype(int)
    problem = load(write_matrix("m.tsp", matrix) if as_matrix else write_points("p.tsp", points))
    layout = lay_out(Canonical(problem))
    graph = build_graph(Canonical(problem), layout)
    matrix = matrix[np.ix_(layout.original, layout.original)]
    for city, row in enumerate(graph.neighbours):
        costs = matrix[city, row[row >= 0]].tolist()
        assert costs == sorted(costs) == graph.costs[city, : len(costs)].tolist()
        assert costs[:8] == sorted(matrix[city])[1:9]
    cities, columns = np.nonzero(graph.neighbours >= 0)
    links = coo_array((np.ones(len(cities)), (cities, graph.neighbours[cities, columns])))
    assert connected_components(links, directed=False)[0] == 1


@pytest.mark.parametrize("copies", [3, 4, 40])
def test_cities_at_one_place_are_a_path_whose_ends_lead_elsewhere(copies):
    places = np.random.default_rng(0).random((30, 2))
    points = np.tile(places, (copies, 1))
    layout = lay_out(Canonical(load(points)))
    place = layout.original % len(places)
    is_listed = layout.neighbours >= 0
    is_at_home = is_listed & (place[layout.neighbours] == place[:, np.newaxis])
    homes, others = is_at_home.sum(axis=1), (is_listed & ~is_at_home).sum(axis=1)
    assert np.bincount(place[homes == 1]).tolist() == [2] * len(places)
    assert (others[homes == 1] >= 7).all()
    assert (homes[homes != 1] == 2).all()
    assert not others[homes != 1].any()


@pytest.mark.parametrize("places", [1, 2, 8])
def test_copies_of_a_city_add_nothing_to_a_tour(places):
    points = np.random.default_rng(places).integers(0, 10**4, (places, 2))
    copies = write_points("p.tsp", np.tile(points, (120, 1)))
    found = solve(copies, seed=0, population=8, generations=20)
    assert found.length == brute_force(np.floor(cdist(points, points) + 0.5))
