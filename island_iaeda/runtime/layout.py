"""The layout and its prices, made or read once, on every rank."""

import math

from island_iaeda.algorithm import range_of
from island_iaeda.bounds.blocks import count_blocks, price_blocks
from island_iaeda.bounds.pricing import add_prices, affordable_steps, repriced
from island_iaeda.checkpoint.hdf5 import Reader
from island_iaeda.deadline import Deadline
from island_iaeda.problem.graph import Layout, lay_out
from island_iaeda.runtime.setup import Setup
from island_iaeda.runtime.warm_up import load_search_kernels
from island_iaeda.settings import DEFAULT_ALGORITHM
from island_iaeda.system.mpi import Communicator


def broadcast_layout(
    setup: Setup,
    reader: Reader | None,
    world: Communicator,
    deadline: Deadline,
    searching: bool = True,
) -> Layout:
    is_priced = setup.settings.algorithm == DEFAULT_ALGORITHM and not setup.earlier_islands
    islands = (setup.settings.islands or world.size) if searching and is_priced else 1
    blocks, layout = count_blocks(setup.canonical, islands), None
    with world.collective_errors():
        if world.is_root:
            layout = reader.head.layout if reader else lay_out(setup.canonical)
            if is_priced and blocks == 1:
                layout = add_prices(setup.canonical, layout, setup.limits.time_limit, deadline)
        elif searching:
            load_search_kernels(setup.settings.algorithm)  # rather than wait
    layout = Layout(*(world.broadcast_array(array) for array in layout or (None,) * 3))
    return layout if blocks == 1 else _priced_by_all(setup, layout, blocks, world)


def _priced_by_all(setup: Setup, layout: Layout, blocks: int, world: Communicator) -> Layout:
    """Rank 0 is the last to get a block, since it has yet to load its kernels."""
    canonical, ours = setup.canonical, range_of(blocks, world.size, world.size - 1 - world.rank)
    a_rank = math.ceil(blocks / world.size)
    steps = affordable_steps(canonical.nodes // blocks, a_rank, setup.limits.time_limit)
    with world.collective_errors():
        prices = price_blocks(canonical, layout, blocks, ours, steps)
        if world.is_root:
            load_search_kernels(setup.settings.algorithm)
    return repriced(canonical, layout, world.allreduce(prices))
