"""Price a layout: in blocks on all ranks if there are many islands or cities, or else on rank 0."""

import math

from island_iaeda.algorithm import Budget, range_of
from island_iaeda.immune.prices.blocks import count_blocks, price_blocks
from island_iaeda.immune.prices.pricing import add_prices, affordable_steps
from island_iaeda.problem.canonical import Canonical
from island_iaeda.problem.graph import Layout
from island_iaeda.system.mpi import Communicator


def priced_layout(
    canonical: Canonical, layout: Layout, budget: Budget, world: Communicator
) -> Layout:
    blocks, time_limit = count_blocks(canonical, budget.islands), budget.limits.time_limit
    if blocks == 1:
        with world.collective_errors():
            if world.is_root:
                layout = add_prices(canonical, layout, time_limit, budget.deadline)
        neighbours = world.broadcast_to_hosts(layout.neighbours)
        return Layout(layout.original, neighbours, world.broadcast_to_hosts(layout.prices))
    # Rank 0 is the last to get a block, since it has yet to load its kernels.
    ours = range_of(blocks, world.size, world.size - 1 - world.rank)
    steps = affordable_steps(canonical.nodes // blocks, math.ceil(blocks / world.size), time_limit)
    with world.collective_errors():
        prices = price_blocks(canonical, layout, blocks, ours, steps)
    return layout._replace(prices=world.allreduce(prices))
