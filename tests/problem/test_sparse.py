"""Graphs that are kept as edges, against the same graphs as matrices."""

import math

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.spatial import KDTree

from island_iaeda import InputError, check, load, solve
from island_iaeda.formats import graphs
from island_iaeda.problem.metrics import Metric
from tests.support import solve_json


def nearest_graph(cities, one_way=False):
    """Each of some random points to its ten nearest, and back, which may cost more."""
    points = np.random.default_rng(1).random((cities, 2)) * 1000
    lengths, nearest = KDTree(points).query(points, range(2, 12))
    there = coo_array((np.ceil(lengths.ravel()), (np.arange(cities).repeat(10), nearest.ravel())))
    there.resize((cities, cities))
    both = there.maximum(there.T).tocoo()
    both.data += one_way * (both.row < both.col) * 3
    return both


@pytest.fixture
def sparse(monkeypatch):
    def loaded(graph, **options):
        with monkeypatch.context() as patch:
            patch.setattr(graphs, "SPARSE_CITIES", 10)
            patch.setattr(graphs, "SPARSE_SHARE", 1)
            return load(graph, **options)

    return loaded


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("ends", [{}, {"open": True}, {"open": True, "start": 5, "end": 9}])
def test_edges_give_the_tour_that_their_matrix_gives(sparse, one_way, ends):
    graph = nearest_graph(30, one_way)
    options = {"fixed_edges": [(int(graph.row[0]), int(graph.col[0]))], **ends}
    as_edges, as_matrix = sparse(graph, **options), load(graph, **options)
    assert (as_edges.metric, as_edges.traits.is_directed) == (Metric.SPARSE, one_way)
    result = solve(as_edges, seed=1, population=20, generations=60)
    assert result.length == check(as_matrix, result.tour) == solve(as_matrix, seed=1).length
    assert as_edges.tour_length(range(30)) == math.inf


def test_a_bound_or_revisits_take_the_matrix(sparse):
    graph = nearest_graph(60)
    assert solve(sparse(graph), bound=True, seed=1).lower_bound == solve(graph, seed=1).length
    assert sparse(graph, revisit=True).fingerprint == load(graph, revisit=True).fingerprint


def test_a_run_that_began_on_the_matrix_resumes_from_the_edges(sparse):
    graph, options = nearest_graph(60), {"checkpoint": "run.h5", "resume": True}
    first = solve(graph, generations=2, **options)
    assert solve(sparse(graph), generations=9, **options).length <= first.length


@pytest.mark.parametrize(
    ("edges", "cause"),
    [([(20, 21), (21, 22), (22, 20)], "21, 22, 23 cannot be reached"), ([(3, 20)], "--revisit")],
)
def test_a_city_that_no_tour_can_have_is_named(sparse, edges, cause):
    rows, columns = np.array([*((k, (k + 1) % 20) for k in range(20)), *edges]).T
    graph = coo_array((np.ones(len(rows)), (rows, columns)), (max(columns) + 1,) * 2)
    with pytest.raises(InputError, match=cause):
        solve(sparse(graph, directed=False))


def test_a_graph_past_the_limit_of_a_matrix_runs_on_ranks_and_resumes():
    graph = nearest_graph(21_000)
    np.savetxt("g.csv", np.c_[graph.row, graph.col, graph.data], "%d", ",", header="from,to,km")
    words = ["g.csv", "--population", 8, "--seed", 1, "--checkpoint", "run.h5", "--resume"]
    first = solve_json(*words, "--generations", 20, ranks=2)
    later = solve_json(*words, "--generations", 26)
    assert check(graph, later["tour"]) == later["length"] < first["length"]
    with pytest.raises(InputError, match="for --revisit: 21,000 cities are beyond the limit"):
        load(graph, revisit=True)


def test_a_needless_huge_edge_does_not_change_the_tour(sparse):
    graph = nearest_graph(300).tolil()
    before = solve(sparse(graph), seed=1).length
    graph[0, 1] = graph[1, 0] = 1e30
    assert solve(sparse(graph), seed=1).length == before


@pytest.mark.parametrize("is_open", [False, True])
def test_a_hidden_cycle_is_found_among_random_arcs_as_in_their_matrix(sparse, is_open):
    random = np.random.default_rng(0)
    cycle, (tails, heads) = random.permutation(500), random.integers(500, size=(2, 1000))
    ends = np.append(cycle, tails), np.append(np.roll(cycle, 1), heads)
    graph = coo_array((random.integers(1, 100, 1500), ends))
    options = {"directed": True, "open": is_open}
    found = [solve(each(graph, **options), seed=1).length for each in (sparse, load)]
    assert found[0] == pytest.approx(found[1], rel=2e-3)
