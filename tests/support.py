"""Ways to run the real command, and oracles that share no code with the solver."""

import contextlib
import itertools
import json
import math
import os
import shutil
import subprocess
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

import h5py
import numpy as np
import psutil
import pytest
from scipy.spatial.distance import cdist

from island_iaeda import load
from island_iaeda.checkpoint.hdf5 import Reader
from island_iaeda.immune.population.operators import Operators, Workspace
from island_iaeda.immune.regions.region import Region
from island_iaeda.jit.random import new_random
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import build_graph, lay_out
from island_iaeda.problem.metrics import measure
from tests.forked import run_forked, start_server

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
QUICK = "ISLAND_IAEDA_QUICK_TESTS"
PATIENCE = 300
"""Seconds. No test may depend on the speed of the machine, so this only ends a hang."""


def skip_if_quick():
    if os.environ.get(QUICK):
        pytest.skip("--quick starts no ranks, daemons or interpreters")


def need(*programs, root=False):
    skip_if_quick()
    if missing := [program for program in programs if not shutil.which(program)]:
        pytest.skip(f"{missing[0]} is not installed")
    if root and os.geteuid() != 0:
        pytest.skip("only root can start SLURM's daemons, mount, or make namespaces")


def open_mpi():
    """The environment that chooses Debian's Open MPI over the MPICH wheel."""
    need("mpirun.openmpi")
    return {
        "MPI4PY_LIBMPI": "libmpi.so.40",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "OMPI_MCA_hwloc_base_binding_policy": "none",
        "OMPI_MCA_mpi_yield_when_idle": "1",
    }


def start(*words, ranks=1, env=None, program=("-m", "island_iaeda"), launcher=(), **streams):
    skip_if_quick()
    launcher = [BIN / "mpirun", "-n", ranks] if ranks > 1 else launcher
    environment = {**os.environ, **(env or {})}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    command = [*launcher, sys.executable, *program, *words]
    return subprocess.Popen(list(map(str, command)), env=environment, text=True, **streams)


def finish(process):
    try:
        out, err = process.communicate(timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        kill(process)
        raise
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def kill(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process.pid)
        for member in [*parent.children(recursive=True), parent]:
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
    process.communicate()


def run(*words, **how):
    if how in ({}, {"ranks": 1}) and words and not {"--ranks", "doctor"} & set(map(str, words)):
        start_server(ROOT)
        return run_forked(list(map(str, words)), PATIENCE)
    return finish(start(*words, **how))


def solve_json(*words, code=0, **how):
    done = run("solve", *words, "--json", **how)
    assert done.returncode == code, done.stderr
    return json.loads(done.stdout)


def rank_processes(process):
    """The Python processes of a launch, by rank."""
    parent = psutil.Process(process.pid)
    found = [p for p in [parent, *parent.children(recursive=True)] if "python" in p.name()]
    return sorted(found, key=lambda p: int(p.environ().get("PMI_RANK", 0)))


def wait_for_search(process):
    for line in process.stderr:
        if " s  generation " in line:
            return
    raise AssertionError("the search never began")


def wait_until(condition, pause=0.01):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)


def write_points(path, points, metric="EUC_2D", ids=None, fixed=()):
    ids = ids or range(1, len(points) + 1)
    lines = ["TYPE: TSP", f"DIMENSION: {len(points)}", f"EDGE_WEIGHT_TYPE: {metric}"]
    lines += [
        "NODE_COORD_SECTION",
        *(" ".join(map(str, (i, *point))) for i, point in zip(ids, points, strict=True)),
    ]
    return _write(path, lines, fixed)


def write_matrix(path, matrix, fixed=()):
    lines = [f"DIMENSION: {len(matrix)}", "EDGE_WEIGHT_TYPE: EXPLICIT"]
    lines += ["EDGE_WEIGHT_FORMAT: FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
    return _write(path, [*lines, *(" ".join(map(str, row)) for row in matrix)], fixed)


def _write(path, lines, fixed):
    if fixed:
        lines += ["FIXED_EDGES_SECTION", *(f"{a + 1} {b + 1}" for a, b in fixed), "-1"]
    Path(path).write_text("\n".join([*lines, "EOF", ""]))
    return Path(path)


def read(content, name="it.csv", **options):
    """A file of this content as a problem. Reading never warns."""
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    with warnings.catch_warnings(action="error"):
        return load(name, **options)


def graph_of(instance):
    canonical = Canonical(load(instance))
    return build_graph(canonical, lay_out(canonical))


def length_in(graph, tour):
    return sum(measure(graph.distances, tour, np.roll(tour, 1)).tolist())


def fixed_edges_of(graph):
    return {frozenset((a, b)) for a, row in enumerate(graph.fixed.tolist()) for b in row if b >= 0}


def read_tour(path):
    words = Path(path).read_text().split("TOUR_SECTION")[1].split()
    return [int(word) for word in words if word not in ("-1", "EOF")]


def edges(tour):
    tour = [int(city) for city in tour]
    return {frozenset(pair) for pair in zip(tour, tour[1:] + tour[:1], strict=True)}


def counted_by_hand(neighbours, antibodies):
    """By the layout that docs/checkpoints.md gives."""
    counts = np.zeros(np.shape(neighbours), int)
    for edge, times in Counter(edge for tour in antibodies for edge in edges(tour)).items():
        a, b = sorted(edge)
        row = list(neighbours[a])
        counts[a, row.index(b) if b in row else 12 + b % 4] += times
    return counts.ravel()


def euclidean_length(points, tour):
    return sum(int(math.dist(points[tour[k - 1]], points[tour[k]]) + 0.5) for k in range(len(tour)))


def brute_force(matrix, fixed=()):
    wanted = {frozenset(edge) for edge in fixed}
    tours = ((0, *rest) for rest in itertools.permutations(range(1, len(matrix))))
    return min(
        sum(int(matrix[tour[k - 1]][tour[k]]) for k in range(len(tour)))
        for tour in tours
        if not wanted or wanted <= edges(tour)
    )


def shortest(matrix, open=False, start=None, end=None, fixed_edges=()):
    cities = len(matrix)
    tours = np.array(list(itertools.permutations(range(cities))))
    for place, city in (0, start if open else 0), (-1, end):
        tours = tours if city is None else tours[tours[:, place] == city]
    a, b = tours, np.roll(tours, -1, axis=1)
    a, b = (a[:, :-1], b[:, :-1]) if open or cities == 1 else (a, b)
    allowed = np.ones(len(tours), bool)
    for i, j in fixed_edges:
        either_way = np.array_equal(matrix, matrix.T) & (a == j) & (b == i)
        allowed &= ((a == i) & (b == j) | either_way).any(axis=1)
    steps = matrix[a, b][allowed]
    if (
        (matrix < -1e15) & np.isfinite(matrix)
    ).any():  # such terms cancel, so the sum must be exact
        return min(map(math.fsum, steps), default=math.inf)
    return steps.sum(axis=1, dtype=float).min(initial=math.inf)


KINDS = ["points", "open", "fixed", "matrix", "asymmetric", "asymmetric open fixed forbidden"]


def instance_of_kind(kind, cities, seed=1):
    """Random points or, from them, a matrix. `kind` has any of the words that are looked for."""
    random = np.random.default_rng(seed)
    given = random.random((cities, 2)) * 1000
    if "matrix" in kind or "asymmetric" in kind:
        given = np.rint(cdist(given, given))
    if "asymmetric" in kind:
        given += random.integers(0, 20, given.shape)
    if "forbidden" in kind:
        given[given > 900] = math.inf
    fixed = [(k, k + 1) for k in range(12) if k % 4] if "fixed" in kind else []
    if "forbidden" in kind:
        fixed = [edge for edge in fixed if given[edge] < math.inf]
    return load(given, open="open" in kind, fixed_edges=fixed)


def unpacked_by_hand(neighbours, rows):
    """By the format that docs/checkpoints.md gives."""
    cities, tours = len(neighbours), []
    for row in map(bytes, np.asarray(rows, np.uint8)):
        others, tour = iter(np.frombuffer(row[(cities + 1) // 2 :], "<i4").tolist()), []
        for k in range(cities):
            column = row[k // 2] // 16 if k % 2 else row[k // 2] % 16
            tour.append(next(others) if column == 15 else int(neighbours[tour[-1]][column]))
        tours.append(tour)
    return tours


def saved_antibodies(path):
    """Of `ia-eda`, as orders of the cities of the whole problem or of its present region."""
    saved = saved_arrays(path)
    with contextlib.closing(Reader(Path(path))) as reader:
        graph = build_graph(Canonical(reader.head.problem), reader.head.layout)
    if saved["shared/regions"] > [1]:
        cities = np.flatnonzero(np.equal(saved["shared/region_of"], saved["shared/region"]))
        graph = Region(graph, np.array(saved["shared/memory_cell"], np.int32), cities).graph
    return unpacked_by_hand(graph.neighbours, saved["dealt/packed_antibodies"])


def saved_arrays(path):
    """All that a checkpoint holds of the search, less what depends on the clock."""
    found = {}
    with h5py.File(path) as file:
        file.visititems(
            lambda name, item: found.update(
                {name: item[()].tolist()} if hasattr(item, "shape") else {}
            )
        )
    return {
        k: v
        for k, v in found.items()
        if k
        not in ("private/history", "shared/started", "shared/steered", "shared/generation_seconds")
    }


def operators_of(graph, seed=1):
    return Operators(Workspace(graph), new_random(seed))


def seeds_of(graph, count, seed=1):
    operators, tours = operators_of(graph, seed), np.empty((count, len(graph.neighbours)), np.int32)
    for tour in tours:
        operators.seed(tour)
    return tours


def count_changes(saved):
    """[island, count], from the pairs that docs/checkpoints.md describes."""
    listed = saved["private/count_changes"]
    changes = np.zeros((len(listed), len(saved["shared/counts"])), int)
    for row, pairs in zip(changes, listed, strict=True):
        for place, change in pairs:
            row[place] += change
    return changes
