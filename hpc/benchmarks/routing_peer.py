"""Run a peer on a problem with rules, as a process of its own. It writes VRPLIB's .sol.

usage: python -m hpc.benchmarks.routing_peer SOLVER INSTANCE SECONDS SEED SOLUTION

Each peer's limit leaves out reading and its matrix, whereas ours includes all of the process.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from island_iaeda import Problem, load
from island_iaeda.arrays import Longs
from island_iaeda.problem.metrics import Metric

Routes = list[list[int]]


def _matrix(problem: Problem, scale: int = 1) -> Longs:
    cities = np.arange(problem.cities)
    rows = (np.column_stack([np.full(len(cities), city), cities]) for city in cities)
    return np.array([np.rint(scale * problem.edge_lengths(row)) for row in rows], np.int64)


def pyvrp(problem: Problem, seconds: float, seed: int) -> Routes:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    rules, scale = problem.rules, 10 if problem.metric is Metric.TENTHS else 1
    assert rules.demands is not None and rules.capacity is not None
    times: list[dict[str, int]] = [{} for _ in rules.demands]
    if rules.opens is not None:
        rows = (scale * np.c_[rules.opens, rules.closes, rules.service]).astype(int).tolist()
        names = "tw_early", "tw_late", "service_duration"
        times = [dict(zip(names, row, strict=True)) for row in rows]
    shift = {name: time for name, time in times[0].items() if name != "service_duration"}
    matrix, vehicles = _matrix(problem, scale), rules.fleet_size(problem.cities - 1)
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in problem.numbers.tolist()],
        [pyvrp.Client(k, [int(rules.demands[k])], **times[k]) for k in range(1, problem.cities)],
        [pyvrp.Depot(0, **shift)],
        [pyvrp.VehicleType(vehicles, [int(rules.capacity)], **shift)],
        [matrix],
        [matrix if shift else np.zeros_like(matrix)],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    return [[each.idx + 1 for each in route if each.is_client()] for route in best.routes()]


def hgs(problem: Problem, seconds: float, seed: int) -> Routes:
    import hygese

    x, y = problem.numbers.T.copy()
    data = {"demands": problem.rules.demands, "vehicle_capacity": problem.rules.capacity}
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds, seed=seed), verbose=False)
    return solver.solve_cvrp({"x_coordinates": x, "y_coordinates": y, **data}).routes


def lkh(problem: Problem, seconds: float, seed: int) -> Routes:
    """For sequential ordering, as TSPLIB's SOP."""
    from elkai import _elkai

    matrix, cities = _matrix(problem), problem.cities
    if (pairs := problem.rules.precedences) is not None:
        matrix[pairs[:, 1], pairs[:, 0]] = -1
    matrix[1:, 0] = matrix[-1, :-1] = -1
    head = f"TYPE: SOP\nDIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    head += f"EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{cities}"
    with tempfile.NamedTemporaryFile("w") as file:
        np.savetxt(file, matrix, "%d", header=head, footer="EOF", comments="")
        file.flush()
        parameters = f"SPECIAL\nRUNS = 1\nSEED = {seed}\nMAX_TRIALS = 100000000\n"
        parameters += f"TIME_LIMIT = {seconds}\nPROBLEM_FILE = {file.name}\n"
        return [[city - 1 for city in _elkai.solve_problem(parameters, "")[1:]]]


if __name__ == "__main__":
    solver, instance, seconds, seed, output = sys.argv[1:]
    peer = {"PyVRP": pyvrp, "HGS": hgs, "LKH-3": lkh}[solver]
    routes = enumerate(peer(load(instance), float(seconds), int(seed)), 1)
    lines = (f"Route #{number}: {' '.join(map(str, route))}\n" for number, route in routes)
    Path(output).write_text("".join(lines))
