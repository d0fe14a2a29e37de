"""Compile the kernels if the cache lacks them: on one rank, while all others wait."""

import contextlib
import math
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from island_iaeda.algorithm import Budget
from island_iaeda.arrays import NONE, ints
from island_iaeda.bounds.ascent import Ascent
from island_iaeda.bounds.branching import MOST_NODES, branch_and_bound
from island_iaeda.bounds.pricing import add_prices
from island_iaeda.bounds.sparse_assignment import Arcs, assign_arcs
from island_iaeda.bounds.subtours import tour_from_assignment
from island_iaeda.deadline import NEVER
from island_iaeda.immune.island import ImmuneIsland
from island_iaeda.jit import cache
from island_iaeda.jit.simd import ROW
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.generated import generate
from island_iaeda.problem.graph import Graph, Layout, build_graph, lay_out
from island_iaeda.problem.metrics import Metric
from island_iaeda.problem.problem import Problem
from island_iaeda.reports.observer import Observer
from island_iaeda.runtime.algorithms import island_maker
from island_iaeda.runtime.archipelago import Archipelago
from island_iaeda.settings import DEFAULT_ALGORITHM, Limits, Settings
from island_iaeda.system.locks import locked
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import StopFlag

if TYPE_CHECKING:
    from island_iaeda.paper.variants import Variant

PAPER, BOUNDS = "paper", "bounds"
FAMILIES = (DEFAULT_ALGORITHM, PAPER, BOUNDS)
"""Of kernels that are compiled together."""
_seen_compiled: set[str] = set()


def family_of(algorithm: str) -> str:
    return DEFAULT_ALGORITHM if algorithm == DEFAULT_ALGORITHM else PAPER


def kernel_families(algorithm: str, problem: Problem, bounded: bool = False) -> list[str]:
    prices_a_matrix = algorithm == DEFAULT_ALGORITHM and not problem.has_points
    return [family_of(algorithm), *[BOUNDS] * (bounded or prices_a_matrix)]


def warm_up(
    families: Sequence[str], world: Communicator, observer: Observer, stop_flag: StopFlag
) -> float:
    """Returns the seconds spent compiling."""
    if world.allgather(all(map(_is_compiled, families))).all():
        return 0.0
    started = time.monotonic()
    observer.notice(
        "compiling the kernels for this machine. It takes a minute or two, once, "
        "and is not counted against the time limit."
    )
    with stop_flag.exiting_at_once(), world.collective_errors():
        for family in families:
            _compile_kernels(family)
    return time.monotonic() - started


def _is_compiled(family: str) -> bool:
    """Once a process has seen that, it need not look again. A small solve takes no longer."""
    if family not in _seen_compiled and cache.is_complete(family):
        _seen_compiled.add(family)
    return family in _seen_compiled


def _compile_kernels(family: str) -> None:
    """numba's own writes take no lock, and ranks that compile at once can corrupt its cache."""
    folder = cache.cache_folder()
    with locked(folder / "lock", math.inf) if folder else contextlib.nullcontext():
        if not cache.is_complete(family):
            with cache.filling(family):
                _set_up_samples(family)
                if family != BOUNDS:
                    load_search_kernels(family)


def _set_up_samples(family: str) -> None:
    """Call every kernel that set-up may, on a problem that is too large to go without prices."""
    points = generate(f"uniform:{MOST_NODES + 1}")
    x, y = points.numbers.astype(np.int64).T
    matrix = Canonical(Problem("matrix", Metric.EXPLICIT, abs(x[:, np.newaxis] - y), points.ids))
    layout, plane = lay_out(matrix), Canonical(points)
    if family == BOUNDS:
        tour_from_assignment(build_graph(matrix, add_prices(matrix, layout, None)))
        assign_arcs(Arcs(ints(2), ints(0), np.zeros(0, np.int64)), NEVER)
    if family != PAPER:
        Ascent(build_graph(plane, add_prices(plane, lay_out(plane), None))).estimate()
        branch_and_bound(_five_cities(), 0, 0)


def _five_cities() -> Graph:
    cities, neighbours = np.arange(5, dtype=np.int32), ints(5, ROW, fill=NONE)
    neighbours[:, 0] = np.roll(cities, 1)
    return build_graph(Canonical(generate("uniform:5")), Layout(cities, neighbours, np.zeros(5)))


def load_search_kernels(algorithm: str) -> None:
    """Load or compile all that islands call, by running two on five cities."""
    if algorithm == DEFAULT_ALGORITHM:
        _exercise(Settings(seed=0, islands=2))
        return
    from island_iaeda.paper.positions import Bag
    from island_iaeda.paper.variants import VARIANTS

    for variant in (*VARIANTS.values(), VARIANTS["ia"].changed("large", model=Bag)):
        _exercise(Settings(0, variant.name, islands=2), variant)


def _exercise(settings: Settings, variant: "Variant | None" = None) -> None:
    budget = Budget(Limits(generations=1), islands=2, memory=2**30)
    new = island_maker(_five_cities(), settings, budget, variant)
    archipelago = Archipelago(new, settings, Communicator())
    while (island := archipelago.first).generation == 0:
        archipelago.plan_step(archipelago.allgather(lambda each: each.report().tolist()), 0.0)
        archipelago.evolve()
    archipelago.migrate()
    archipelago.allreduce_and_learn()
    island.diversity()
    island.restore(island.state(), None)
    if isinstance(island, ImmuneIsland):
        island.merge_elite(island.elite().copy())
