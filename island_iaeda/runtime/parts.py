"""Make the parts of a run from its set-up. Every function is collective."""

import functools
import math

from island_iaeda.algorithm import Brief, Budget
from island_iaeda.checkpoint.hdf5 import Reader
from island_iaeda.deadline import Deadline
from island_iaeda.errors import Warn
from island_iaeda.exact.prover import Goal, HeldKarpProver, Prover, needs_tree
from island_iaeda.jit.ahead import load_kernels
from island_iaeda.job import Job
from island_iaeda.problem.graph import Layout
from island_iaeda.problem.space import Space
from island_iaeda.runtime.archipelago import Archipelago
from island_iaeda.runtime.broadcasts import broadcast_record
from island_iaeda.runtime.setup import Setup
from island_iaeda.system.memory import available_bytes
from island_iaeda.system.mpi import Communicator


def new_budget(setup: Setup, job: Job, world: Communicator, deadline: Deadline) -> Budget:
    islands = setup.settings.islands or world.size
    islands_per_rank = math.ceil(islands / world.size)
    sharers = world.ranks_on_this_host() * job.runs_on_host * islands_per_rank
    memory = int(world.allgather(available_bytes() // sharers).min())
    return Budget(setup.limits, islands, memory, islands_per_rank, deadline)


def new_space(setup: Setup, reader: Reader | None, budget: Budget, world: Communicator) -> Space:
    """Rank 0 makes or reads the layout, and the other ranks load their kernels meanwhile."""
    layout = None
    with world.collective_errors():
        if world.is_root:
            layout = reader.head.layout if reader else setup.algorithm.lay_out(setup.canonical)
        else:
            load_kernels(setup.algorithm.kernels(setup.canonical.problem))
    layout = Layout(*map(world.broadcast_to_hosts, layout or [None] * len(Layout._fields)))
    if setup.earlier_islands:
        return setup.algorithm.saved_space(setup.canonical, layout, world)
    return setup.algorithm.new_space(setup.canonical, layout, budget, world)


def new_archipelago(
    setup: Setup, job: Job, space: Space, budget: Budget, world: Communicator, warn: Warn
) -> Archipelago:
    brief = Brief(
        space,
        setup.settings,
        budget,
        warn=functools.cache(warn),  # so that each warning is given once
        merges=job.merges,
        serves_a_proof=setup.goal >= Goal.PROOF or not job.wants_tour,
        resumes=setup.earlier_islands > 0,
        variant=job.variant,
        operator=job.operator,
    )
    with world.collective_errors():
        new_island = functools.partial(setup.algorithm.new_island, brief)
        return Archipelago(new_island, setup.settings, world)


def new_prover(setup: Setup, space: Space, reader: Reader | None, world: Communicator) -> Prover:
    if setup.goal is Goal.NOTHING:
        return Prover()
    saved = broadcast_record(reader.head.bound if reader else None, world)
    if not needs_tree(setup.goal, space.canonical.nodes):
        return HeldKarpProver(space.graph, world, saved)
    from island_iaeda.exact.tree_prover import TreeProver  # so that other runs start no slower

    return TreeProver(space, world, saved, setup.goal)
