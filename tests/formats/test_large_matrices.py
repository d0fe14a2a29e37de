"""A matrix is read and scaled in blocks, and ranks share it."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from island_iaeda import InputError, arrays, load
from island_iaeda.formats import text
from island_iaeda.problem.canonical import Canonical
from tests.support import run, write_matrix

MATRIX = np.random.default_rng(0).integers(1, 10**5, (900, 900)) * (1 - np.eye(900, dtype=int))


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(arrays, "BLOCK", 3)
    monkeypatch.setattr(text, "TEXT_BLOCK", 5)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["it.npy", "it.csv", "it.tsp"])
def test_loading_holds_at_most_16_bytes_an_entry(name, monkeypatch):
    monkeypatch.setattr(arrays, "BLOCK", 2**10)
    monkeypatch.setattr(text, "TEXT_BLOCK", 2**12)
    monkeypatch.setattr(text, "BLOCK", 2**16)
    matrix = MATRIX[:600, :600]
    np.save("it.npy", matrix.astype(float))
    np.savetxt("it.csv", matrix, "%d", ",", newline="\r\n")
    write_matrix("it.tsp", matrix.tolist())
    load(name, matrix=name.endswith("csv") or None)  # so that no import is counted
    tracemalloc.start()
    problem = load(name, matrix=name.endswith("csv") or None)
    assert problem.fingerprint and Canonical(problem).exact
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(problem.numbers, matrix) and peak < 16 * matrix.size


@pytest.mark.usefixtures("small_blocks")
def test_one_decimal_mark_holds_for_all_blocks():
    Path("it.csv").write_text("0;1;2\n1,5;0;3\n1.000;2,500;0\n")
    assert load("it.csv", matrix=True).numbers.tolist() == [[0, 1, 2], [1.5, 0, 3], [1000, 2.5, 0]]
    Path("it.csv").write_text("0;1;2\n1,5;0;3\n1;2.5;0\n")
    with pytest.raises(InputError, match=r"line 3, column 2: .2\.5. has another decimal mark"):
        load("it.csv", matrix=True)


@pytest.mark.usefixtures("small_blocks")
def test_a_fault_in_a_later_block_is_named_at_its_own_place():
    with pytest.raises(InputError, match="line 7: 'x' is not a number"):
        load(write_matrix("it.tsp", [[0, 1, 2], [3, "0 # so", 4], [5, "x", 0]]))
    with pytest.raises(InputError, match="row 3, column 1"):
        load(np.where(np.arange(16).reshape(4, 4) == 13, np.nan, 1))


SHARING = """
import numpy as np, psutil, island_iaeda
from mpi4py import MPI

def look(_):
    maps = psutil.Process().memory_maps()
    held.extend((m.path, m.size) for m in maps if "memfd:island-iaeda" in m.path)
    return True

held, matrix = [], np.random.default_rng(0).random((1100, 1100))
result = island_iaeda.solve(matrix + matrix.T, comm=MPI.COMM_WORLD, progress=look, open=True)
assert len(set(held)) == 2 and min(size for _, size in held) >= matrix.nbytes
assert all(theirs == set(held) for theirs in MPI.COMM_WORLD.allgather(set(held)))
assert result.length == island_iaeda.check(matrix + matrix.T, result.tour, open=True) < 100
"""


def test_the_ranks_of_a_host_map_the_same_matrix_and_the_same_costs():
    done = run(program=["-c", SHARING], ranks=3)
    assert done.returncode == 0, done.stderr
