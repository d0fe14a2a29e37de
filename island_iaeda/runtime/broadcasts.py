"""Give every rank what only rank 0 has read. A host's ranks share one copy of a large array."""

import dataclasses

from island_iaeda.problem.problem import Problem
from island_iaeda.problem.record import Record, from_record, to_record
from island_iaeda.system.mpi import Communicator


def broadcast_record(record: Record | None, world: Communicator) -> Record | None:
    if (listing := world.broadcast_object(record and (record.facts, list(record.arrays)))) is None:
        return None
    facts, names = listing
    arrays = {name: record.arrays[name] if record else None for name in names}
    return Record(facts, {name: world.broadcast_to_hosts(each) for name, each in arrays.items()})


def broadcast_problem(problem: Problem | None, world: Communicator) -> Problem:
    """What only the output needs, such as the user's own rows, stays on rank 0."""
    if problem is not None and world.size == 1:
        return problem
    record = broadcast_record(to_record(problem, "is_sent") if problem else None, world)
    assert record is not None
    received = from_record(record)
    if problem is None:
        return received
    return dataclasses.replace(problem, numbers=received.numbers, roads=received.roads)
