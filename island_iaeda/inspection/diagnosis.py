"""Find out whether a run could work here, by trying each thing that it needs."""

import socket
import time
import zlib
from dataclasses import dataclass

import numpy as np

from island_iaeda.algorithm import algorithm_of
from island_iaeda.algorithms import ALGORITHMS, ROUTING
from island_iaeda.errors import IslandError
from island_iaeda.exact.prover import Goal, kernels_for
from island_iaeda.jit.cache import cache_folder
from island_iaeda.reports.observer import Observer
from island_iaeda.runtime.warm_up import WarmUp
from island_iaeda.system.local_launch import usable_cores
from island_iaeda.system.memory import available_bytes
from island_iaeda.system.mpi import Communicator
from island_iaeda.system.signals import StopFlag

COUNTS = 1_600_000
"""The trial allreduce sums as many counts as a generation on 100,000 cities does."""


@dataclass(frozen=True)
class Host:
    name: str
    ranks: int
    cores: int  # that its ranks may run on
    available_bytes: int
    kernel_cache: str | None
    ranks_share_cores: bool


@dataclass(frozen=True)
class Diagnosis:
    mpi_library: str | None
    ranks: int
    hosts: list[Host]
    compile_seconds: float
    allreduce_bytes: int
    allreduce_seconds: float


def diagnose(world: Communicator, observer: Observer, stop_flag: StopFlag) -> Diagnosis:
    warm_up = WarmUp(world, observer, stop_flag)
    kernels = {
        name
        for each in (*ALGORITHMS.values(), ROUTING)
        for name in algorithm_of(each).kernels(None)
    }
    warm_up.compile_together(sorted(kernels.union(kernels_for(Goal.PROOF))))
    return Diagnosis(
        mpi_library=world.library(),
        ranks=world.size,
        hosts=_hosts(world),
        compile_seconds=warm_up.seconds,
        allreduce_bytes=2 * COUNTS,
        allreduce_seconds=min(_time_allreduce(world) for _ in range(3)),
    )


def _hosts(world: Communicator) -> list[Host]:
    name, folder = socket.gethostname(), cache_folder()
    names = world.allgather(zlib.crc32(name.encode()))[:, 0]
    ranks = int((names == names[world.rank]).sum())
    allowed = [set(cores) for cores in world.allgather_on_host(usable_cores())]
    cores = set().union(*allowed)
    shared = any(sum(own <= some for own in allowed) > len(some) for some in [*allowed, cores])
    mine = name, ranks, len(cores), available_bytes(), folder and str(folder), shared
    speakers = sorted(np.unique(names, return_index=True)[1].tolist())
    return [Host(*world.broadcast(mine, rank)) for rank in speakers]


def _time_allreduce(world: Communicator) -> float:
    pattern = (np.arange(COUNTS) % 2).astype(np.uint16)
    world.allgather(0)  # start together
    started = time.monotonic()
    total = world.allreduce(pattern)
    seconds = time.monotonic() - started
    with world.collective_errors():
        if not np.array_equal(total, pattern * world.size):
            raise IslandError("an allreduce gave a wrong sum: this MPI library is faulty")
    return seconds
