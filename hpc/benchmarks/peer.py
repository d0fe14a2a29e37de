"""Run a peer as a process of its own, so that it is timed as we are.

usage: peer.py SOLVER INSTANCE SECONDS SEED TOUR
"""

import sys
from pathlib import Path

LKH_PARAMETERS = """RUNS = 1
SEED = {seed}
MAX_TRIALS = 1000000
TIME_LIMIT = {seconds}
PROBLEM_FILE = :stdin:
"""
FOR_COORDINATES = "CANDIDATE_SET_TYPE = POPMUSIC\nINITIAL_PERIOD = 100\n"
"""A matrix gets LKH's default candidates, by alpha-nearness."""


def lkh(instance: Path, seconds: float, seed: int) -> list[int]:
    """LKH's limit leaves out its candidate generation. elkai's public API has no limit at all."""
    from elkai import _elkai

    parameters, text = LKH_PARAMETERS.format(seed=seed, seconds=seconds), instance.read_text()
    if "NODE_COORD" in text:
        parameters = FOR_COORDINATES + parameters
    return _elkai.solve_problem(parameters, text)


def fast_tsp(instance: Path, seconds: float, _seed: int) -> list[int]:
    """It takes a whole matrix and no seed. The instance must be EUC_2D."""
    import fast_tsp
    import numpy as np
    from scipy.spatial.distance import cdist

    rows = instance.read_text().partition("NODE_COORD_SECTION")[2].replace("EOF", "")
    points = np.array(rows.split(), float).reshape(-1, 3)[:, 1:]
    matrix = (cdist(points, points) + 0.5).astype(np.int64)
    return [city + 1 for city in fast_tsp.find_tour(matrix, seconds)]


if __name__ == "__main__":
    solver, instance, seconds, seed, output = sys.argv[1:]
    tour = {"LKH": lkh, "fast-tsp": fast_tsp}[solver](Path(instance), float(seconds), int(seed))
    Path(output).write_text("\n".join(["TOUR_SECTION", *map(str, tour), "-1", ""]))
