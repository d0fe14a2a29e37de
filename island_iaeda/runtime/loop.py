"""The main loop, the same for every algorithm and any number of islands."""

from collections.abc import Callable

from island_iaeda.algorithm import Exchange
from island_iaeda.runtime.archipelago import Archipelago
from island_iaeda.runtime.proving import Proving
from island_iaeda.runtime.stop import RunState, Stop
from island_iaeda.runtime.stopwatch import Stopwatch
from island_iaeda.system.mpi import Communicator


def run(
    archipelago: Archipelago,
    proving: Proving,
    world: Communicator,
    stop: Stop,
    watch: Stopwatch,
    between_steps: Callable[[RunState], None],
) -> tuple[RunState, str]:
    """Search until there is a reason to stop. Returns where the run stands, and that reason."""
    while True:
        run_state = stop.allgather_state(archipelago, world)
        with world.collective_errors():
            archipelago.plan_step(run_state.reports, run_state.seconds)
        ended = stop.end_of_search(archipelago.first, run_state)
        if reason := proving.reason(run_state) or stop.reason(ended, proving.prover, run_state):
            return run_state, reason
        between_steps(run_state)
        with watch.timing("search"):
            proving.step(run_state, has_search_ended=ended is not None)
        if ended or proving.holds_up_search:
            continue
        with world.collective_errors(), watch.timing("search"):
            exchange = archipelago.evolve()
        with watch.timing("exchange"):
            if exchange is Exchange.MIGRANTS_AND_COUNTS:
                archipelago.migrate()
                archipelago.allreduce_and_learn()
            elif exchange is Exchange.ELITES:
                archipelago.share_elites()
