"""DataFrames, dicts, condensed and sparse matrices, and graphs."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import pdist, squareform

from island_iaeda import InputError, load, solve
from tests.support import run

LINE = {"b": (1, 0), "d": (300, 0), "a": (0, 0), "c": (2, 0)}
POINTS = np.array(list(LINE.values()))
MATRIX = pd.DataFrame(squareform(pdist(POINTS)), index=list(LINE), columns=list(LINE))

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "given",
    [
        LINE,
        pd.DataFrame(POINTS, index=list(LINE)),
        pd.DataFrame({"load": 7, "y": 0, "x": POINTS[:, 0]}, index=list(LINE)),
        pd.DataFrame({"stop": list(LINE), "x": POINTS[:, 0], "y": 0}, index=[9, 4, 5, 0]),
        MATRIX,
        MATRIX[list("abcd")],
        MATRIX.reset_index(drop=True),
        MATRIX.stack().rename_axis(["origin", "destination"]).reset_index(name="km"),
        nx.from_pandas_adjacency(MATRIX),
        nx.from_pandas_adjacency(MATRIX, nx.MultiDiGraph),
    ],
)
def test_labels_go_in_and_the_route_comes_back_by_them(given):
    result = solve(given, open=True, start="d", fixed_edges=[("b", "a")])
    assert (result.route, result.length) == (list("dcba"), 300)


def test_headings_choose_the_metric():
    places = pd.DataFrame({"lon": [2.3522, -0.1278], "lat": [48.8566, 51.5074]})
    assert solve(places, open=True).length == pytest.approx(343.56, abs=0.01)


def test_a_label_may_be_any_hashable_and_a_number_is_then_no_position():
    grid = nx.grid_2d_graph(2, 3)
    nx.set_edge_attributes(grid, 2, "metres")
    result = solve(grid, weight="metres", start=(1, 1), fixed_edges=[((1, 1), (1, 2))], ranks=2)
    assert result.route[0] == (1, 1) and result.length == 12
    assert solve({3: (0, 0), 2: (1, 0), 1: (2, 0)}, open=True, start=1).route == [1, 2, 3]
    with pytest.raises(InputError, match="no city labelled 0"):
        load({3: (0, 0), 2: (1, 0)}, start=0)
    with pytest.raises(InputError, match=r"no number as its 'weight'.*'metres'"):
        load(grid)


def test_a_frames_missing_entries_are_no_edges():
    problem = load(MATRIX.where(MATRIX != 300))
    assert np.isinf(problem.numbers).sum() == 2 and "no edge in 2 entries" in problem.describe()


def test_a_condensed_matrix_needs_to_be_called_one():
    assert np.array_equal(load(pdist(POINTS), matrix=True).numbers, MATRIX)
    with pytest.raises(InputError, match="pass matrix=True"):
        load(pdist(POINTS))
    with pytest.raises(InputError, match="those of no number of cities"):
        load(np.ones(5), matrix=True)


def test_what_a_sparse_matrix_stores_is_an_edge_even_a_zero():
    sparse = csr_array(([1, 0, 1], ([0, 1, 2], [1, 2, 0])))
    wanted = [[0, 1, math.inf], [math.inf, 0, 0], [1, math.inf, 0]]
    assert load(sparse, directed=True).numbers.tolist() == wanted


def test_every_rank_gets_the_route_and_neither_library_is_imported():
    script = (
        "import sys, island_iaeda; from mpi4py import MPI\n"
        f"given = {LINE} if MPI.COMM_WORLD.rank == 0 else None\n"
        "result = island_iaeda.solve(given, open=True, start='a', comm=MPI.COMM_WORLD)\n"
        "assert result.route == list('abcd') and not {'pandas', 'networkx'} & set(sys.modules)\n"
    )
    done = run(program=["-c", script], ranks=2)
    assert done.returncode == 0, done.stderr
