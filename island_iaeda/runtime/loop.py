"""The main loop, the same for every algorithm and any number of islands."""

from collections.abc import Callable
from typing import cast

from island_iaeda.algorithm import ElitistIsland, Exchange, Island, is_due
from island_iaeda.runtime.bounding import Bounding
from island_iaeda.runtime.stop import RunState, Stop
from island_iaeda.runtime.stopwatch import Stopwatch
from island_iaeda.settings import Settings
from island_iaeda.system.mpi import Communicator


def run(
    island: Island,
    bounding: Bounding,
    world: Communicator,
    settings: Settings,
    stop: Stop,
    watch: Stopwatch,
    between_steps: Callable[[RunState], None],
) -> tuple[RunState, str]:
    """Search until there is a reason to stop. Returns where the run stands, and that reason."""
    while True:
        run_state = stop.allgather_state(island, world)
        with world.collective_errors():
            island.plan_step(run_state.reports, run_state.seconds)
        ended = stop.end_of_search(island, run_state)
        if reason := bounding.proof(run_state) or stop.reason(ended, bounding.finished, run_state):
            return run_state, reason
        between_steps(run_state)
        with watch.timing("search"):
            bounding.step(run_state)
        if ended or bounding.is_first:
            continue
        with world.collective_errors(), watch.timing("search"):
            exchange = island.evolve()
        with watch.timing("exchange"):
            if exchange is Exchange.MIGRANTS_AND_COUNTS:
                _migrate_and_learn(island, world, settings)
            elif exchange is Exchange.ELITES:
                _share_elites(cast(ElitistIsland, island), world)


def _migrate_and_learn(island: Island, world: Communicator, settings: Settings) -> None:
    if world.size > 1 and is_due(island.generation, settings.migration_interval):
        migration, in_turn = island.generation // settings.migration_interval, strides(world.size)
        island.receive(world.sendrecv_ring(island.emigrants(), in_turn[migration % len(in_turn)]))
    if is_due(island.generation, settings.model_interval):
        island.learn(world.allreduce(island.counts()))


def strides(islands: int) -> list[int]:
    """1, 2, 4 and so on round the ring: a find can reach all islands in one exchange at each."""
    return [1 << k for k in range((islands - 1).bit_length())]


def _share_elites(island: ElitistIsland, world: Communicator) -> None:
    """After one merge at each stride, every island's elite has been offered the finds of all."""
    for stride in strides(world.size):
        island.merge_elite(world.sendrecv_ring(island.elite().copy(), stride))
    holder = int(world.allgather(island.best_length).argmin())
    island.accept_elite(world.broadcast_array(island.elite().copy(), holder))
