"""Large inputs: a sparse graph, and the time to load or refuse a file."""

import gzip
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from hpc.benchmarks.runner import US, Runner, timed
from hpc.benchmarks.table import Table

NEAREST = 9
"""With the edges back, that gives a mean degree of about 10."""
HEAD = "DIMENSION: {}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"


def sparse(runner: Runner) -> Table:
    """Random points on one core, and the graph of each one's nearest, with its edges' lengths."""
    cities, limit = (100, "--generations=9") if runner.smoke else (100_000, "--time-limit=60")
    points = np.random.default_rng(0).random((cities, 2)) * 1e6
    lengths, nearest = KDTree(points).query(points, range(2, 2 + NEAREST))
    edges = np.column_stack([np.arange(cities).repeat(NEAREST), nearest.ravel(), lengths.ravel()])
    rows = []
    with tempfile.TemporaryDirectory(dir=runner.folder) as folder:
        path = Path(folder) / "input.csv"
        for name, table, header in ("Points", points, "x,y"), ("Edges", edges, "from,to,cost"):
            np.savetxt(path, table, "%.10g", ",", header=header, comments="")
            flags = [limit, "--seed=1", "--json", *(["--undirected"] if table is edges else [])]
            wall, megabytes, printed = timed([US, "solve", path, *flags])
            length = json.loads(printed)["length"]
            rows.append([name, f"{length:.0f}", f"{wall:.0f} s", f"{megabytes:.0f} MB"])
    return Table([f"{cities:,} cities as", "Length", "Time", "Peak"], rows)


def loading(runner: Runner) -> Table:
    cities = 100 if runner.smoke else 10**6
    points = (np.random.default_rng(0).random((cities, 2)) * 80).round(6).tolist()
    lines = "".join(f"{k} {x} {y}\n" for k, (x, y) in enumerate(points, 1))
    named = "name,lat,lon\n" + "".join(f"Stop {k},{x},{y}\n" for k, (x, y) in enumerate(points))
    large = {
        "A million cities, TSPLIB": (HEAD.format(cities) + lines).encode(),
        "A million cities, CSV with names": named.encode(),
        "The same with decimal commas": named.replace(",", ";").replace(".", ",").encode(),
    }
    hostile = {
        "Refusing a DIMENSION of a billion": (HEAD.format(10**9) + "1 0 0\n" * 3).encode(),
        "Refusing a .gz of 12 GB of cities": gzip.compress(b"1 1 1\n" * 2**20) * 2000,
    }
    load = [sys.executable, "-c", "import sys, island_iaeda; island_iaeda.load(sys.argv[1])"]
    rows = []
    with tempfile.TemporaryDirectory(dir=runner.folder) as folder:
        path = Path(folder) / "input"
        for name, content in (large | hostile).items():
            path.write_bytes(content)
            if name in large:
                seconds, megabytes, _ = timed([*load, path])
            else:
                seconds, megabytes, _ = timed([US, "solve", path], code=2)
            rows.append([name, f"{seconds:.1f} s", f"{megabytes:.0f} MB"])
    return Table(["File", "Time", "Peak"], rows)
